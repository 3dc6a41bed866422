// The mouse, a pen or a finger on the diagram.
import { focusDiagram, html } from "./dom.js";

const SLACK = 5;

// `drop(place, target)` moves a dragged node. Without it, and under a finger, every drag pans.
export function watchPointer(diagram, drop) {
  const { element, view } = diagram;
  let drag;

  element.addEventListener("pointerdown", (event) => {
    if (event.button || !event.isPrimary) return;
    focusDiagram();
    element.setPointerCapture(event.pointerId);
    const place = diagram.placeAt(event);
    drag = {
      place,
      last: event,
      moved: false,
      onToggle: event.target.closest(".toggle"),
      carries: place && drop && event.pointerType !== "touch",
    };
  });

  element.addEventListener("pointermove", (event) => {
    if (!drag || !event.isPrimary) return;
    const [right, down] = [event.clientX - drag.last.clientX, event.clientY - drag.last.clientY];
    if (!drag.moved && Math.hypot(right, down) < SLACK) return;
    Object.assign(drag, { moved: true, last: event });
    if (!drag.carries) return diagram.pan(right, down);
    const target = targetAt(event);
    drag.ghost ??= document.body.appendChild(html("div", { class: "tree-ghost" }));
    drag.ghost.textContent =
      view.tree.label(drag.place.name) +
      (target ? ` → ${view.tree.isGate(target.name) ? "under" : "before"} ${view.tree.label(target.name)}` : "");
    drag.ghost.style.translate = `${event.clientX + 12}px ${event.clientY + 12}px`;
  });

  element.addEventListener("pointerup", (event) => {
    if (!drag || !event.isPrimary) return;
    const { place, moved, carries, onToggle } = drag,
      target = carries && targetAt(event);
    end();
    if (moved && target) drop(place, target);
    else if (!moved && place && onToggle) view.toggle(place);
    else if (!moved && place) view.select(place);
  });
  element.addEventListener("pointercancel", end);
  element.addEventListener("keydown", ({ key }) => key === "Escape" && end());
  element.addEventListener("dblclick", (event) => {
    const place = diagram.placeAt(event);
    if (place === view.place && place.state !== "leaf") view.toggle(place);
  });

  // Until the diagram has the focus, the wheel goes on scrolling the page.
  element.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey && document.activeElement !== element) return;
      event.preventDefault();
      const unit = event.deltaMode ? 20 : 1;
      if (event.ctrlKey || event.metaKey)
        diagram.zoomBy(Math.exp((-event.deltaY * unit) / 400), diagram.pointOf(event));
      else diagram.pan(-event.deltaX * unit, -event.deltaY * unit);
    },
    { passive: false },
  );

  function targetAt(event) {
    const target = element.contains(document.elementFromPoint(event.clientX, event.clientY)) && diagram.placeAt(event);
    return target && target.name !== drag.place.name && target;
  }

  function end() {
    drag?.ghost?.remove();
    drag = undefined;
  }
}
