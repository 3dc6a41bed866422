// The selected node's form, beside the diagram.
import { control, keptUp, liveText } from "./controls.js";
import { deviateField } from "./deviates.js";
import { focusDiagram, html, part } from "./dom.js";
import { checkedName, holds, rename } from "./edits.js";
import { description, eventOptions, gateFields, modelField, modelFields } from "./fields.js";
import { chance } from "./numbers.js";

export const nodeOwner = (draft, name) => ({
  get: () => draft.tree.nodes.get(name()),
  put: (entry, typing) => draft.edit(draft.tree.withNodes([entry]), { typing: typing && `${typing} ${entry.name}` }),
});

// What the fields of an event depend on, besides its model.
export const fieldsShape = (tree) => [tree.state_hours, tree.groups.map(({ name }) => name)];

export function showInspector(draft) {
  const show = keptUp(part("form")),
    name = () => draft.selected.name,
    owner = nodeOwner(draft, name);
  let selected,
    selections = 0;

  const nameField = {
    key: "name",
    label: "Name",
    read: (node) => node.name,
    write: (node, text) => checkedName(text, (each) => each !== node.name && holds(draft.tree, each)),
  };

  function renameTo(to) {
    const from = name(),
      { parent } = draft.selected;
    if (to === from) return;
    if (draft.forced.has(from)) draft.forced.set(to, draft.forced.get(from));
    if (draft.collapsed.has(from)) draft.collapsed = new Set(draft.collapsed).add(to);
    selected = to;
    draft.edit(rename(draft.tree, from, to), { select: { name: to, parent: parent === from ? to : parent } });
  }

  function remarks() {
    const link = draft.link(name()),
      users = draft.tree.users(name()),
      own = !draft.tree.isGate(name()) && draft.probability(name());
    return [
      link && `${link.source}: ${link.basis}.`,
      typeof own === "number" && `Its probability is ${chance(own)}.`,
      users.length > 1 && `It is one node in ${users.length} places, and a change here holds in all.`,
    ]
      .filter(Boolean)
      .join(" ");
  }

  function build(node) {
    const own = node.inputs
      ? gateFields(node)
      : [modelField(), ...modelFields(node, draft.tree), deviateField(node), ...eventOptions];
    return [
      control(description, owner),
      control(nameField, { get: owner.get, put: renameTo }),
      ...own.filter(Boolean).map((field) => control(field, owner)),
      liveText(html("p", { class: "form-text" }), remarks),
    ];
  }

  draft.listen(() => {
    const node = owner.get();
    if (selected !== name()) [selected, selections] = [name(), selections + 1];
    part("problem").textContent = node
      ? (draft.problems.get(name()) ?? "")
      : `Nothing defines “${name()}”. Turn it into an event or a gate, or delete it.`;
    show([selections, Boolean(node), node?.type, node?.model, fieldsShape(draft.tree)], () =>
      node ? build(node) : [],
    );
  });

  part("form").addEventListener("keydown", (event) => {
    if (event.isComposing || !(event.key === "Escape" || (event.key === "Enter" && event.target.matches("input"))))
      return;
    focusDiagram();
  });
}
