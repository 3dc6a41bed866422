"""The normal and the lognormal."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.life.arithmetic import LOG_ROOT_2PI, Values, exp, log, quietly
from plantrel.engine.life.distributions.base import NORMAL_PAPER, Distribution


@dataclass(frozen=True)
class Gaussian(Distribution):
    mu: Values
    sigma: Values

    names = ("mu", "sigma")
    paper = NORMAL_PAPER

    @classmethod
    def on_line(cls, location: Values, slope: Values) -> Self:
        return cls(location, 1 / slope)

    def height(self, age: Values) -> Values:
        return (self.position(age) - self.mu) / self.sigma

    def log_failed(self, age: Values) -> Values:
        return scipy.special.log_ndtr(self.height(age))

    @quietly
    def log_density(self, age: Values) -> Values:
        stretch = log(age) if self.logarithmic else 0
        return -(self.height(age) ** 2) / 2 - LOG_ROOT_2PI - log(self.sigma) - stretch

    def position_at(self, log_reliability: Values) -> Values:
        return self.mu + self.sigma * self.paper.height(log_reliability)


@dataclass(frozen=True)
class Lognormal(Gaussian):
    """ln t is normal, with mean `mu` and deviation `sigma`."""

    key = "lognormal"

    @property
    def mean_position(self) -> Values:
        return self.mu + self.sigma**2 / 2

    def uptime(self, age: Values) -> Values:
        failed_part = exp(self.mean_position + scipy.special.log_ndtr(self.height(age) - self.sigma))
        return failed_part + self.survivors_uptime(age)


@dataclass(frozen=True)
class Normal(Gaussian):
    """With mean `mu` and deviation `sigma`. It is not cut off at zero, so R(0) is below 1."""

    key = "normal"
    logarithmic = False

    @property
    def mean_position(self) -> Values:
        return self.mu

    @quietly
    def uptime(self, age: Values) -> Values:
        def beyond(height: Values) -> Values:
            excess = exp(-(height**2) / 2 - LOG_ROOT_2PI) - height * scipy.special.ndtr(-height)
            return np.where(height < np.inf, excess, 0)

        return self.sigma * (beyond(self.height(0)) - beyond(self.height(age)))
