"""The gamma distribution, with tails beyond the reach of the incomplete gamma functions."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.life.arithmetic import LOG_ROOT_2PI, Values, exp, log, log1p, log_complement, quietly
from plantrel.engine.life.distributions.base import Scaled


@dataclass(frozen=True)
class Gamma(Scaled):
    """Density t^(shape - 1)·exp(-t/scale)/(scale^shape·Γ(shape))."""

    key = "gamma"

    @classmethod
    @quietly
    def on_line(cls, location: Values, slope: Values) -> Self:
        """`location` is ln(mean), and slope = shape/√(1 + shape) is close to 1/deviation of ln t."""
        shape = slope * (slope + np.sqrt(slope**2 + 4)) / 2
        return cls(shape, location - log(shape))

    def height(self, age: Values) -> Values:
        log_failed = self.log_failed(age)
        return np.where(log_failed < -40, log_failed, log(-self.log_reliability(age)))

    @quietly
    def log_failed(self, age: Values) -> Values:
        log_x = log(age) - self.log_scale
        x, shape = exp(log_x), self.shape
        share = scipy.special.gammainc(shape, x)
        leading_term = shape * log_x - x - scipy.special.gammaln(shape + 1) - log1p(-x / (shape + 1))
        return np.where((share < 1e-290) | (log_x < -50), np.minimum(leading_term, 0), log(share))

    @quietly
    def log_reliability(self, age: Values) -> Values:
        log_failed = self.log_failed(age)
        result = np.asarray(log_complement(log_failed))
        late = (log_failed > -1e-3) & (log(age) - self.log_scale > -50)  # where 1 - F has lost digits
        if late.any():
            shape, x = (
                np.broadcast_to(each, late.shape)[late] for each in (self.shape, exp(log(age) - self.log_scale))
            )
            share = scipy.special.gammaincc(shape, x)
            leading_term = shape * log(x) - x - scipy.special.gammaln(shape) - log(x + 1 - shape)
            result[late] = np.where(share < 1e-290, np.where(x < np.inf, leading_term, -np.inf), log(share))
        return result

    @quietly
    def log_density(self, age: Values) -> Values:
        """Written around the mean, with Stirling's series, so that a large shape loses no digits."""
        shape = self.shape
        distance = log(age) - self.log_scale - log(shape)
        stirling = log(shape) / 2 - LOG_ROOT_2PI - 1 / (12 * shape) + 1 / (360 * shape**3)
        constant = np.where(shape > 200, stirling, shape * (log(shape) - 1) - scipy.special.gammaln(shape))
        return shape * (distance - np.expm1(distance)) + constant - log(age)

    @quietly
    def position_at(self, log_reliability: Values) -> Values:
        special, log_failed = scipy.special, log_complement(log_reliability)
        tiny = (log_failed + special.gammaln(self.shape + 1)) / self.shape
        early, late = (
            special.gammaincinv(self.shape, exp(log_failed)),
            special.gammainccinv(self.shape, exp(log_reliability)),
        )
        return self.log_scale + np.where(tiny < -50, tiny, log(np.where(log_failed < -1, early, late)))

    @property
    def mean_position(self) -> Values:
        return self.log_scale + log(self.shape)

    def uptime(self, age: Values) -> Values:
        failed_part = exp(self.mean_position + Gamma(self.shape + 1, self.log_scale).log_failed(age))
        return failed_part + self.survivors_uptime(age)
