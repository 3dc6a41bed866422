// The canvas. Only what is in sight is drawn, and from afar only outlines, so a frame costs the same for any tree.
import { part, setup, svg } from "./dom.js";
import { keyOf } from "./layout.js";
import { appearance, draw } from "./symbols.js";

const { look } = setup;
const MOST_ZOOM = 2,
  LEGIBLE_ZOOM = 0.7,
  OUTLINE_ZOOM = 0.3,
  MARGIN = 20;

export class Diagram {
  x = 0;
  y = MARGIN;
  zoom = 1;
  #drawn = new Map();
  #paths = Object.fromEntries(
    ["edge", "weak", "outline", "outline problem", "outline selected"].map((name) => [
      name,
      svg("path", { class: name }),
    ]),
  );
  #nodes = svg("g");
  #scene = svg("g", {}, ...Object.values(this.#paths), this.#nodes);
  #frame;
  #seen;

  constructor(view) {
    this.view = view;
    this.element = part("diagram");
    this.element.append(this.#scene);
    this.size = this.element.getBoundingClientRect(); // kept, since asking again would force a layout
    this.fit();
    view.listen(() => this.#follow());
    new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.width) return;
      this.pan((contentRect.width - this.size.width) / 2, 0);
      this.size = contentRect;
    }).observe(this.element);
  }

  pointOf({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  pan(right, down) {
    this.x += right;
    this.y += down;
    this.#frame ??= requestAnimationFrame(() => this.#draw());
  }

  // Around a point of the canvas; by default the selected node, if it is in sight.
  zoomBy(factor, [x, y] = this.#centre()) {
    const least = Math.min(OUTLINE_ZOOM / 2, this.#whole().zoom);
    const ratio = Math.min(Math.max(this.zoom * factor, least), MOST_ZOOM) / this.zoom;
    this.zoom *= ratio;
    this.pan((x - this.x) * (1 - ratio), (y - this.y) * (1 - ratio));
  }

  // If the whole needs less zoom than `least`, it shows the top.
  fit(least = LEGIBLE_ZOOM) {
    const { zoom, middle } = this.#whole();
    this.zoom = Math.max(zoom, least);
    [this.x, this.y] = [this.size.width / 2 - (zoom < least ? 0 : middle) * this.zoom, MARGIN];
    this.pan(0, 0);
  }

  placeAt(event) {
    const [right, down] = this.pointOf(event);
    const [x, y] = [(right - this.x) / this.zoom, (down - this.y) / this.zoom];
    const row = Math.floor(y / look.row);
    return this.view.layout.places.find(
      (place) =>
        place.row === row && y - row * look.row < look.bus && Math.abs(place.x * look.column - x) <= look.width / 2,
    );
  }

  #whole() {
    let [left, right, rows] = [0, 0, 0];
    for (const { x, row } of this.view.layout.places)
      [left, right, rows] = [Math.min(left, x), Math.max(right, x), Math.max(rows, row)];
    const { width, height } = this.size;
    const zoom = Math.min(
      1,
      (width - 2 * MARGIN) / ((right - left + 1) * look.column),
      (height - 2 * MARGIN) / (rows * look.row + look.bus),
    );
    return { zoom: Math.max(zoom, 1e-4), middle: ((left + right) / 2) * look.column };
  }

  #onCanvas(place) {
    return [this.x + place.x * look.column * this.zoom, this.y + place.row * look.row * this.zoom];
  }

  #centre() {
    const [x, y] = this.#onCanvas(this.view.place),
      { width, height } = this.size;
    return x > 0 && x < width && y > 0 && y < height ? [x, y] : [width / 2, height / 2];
  }

  // When the layout shifts, the selection stays where the eye is. A new selection is brought into sight.
  #follow() {
    const { layout, place, selected } = this.view,
      seen = this.#seen;
    if (seen && seen.layout !== layout) {
      let anchor = place;
      while (anchor && !seen.layout.find(anchor)) anchor = anchor.above;
      if (anchor) this.x += (seen.layout.find(anchor).x - anchor.x) * look.column * this.zoom;
    }
    if (seen && seen.selected !== selected) this.show(place);
    this.#seen = { layout, selected };
    this.pan(0, 0);
  }

  show(place) {
    if (this.zoom < OUTLINE_ZOOM) this.zoomBy(LEGIBLE_ZOOM / this.zoom, this.#onCanvas(place));
    const [x, y] = this.#onCanvas(place),
      { width, height } = this.size,
      half = (look.column * this.zoom) / 2;
    const into = (value, low, high) => Math.max(Math.min(value, high), low) - value;
    const below = (look.bus + (place.inputs.length ? look.row : 0)) * this.zoom;
    this.pan(
      x < -width / 4 || x > 1.25 * width ? width / 2 - x : into(x, half, width - half),
      into(y, MARGIN, height - below),
    );
  }

  #draw() {
    this.#frame = undefined;
    const { view, zoom } = this,
      { width, height } = this.size,
      outlines = zoom < OUTLINE_ZOOM;
    const left = -this.x / zoom - look.column,
      right = (width - this.x) / zoom + look.column;
    const top = -this.y / zoom - 2 * look.row,
      bottom = (height - this.y) / zoom;
    const paths = Object.fromEntries(Object.keys(this.#paths).map((name) => [name, ""])),
      drawn = new Map();
    const selected = view.place;
    const clipped = (place) => Math.min(Math.max(place.x * look.column, left), right);
    for (const place of view.layout.places) {
      const x = place.x * look.column,
        y = place.row * look.row,
        key = keyOf(place),
        { inputs, above } = place;
      if (y < top || y > bottom + look.row) continue;
      if (inputs.length) paths.edge += `M${clipped(inputs[0])} ${y + look.bus}H${clipped(inputs.at(-1))}`;
      if (view.result?.weak.has(key))
        paths.weak += `M${clipped(above)} ${y - look.row + look.symbolTop + 20}V${y - look.row + look.bus}H${clipped(place)}V${y}`;
      if (x < left || x > right) continue;
      if (above) paths.edge += `M${x} ${y}v${look.bus - look.row}`;
      if (inputs.length) paths.edge += `M${x} ${y + (outlines ? look.height : look.symbolTop + 20)}V${y + look.bus}`;
      if (outlines) {
        const kind =
          place === selected ? "outline selected" : view.problems.has(place.name) ? "outline problem" : "outline";
        paths[kind] += `M${x - look.width / 2} ${y}h${look.width}v${look.height}h${-look.width}z`;
      } else {
        let slot = key;
        while (drawn.has(slot)) slot += ",";
        drawn.set(slot, this.#node(place, slot, `translate(${x} ${y})`));
      }
    }
    for (const [slot, { element }] of this.#drawn) if (drawn.get(slot)?.element !== element) element.remove();
    for (const [name, path] of Object.entries(paths)) this.#paths[name].setAttribute("d", path);
    this.#drawn = drawn;
    this.#scene.setAttribute("transform", `translate(${this.x} ${this.y}) scale(${zoom})`);
  }

  #node(place, slot, transform) {
    const node = appearance(this.view, place),
      signature = JSON.stringify(node),
      earlier = this.#drawn.get(slot);
    const element = earlier?.signature === signature ? earlier.element : this.#nodes.appendChild(draw(node));
    if (element.getAttribute("transform") !== transform) element.setAttribute("transform", transform);
    return { element, signature };
  }
}
