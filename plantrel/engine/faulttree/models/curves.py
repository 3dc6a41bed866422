"""An item's chance of being down at a time, by its model. Times are in hours, and rates per hour."""

from typing import NamedTuple

import numpy as np

from plantrel.engine.life.arithmetic import Values


class Curve(NamedTuple):
    down: Values
    up: Values
    rate: Values | None  # failures an hour; None if the model does not tell


def of_hazard(cumulative: Values, hazard: Values) -> Curve:
    up = np.exp(-cumulative)
    return Curve(-np.expm1(-cumulative), up, np.where(up > 0, hazard * up, 0))


def exponential(rate: Values, time: Values) -> Curve:
    return of_hazard(rate * time, rate)


def weibull(scale: Values, shape: Values, delay: Values, time: Values) -> Curve:
    age = np.maximum(time - delay, 0) / scale
    return of_hazard(age**shape, np.where(age > 0, shape / scale * age ** (shape - 1), 0))


def steady(rate: Values, repair_rate: Values) -> Curve:
    up = np.where(rate > 0, repair_rate / (rate + repair_rate), 1)
    return Curve(np.where(rate > 0, rate / (rate + repair_rate), 0), up, rate * up)


def repairable(initial: Values, rate: Values, repair_rate: Values, time: Values) -> Curve:
    """From `initial` at time zero towards the steady state: Open-PSA's GLM."""
    final, exponent = steady(rate, repair_rate), -(rate + repair_rate) * time
    left, gone = np.exp(exponent), -np.expm1(exponent)
    up = (1 - initial) * left + final.up * gone
    return Curve(initial * left + final.down * gone, up, rate * up)


def periodic(rate: Values, repair_rate: Values | None, interval: Values, first_test: Values, time: Values) -> Curve:
    """A failure stays hidden until a test, and is then repaired: at once, if there is no repair rate.

    At the moment of a test the value is the one just before it, which is the worst.
    """
    tests = np.maximum(np.ceil((time - first_test) / interval - 1e-12), 0)
    since = np.where(tests > 0, time - first_test - (tests - 1) * interval, time)
    sound = exponential(rate, since)
    if repair_rate is None:
        return sound
    # What the n-th test finds down follows found' = lost·(1 - found) + (1 - back)·found, a geometric approach.
    lost, back = exponential(rate, interval).down, _back_up(rate, repair_rate, interval)
    limit = np.where(lost > 0, lost / (lost + back), 0)
    remaining = (1 - lost - back) ** np.maximum(tests - 1, 0)
    found = np.where(tests > 0, limit * (1 - remaining) + exponential(rate, first_test).down * remaining, 0)
    repaired = _back_up(rate, repair_rate, since)
    up = (1 - found) * sound.up + found * repaired
    return Curve((1 - found) * sound.down + found * (1 - repaired), up, rate * up)


def _back_up(rate: Values, repair_rate: Values, time: Values) -> Values:
    """The chance that an item whose repair began this long ago is working: μ(exp(-λt) - exp(-μt))/(μ - λ)."""
    gap = np.abs(repair_rate - rate)
    between = np.where(gap > 0, -np.expm1(-gap * time) / gap, time)
    return repair_rate * np.exp(-np.minimum(rate, repair_rate) * time) * between
