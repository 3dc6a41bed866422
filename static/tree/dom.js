// Elements from values. Text is never parsed as markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// A child that is false, null or empty is left out.
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(2).filter(Boolean));
  return element;
}

export const button = (text, click, attributes = {}) =>
  html("button", { type: "button", class: "btn btn-sm btn-light", click, ...attributes }, text);

export const part = (name) => document.getElementById(`tree-${name}`);

export const focusDiagram = () => part("diagram").focus({ preventScroll: true });

export const setup = JSON.parse(part("setup").textContent);

export function say(text, isError = false) {
  part("message").textContent = text;
  part("message").classList.toggle("refused", isError);
}

// What the user asked for cannot be done, and the message says why.
export class Refusal extends Error {}

export async function attempt(action) {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    say(error.message, true);
  }
}
