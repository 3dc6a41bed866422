"""Tests for a trend in the failures of repairable items, on the clock of each item's watched time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.engine.life.history import Ending, Life
from plantrel.engine.life.sample import Floats

SIGNIFICANT = 1.959964  # two-sided, 5%
FEWEST_FAILURES = 4


@dataclass(frozen=True)
class Clock:
    """One item: the watched time up to each failure, and in all. Observation ends at a time, not at a failure."""

    failures: Floats
    exposure: float

    @classmethod
    def of(cls, lives: Sequence[Life]) -> "Clock":
        ends = np.cumsum([0.0, *(life.age - life.entry for life in lives)])
        return cls(ends[[False, *(life.ending is Ending.FAILED for life in lives)]], float(ends[-1]))


def laplace_statistic(clocks: Iterable[Clock]) -> float | None:
    """Standard normal without a trend; positive when failures come ever faster. None with too few."""
    excess = variance = 0.0
    failures = 0
    for clock in clocks:
        excess += float((clock.failures - clock.exposure / 2).sum())
        variance += clock.failures.size * clock.exposure**2 / 12
        failures += clock.failures.size
    return excess / math.sqrt(variance) if failures >= FEWEST_FAILURES else None


def military_handbook_statistic(clocks: Iterable[Clock]) -> float:
    """MIL-HDBK-189: without a trend, chi-square with two degrees of freedom a failure; small when they come faster."""
    return sum(2 * float(np.log(clock.exposure / clock.failures).sum()) for clock in clocks)
