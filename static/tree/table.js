// The events as a table. Enter goes down a column, and cells from a spreadsheet can be pasted.
import { matching } from "./browsing.js";
import { control, keptUp, liveText, together } from "./controls.js";
import { attempt, button, fill, html, part, Refusal, say, setup } from "./dom.js";
import { description, modelField, modelFields } from "./fields.js";
import { fieldsShape, nodeOwner } from "./inspector.js";
import { chance, counted } from "./numbers.js";

const ROWS_PER_PAGE = 50;

export function showTable(draft, showNode) {
  const rows = part("rows"),
    show = keptUp(rows);
  let page = 0,
    names = [],
    among;

  // The list stays while its rows are edited, even if they no longer match.
  function filter() {
    const events = matching(draft.tree.events, part("filter").value);
    names = events.map(({ name }) => name).filter((name) => !part("only-problems").checked || draft.problems.has(name));
    page = Math.max(0, Math.min(page, Math.ceil(names.length / ROWS_PER_PAGE) - 1));
  }

  function row(name) {
    const owner = nodeOwner(draft, () => name),
      fields = [description, modelField()].map((field) => control(field, owner, { bare: true }));
    const figures = modelFields(owner.get(), draft.tree).map((field) => control({ ...field, help: null }, owner));
    const problem = liveText(html("div", { class: "problem" }), () => draft.problems.get(name));
    const probability = liveText(html("td", { class: "num" }), () => chance(draft.probability(name)));
    return together(
      html(
        "tr",
        { "data-name": name },
        html(
          "th",
          { scope: "row" },
          button(name, () => showNode(name), { class: "btn btn-sm btn-link", title: "Show it on the diagram" }),
        ),
        fields.map(({ element }) => html("td", {}, element)),
        html(
          "td",
          {},
          html(
            "div",
            { class: "figures" },
            figures.map(({ element }) => element),
          ),
          problem.element,
        ),
        probability.element,
      ),
      [...fields, ...figures, problem, probability],
    );
  }

  function refresh() {
    const earlier = among;
    among = !part("table").hidden && draft.tree.events.map(({ name }) => name).join();
    if (among === false) return;
    if (among !== earlier) filter();
    const first = page * ROWS_PER_PAGE,
      shown = names.slice(first, first + ROWS_PER_PAGE);
    show([shown, shown.map((name) => draft.tree.nodes.get(name).model), fieldsShape(draft.tree)], () => shown.map(row));
    part("count").textContent =
      (shown.length < names.length ? `${first + 1} to ${first + shown.length} of ` : "") +
      counted(names.length, "event");
    part("previous").disabled = !page;
    part("next").disabled = first + shown.length >= names.length;
  }

  // All of it is taken, or none.
  function paste(cells, name, key) {
    const targets = names.slice(names.indexOf(name));
    if (cells.length > targets.length)
      throw new Refusal(
        `Nothing was pasted: it has ${cells.length} rows, and the table has ${targets.length} from here.`,
      );
    const entries = cells.map((line, index) => {
      const event = draft.tree.nodes.get(targets[index]),
        fields = [description, ...modelFields(event, draft.tree)].filter(({ live }) => live);
      const start = fields.findIndex((field) => field.key === key);
      if (start < 0 || start + line.length > fields.length)
        throw new Refusal(`Nothing was pasted: the model of “${event.name}” has no such figure.`);
      return line.reduce((entry, text, column) => fields[start + column].write(entry, text), event);
    });
    draft.edit(draft.tree.withNodes(entries));
    say(`Pasted into ${counted(entries.length, "event")}, from “${name}” to “${entries.at(-1).name}”.`);
  }

  rows.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    attempt(() =>
      paste(
        text.split(/\r?\n/).map((line) => line.split("\t")),
        event.target.closest("tr").dataset.name,
        event.target.dataset.key,
      ),
    );
  });

  rows.addEventListener("keydown", ({ key, shiftKey, ctrlKey, target, isComposing }) => {
    const step = { Enter: shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[key];
    if (!step || ctrlKey || isComposing || !target.matches("input")) return;
    const column = [...rows.querySelectorAll(`input[data-key="${target.dataset.key}"]`)],
      next = column[column.indexOf(target) + step];
    next?.focus();
    requestAnimationFrame(() => next?.select());
  });

  function turnTo(number) {
    page = number;
    refresh();
  }

  for (const box of ["filter", "only-problems"])
    part(box).addEventListener("input", () => {
      filter();
      turnTo(0);
    });
  part("previous").addEventListener("click", () => turnTo(page - 1));
  part("next").addEventListener("click", () => turnTo(page + 1));
  if (setup.writable) {
    const field = modelField(),
      select = fill(
        part("all-models"),
        [["", "Set the model of all listed…"], ...field.options.slice(1)].map(([value, text]) =>
          html("option", { value }, text),
        ),
      );
    select.addEventListener("change", () => {
      draft.edit(draft.tree.withNodes(names.map((name) => field.write(draft.tree.nodes.get(name), select.value))));
      say(`Set the model of ${counted(names.length, "event")}. Undo takes it back.`);
      select.value = "";
    });
  }
  draft.listen(refresh);
}
