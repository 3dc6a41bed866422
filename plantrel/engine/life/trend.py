"""The Laplace test for a trend in the failures of repairable items."""

import math
from collections.abc import Iterable, Sequence

from plantrel.engine.life.history import Ending, Life

SIGNIFICANT = 1.96  # two-sided, 5%
FEWEST_FAILURES = 4


def laplace_statistic(items: Iterable[Sequence[Life]]) -> float | None:
    """Standard normal without a trend; positive when failures come ever faster. None with too few."""
    excess = variance = 0.0
    failures = 0
    for lives in items:
        exposure, times = 0.0, []
        for life in lives:
            exposure += life.age - life.entry
            if life.ending is Ending.FAILED:
                times.append(exposure)
        # A failure that ends the observation marks the window; it does not fall at random inside it.
        times = [time for time in times if time < exposure]
        excess += sum(times) - len(times) * exposure / 2
        variance += len(times) * exposure**2 / 12
        failures += len(times)
    return excess / math.sqrt(variance) if failures >= FEWEST_FAILURES else None
