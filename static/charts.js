"use strict";

const charts = JSON.parse(document.getElementById("figures").textContent);
for (const { key, figure } of charts) {
  if (!document.getElementById(`chart-${key}`)) continue; // a page may show one of several
  Plotly.newPlot(`chart-${key}`, figure.data, figure.layout, {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
    toImageButtonOptions: { filename: key, scale: 2 },
  });
}
