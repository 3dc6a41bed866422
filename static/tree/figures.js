// The selected node's results, beside the diagram.
import { button, fill, focusDiagram, html, part, svg } from "./dom.js";
import { chance, rounded, stateNames } from "./numbers.js";

const LISTED_INPUTS = 8;
const MEASURES = {
  birnbaum: "Birnbaum",
  criticality: "Criticality",
  diagnostic: "Diagnostic",
  fussell_vesely: "Fussell-Vesely",
  raw: "RAW",
  rrw: "RRW",
};

export function showFigures(view, withoutResult) {
  let shown = [];
  view.listen(() => {
    const now = [view.tree, view.result, view.selected.name];
    if (now.every((each, index) => each === shown[index])) return;
    shown = now;
    const {
        tree,
        result,
        selected: { name },
      } = view,
      own = result?.nodes.get(name);
    const lack = result
      ? "The run has no figures for it: it is not under the top, or lies under a gate that was set on or off."
      : withoutResult;
    fill(
      part("figures"),
      html("h3", {}, tree.label(name)),
      own
        ? [
            facts(result, own, result.importance.get(name)),
            inputs(view, name, own),
            own.curve && curve(result.times, own.curve),
          ]
        : html("p", { class: "form-text" }, lack),
    );
  });
}

function facts(result, own, measures) {
  const hours = (value) => (value == null ? "—" : `${rounded(value)} h`);
  const measure = (key) =>
    key === "rrw" && measures.rrw == null && result.probability > 0
      ? "∞"
      : key === "raw" || key === "rrw"
        ? rounded(measures[key], measures[key] < 10 ? 6 : 4)
        : chance(measures[key]);
  const rows = [
    ["Probability", chance(own.probability)],
    own.curve && ["Mean over the mission", chance(own.mean_probability)],
    ["Frequency a year", rounded(own.frequency_per_year)],
    ["Mean duration", hours(own.duration_hours)],
    ["Downtime a year", hours(own.downtime_hours_per_year)],
    ["FMEA occurrence rank", String(own.fmea_rank)],
    ...(own.states ?? []).map((share, state) => state && [stateNames(result.state_hours)[state], chance(share)]),
    ...(measures ? Object.entries(MEASURES).map(([key, label]) => [label, measure(key)]) : []),
  ];
  return html(
    "dl",
    {},
    rows.filter(Boolean).map(([label, value]) => [html("dt", {}, label), html("dd", {}, value)]),
  );
}

function inputs(view, parent, own) {
  const chanceOf = (name) => view.probability(name) ?? 0;
  const names = [...new Set(view.tree.inputs(parent))].sort((one, other) => chanceOf(other) - chanceOf(one));
  const row = (name) =>
    button(
      [html("span", {}, view.tree.label(name)), html("span", { class: "num" }, chance(view.probability(name), 3))],
      () => {
        focusDiagram();
        view.select({ name, parent });
      },
      {
        class: name === own.weakest_input ? "input weakest" : "input",
        style: `--share: ${(100 * chanceOf(name)) / (chanceOf(names[0]) || 1)}%`,
      },
    );
  const more = names.length - LISTED_INPUTS;
  return (
    names.length &&
    html(
      "div",
      {},
      html("h4", {}, "Inputs, the likeliest first"),
      names.slice(0, LISTED_INPUTS).map(row),
      more > 0 && html("p", { class: "form-text" }, `And ${more} more.`),
    )
  );
}

function curve(times, values) {
  const [width, height] = [260, 80],
    last = times.at(-1) || 1,
    peak = Math.max(...values);
  const points = values.map((value, index) => `${(width * times[index]) / last},${height * (1 - value / (peak || 1))}`);
  return html(
    "div",
    {},
    html("h4", {}, "Over time"),
    svg(
      "svg",
      {
        class: "curve",
        viewBox: `-2 -16 ${width + 4} ${height + 32}`,
        role: "img",
        "aria-label": "Its probability over the mission",
      },
      svg("path", { class: "edge", d: `M0 0V${height}H${width}` }),
      svg("polyline", { points: points.join(" ") }),
      svg("text", { y: -5 }, chance(peak, 3)),
      svg("text", { y: height + 13 }, "0"),
      svg("text", { x: width, y: height + 13, "text-anchor": "end" }, `${last.toLocaleString("en-US")} h`),
    ),
  );
}
