"""The Weibull with two and three parameters, and the exponential."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.life.arithmetic import Values, exp, log, log_gamma, quietly
from plantrel.engine.life.distributions.base import Scaled


@dataclass(frozen=True)
class Weibull(Scaled):
    """R(t) = exp(-(t/scale)^shape)."""

    key = "weibull"

    @classmethod
    def on_line(cls, location: Values, slope: Values) -> Self:
        return cls(slope, location)

    def height(self, age: Values) -> Values:
        return self.shape * (log(age) - self.log_scale)

    @quietly
    def log_density(self, age: Values) -> Values:
        height = Weibull.height(self, age)
        return height - exp(height) + log(self.shape) - log(age)

    @quietly
    def log_hazard(self, age: Values) -> Values:
        return Weibull.height(self, age) + log(self.shape) - log(age)

    @quietly
    def hazard_gain(self, age: Values, further: Values) -> Values:
        """As a share of the hazard at the end, so that no two large hazards are subtracted."""
        share = -np.expm1(-self.shape * np.log1p(np.divide(further, age)))
        return np.where(further > 0, exp(Weibull.height(self, age + further) + log(share)), 0)

    def position_at(self, log_reliability: Values) -> Values:
        return self.log_scale + log(-log_reliability) / self.shape

    @property
    def mean_position(self) -> Values:
        return self.log_scale + log_gamma(1 + 1 / self.shape)

    @quietly
    def uptime(self, age: Values) -> Values:
        hazard, power = exp(Weibull.height(self, age)), 1 / self.shape
        whole = self.log_scale + log_gamma(1 + power)
        late = exp(whole + log(scipy.special.gammainc(power, hazard)))
        # Well before the mean, the incomplete gamma function may underflow; Kummer's series does not.
        early = age * exp(-hazard) * scipy.special.hyp1f1(1, 1 + power, np.minimum(hazard, power))
        return np.where(hazard < power, early, late)


@dataclass(frozen=True)
class Exponential(Weibull):
    """R(t) = exp(-t/mean): a Weibull whose shape is 1."""

    key = "exponential"
    names = ("mean",)

    @property
    def mean(self) -> Values:
        return self.scale


@dataclass(frozen=True)
class Weibull3(Weibull):
    """A Weibull of the age beyond `threshold`, before which nothing fails."""

    threshold: Values = 0.0

    key = "weibull3"
    names = ("shape", "scale", "threshold")

    def height(self, age: Values) -> Values:
        return super().height(np.maximum(age - self.threshold, 0))

    def log_density(self, age: Values) -> Values:
        return np.where(age > self.threshold, super().log_density(age - self.threshold), -np.inf)

    def log_hazard(self, age: Values) -> Values:
        return np.where(age > self.threshold, super().log_hazard(age - self.threshold), -np.inf)

    def hazard_gain(self, age: Values, further: Values) -> Values:
        beyond = age - self.threshold
        return super().hazard_gain(np.maximum(beyond, 0), further + np.minimum(beyond, 0))

    @quietly
    def position_at(self, log_reliability: Values) -> Values:
        return np.logaddexp(log(self.threshold), super().position_at(log_reliability))

    @property
    def mean_position(self) -> Values:
        return np.logaddexp(log(self.threshold), super().mean_position)

    def uptime(self, age: Values) -> Values:
        return np.minimum(age, self.threshold) + super().uptime(np.maximum(age - self.threshold, 0))
