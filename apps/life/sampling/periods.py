"""Months, quarters and years in a plant's own time zone."""

from datetime import date, datetime, timedelta

from apps.core import clock
from apps.core.models import Plant

MONTHS = {"month": 1, "quarter": 3, "year": 12, "whole": 1}


def periods_back(plant: Plant, end: datetime, period: str, count: int) -> datetime:
    """The start of `count` periods, of which `end` closes the last."""
    months, last = MONTHS[period], (end - timedelta(seconds=1)).astimezone(plant.zone)
    return _month_start((_month_number(last) // months - count + 1) * months, plant)


def periods_between(plant: Plant, start: datetime, end: datetime, period: str) -> tuple[list[str], list[float]]:
    """Their labels, and their edges as POSIX seconds. The first and the last may be cut short."""
    if period == "whole":
        return ["Whole range"], [start.timestamp(), end.timestamp()]
    months, labels, edges = MONTHS[period], [], [start]
    number = _month_number(start.astimezone(plant.zone)) // months * months
    while edges[-1] < end:
        year, month = divmod(number, 12)
        labels.append(
            {"month": f"{year}-{month + 1:02}", "quarter": f"{year} Q{month // 3 + 1}", "year": str(year)}[period]
        )
        number += months
        edges.append(min(_month_start(number, plant), end))
    return labels, [edge.timestamp() for edge in edges]


def _month_number(time: datetime) -> int:
    return time.year * 12 + time.month - 1


def _month_start(number: int, plant: Plant) -> datetime:
    return clock.start_of_day(date(number // 12, number % 12 + 1, 1), plant.zone)
