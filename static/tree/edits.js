// Changes to a tree's shape. A spot is a node under one parent: `{ name, parent }`. A root has no parent.
import { Refusal } from "./dom.js";

export function checkedName(text, isTaken) {
  const name = text.trim();
  if (!name || name.length > 200 || /[,[\]\p{Cc}]/u.test(name)) {
    throw new Refusal("A name has 1 to 200 characters, and no comma or square bracket.");
  }
  if (isTaken(name)) throw new Refusal(`The name “${name}” is taken.`);
  return name;
}

// An input that nothing defines holds its name too.
export const holds = (tree, name) => tree.nodes.has(name) || tree.users(name).length > 0;

export function freeName(stem, isTaken, first = 1) {
  for (let number = first; ; number++) if (!isTaken(stem + number)) return stem + number;
}

const withInputs = (tree, gate, inputs) => tree.withNodes([{ ...tree.nodes.get(gate), inputs }]);

// `before` is the input that it goes in front of; without one it goes last.
export function attach(tree, { name, parent }, before) {
  const inputs = tree.inputs(parent);
  if (inputs.includes(name)) throw new Refusal(`“${tree.label(name)}” is an input of “${tree.label(parent)}” already.`);
  return withInputs(
    tree,
    parent,
    inputs.toSpliced(inputs.includes(before) ? inputs.indexOf(before) : inputs.length, 0, name),
  );
}

function detach(tree, { name, parent }) {
  const inputs = tree.inputs(parent);
  return inputs.includes(name) ? withInputs(tree, parent, inputs.toSpliced(inputs.lastIndexOf(name), 1)) : tree;
}

export function add(tree, parent, stem, entry) {
  const name = freeName(stem, (each) => holds(tree, each));
  return [attach(tree.withNodes([{ name, ...entry }]), { name, parent }), { name, parent }];
}

// What is also used elsewhere stays.
export function remove(tree, spot) {
  if (spot.name === tree.top && !spot.parent)
    throw new Refusal("The top cannot be deleted. Make another gate the top first.");
  const rest = detach(tree, spot),
    below = tree.under([spot.name]);
  const kept = rest.under([tree.top, ...[...tree.nodes.keys()].filter((name) => !below.has(name))]);
  return rest.with({ nodes: new Map([...rest.nodes].filter(([name]) => kept.has(name))) });
}

export function move(tree, spot, parent, before) {
  if (tree.under([spot.name]).has(parent)) throw new Refusal(`“${tree.label(spot.name)}” cannot move under itself.`);
  if (!holds(tree, spot.name)) throw new Refusal(`“${spot.name}” is no longer in the tree.`);
  return attach(detach(tree, spot), { name: spot.name, parent }, before);
}

export function shift(tree, { name, parent }, step) {
  const inputs = tree.inputs(parent),
    from = inputs.indexOf(name);
  return inputs[from + step] === undefined || from < 0
    ? tree
    : withInputs(tree, parent, inputs.toSpliced(from, 1).toSpliced(from + step, 0, name));
}

// A node that the rest of the tree also uses, such as a common supply, is one thing, and stays one in the copy.
export function copy(tree, source, name, parent) {
  const inside = source.under([name]),
    names = new Map(),
    given = new Set();
  const usedOutside = (each) => each !== name && source.users(each).some((user) => !inside.has(user));
  const shared = new Set(
    [...source.under([...inside].filter(usedOutside))].filter((each) => each !== name && tree.nodes.has(each)),
  );
  for (const each of inside) {
    if (shared.has(each) || !source.nodes.has(each)) continue;
    names.set(
      each,
      freeName(`${each.slice(0, 190)}-`, (tried) => holds(tree, tried) || given.has(tried), 2),
    );
    given.add(names.get(each));
  }
  const copies = [...names.keys()].map((each) => renamedEntry(source.nodes.get(each), names));
  const spot = { name: names.get(name) ?? name, parent };
  return { tree: attach(tree.withNodes(copies), spot), spot, copied: copies.length, shared: shared.size };
}

export function rename(tree, from, to) {
  const names = new Map([[from, to]]);
  const entries = [...tree.nodes.values()].map((node) =>
    node.name === from || node.inputs?.includes(from) ? renamedEntry(node, names) : node,
  );
  return tree.with({ top: names.get(tree.top) ?? tree.top, nodes: new Map(entries.map((node) => [node.name, node])) });
}

function renamedEntry(node, names) {
  const now = (name) => names.get(name) ?? name;
  return { ...node, name: now(node.name), ...(node.inputs && { inputs: node.inputs.map(now) }) };
}

export function insertAbove(tree, { name, parent }) {
  const gate = { name: freeName("G", (each) => holds(tree, each)), type: "or", inputs: [name] };
  let next = tree.withNodes([gate]);
  if (parent) next = withInputs(next, parent, tree.inputs(parent).with(tree.inputs(parent).indexOf(name), gate.name));
  else if (name === tree.top) next = next.with({ top: gate.name });
  return [next, { name: gate.name, parent }];
}
