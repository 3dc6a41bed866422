// The commands that change nothing in the tree.
import { focusDiagram, part, Refusal, say } from "./dom.js";
import { counted } from "./numbers.js";

export function browsing(diagram) {
  const { view } = diagram;

  function sideways(step) {
    const row = view.layout.places
      .filter((place) => place.row === view.place.row)
      .sort((one, other) => one.x - other.x);
    view.select(row[row.indexOf(view.place) + step] ?? view.place);
  }

  const weakest = () => view.result?.nodes.get(view.selected.name)?.weakest_input;
  const down = (name) => name && view.select({ name, parent: view.selected.name });

  function drillDown() {
    if (!view.result) throw new Refusal("Evaluate the tree first.");
    if (!weakest()) return say("The weakest path ends here.");
    down(weakest());
  }

  function collapse() {
    view.collapseAll(true);
    diagram.fit();
  }

  return {
    up: { keys: ["ArrowUp"], run: () => view.select(view.place.above ?? view.place) },
    down: { keys: ["ArrowDown"], run: () => down(weakest() ?? view.tree.inputs(view.selected.name)[0]) },
    left: { keys: ["ArrowLeft"], run: () => sideways(-1) },
    right: { keys: ["ArrowRight"], run: () => sideways(1) },
    top: { keys: ["Home"], run: () => view.select(view.layout.places[0]) },
    toggle: { keys: [" "], run: () => view.toggle(view.place) },
    weakest: { keys: ["W"], run: drillDown },
    expand: { keys: ["*"], run: () => view.collapseAll(false) },
    collapse: { run: collapse },
    zoomIn: { keys: ["+", "="], run: () => diagram.zoomBy(1.25) },
    zoomOut: { keys: ["-"], run: () => diagram.zoomBy(0.8) },
    fit: { keys: ["0"], run: () => diagram.fit(0) },
    enlarge: { keys: ["F"], run: () => part("workspace").classList.toggle("enlarged") },
    search: { keys: ["/"], run: () => part("search").select() },
    help: { keys: ["?"], run: () => part("help").showModal() },
  };
}

// Typing goes to the first match, Enter to the next, and Escape back to the diagram.
export function watchSearch(view) {
  const box = part("search");
  let index = 0;

  function go(step) {
    const found = matching([...view.tree.nodes.values()], box.value);
    if (!box.value.trim() || !found.length) return say(box.value.trim() && "Nothing matches.");
    index = step ? (index + step + found.length) % found.length : 0;
    view.select({ name: found[index].name });
    say(`${index + 1} of ${counted(found.length, "node")}.${found[1] ? " Enter goes to the next." : ""}`);
  }

  box.addEventListener("input", () => go(0));
  box.addEventListener("keydown", (event) => {
    if (event.key === "Enter") go(event.shiftKey ? -1 : 1);
    if (event.key === "Escape") focusDiagram();
  });
}

// A node of exactly that name comes first.
export function matching(nodes, text) {
  const wanted = text.trim().toLowerCase(),
    words = wanted.split(/\s+/),
    exact = (node) => node.name.toLowerCase() === wanted;
  const holds = (node) => words.every((word) => `${node.name} ${node.label ?? ""}`.toLowerCase().includes(word));
  return nodes.filter(holds).sort((one, other) => exact(other) - exact(one));
}
