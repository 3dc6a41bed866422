"""Tables of outage data: a row for an element, or for a class of them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from plantrel.engine.errors import DataError
from plantrel.engine.grid import outages
from plantrel.engine.grid.network import Network
from plantrel.formats.columns import Layout, every_row, unused
from plantrel.formats.conventions import settle_conventions
from plantrel.formats.header_names import keys_of
from plantrel.formats.options import ReadOptions
from plantrel.formats.tables.table import Row
from plantrel.formats.values.numbers import to_number
from plantrel.formats.values.text import is_blank, name_key, quoted, shortened, to_text

HEADERS = {
    "element": "element|element type|type|kind|元件|요소",
    "index": "index|row|編號|번호",
    "from_bus": "from bus|from|bus|fbus",
    "to_bus": "to bus|to|tbus",
    "element_class": "class|element class|類別|분류",
    "length_km": "length km|length (km)|km|長度",
    "failures_per_year": "failures per year|failure rate per year|failures/year|年故障次數|연간고장횟수",
    "failures_per_km_year": "failures per km year|failures per km|failures per km and year",
    "failures_per_gw_year": "failures per gw year|failures per gw|failures per gw and year",
    "repair_hours": "repair hours|repair time (hours)|mttr hours|修復時數|수리시간",
}
ELEMENT_WORDS = {"branch": "line|transformer|線路|變壓器|선로|변압기", "generator": "gen|發電機|발전기"}
LAYOUT = Layout(HEADERS, [("element",), outages.RATES, ("repair_hours",)], {"index": "id|number|no"})
_ELEMENTS = {key: element for element, words in ELEMENT_WORDS.items() for key in keys_of(f"{element}|{words}")}
_WHOLE = ("index", "from_bus", "to_bus")


class OutageTable(NamedTuple):
    rows: list[outages.Row]
    warnings: list[str]


def read_outages(
    data: bytes, network: Network, options: ReadOptions | None = None, mapping: Mapping[str, str] = {}
) -> OutageTable:
    options = options or ReadOptions()
    table, positions = LAYOUT.open(data, options, mapping)
    table.require_rows()
    numbers = {name: at for name, at in positions.items() if not name.startswith("element")}
    conventions = settle_conventions(table, options, numbers.values())
    seen: dict[str, tuple[int, outages.Row]] = {}

    def read(row: Row) -> None:
        word = to_text(row.cells[positions["element"]])
        if name_key(word) not in _ELEMENTS:
            raise DataError(f"the element is “{shortened(word)}”, and must be branch or generator")
        values: dict[str, Any] = {"element": _ELEMENTS[name_key(word)]}
        if "element_class" in positions and not is_blank(cell := row.cells[positions["element_class"]]):
            values["element_class"] = to_text(cell)[:120]
        for name, at in numbers.items():
            if not is_blank(cell := row.cells[at]):
                prefix = outages.KINDS[values["element"]]
                cell = re.sub(f"(?i)^{prefix}", "", cell) if name == "index" and isinstance(cell, str) else cell
                values[name] = _number(cell, name, conventions.decimals[at])
        (found := outages.Row(**values)).require_match(network)
        if (first := seen.setdefault(found.subject, (row.number, found)))[1] != found:
            raise DataError(f"row {first[0]} gives other figures for {found.subject}")

    every_row(table, read)
    warnings = [*table.warnings, *conventions.remarks]
    if others := unused(table, positions):
        warnings.append(f"Columns of the outage data that are not used: {quoted(others)}.")
    return OutageTable([row for _, row in seen.values()], warnings)


def _number(cell: Any, name: str, decimal: str) -> float:
    try:
        value = to_number(cell, decimal)
    except DataError as error:
        raise DataError(f"{name} {error}") from None
    if name in _WHOLE and not (float(value).is_integer() and 0 <= value < 2**31):
        raise DataError(f"{name} is {value:g}, and must be a whole number from 0")
    return int(value) if name in _WHOLE else value
