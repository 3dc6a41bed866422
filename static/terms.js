// Underlines the statistical terms in headings, labels and tiles, and explains them on hover, focus or tap.
import { GLOSSARY } from "./glossary.js";

const PLACES = "main :is(.stat, thead th, .facts th, .card-header h2, .form-label, .form-check-label)";
const NOT_OURS = "b, select, .term, .tag";

function firstTerm(text, seen) {
  const found = GLOSSARY.map(([pattern, meaning]) => ({ match: !seen.has(meaning) && pattern.exec(text), meaning }));
  return found.filter(({ match }) => match).sort((a, b) => a.match.index - b.match.index)[0];
}

function mark(node, seen) {
  for (let term; (term = firstTerm(node.data, seen)); ) {
    const word = node.splitText(term.match.index);
    node = word.splitText(term.match[0].length);
    const span = Object.assign(document.createElement("span"), { className: "term" });
    span.dataset.bsTitle = term.meaning;
    if (!word.parentElement.closest("a")) span.tabIndex = 0;
    word.replaceWith(span);
    span.append(word);
    seen.add(term.meaning);
  }
}

// Once in each card, so that the keyboard does not stop at every repeat.
function markAll() {
  for (const place of document.querySelectorAll(PLACES)) {
    const card = place.closest(".card, .stats") ?? place;
    const seen = new Set([...card.querySelectorAll(".term")].map((each) => each.dataset.bsTitle));
    const walker = document.createTreeWalker(place, NodeFilter.SHOW_TEXT);
    const nodes = [];
    while (walker.nextNode()) nodes.push(walker.currentNode);
    for (const node of nodes) if (!node.parentElement.closest(NOT_OURS)) mark(node, seen);
  }
}

function hideAll() {
  for (const shown of document.querySelectorAll(".term[aria-describedby]")) bootstrap.Tooltip.getInstance(shown)?.dispose();
}

markAll();
new bootstrap.Tooltip(document.body, { selector: ".term", animation: false });
document.addEventListener("htmx:afterSettle", markAll);
document.addEventListener("htmx:beforeSwap", hideAll);
document.addEventListener("keydown", ({ key }) => key === "Escape" && hideAll());
