// A tree's document. It never changes: an edit makes a new one, which shares the entries that stay.

export class Tree {
  #users;
  #logic;

  constructor(parts) {
    Object.assign(this, parts);
  }

  static of({ gates, events, ...rest }) {
    return new Tree({ ...rest, nodes: new Map([...gates, ...events].map((node) => [node.name, node])) });
  }

  get document() {
    const { nodes, ...rest } = this;
    return { ...rest, gates: [...nodes.values()].filter((node) => node.inputs), events: this.events };
  }

  get events() {
    return [...this.nodes.values()].filter((node) => !node.inputs);
  }

  // All that the results depend on.
  get logic() {
    return (this.#logic ??= JSON.stringify(this.document, (key, value) => (key === "label" ? undefined : value)));
  }

  with(changes) {
    return new Tree({ ...this, ...changes });
  }

  withNodes(entries) {
    return this.with({ nodes: new Map([...this.nodes, ...entries.map((node) => [node.name, node])]) });
  }

  isGate(name) {
    return Boolean(this.nodes.get(name)?.inputs);
  }

  inputs(name) {
    return this.nodes.get(name)?.inputs ?? [];
  }

  label(name) {
    return this.nodes.get(name)?.label || name;
  }

  users(name) {
    if (!this.#users) {
      this.#users = new Map();
      for (const node of this.nodes.values()) {
        for (const input of node.inputs ?? []) this.#users.get(input)?.push(node.name) ?? this.#users.set(input, [node.name]);
      }
    }
    return this.#users.get(name) ?? [];
  }

  under(names) {
    return reached(names, (name) => this.inputs(name));
  }

  above(names) {
    return reached(names, (name) => this.users(name));
  }

  // The top, and then whatever it does not reach, so that nothing is out of sight.
  get roots() {
    const roots = [this.top], seen = this.under(roots), all = [...this.nodes.keys()];
    for (const name of [...all.filter((each) => !this.users(each).length), ...all]) {
      if (seen.has(name)) continue;
      roots.push(name);
      for (const each of this.under([name])) seen.add(each);
    }
    return roots;
  }

  // The shortest way down from a root.
  pathTo(name) {
    const from = new Map(this.roots.map((root) => [root, null])), path = [];
    for (const each of from.keys()) for (const input of this.inputs(each)) if (!from.has(input)) from.set(input, each);
    for (let step = name; from.has(step); step = from.get(step)) path.push(step);
    return path.reverse();
  }
}

function reached(names, next) {
  const found = new Set(names);
  for (const name of found) for (const each of next(name)) found.add(each);
  return found;
}
