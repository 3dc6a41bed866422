// A command has a button with its name in `data-command`, and keys. Those in `anywhere` work outside the diagram too.
import { attempt, focusDiagram, part, say } from "./dom.js";

function keysOf(event) {
  const { key } = event,
    control = event.ctrlKey || event.metaKey;
  return `${control ? "Ctrl+" : ""}${event.shiftKey && (control || key.length > 1) ? "Shift+" : ""}${key.length > 1 ? key : key.toUpperCase()}`;
}

export function offer(commands) {
  function run(command) {
    if (part("message").matches(".refused")) say("");
    attempt(command.run);
  }

  document.addEventListener("click", ({ target }) => {
    const command = commands[target.closest("[data-command]")?.dataset.command];
    if (!command) return;
    focusDiagram();
    run(command);
  });

  document.addEventListener("keydown", (event) => {
    if (!event.key || event.altKey || event.isComposing || document.querySelector("dialog[open]")) return;
    const keys = keysOf(event),
      command = Object.values(commands).find((each) => each.keys?.includes(keys));
    if (!command || !(command.anywhere?.(event.target) || event.target === part("diagram"))) return;
    event.preventDefault();
    run(command);
  });
}
