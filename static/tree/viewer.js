// A tree to look at: as a run saw it, or as a revision holds it.
import { browsing, watchSearch } from "./browsing.js";
import { offer } from "./commands.js";
import { Diagram } from "./diagram.js";
import { part, setup } from "./dom.js";
import { showFigures } from "./figures.js";
import { Tree } from "./model.js";
import { watchPointer } from "./pointing.js";
import { resultOf, View } from "./view.js";

const view = new View(Tree.of(setup.document));
if (setup.result) {
  view.result = resultOf(setup.result);
  for (const side of ["on", "off"]) for (const name of setup.result.what_if?.[side] ?? []) view.forced.set(name, side);
}
const diagram = new Diagram(view);
if (part("figures")) showFigures(view, "");
watchPointer(diagram);
watchSearch(view);
offer(browsing(diagram));
