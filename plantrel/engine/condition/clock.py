"""The time axis, in months. A record with dates counts them from a fixed day, and one without from its start."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from plantrel.engine.numbers import exact, in_words

MONTH_DAYS = 30.436875
DAY = 1 / MONTH_DAYS
STEPS = {"month": 1.0, "quarter": 3.0, "week": 7 * DAY, "day": DAY}
ORIGIN = date(2001, 1, 1)  # a Monday, and the first day of a quarter
Label = str | float  # a date, or a month's number


def moment_of(when: date) -> float:
    """By the wall clock. A bare date is its midnight."""
    wall = when.replace(tzinfo=None) if isinstance(when, datetime) else datetime.combine(when, time())
    return (wall - datetime.combine(ORIGIN, time())) / timedelta(days=MONTH_DAYS)


def noon_of(day: date) -> float:
    return moment_of(day) + DAY / 2


def day_at(moment: float) -> date:
    return ORIGIN + timedelta(days=min(math.floor(moment * MONTH_DAYS + 1e-6), (date.max - ORIGIN).days))


@dataclass(frozen=True)
class Clock:
    step: str = "month"
    dated: bool = False

    @property
    def length(self) -> float:
        return STEPS[self.step]

    def place(self, moment: float) -> float:
        """The time at which a record counts: the middle of its calendar step, or else the nearest whole step."""
        if not self.dated:
            return math.floor(moment / self.length + 0.5) * self.length
        day = day_at(moment)
        if self.step in ("month", "quarter"):
            steps = (12 * (day.year - ORIGIN.year) + day.month - 1) // round(self.length)
        else:
            steps = (day - ORIGIN).days // round(self.length * MONTH_DAYS)
        return (steps + 0.5) * self.length

    def label(self, moment: float) -> Label:
        return day_at(moment).isoformat() if self.dated else round(moment, 2)

    def during(self, moments: Iterable[float]) -> str:
        """Such as "in Mar 2019 and Jun 2021"."""
        named = (f"{day_at(each):%b %Y}" if self.dated else spoken(self.label(each)) for each in moments)
        return f"in {in_words(dict.fromkeys(named), most=4)}"


def spoken(label: Label) -> str:
    return label if isinstance(label, str) else f"month {exact(round(label, 1))}"
