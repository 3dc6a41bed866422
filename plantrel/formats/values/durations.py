"""Lengths of time: 2.5, 2:30, 2 h 30 min, or a workbook's own."""

import re
from datetime import date, datetime, time, timedelta

from plantrel.engine.errors import DataError
from plantrel.formats.options import DURATION_UNITS
from plantrel.formats.questions import Ambiguous
from plantrel.formats.values.numbers import to_number
from plantrel.formats.values.text import Cell, ascii_signs, shortened

UNIT_WORDS = {
    "hours": ("h", "hr", "hrs", "hour", "hours", "小時", "小时", "時數", "時", "시간"),
    "minutes": ("m", "min", "mins", "minute", "minutes", "分", "分鐘", "分钟", "분"),
    "seconds": ("s", "sec", "secs", "second", "seconds", "秒", "초"),
    "days": ("d", "day", "days", "天", "日", "天數", "일", "일수"),
}
UNIT_OF_WORD = {word: unit for unit, words in UNIT_WORDS.items() for word in words}
LONGEST = timedelta(days=365 * 300)
_AMOUNT = re.compile(r"(\d(?:[\d.,]*\d)?) ?([^\W\d_]+)[ ,]*")
_CLOCK = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_DAY_ZERO = datetime(1899, 12, 31)  # a workbook shows 26:30 as half past two on 1 January 1900


def to_duration(cell: Cell, unit: str = "", decimal: str = "") -> timedelta:
    """`unit` is that of a bare number."""
    if isinstance(cell, time):
        cell = datetime.combine(_DAY_ZERO, cell)
    if isinstance(cell, date) and (cell.year, cell.month) <= (1900, 2):
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - _DAY_ZERO
    seconds = cell.total_seconds() if isinstance(cell, timedelta) else _seconds(cell, unit, decimal)
    if not 0 <= seconds <= LONGEST.total_seconds():
        raise DataError(f"“{shortened(cell)}” is {'negative' if seconds < 0 else 'too long'}")
    return timedelta(seconds=round(seconds))


def unit_in_header(header: str) -> str:
    """Such as hours, from “Downtime (h)” or “停機時數”; "" if it names none."""
    text = ascii_signs(header).lower()
    bracketed = re.search(r"[(\[]\s*(?:in )?([^\W\d]+)\.?\s*[)\]]", text)
    if bracketed:
        return UNIT_OF_WORD.get(bracketed[1], "")
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
    # A bare 시간 means "time" as well as "hours".
    words += [word for word in ("時數", "小時", "分鐘", "天數", "일수") if word in text]
    units = {UNIT_OF_WORD[word] for word in words if word in UNIT_OF_WORD}
    return units.pop() if len(units) == 1 else ""


def _seconds(cell: Cell, unit: str, decimal: str) -> float:
    text, seconds = ascii_signs(cell).lower(), 0.0
    while (amount := _AMOUNT.match(text)) and amount[2] in UNIT_OF_WORD:
        seconds += to_number(amount[1]) * DURATION_UNITS[UNIT_OF_WORD[amount[2]]]
        text = text[amount.end() :]
        if not text:
            return seconds
    if (clock := _CLOCK.fullmatch(text)) and (clock[3] or unit not in ("minutes", "seconds")):
        return seconds + 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
    number = to_number(cell, decimal)
    if not unit:
        choices = {name: f"“{shortened(cell)}” is {number:g} {name}" for name in DURATION_UNITS}
        raise Ambiguous("The header of the durations does not name their unit.", "duration_unit", choices)
    return number * DURATION_UNITS[unit]
