// The commands that change a tree's shape.
import { matching } from "./browsing.js";
import { attempt, button, fill, html, part, Refusal, say } from "./dom.js";
import * as edits from "./edits.js";
import { counted } from "./numbers.js";

const OFFERED = 30;

// `describe()` puts the cursor into the selected node's description.
export function editing(draft, describe) {
  let clipboard;

  // With an event selected, the new node goes beside it.
  function target({ name, parent } = draft.selected) {
    if (!draft.tree.isGate(name) && !parent) throw new Refusal("Select a gate first.");
    return draft.tree.isGate(name) ? name : parent;
  }

  function made([tree, select]) {
    draft.edit(tree, { select });
    describe();
  }

  const add = (stem, entry) => () => made(edits.add(draft.tree, target(), stem, entry));
  const addGate = (type, more) => add("G", { type, inputs: [], ...more });

  function remove() {
    const { tree, place } = draft,
      rest = edits.remove(tree, place),
      gone = tree.nodes.size - rest.nodes.size;
    draft.edit(rest, { select: place.above ?? { name: tree.top } });
    say(gone ? `Deleted ${counted(gone, "node")}.` : `Removed “${tree.label(place.name)}” from this place.`);
  }

  function take(cut) {
    clipboard = { cut, tree: draft.tree, spot: draft.selected };
    say(`Select a gate and paste, to ${cut ? "move" : "copy"} “${draft.tree.label(draft.selected.name)}” there.`);
  }

  function taken() {
    if (!clipboard) throw new Refusal("Copy or cut a node first.");
    return clipboard;
  }

  function moveTo(spot, parent, before) {
    draft.edit(edits.move(draft.tree, spot, parent, before), { select: { name: spot.name, parent } });
  }

  function paste() {
    if (taken().cut) {
      moveTo(clipboard.spot, target());
      clipboard = undefined;
      return;
    }
    const { tree, spot, copied, shared } = edits.copy(draft.tree, clipboard.tree, clipboard.spot.name, target());
    draft.edit(tree, { select: spot });
    const stays = shared ? ` What is also used elsewhere (${counted(shared, "node")}) stays shared.` : "";
    say(`Copied ${counted(copied, "node")}. A copy fails independently; for the same equipment, use Reuse.${stays}`);
  }

  function reuse(name) {
    if (!draft.tree.nodes.has(name)) throw new Refusal(`“${name}” is no longer in the tree.`);
    const spot = { name, parent: target() };
    draft.edit(edits.attach(draft.tree, spot), { select: spot });
  }

  function listReusable() {
    const present = new Set([target(), ...draft.tree.inputs(target())]);
    const found = matching(
      [...draft.tree.nodes.values()].filter(({ name }) => !present.has(name)),
      part("reuse-search").value,
    );
    const choose = (name) => () => {
      part("reuse").close();
      attempt(() => reuse(name));
    };
    const entry = ({ name, label, inputs }) =>
      button(
        [
          html("span", { class: "what" }, label || name),
          html("span", { class: "text-secondary" }, `${inputs ? "gate" : "event"} ${name}`),
        ],
        choose(name),
        { class: "list-group-item list-group-item-action entry" },
      );
    fill(
      part("reusable"),
      found.slice(0, OFFERED).map(entry),
      !found.length && html("p", { class: "form-text" }, "Nothing else matches."),
    );
  }

  function offerReuse() {
    part("reuse-search").value = "";
    listReusable();
    part("reuse").showModal();
  }

  function become(entry) {
    const { name } = draft.selected,
      node = draft.tree.nodes.get(name);
    if (node && Boolean(node.inputs) === Boolean(entry.inputs))
      throw new Refusal(`It is ${node.inputs ? "a gate" : "an event"} already.`);
    if (name === draft.tree.top || node?.inputs?.length)
      throw new Refusal("Only a gate without inputs, below the top, can become an event.");
    draft.edit(draft.tree.withNodes([{ name, label: node?.label, ...entry }]));
  }

  function makeTop() {
    const { name } = draft.selected;
    if (!draft.tree.isGate(name)) throw new Refusal("Only a gate can be the top.");
    draft.edit(draft.tree.with({ top: name }), { select: { name, parent: null } });
  }

  part("reuse-search").addEventListener("input", listReusable);
  part("reuse-search").addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    part("reusable").querySelector("button")?.click();
  });

  const inOurFields = (element) => element.matches("[data-key], :not(input)");
  const commands = {
    addEvent: { keys: ["E"], run: add("E", { model: "fixed" }) },
    addOr: { keys: ["O"], run: addGate("or") },
    addAnd: { keys: ["A"], run: addGate("and") },
    addVote: { keys: ["K"], run: addGate("atleast", { min: 2 }) },
    insertAbove: { keys: ["I"], run: () => made(edits.insertAbove(draft.tree, draft.selected)) },
    reuse: { keys: ["R"], run: offerReuse },
    copy: { keys: ["Ctrl+C"], run: () => take(false) },
    cut: { keys: ["Ctrl+X"], run: () => take(true) },
    paste: { keys: ["Ctrl+V"], run: paste },
    pasteSame: { keys: ["Ctrl+Shift+V"], run: () => reuse(taken().spot.name) },
    earlier: { keys: ["Shift+ArrowLeft"], run: () => draft.edit(edits.shift(draft.tree, draft.selected, -1)) },
    later: { keys: ["Shift+ArrowRight"], run: () => draft.edit(edits.shift(draft.tree, draft.selected, 1)) },
    toGate: { run: () => become({ type: "or", inputs: [] }) },
    toEvent: { run: () => become({ model: "fixed" }) },
    makeTop: { run: makeTop },
    remove: { keys: ["Delete", "Backspace"], run: remove },
    describe: { keys: ["Enter", "F2"], run: describe },
    undo: { keys: ["Ctrl+Z"], anywhere: inOurFields, run: () => draft.undo() },
    redo: { keys: ["Ctrl+Y", "Ctrl+Shift+Z"], anywhere: inOurFields, run: () => draft.redo() },
  };
  return { commands, drop: (place, onto) => attempt(() => moveTo(place, target(onto), onto.name)) };
}
