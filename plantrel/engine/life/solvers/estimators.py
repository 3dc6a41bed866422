"""Rank regression and moments.

Each maps rows of ordered positions to a line (location, slope) on the distribution's paper, many
samples at once, so that the same function serves the estimate and the simulation behind its bounds.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.life.arithmetic import exp, log_gamma
from plantrel.engine.life.distributions import FAMILIES
from plantrel.engine.life.distributions.base import Distribution
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.ranks import failure_ages, rank, unwatched_ages
from plantrel.engine.life.sample import Floats, Sample
from plantrel.engine.numbers import counted, rounded


@dataclass(frozen=True)
class Estimator:
    family: type[Distribution]
    ages: Floats
    at_risk: Floats
    estimate: Callable[[Floats], tuple[Floats, Floats]]

    def line(self) -> tuple[float, float]:
        location, slope = self.estimate(self.family.position(self.ages)[None, :])
        return float(location[0]), float(slope[0])

    @property
    def model(self) -> Distribution:
        return self.family.on_line(*self.line())


def rank_regression(sample: Sample, options: FitOptions) -> Estimator:
    if sample.bracketed.any():
        raise DataError(
            "Rank regression needs the age of every failure, and the sample has left- or "
            "interval-censored rows. Use maximum likelihood."
        )
    if gaps := unwatched_ages(sample):
        raise DataError(
            f"No item was under observation between the ages {rounded(gaps[0][0])} and {rounded(gaps[0][1])} "
            "(left truncation), so the failures cannot be ranked. Use maximum likelihood."
        )
    ranks = rank(sample, options.positions)
    _require_spread(ranks.ages, options, "Rank regression")
    family = FAMILIES[options.distribution]
    y = family.paper.height_of_failed(ranks.probabilities)
    y_centred = y - y.mean()

    def estimate(x: Floats) -> tuple[Floats, Floats]:
        x_mean = x.mean(axis=1)
        x_centred = x - x_mean[:, None]
        if options.known_shape:
            slope = np.full(len(x), options.known_shape)
        elif options.method == "rry":
            slope = x_centred @ y_centred / (x_centred**2).sum(axis=1)
        else:
            slope = y_centred @ y_centred / (x_centred @ y_centred)
        return x_mean - y.mean() / slope, slope

    return Estimator(family, ranks.ages, ranks.at_risk, estimate)


def moments(sample: Sample, options: FitOptions) -> Estimator:
    """Matches the mean and the sample standard deviation (n - 1)."""
    incomplete = sample.count[~sample.exact | (sample.entry > 0)].sum()
    if incomplete:
        raise DataError(
            f"The method of moments needs complete lives, and the sample has {counted(incomplete, 'item')} "
            "suspended, censored or truncated. Use maximum likelihood."
        )
    ages = failure_ages(sample)
    _require_spread(ages, options, "The method of moments")

    def estimate(x: Floats) -> tuple[Floats, Floats]:
        relative = np.exp(x - x[:, -1:])
        mean = relative.mean(axis=1)
        if options.known_shape:
            shape = np.full(len(x), options.known_shape)
        else:
            shape = shape_of_variation(relative.std(axis=1, ddof=1) / mean)
        return x[:, -1] + np.log(mean) - log_gamma(1 + 1 / shape), shape

    return Estimator(FAMILIES[options.distribution], ages, np.arange(ages.size, 0, -1, dtype=float), estimate)


def shape_of_variation(variation: Floats) -> Floats:
    """Solves CV² = Γ(1 + 2/shape)/Γ(1 + 1/shape)² - 1 by bisection in ln(1/shape)."""
    target = np.log1p(variation**2)
    low, high = np.full(target.size, -40.0), np.full(target.size, 6.0)
    for _ in range(52):
        middle = (low + high) / 2
        k = np.exp(middle)
        # For a large shape the two log-gammas cancel, so their series stands in.
        series = k**2 * (np.pi**2 / 6 - 2.4041138063191885 * k + 7 * np.pi**4 / 180 * k**2)
        spread = np.where(k < 1e-3, series, log_gamma(1 + 2 * k) - 2 * log_gamma(1 + k))
        low, high = np.where(spread < target, middle, low), np.where(spread < target, high, middle)
    return np.asarray(exp(-(low + high) / 2))


def _require_spread(ages: Floats, options: FitOptions, method: str) -> None:
    if options.known_shape is None and ages[-1] - ages[0] <= 1e-12 * ages[-1]:
        raise DataError(
            f"{method} needs failures at two or more different ages. "
            "Use maximum likelihood, or fix the shape at a value known from similar equipment."
        )
