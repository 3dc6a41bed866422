// A tree's document. It never changes: an edit makes a new one, which shares the entries that stay.

export class Tree {
  #users;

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

  // Whether it differs in wording at most, and so has the same results.
  hasLogicOf(other) {
    const logic = (value) => JSON.stringify(value, (key, each) => (key === "label" ? undefined : each));
    const same = (one, another) => one === another || logic(one) === logic(another);
    const { nodes, ...rest } = this;
    return (
      nodes.size === other.nodes.size &&
      Object.entries(rest).every(([key, value]) => same(value, other[key])) &&
      [...nodes.values()].every((node) => same(node, other.nodes.get(node.name)))
    );
  }

  with(changes) {
    return new Tree({ ...this, ...changes });
  }

  withNodes(entries) {
    const nodes = new Map(this.nodes);
    for (const node of entries) nodes.set(node.name, node);
    return this.with({ nodes });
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
        for (const input of node.inputs ?? []) {
          if (!this.#users.has(input)) this.#users.set(input, []);
          this.#users.get(input).push(node.name);
        }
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
    const roots = [this.top],
      seen = this.under(roots),
      rest = [...this.nodes.keys()].filter((name) => !seen.has(name));
    for (const name of [...rest.filter((each) => !this.users(each).length), ...rest]) {
      if (seen.has(name)) continue;
      roots.push(name);
      for (const each of this.under([name])) seen.add(each);
    }
    return roots;
  }

  // The shortest way down from a root.
  pathTo(name) {
    const from = new Map(this.roots.map((root) => [root, null])),
      path = [];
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
