"""Cells to text, numbers and times. A spelling with two meanings is refused, never guessed."""

import math
import re
import unicodedata
from datetime import date, datetime, time, timedelta

from plantrel.engine.errors import DataError
from plantrel.formats.tables import Table
from plantrel.formats.workbooks import Cell

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
GROUPED_BY_POINT = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?!\d)|(\d{4})(\d\d)(\d\d)(?!\d)", re.ASCII)
CLOCK = re.compile(r"(?:[T ]\s*(\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?)\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?", re.ASCII)


def to_text(cell: Cell) -> str:
    # A workbook stores the unit name 41 as the number 41.0.
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFC", str(cell)).replace("\r\n", "\n")


def to_number(cell: Cell) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = _plain(cell)
    if NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    raise DataError(f"“{cell}” is not a number; write it like 1234.5, with no thousands separator")


def require_plain_points(table: Table, column: int) -> None:
    """Refuses a column of numbers whose every point might separate thousands."""
    pointed = [row for row in table.rows if "." in str(row.cells[column])] if table.points_may_group else []
    if pointed and all(GROUPED_BY_POINT.fullmatch(str(row.cells[column])) for row in pointed):
        raise DataError(
            f"Row {pointed[0].number}: in a file with semicolons, the point in {table.columns[column]} "
            f"“{pointed[0].cells[column]}” could mark decimals or thousands. Save the file as XLSX."
        )


def to_datetime(cell: Cell) -> datetime:
    """Aware if the cell has an offset, otherwise naive. A bare date is its midnight."""
    if isinstance(cell, datetime):
        # Workbooks keep times as fractions of a day, so 10:00 can come back as 09:59:59.999.
        return (cell + timedelta(milliseconds=500)).replace(microsecond=0)
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    text = _plain(cell).upper()
    day = YEAR_FIRST.match(text)
    clock = day and CLOCK.fullmatch(text, day.end())
    if not day or not clock:
        raise DataError(f"“{to_text(cell)}” is not a date with the year first, like 2024-01-31 or 2024-01-31 14:30")
    year, month, day_of_month = (part for part in day.groups() if part)
    iso = f"{year}-{month:0>2}-{day_of_month:0>2}"
    if clock[1]:
        iso += f"T{clock[1]:0>2}{clock[2]}{(clock[3] or '').replace('UTC', 'Z')}"
    try:
        return datetime.fromisoformat(iso)
    except ValueError as error:
        raise DataError(f"“{to_text(cell)}” is not a real date or time ({error})") from None


def in_repeated_hour(value: date) -> bool:
    """Such a local time, which the clocks show twice, must be written with its offset."""
    return isinstance(value, datetime) and value.replace(fold=0).utcoffset() != value.replace(fold=1).utcoffset()


def to_boolean(cell: Cell) -> bool:
    text = _plain(cell).casefold()
    if text in ("true", "yes", "y", "1", "false", "no", "n", "0"):
        return text in ("true", "yes", "y", "1")
    raise DataError(f"“{cell}” is neither yes nor no")


def _plain(cell: Cell) -> str:
    """Full-width and typographic signs as ASCII. Not NFKC, which would read 10² as 102."""
    return to_text(cell).translate(_ASCII_FORMS).strip()


_ASCII_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: 45, 0xA0: 32, 0x3000: 32}
