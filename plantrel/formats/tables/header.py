"""Finds the header below any titles, and the rows under it that are not records."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median_high

from plantrel.formats.tables.sheet import RawRow
from plantrel.formats.values.durations import UNIT_OF_WORD
from plantrel.formats.values.numbers import number_readings
from plantrel.formats.values.text import Cell, ascii_signs, is_blank

Recognises = Callable[[str], bool]  # whether a text is a header that the caller knows
SEARCHED_ROWS = 100
TOTALS_LABEL = re.compile(
    r"(?:(?:grand |sub[ -]?)?totals?|sum|summe|gesamt|average|mean"
    r"|[合總总小共]\s*[計计]|總和|平均|[합총소누]\s*계|계|평균)"
    r"(?: (?:hours|time|rows|records|events|count|downtime))?\s*:?\s*(?:\(?\d[\d,.]* ?\w*\)?)?"
    r"|.{1,40} (?:total|小計|合計|소계|합계)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    index: int  # among the filled rows
    known: int
    filled: int


def find_header(rows: list[RawRow], recognises: Recognises) -> Header:
    """The row of labels that has the most known ones. After data has begun, only a clearly better one wins."""
    filled = [[cell for cell in cells if cell != ""] for _, cells in rows[: 2 * SEARCHED_ROWS]]
    usual_width = median_high(map(len, filled[len(filled) // 2 :]))
    has_values = any(map(_is_value, filled[-1])) or any(map(_is_value, filled[len(filled) // 2]))
    best: Header | None = None
    first_wide: Header | None = None
    data_begun = False
    for index, cells in enumerate(filled[:SEARCHED_ROWS]):
        row = Header(index, len({cell for cell in cells if isinstance(cell, str) and recognises(cell)}), len(cells))
        if 2 * row.filled <= usual_width and row.known < 2:
            continue
        first_wide = first_wide or row
        values = sum(map(_is_value, cells))
        if values and row.known < max(2, values + 1) and row.known < row.filled:
            data_begun = best is not None
        elif best is None:
            best = row
        elif data_begun or not has_values:
            if best.known < min(2, row.known) and row.known >= min(2, row.filled):
                best = row
        elif _outranks(row, best):
            best = row
    return best or first_wide or Header(0, 0, len(filled[0]))


def _outranks(row: Header, above: Header) -> bool:
    """A title may itself be a known name, so a row of nothing but known names wins a tie."""
    wider_than_unknown = not above.known and row.filled > above.filled
    return row.known > above.known or row.known == row.filled >= above.filled or wider_than_unknown


def is_totals_row(cells: list[Cell], *, last: bool) -> bool:
    """A label such as Total, and otherwise only amounts. A record would have a date or a name as well."""
    first = next(cell for cell in cells if cell != "")
    if not (last or ("" in cells and _is_totals_label(first))):
        return False
    words = [cell for cell in cells if not _is_amount(cell)]
    if len(words) != 1 or not _is_totals_label(words[0]):
        return False
    return words[0] is first or not re.search("average|mean|平均|평균| total", str(words[0]), re.IGNORECASE)


def _is_totals_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(TOTALS_LABEL.fullmatch(ascii_signs(cell)))


def _is_amount(cell: Cell) -> bool:
    text = ascii_signs(cell)
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", text):  # a date
        return False
    number, _, unit = text.partition(" ")
    elapsed = re.fullmatch(r"(\d+ days?, )?\d+(:\d\d)+|#\w+!|=\w+\(.*\)", text)
    with_unit = unit.lower() in (*UNIT_OF_WORD, "rows", "records", "events") and number_readings(number)
    return is_blank(cell) or bool(number_readings(cell) or elapsed or with_unit)


def _is_value(cell: Cell) -> bool:
    """A number or a date, as against a label."""
    if not isinstance(cell, str):
        return True
    digits = sum(map(str.isdecimal, cell))
    return digits >= 4 or (digits > 0 and not any(map(str.isalpha, cell)))
