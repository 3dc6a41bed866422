"""A fault tree as SVG. The editor draws with the same symbols and sizes, which it gets from `LOOK`."""

import unicodedata
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any
from xml.sax.saxutils import escape

from plantrel.charts.tree_layout import Placed, one_sheet, pages
from plantrel.engine.faulttree.tree import Tree
from plantrel.engine.numbers import chance

Result = Mapping[str, Any]
COLUMN, ROW, BOX_WIDTH, BOX_HEIGHT, SYMBOL_TOP, BUS = 144, 148, 132, 66, 74, 130
LINE_LENGTH, LINES = 21, 3
_OR, _AND = "M-18 38Q-18 12 0 0Q18 12 18 38Q0 28-18 38Z", "M-18 38V18a18 18 0 0 1 36 0V38Z"
_BUBBLE, _SQUARE = "M0 0a4 4 0 0 0 0 8a4 4 0 0 0 0-8", "M-20 0H20V38H-20Z"
SYMBOLS = {
    "or": _OR,
    "and": _AND,
    "atleast": _OR,
    "xor": f"{_OR}M-18 38L0 0L18 38",
    "not": f"{_BUBBLE}M0 8L18 38H-18Z",
    "nand": f"{_BUBBLE}M-18 38V26a18 18 0 0 1 36 0V38Z",
    "nor": f"{_BUBBLE}M-18 38Q-18 18 0 8Q18 18 18 38Q0 29-18 38Z",
    **dict.fromkeys(("iff", "imply", "cardinality"), _SQUARE),
    "basic": "M0 0a17 17 0 0 0 0 34a17 17 0 0 0 0-34",
    "undeveloped": "M0 0L24 17L0 34L-24 17Z",
    "house": "M0 0L17 13V34H-17V13Z",
    "transfer": "M0 0L20 34H-20Z",
}
LOOK = {"symbols": SYMBOLS, "column": COLUMN, "row": ROW, "width": BOX_WIDTH, "height": BOX_HEIGHT}
LOOK |= {"symbolTop": SYMBOL_TOP, "bus": BUS, "lineLength": LINE_LENGTH, "lines": LINES}
INK, MUTED, WEAK = "#1c2833", "#4b5866", "#b3321f"
SYMBOL_LOOK = f'fill="#fff" stroke="{INK}" stroke-width="1.4"'


def whole_drawing(tree: Tree, title: str, result: Result) -> str:
    """`result` is an evaluation's, or empty."""
    return _svg(tree, one_sheet(tree), title, result)


def page_drawings(tree: Tree, result: Result) -> list[tuple[str, str]]:
    """Each page's top gate, and its drawing."""
    return [(page[0].name, _svg(tree, page, "", result)) for page in pages(tree)]


def _svg(tree: Tree, placed: list[Placed], title: str, result: Result) -> str:
    figures = {tree.top: result} | result.get("gates", {}) | result.get("events", {}) if result else {}
    weak, top = set(pairwise(result.get("weakest_path", ()))), 36 if title else 6
    # A figure stands right of its symbol, and one that is cut off would read as another number.
    longest = max((len(chance(each["probability"], 3)) for each in figures.values()), default=0)
    right = COLUMN * (max(node.column for node in placed) + 0.5) + max(COLUMN / 2, 24 + 8 * longest)
    width = max(right, 9 * len(title) + 12)
    height = top + ROW * max(node.row for node in placed) + BUS
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height}" '
        f'viewBox="0 0 {width:.0f} {height}" '
        f'font-family="system-ui, Arial, sans-serif" font-size="11" text-anchor="middle" fill="{INK}">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text x="6" y="20" text-anchor="start" font-size="15" font-weight="600">{escape(title)}</text>' * bool(title),
    ]
    for node in placed:
        parts.append(f'<g transform="translate({COLUMN * (node.column + 0.5):.0f} {top + ROW * node.row})">')
        for each in sorted(node.inputs, key=lambda each: (node.name, each.name) in weak):
            look = f'stroke="{WEAK}" stroke-width="2.5"' if (node.name, each.name) in weak else f'stroke="{MUTED}"'
            across = COLUMN * (each.column - node.column)
            parts.append(f'<path d="M0 {SYMBOL_TOP + 20}V{BUS}H{across:.0f}V{ROW}" fill="none" {look}/>')
        parts += (*_node(tree, node, figures.get(node.name)), "</g>")
    return "\n".join([*filter(None, parts), "</svg>\n"])


def _node(tree: Tree, node: Placed, figures: Result | None) -> Iterator[str]:
    continued = node.skipped and not node.inputs
    lines = _wrapped(
        f"{len(tree.inputs(node.name)) - node.skipped:,} more inputs" if continued else tree.label(node.name)
    )
    symbol, mark = _symbol(tree, node)
    yield f"<title>{escape(tree.label(node.name))}</title>"
    yield f'<rect x="{-BOX_WIDTH // 2}" width="{BOX_WIDTH}" height="{BOX_HEIGHT}" rx="5" fill="#fff" stroke="{MUTED}"/>'
    for number, line in enumerate(lines):
        yield f'<text y="{36 + 13 * (number - len(lines) / 2):g}">{escape(line)}</text>'
    if tree.label(node.name) != node.name:
        yield f'<text y="{BOX_HEIGHT - 7}" font-size="10" fill="{MUTED}">{escape(_wrapped(node.name, 1)[0])}</text>'
    yield f'<path d="M0 {BOX_HEIGHT}V{SYMBOL_TOP}" stroke="{MUTED}"/>'
    yield f'<path transform="translate(0 {SYMBOL_TOP})" d="{SYMBOLS[symbol]}" {SYMBOL_LOOK}/>'
    if mark:
        yield f'<text y="{SYMBOL_TOP + 27}" font-size="10">{mark}</text>'
    if node.page:
        yield f'<text x="-21" y="{SYMBOL_TOP + 14}" text-anchor="end">page {node.page}</text>'
    if figures and not continued:
        figure = chance(figures["probability"], 3)
        yield f'<text x="21" y="{SYMBOL_TOP + 8}" text-anchor="start" font-weight="600">{figure}</text>'


def _symbol(tree: Tree, node: Placed) -> tuple[str, str]:
    """Its shape, and what is written in it."""
    if gate := tree.gates.get(node.name):
        marks = {
            "atleast": f"{gate.min}/{len(gate.inputs)}",
            "cardinality": f"{gate.min}–{gate.max}",
            "iff": "⇔",
            "imply": "⇒",
        }
        return (
            ("transfer", "")
            if gate.inputs and not node.inputs
            else (gate.type, marks.get(gate.type, "").replace("None", "?"))
        )
    event = tree.events.get(node.name)
    if event and event.model == "house":
        return "house", "on" if event.occurs else "off"
    return "basic" if event and not event.undeveloped else "undeveloped", ""


def _wrapped(text: str, most: int = LINES) -> list[str]:
    """A Chinese or Korean character is twice as wide as a letter."""
    lines, rest = list[str](), " ".join(text.split())
    while rest and len(lines) < most:
        used = end = 0
        while end < len(rest) and (used := used + 1 + (unicodedata.east_asian_width(rest[end]) in "WF")) <= LINE_LENGTH:
            end += 1
        if end < len(rest) and len(lines) == most - 1:
            return [*lines, f"{rest[: end - 1]}…"]
        if end < len(rest):
            end = max(rest.rfind(" ", 0, end + 1), rest.rfind("-", 0, end)) + 1 or end
        lines.append(rest[:end].strip())
        rest = rest[end:].strip()
    return lines
