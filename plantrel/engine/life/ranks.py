"""Plotting positions of exact failures, with Johnson's adjustment for suspensions."""

from dataclasses import dataclass

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.life.sample import Floats, Sample

MAX_RANKED_FAILURES = 2_000_000


@dataclass(frozen=True)
class Ranks:
    """One element per failure, youngest first."""

    ages: Floats
    at_risk: Floats
    probabilities: Floats


def failure_ages(sample: Sample) -> Floats:
    """The exact failures in order, with grouped rows written out."""
    if sample.failures > MAX_RANKED_FAILURES:
        raise DataError(f"More than {MAX_RANKED_FAILURES:,} failures can only be fitted by maximum likelihood.")
    return np.sort(np.repeat(sample.lower[sample.exact], sample.count[sample.exact].astype(int)))


def rank(sample: Sample, positions: str) -> Ranks:
    """Tied failures take consecutive ranks, and come before suspensions of the same age.

    Johnson's recursion equals (n + 1)·(1 - Π r/(r + 1)) over the numbers at risk r. In that form it
    also serves items that came under observation late.
    """
    ages = failure_ages(sample)
    earlier_ties = np.arange(ages.size) - np.searchsorted(ages, ages)
    entered, left = (
        count_below(sample.entry, sample.count, ages),
        count_below(sample.lower, sample.count, ages),
    )
    at_risk = entered - left - earlier_ties
    items = sample.count.sum()
    ranks = (items + 1) * -np.expm1(-np.cumsum(np.log1p(1 / at_risk)))
    if positions == "hazen":
        return Ranks(ages, at_risk, np.clip((ranks - 0.5) / items, 0.5 / items, 1 - 0.5 / items))
    return Ranks(ages, at_risk, np.clip(ranks - 0.3, 0.7, items - 0.3) / (items + 0.4))


def unwatched_ages(sample: Sample) -> list[tuple[float, float]]:
    """Stretches of age, before the last failure, over which no item was under observation."""
    order = np.argsort(sample.entry)
    entries = sample.entry[order]
    reached = np.concatenate([[0.0], np.maximum.accumulate(sample.lower[order])[:-1]])
    gaps = (entries > reached) & (entries < sample.lower[sample.exact].max())
    return list(zip(reached[gaps].tolist(), entries[gaps].tolist(), strict=True))


def count_below(values: Floats, count: Floats, ages: Floats) -> Floats:
    order = np.argsort(values)
    return np.concatenate([[0.0], np.cumsum(count[order])])[np.searchsorted(values[order], ages)]
