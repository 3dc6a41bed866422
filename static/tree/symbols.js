// One node as SVG, with the symbols and sizes of the exported drawing.
import { setup, svg } from "./dom.js";
import { keyOf } from "./layout.js";
import { chance, counted } from "./numbers.js";

const { look } = setup;
const EVENT_MARKS = { downtime: "log", life: "life", condition: "insp", common_cause: "CC" };
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]|\p{Emoji_Presentation}/u;

// All that its drawing depends on, so that an unchanged node is not drawn again.
export function appearance(view, place) {
  const { name, state } = place,
    { tree } = view,
    uses = tree.users(name).length;
  return {
    name,
    state,
    ...symbolOf(tree.nodes.get(name), state),
    label: tree.label(name),
    row: place.row,
    figure: view.probability(name),
    problem: view.problems.get(name) ?? (tree.nodes.has(name) ? "" : "Nothing defines it"),
    troubled: state === "collapsed" && view.troubled.has(name),
    hidden: state === "collapsed" ? tree.inputs(name).length : 0,
    aside:
      !place.parent && name !== tree.top
        ? "unused"
        : view.forced.has(name)
          ? `set ${view.forced.get(name)}`
          : uses > 1
            ? `×${uses}`
            : "",
    forced: view.forced.get(name),
    selected: keyOf(place) === keyOf(view.selected),
    twin: name === view.selected.name,
  };
}

function symbolOf(node, state) {
  if (state === "repeat") return { symbol: "transfer", kind: "gate, opened elsewhere" };
  if (node?.inputs) {
    const [least, most] = [node.min ?? "?", node.max ?? "?"];
    const marks = {
      or: "OR",
      and: "AND",
      atleast: `${least}/${node.inputs.length}`,
      cardinality: `${least}–${most}`,
      iff: "⇔",
      imply: "⇒",
    };
    return { symbol: node.type, mark: marks[node.type], kind: `${setup.gates[node.type]} gate` };
  }
  if (node?.model === "house") return { symbol: "house", mark: node.occurs ? "on" : "off", kind: "house event" };
  return { symbol: node && !node.undeveloped ? "basic" : "undeveloped", mark: EVENT_MARKS[node?.model], kind: "event" };
}

export function draw(node) {
  const lines = wrapped(node.label, look.lines),
    top = look.symbolTop,
    figure = node.figure == null ? "" : chance(node.figure, 3);
  const flag = node.problem || (node.troubled && "Something below it has a problem");
  const classes = ["selected", "twin", "problem", "forced"].filter((each) => node[each]);
  const isGate = node.state === "open" || node.state === "collapsed";
  return svg(
    "g",
    {
      class: ["node", ...classes].join(" "),
      "data-name": node.name,
      id: node.selected && "tree-selected",
      role: "treeitem",
      "aria-label": [node.label, node.kind, figure, flag].filter(Boolean).join(", "),
      "aria-level": node.row + 1,
      "aria-selected": String(node.selected),
      "aria-expanded": isGate && String(node.state === "open"),
    },
    svg("title", {}, [node.label, flag].filter(Boolean).join("\n")),
    svg("rect", { class: "box", x: -look.width / 2, width: look.width, height: look.height, rx: 5 }),
    lines.map((line, index) => svg("text", { y: 36 + 13 * (index - lines.length / 2) }, line)),
    node.label !== node.name && svg("text", { class: "name", y: look.height - 7 }, wrapped(node.name, 1)[0]),
    svg("path", { class: "edge", d: `M0 ${look.height}V${top}` }),
    svg("path", { class: "symbol", transform: `translate(0 ${top})`, d: look.symbols[node.symbol] }),
    node.mark && svg("text", { class: "mark", y: top + (node.kind === "event" ? 20.5 : 27) }, node.mark),
    figure && svg("text", { class: "figure", x: 21, y: top + 8 }, figure),
    node.aside && svg("text", { class: "aside", x: -21, y: top + 8 }, node.aside),
    isGate &&
      svg(
        "g",
        { class: `toggle ${node.state}`, transform: `translate(0 ${top + 47})` },
        svg("title", {}, node.hidden ? `Show its ${counted(node.hidden, "input")}` : "Collapse"),
        svg(
          "rect",
          node.hidden
            ? { x: -19, y: -8, width: 38, height: 16, rx: 8 }
            : { x: -7, y: -7, width: 14, height: 14, rx: 7 },
        ),
        svg("text", { y: 3.5 }, node.hidden ? `+${node.hidden}` : "−"),
      ),
    flag &&
      svg(
        "g",
        { class: "flag", transform: `translate(${look.width / 2 - 5} 0)` },
        svg("circle", { r: 8 }),
        svg("text", { y: 4 }, "!"),
      ),
  );
}

// A Chinese or Korean character is twice as wide as a letter.
function wrapped(text, most) {
  const lines = [];
  let rest = [...text.slice(0, 400).trim().replace(/\s+/g, " ")];
  while (rest.length && lines.length < most) {
    let used = 0,
      end = 0;
    while (end < rest.length && (used += 1 + WIDE.test(rest[end])) <= look.lineLength) end++;
    if (end < rest.length && lines.length === most - 1) return [...lines, `${rest.slice(0, end - 1).join("")}…`];
    if (end < rest.length) end = Math.max(rest.lastIndexOf(" ", end), rest.lastIndexOf("-", end - 1)) + 1 || end;
    lines.push(rest.slice(0, end).join("").trim());
    rest = [...rest.slice(end).join("").trim()];
  }
  return lines;
}
