// Fields as controls. They are refreshed in place, because rebuilding them would take the focus or a click away.
import { fill, html, Refusal, say, setup } from "./dom.js";

const LISTED_AT_ONCE = 200;
let made = 0;

// `owner.get()` is the entry as it is now, and `owner.put(entry, typing)` saves a changed one in the draft.
export function control(field, owner, { bare = false } = {}) {
  const id = `tree-field-${++made}`,
    shared = { id, "data-key": field.key, disabled: !setup.writable, "aria-label": bare && field.label };
  const input = field.options
    ? html("select", { ...shared, class: "form-select form-select-sm" })
    : field.flag
      ? html("input", { ...shared, class: "form-check-input", type: "checkbox" })
      : html("input", {
          ...shared,
          class: "form-control form-control-sm",
          maxlength: 10000,
          autocomplete: "off",
          spellcheck: String(field.key === "label"),
        });
  const error = html("div", { class: "invalid-feedback" }),
    property = field.flag ? "checked" : "value";
  const label = !bare && html("label", { class: field.flag ? "form-check-label" : "form-label", for: id }, field.label);
  const element = html(
    "div",
    { class: field.flag ? "field form-check" : "field" },
    field.flag ? [input, label] : [label, input],
    error,
    field.help && html("div", { class: "form-text" }, field.help),
  );
  let shown,
    typing = false;

  function listOptions(all) {
    const known = field.options.some(([value]) => value === shown)
      ? field.options
      : [...field.options, [shown, `${shown} (no longer there)`]];
    fill(
      input,
      known.filter(([value]) => all || value === shown).map(([value, text]) => html("option", { value }, text)),
    );
    input.value = shown;
  }

  function refresh(always = false) {
    const value = field.read(owner.get());
    if (value === shown && !always) return;
    shown = value;
    input.classList.remove("is-invalid");
    if (field.options) listOptions(field.options.length <= LISTED_AT_ONCE || document.activeElement === input);
    else if (!typing) input[property] = value;
  }

  input.addEventListener("focus", () => field.options?.length > input.length && listOptions(true));
  input.addEventListener(field.live ? "input" : "change", () => {
    try {
      typing = field.live;
      owner.put(field.write(owner.get(), input[property]), field.live && id);
      input.classList.remove("is-invalid");
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      if (field.options) {
        refresh(true);
        say(refusal.message, true);
      } else {
        input.classList.add("is-invalid");
        error.textContent = refusal.message;
      }
    } finally {
      typing = false;
    }
  });
  refresh();
  return { element, refresh };
}

// Shows `build()` in a container, anew only when `shape` differs from the last. It returns `{ element, refresh }` parts.
export function keptUp(container) {
  let last,
    parts = [];
  return (shape, build) => {
    if (JSON.stringify(shape) === last) return parts.forEach((each) => each.refresh?.());
    const controls = () => [...container.querySelectorAll("input, select, button")],
      focused = controls().indexOf(document.activeElement);
    last = JSON.stringify(shape);
    parts = build().filter(Boolean);
    fill(
      container,
      parts.map((each) => each.element),
    );
    controls()[focused]?.focus();
  };
}

export const together = (element, parts) => ({ element, refresh: () => parts.forEach((each) => each.refresh?.()) });

export function liveText(element, text) {
  const refresh = () => (element.textContent = text() ?? "");
  refresh();
  return { element, refresh };
}
