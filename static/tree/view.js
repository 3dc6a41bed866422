// What is on show: a tree, its result, the selection and the collapsed gates.
import { keyOf, layOut, tooWide } from "./layout.js";

const ALWAYS_OPEN = 16,
  OPENING_COLUMNS = 8;

export class View {
  #listeners = [];
  #layout;

  constructor(tree) {
    this.tree = tree;
    this.selected = { name: tree.top, parent: null };
    this.collapsed = tree.nodes.size > ALWAYS_OPEN ? tooWide(tree, OPENING_COLUMNS) : new Set();
    this.forced = new Map();
    this.problems = new Map();
    this.troubled = new Set();
    this.result = null;
  }

  listen(listener) {
    this.#listeners.push(listener);
    listener();
  }

  changed() {
    const { find, places } = this.layout;
    if (!find(this.selected)) this.#select(places.find(({ name }) => name === this.selected.name) ?? places[0]);
    for (const listener of this.#listeners) listener();
  }

  get layout() {
    const { tree, collapsed } = this;
    if (this.#layout?.tree !== tree || this.#layout.collapsed !== collapsed)
      this.#layout = { tree, collapsed, ...layOut(tree, collapsed) };
    return this.#layout;
  }

  get place() {
    return this.layout.find(this.selected);
  }

  probability(name) {
    return this.result?.nodes.get(name)?.probability;
  }

  #select({ name, parent }) {
    this.selected = { name, parent };
  }

  // Opens the way to it. Without a parent, it is selected where it is nearest the top.
  select({ name, parent }) {
    if (!this.layout.find({ name, parent }))
      this.open(parent ? this.tree.pathTo(parent) : this.tree.pathTo(name).slice(0, -1));
    this.#select({ name, parent });
    this.changed();
  }

  open(names) {
    const opening = new Set(names.filter((name) => this.collapsed.has(name)));
    if (opening.size) this.collapsed = new Set([...this.collapsed].filter((name) => !opening.has(name)));
  }

  toggle(place) {
    if (place.state === "repeat") return this.select(this.layout.opened.get(place.name));
    if (place.state === "open") this.collapsed = new Set(this.collapsed).add(place.name);
    else this.open([place.name]);
    this.#select(place);
    this.changed();
  }

  collapseAll(collapse) {
    this.collapsed = new Set(
      collapse
        ? [...this.tree.nodes.keys()].filter((name) => name !== this.tree.top && this.tree.inputs(name).length)
        : [],
    );
    this.changed();
  }
}

// Maps, since a node may have a name such as "constructor".
export function resultOf(given) {
  const mapped = (...tables) => new Map(tables.flatMap((table) => Object.entries(table ?? {})));
  const path = given.weakest_path ?? [];
  const weak = new Set(path.slice(1).map((name, index) => keyOf({ name, parent: path[index] })));
  return { ...given, nodes: mapped(given.gates, given.events), importance: mapped(given.importance), weak };
}
