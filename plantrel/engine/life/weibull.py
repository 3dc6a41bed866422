"""The two-parameter Weibull distribution, R(t) = exp(-(t/scale)^shape)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from plantrel.engine.life.sample import Floats

_lgamma = np.vectorize(math.lgamma, otypes=[float])


def log_gamma(x: ArrayLike) -> Floats:
    return np.asarray(_lgamma(x), dtype=float)


def exp(x: ArrayLike) -> Floats:
    """Overflows quietly to infinity, which is the right value of an unbounded life."""
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(x), dtype=float)


def probability_axis(probability: ArrayLike) -> Floats:
    """ln(-ln(1 - F)): against ln t, a Weibull is a straight line whose slope is the shape."""
    return np.asarray(np.log(-np.log1p(-np.asarray(probability, dtype=float))))


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    @property
    def mttf(self) -> float:
        return float(exp(math.log(self.scale) + math.lgamma(1 + 1 / self.shape)))

    def life(self, reliability: float) -> float:
        """The age that this share of the items survives."""
        return float(exp(math.log(self.scale) + math.log(-math.log(reliability)) / self.shape))

    def log_cumulative_hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(self.shape * (np.log(age) - math.log(self.scale)))

    def reliability(self, age: ArrayLike) -> Floats:
        return exp(-exp(self.log_cumulative_hazard(age)))

    def hazard(self, age: ArrayLike) -> Floats:
        return exp(self.log_cumulative_hazard(age) + np.log(self.shape / np.asarray(age)))

    def density(self, age: ArrayLike) -> Floats:
        log_hazard = self.log_cumulative_hazard(age)
        return exp(log_hazard - exp(log_hazard) + np.log(self.shape / np.asarray(age)))
