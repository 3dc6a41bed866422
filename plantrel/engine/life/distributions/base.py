"""What every life distribution has.

A parameter may be a column of values. A function of a row of ages then gives one row for each
model, which is how likelihoods and bounds treat thousands of models at once.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.life.arithmetic import Values, exp, log, log1p, log_complement, quietly

SIGNED_PARAMETERS = ("mu", "threshold")  # the others are positive


class Paper(NamedTuple):
    """The vertical scale of a probability plot: from ln R to the height, and back."""

    name: str
    height: Callable[[Values], Values]
    log_reliability: Callable[[Values], Values]

    def height_of_failed(self, share: Values) -> Values:
        return self.height(log1p(-np.asarray(share, dtype=float)))


WEIBULL_PAPER = Paper("Weibull", lambda log_reliability: log(-log_reliability), lambda height: -exp(height))
NORMAL_PAPER = Paper(
    "normal",
    lambda log_reliability: -scipy.special.ndtri_exp(log_reliability),
    lambda height: scipy.special.log_ndtr(-height),
)


@dataclass(frozen=True)
class Distribution(ABC):
    """An age's *position* is its place across the probability plot: ln t, or t itself for the normal."""

    key: ClassVar[str]
    names: ClassVar[tuple[str, ...]]
    paper: ClassVar[Paper] = WEIBULL_PAPER
    logarithmic: ClassVar[bool] = True

    @classmethod
    @abstractmethod
    def on_line(cls, location: Values, slope: Values) -> Self:
        """The model whose height on its paper is slope·(position - location), or for the gamma nearly so."""

    @abstractmethod
    def height(self, age: Values) -> Values: ...

    @abstractmethod
    def log_density(self, age: Values) -> Values: ...

    @abstractmethod
    def position_at(self, log_reliability: Values) -> Values: ...

    @property
    @abstractmethod
    def mean_position(self) -> Values:
        """The position of the mean life."""

    @abstractmethod
    def uptime(self, age: Values) -> Values:
        """∫R from 0 to `age`: the mean life of items that are taken out at that age."""

    @classmethod
    def position(cls, age: Values) -> Values:
        return log(age) if cls.logarithmic else np.asarray(age, dtype=float)

    @classmethod
    def age(cls, position: Values) -> Values:
        return exp(position) if cls.logarithmic else position

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(getattr(self, name)) for name in self.names}

    def unbounded(self, name: str) -> Values:
        """A parameter on the whole real line: its logarithm, unless it is signed."""
        if name in ("scale", "mean"):
            return vars(self)["log_scale"]
        return getattr(self, name) if name in SIGNED_PARAMETERS else log(getattr(self, name))

    def each(self, change: Callable[[Values], Values]) -> Self:
        """With `change` applied to every array of parameters."""
        arrays = np.broadcast_arrays(*vars(self).values())
        return replace(self, **{name: change(array) for name, array in zip(vars(self), arrays, strict=True)})

    def as_column(self) -> Self:
        return self.each(lambda values: values.reshape(-1, 1))

    @property
    def mttf(self) -> Values:
        return self.age(self.mean_position)

    def life(self, reliability: Values) -> Values:
        """The age that this share of the items survives."""
        return self.age(self.position_at(log(reliability)))

    def log_reliability(self, age: Values) -> Values:
        return self.paper.log_reliability(self.height(age))

    def log_failed(self, age: Values) -> Values:
        height = self.height(age)
        return np.where(height < -40, height, log_complement(-exp(height)))

    def reliability(self, age: Values) -> Values:
        return exp(self.log_reliability(age))

    def failed(self, age: Values) -> Values:
        return 0.0 - np.expm1(self.log_reliability(age))

    @quietly
    def hazard_gain(self, age: Values, further: Values) -> Values:
        """-ln(R(age + further)/R(age)). It holds where R(age) itself is too small to be a number."""
        gain = self.log_reliability(age) - self.log_reliability(age + further)
        return np.where(np.isnan(gain), np.where(further > 0, np.inf, 0), np.maximum(gain, 0))

    @quietly
    def survivors_uptime(self, age: Values) -> Values:
        """What the items that reach `age` add to `uptime`."""
        return np.where(age < np.inf, age * self.reliability(age), 0)

    def density(self, age: Values) -> Values:
        return exp(self.log_density(age))

    def hazard(self, age: Values) -> Values:
        return exp(self.log_hazard(age))

    @quietly
    def log_hazard(self, age: Values) -> Values:
        return self.log_density(age) - self.log_reliability(age)


@dataclass(frozen=True)
class Scaled(Distribution):
    shape: Values
    log_scale: Values

    names: ClassVar[tuple[str, ...]] = ("shape", "scale")

    @property
    def scale(self) -> Values:
        return exp(self.log_scale)
