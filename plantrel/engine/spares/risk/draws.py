"""The random numbers of a batch of futures. Every part sees the same overhaul dates in the same future."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantrel.engine.life.solvers.estimators import shape_of_variation
from plantrel.engine.spares.options import USUAL_INTERVAL_SPREAD, Uncertainty
from plantrel.engine.spares.overhauls import Calendar

Floats = NDArray[np.float64]
BATCH = 1000
SHARED_DUTY = 0.5  # of its variance, since units of one plant are dispatched together
FLEET, UNIT, PART = range(3)


class Draws(NamedTuple):
    """A row for each future."""

    days: Floats  # today and then each overhaul, unit after unit
    eoh: Floats  # added from today to each of those
    hazards: Floats  # the cumulative hazard that each installed set bears before it fails
    repair_times: Floats  # as shares of the shop's time
    yields: Floats  # uniform
    delays: Floats  # in days


def batches(given: Uncertainty) -> Iterator[tuple[int, int]]:
    """The number and size of each."""
    return enumerate(min(BATCH, given.futures - first) for first in range(0, given.futures, BATCH))


def draw(
    given: Uncertainty,
    batch: tuple[int, int],
    part: int,
    units: Sequence[tuple[int, Calendar, int]],
    counts: tuple[int, int],
) -> Draws:
    """`units` holds each one's place in the scenario, its calendar, and how many overhauls of it are wanted.

    `counts` are the most installs and the most deliveries of one future.
    """
    number, size = batch

    def stream(*key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(given.seed, spawn_key=(number, *key)))

    shared, none = stream(FLEET).standard_normal(size), np.zeros((0, size))
    columns = [(none, none)]
    for place, calendar, count in units:
        rng = stream(UNIT, place)
        score = math.sqrt(SHARED_DUTY) * shared + math.sqrt(1 - SHARED_DUTY) * rng.standard_normal(size)
        columns.append(
            _overhauls(calendar, count, _lognormal(score, given.duty_spread), interval_spread(given, calendar), rng)
        )
    rng, (installs, deliveries) = stream(PART, part), counts
    days, eoh = (np.ascontiguousarray(np.concatenate(each).T) for each in zip(*columns, strict=True))
    return Draws(
        days,
        eoh,
        rng.standard_exponential((size, installs)),
        _lognormal(rng.standard_normal((size, installs)), given.repair_spread),
        rng.random((size, installs)),
        np.rint(given.delay_days * rng.standard_exponential((size, deliveries))),
    )


def interval_spread(given: Uncertainty, calendar: Calendar) -> float:
    choices = given.interval_spread, calendar.unit.interval_spread
    return next((each for each in choices if each is not None), USUAL_INTERVAL_SPREAD)


@cache
def _weibull_shape(spread: float) -> float:
    return float(shape_of_variation(np.array([spread]))[0])


def _lognormal(score: Floats, spread: float) -> Floats:
    """With a mean of 1."""
    variance = math.log1p(spread**2)
    return np.exp(math.sqrt(variance) * score - variance / 2)


def _overhauls(
    calendar: Calendar, count: int, duty: Floats, spread: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Harder running brings a projected overhaul forward, and adds wear before a pinned one."""
    overhauls = calendar.overhauls[:count]
    planned = np.diff([0, *(each.day for each in overhauls)]).astype(float)[:, None]
    gaps = planned / duty
    if spread > 1e-3:
        shape = _weibull_shape(spread)
        gaps *= rng.standard_exponential(gaps.shape) ** (1 / shape) / math.gamma(1 + 1 / shape)
    days = np.zeros((count + 1, len(duty)))
    np.cumsum(gaps, axis=0, out=days[1:])
    for place, each in enumerate(calendar.overhauls, 1):
        if each.pinned:
            days[place:] += each.day - days[place : place + 1] if place <= count else 0
            np.minimum(days[:place], each.day - np.arange(place, 0, -1)[: count + 1, None], out=days[:place])
    eoh = np.zeros_like(days)
    per_day = np.array([each.ahead.eoh for each in overhauls])[:, None] / planned
    np.cumsum(np.diff(days, axis=0) * per_day * duty, axis=0, out=eoh[1:])
    return np.rint(days), eoh
