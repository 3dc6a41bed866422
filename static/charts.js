"use strict";

const NARROW = 420;
const LEGEND_ROW = 19;

// On a phone each entry of a legend takes a row of its own.
function makeRoomForLegend(box, { data, layout }) {
  const entries = layout.showlegend === false ? 0 : data.filter((trace) => trace.name && trace.showlegend !== false).length;
  if (entries < 4) return;
  layout.height = box.clientHeight + LEGEND_ROW * (entries - 2);
  box.style.height = `${layout.height}px`;
}

const charts = JSON.parse(document.getElementById("figures").textContent);
for (const { key, figure } of charts) {
  const box = document.getElementById(`chart-${key}`);
  if (!box) continue; // a page may show one of several
  if (box.clientWidth < NARROW) makeRoomForLegend(box, figure);
  Plotly.newPlot(box, figure.data, figure.layout, {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
    toImageButtonOptions: { filename: key, scale: 2 },
  });
}
