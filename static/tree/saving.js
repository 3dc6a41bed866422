// Between the draft and the server: checks while typing, saves, and clashes with a colleague's save.
import { call, Conflict } from "./api.js";
import { attempt, fill, html, part, Refusal, say, setup } from "./dom.js";

const PAUSE = 300,
  LISTED_CHANGES = 8;

export function keepChecked(draft) {
  let timer,
    asked,
    busy = false;

  async function check() {
    if (busy || draft.isChecked) return;
    const { tree } = draft;
    busy = true;
    const answer = await attempt(() => call(`${setup.api}check/`, { document: tree.document }));
    busy = false;
    if (tree !== draft.tree) check();
    else if (answer) draft.takeCheck(tree, answer);
  }

  draft.listen(() => {
    if (asked === draft.tree) return;
    asked = draft.tree;
    clearTimeout(timer);
    timer = setTimeout(check, PAUSE);
  });
}

// A box that is taken only on leaving it may hold a change yet.
function finishTyping() {
  const focused = document.activeElement;
  focused.blur();
  focused.focus({ preventScroll: true });
}

export function warnOnLeaving(draft) {
  addEventListener("beforeunload", (event) => {
    finishTyping();
    if (draft.unsaved) event.preventDefault();
  });
}

export async function catchUp(draft) {
  const { tree } = draft,
    answer = await call(`${setup.api}document/`);
  if (answer.revision !== draft.revision && tree === draft.tree) draft.adopt(answer);
}

let saving;

// Resolves to whether the draft is the current revision.
export function save(draft) {
  return (saving ??= send(draft).finally(() => (saving = undefined)));
}

async function send(draft) {
  finishTyping();
  const invalid = document.querySelector("#tree-workspace .is-invalid");
  if (invalid) throw new Refusal(`Not saved. ${invalid.labels[0].textContent}: ${invalid.nextSibling.textContent}`);
  if (!draft.unsaved) return true;
  const { tree } = draft;
  let done = "Saved as";
  try {
    const { number } = await call(`${setup.api}revisions/`, {
      document: tree.document,
      base: draft.revision,
      note: part("note").value,
    });
    Object.assign(draft, { saved: tree, revision: number });
  } catch (error) {
    if (!(error instanceof Conflict && error.answer.kept_as)) throw error;
    if (tree !== draft.tree) return send(draft);
    if (!(await merge(draft, error.answer))) return false;
    done = "Merged. This is now";
  }
  part("note").value = "";
  draft.changed();
  say(`${done} revision ${draft.revision}.`);
  return true;
}

async function merge(draft, { detail, kept_as: kept, their_changes: changes, conflicts }) {
  const dialog = part("clash"),
    more = changes.length - LISTED_CHANGES;
  fill(
    part("clash-text"),
    html("p", {}, detail),
    html(
      "ul",
      { class: "remarks mb-3" },
      changes
        .slice(0, LISTED_CHANGES)
        .map(({ change, kind, name }) => html("li", {}, `They ${change} the ${kind} “${name}”.`)),
      more > 0 && html("li", {}, `And ${more} more changes.`),
    ),
    html(
      "p",
      {},
      conflicts.length
        ? `You both changed ${conflicts.slice(0, 20).join(", ")}. Everything else merges.`
        : "Your changes and theirs do not overlap.",
    ),
  );
  for (const each of dialog.querySelectorAll("[data-if-conflicts]"))
    each.hidden = each.dataset.ifConflicts !== String(conflicts.length > 0);
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((closed) => dialog.addEventListener("close", closed, { once: true }));
  if (!dialog.returnValue) return say(`Your changes are kept as revision ${kept}, which is not the current one.`, true);
  await call(
    `${setup.api}revisions/${kept}/merge/`,
    dialog.returnValue === "both" ? {} : { prefer: dialog.returnValue },
  );
  await catchUp(draft);
  return true;
}

// For when the server cannot take it. The file imports as a tree.
export function downloadDraft(draft) {
  const href = URL.createObjectURL(
    new Blob([JSON.stringify(draft.tree.document, null, 1)], { type: "application/json" }),
  );
  html("a", { href, download: "draft.json" }).click();
}
