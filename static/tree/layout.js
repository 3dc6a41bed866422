// Where the open nodes go. Subtrees are pushed as close as their outlines allow. Nothing recurses, so any depth is fine.

const OPENING_ROWS = 4;

export const keyOf = ({ name, parent }) => `${parent ?? ""},${name}`;

// A gate that is used twice is opened where it is nearest the top.
export function layOut(tree, collapsed) {
  const placed = (name, above) => ({
    name,
    parent: above?.name ?? null,
    above,
    row: above ? above.row + 1 : 0,
    state: "leaf",
    inputs: [],
    outline: null,
    offset: 0,
    x: 0,
  });
  const forest = { inputs: tree.roots.map((name) => placed(name)) };
  const places = [];
  const opened = new Map();
  for (const root of forest.inputs) {
    for (let next = places.push(root) - 1; next < places.length; next++) {
      const place = places[next];
      const inputs = tree.inputs(place.name);
      if (!inputs.length) continue;
      place.state = collapsed.has(place.name) ? "collapsed" : opened.has(place.name) ? "repeat" : "open";
      if (place.state !== "open") continue;
      opened.set(place.name, place);
      place.inputs = inputs.map((name) => placed(name, place));
      for (const input of place.inputs) places.push(input);
    }
  }
  places.toReversed().forEach(pack);
  pack(forest);
  for (const place of places) place.x = (place.above?.x ?? -places[0].offset) + place.offset;
  const find = ({ name, parent }) =>
    (parent === null ? forest : opened.get(parent))?.inputs.find((place) => place.name === name);
  return { places, opened, find };
}

// An outline lists a subtree's left and right edge in each row, the deepest first, to be read with its `shift`.
function pack(place) {
  // A collapsed gate keeps the row below it free, or it would seem joined to a neighbour's inputs.
  const kept = place.state === "collapsed" ? [0] : [];
  let outline = { left: [...kept], right: [...kept], shift: 0 },
    last = 0;
  for (const input of place.inputs) {
    const own = input.outline,
      rows = Math.min(own.left.length, outline.left.length);
    const edge = (of, side, row) => of[side].at(-row) + of.shift;
    for (let row = 1; row <= rows; row++)
      last = Math.max(last, edge(outline, "right", row) - edge(own, "left", row) + 1);
    own.shift += input.offset = last;
    const [deeper, other, side] =
      own.left.length > outline.left.length ? [own, outline, "left"] : [outline, own, "right"];
    for (let row = 1; row <= rows; row++)
      deeper[side][deeper[side].length - row] = edge(other, side, row) - deeper.shift;
    outline = deeper;
  }
  for (const input of place.inputs) input.offset -= last / 2;
  outline.shift -= last / 2;
  outline.left.push(-outline.shift);
  outline.right.push(-outline.shift);
  place.outline = outline;
}

// The gates to collapse so that a large tree opens with its upper rows in sight.
export function tooWide(tree, columns) {
  const rows = new Map([[tree.top, 0]]),
    widths = [],
    opened = new Set();
  for (const [name, row] of rows) {
    const inputs = tree.inputs(name),
      width = (widths[row] ?? 0) + inputs.length;
    if (row && (width > columns || row >= OPENING_ROWS)) continue;
    widths[row] = width;
    opened.add(name);
    for (const input of inputs) if (!rows.has(input)) rows.set(input, row + 1);
  }
  return new Set([...tree.nodes.keys()].filter((name) => tree.inputs(name).length && !opened.has(name)));
}
