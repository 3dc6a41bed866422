"""Fitting a Weibull to a sample by any of the methods."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.life import estimators, mle
from plantrel.engine.life.bounds import Progress, Quantity, SimulatedBounds, WaldBounds
from plantrel.engine.life.options import CONFIDENCE_RANGE, FIXED_SHAPE_RANGE, METHODS, POSITIONS, FitOptions
from plantrel.engine.life.sample import Floats, Sample
from plantrel.engine.life.weibull import Weibull, exp, log_gamma

Interval = tuple[float, float]


@dataclass(frozen=True)
class WeibullFit(Weibull):
    options: FitOptions
    uncertainty: WaldBounds | SimulatedBounds

    def shape_bounds(self) -> Interval:
        if self.options.fixed_shape:
            return self.shape, self.shape
        return self._positive_bounds(lambda _, shape: np.log(shape))

    def scale_bounds(self) -> Interval:
        return self._positive_bounds(lambda log_scale, _: log_scale)

    def mttf_bounds(self) -> Interval:
        return self._positive_bounds(lambda log_scale, shape: log_scale + log_gamma(1 + 1 / shape))

    def life_bounds(self, reliability: float) -> Interval:
        return self._positive_bounds(lambda log_scale, shape: log_scale + math.log(-math.log(reliability)) / shape)

    def log_cumulative_hazard_bounds(self, ages: Floats) -> Floats:
        """Two rows, low and high. Reliability is exp(-exp(·)) of them, so stays within 0 and 1."""
        return self.uncertainty.on(lambda log_scale, shape: shape * (np.log(ages) - log_scale), self.options.confidence)

    def _positive_bounds(self, logarithm: Quantity) -> Interval:
        low, high = exp(self.uncertainty.on(logarithm, self.options.confidence)).ravel()
        return float(low), float(high)


def fit_weibull(failures: Iterable[float], suspensions: Iterable[float] = ()) -> WeibullFit:
    """Fit a Weibull by maximum likelihood. The result's public attributes are `shape` and `scale`.

    `failures` are ages at failure and `suspensions` the ages of items that had not failed, in any
    one unit. Raises `DataError`, a `ValueError`, for bad ages or where no finite maximum exists.
    """
    return fit(Sample.of_times(failures, suspensions), FitOptions())


def fit(sample: Sample, options: FitOptions, progress: Progress = lambda _: None) -> WeibullFit:
    _check(sample, options)
    uncertainty: WaldBounds | SimulatedBounds
    if options.method == "mle":
        log_scale, shape, covariance = mle.maximise(sample, options.fixed_shape)
        uncertainty = WaldBounds(log_scale, shape, covariance)
    else:
        prepare = estimators.moments if options.method == "moments" else estimators.rank_regression
        estimator = prepare(sample, options)
        log_scale, shape = (float(values[0]) for values in estimator.estimate(estimator.log_ages[None, :]))
        uncertainty = SimulatedBounds.around(estimator, log_scale, shape, options.seed, progress)
    if abs(log_scale) > 700:
        raise DataError(
            f"The best-fitting scale is too extreme to be a number (shape {shape:.3g}): "
            "a Weibull does not describe these data."
        )
    return WeibullFit(shape, math.exp(log_scale), options, uncertainty)


def _check(sample: Sample, options: FitOptions) -> None:
    if options.method not in METHODS or options.positions not in POSITIONS:
        raise DataError(f"Unknown method or plotting positions: {options.method}, {options.positions}.")
    for name, value, (low, high) in (
        ("confidence", options.confidence, CONFIDENCE_RANGE),
        ("fixed shape", options.fixed_shape, FIXED_SHAPE_RANGE),
    ):
        if value is not None and not low <= value <= high:
            raise DataError(f"The {name} is {value:g}; it must be between {low:g} and {high:g}.")
    if not sample.failures:
        raise DataError("There are no failures in the sample, and a life cannot be fitted without one.")
