// The tree's own settings, its common-cause groups and its parameters.
import { control, keptUp, liveText, together } from "./controls.js";
import { button, html, part, setup } from "./dom.js";
import { checkedName, freeName } from "./edits.js";
import { groupFields, parameterFields, treeFields } from "./fields.js";

export function showSettings(draft) {
  const shows = Object.fromEntries(["general", "groups", "parameters"].map((name) => [name, keptUp(part(name))]));
  const isTaken = (list) => (name) => draft.tree[list].some((each) => each.name === name);
  const members = (group) => draft.tree.events.filter((event) => event.group === group);

  function row(list, index, fields, ...texts) {
    const get = () => draft.tree[list][index];
    const put = (entry, typing) => {
      const renamed =
        list === "groups" && entry.name !== get().name
          ? members(get().name).map((event) => ({ ...event, group: entry.name }))
          : [];
      draft.edit(draft.tree.withNodes(renamed).with({ [list]: draft.tree[list].with(index, entry) }), { typing });
    };
    const write = (entry, text) => ({
      ...entry,
      name: checkedName(text, (name) => name !== entry.name && isTaken(list)(name)),
    });
    const parts = [{ key: "name", label: "Name", read: (entry) => entry.name, write }, ...fields].map((field) =>
      control({ ...field, help: null }, { get, put }),
    );
    const remove =
      setup.writable &&
      button("Delete", () => draft.edit(draft.tree.with({ [list]: draft.tree[list].toSpliced(index, 1) })));
    const element = html(
      "div",
      { class: "entry-row" },
      html(
        "div",
        { class: "figures" },
        parts.map((each) => each.element),
        remove,
      ),
      texts.map((each) => each.element),
    );
    return together(element, [...parts, ...texts]);
  }

  function groupRow(group, index) {
    const name = () => draft.tree.groups[index].name;
    const listed = () =>
      members(name())
        .map((event) => event.name)
        .join(", ") || "none yet. Give an event the model “Member of a common-cause group”";
    return row(
      "groups",
      index,
      groupFields(group, draft.tree),
      liveText(html("div", { class: "form-text" }), () => `Members: ${listed()}.`),
      liveText(html("div", { class: "problem" }), () => draft.groupProblems.get(name())),
    );
  }

  for (const [list, stem, entry] of [
    ["groups", "group", { type: "beta", model: "fixed" }],
    ["parameters", "parameter", {}],
  ]) {
    part(`add-${stem}`)?.addEventListener("click", () => {
      draft.edit(draft.tree.with({ [list]: [...draft.tree[list], { name: freeName(stem, isTaken(list)), ...entry }] }));
      part(list).lastChild.querySelector("input").select();
    });
  }

  draft.listen(() => {
    if (part("settings").hidden) return;
    const { groups, parameters } = draft.tree;
    shows.general([], () =>
      treeFields.map((field) =>
        control(field, { get: () => draft.tree, put: (changed) => draft.edit(draft.tree.with(changed)) }),
      ),
    );
    shows.groups(
      groups.map(({ type, model }) => [type, model]),
      () => groups.map(groupRow),
    );
    shows.parameters(parameters.length, () => parameters.map((_, index) => row("parameters", index, parameterFields)));
  });
}
