"""The life distributions.

A parameter may be a column of values. A function of a row of ages then gives one row for each
model, which is how likelihoods and bounds treat thousands of models at once. Everything is worked
out in logarithms, and overflows quietly to infinity, which is the right value of an unbounded life.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from plantrel.engine import lazy_scipy as scipy

Values: TypeAlias = Any  # a number, or an array of them
quietly = np.errstate(all="ignore")
LOG_ROOT_2PI = math.log(2 * math.pi) / 2
SIGNED_PARAMETERS = ("mu", "threshold")  # the others are positive
log_gamma: Callable[[Values], Values] = np.vectorize(math.lgamma, otypes=[float])


@quietly
def exp(x: Values) -> Values:
    return np.exp(x)


@quietly
def log(x: Values) -> Values:
    return np.log(x)


@quietly
def _log1p(x: Values) -> Values:
    return np.log1p(x)


@quietly
def log_complement(log_probability: Values) -> Values:
    """ln(1 - p) from ln p."""
    return np.where(log_probability < -1, _log1p(-exp(log_probability)), log(-np.expm1(log_probability)))


class Paper(NamedTuple):
    """The vertical scale of a probability plot: from ln R to the height, and back."""

    name: str
    height: Callable[[Values], Values]
    log_reliability: Callable[[Values], Values]

    def height_of_failed(self, share: Values) -> Values:
        return self.height(_log1p(-np.asarray(share, dtype=float)))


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
        leading_term = shape * log_x - x - scipy.special.gammaln(shape + 1) - _log1p(-x / (shape + 1))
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
        return failed_part + _survivors_part(self, age)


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
        return failed_part + _survivors_part(self, age)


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


@quietly
def _survivors_part(model: Distribution, age: Values) -> Values:
    return np.where(age < np.inf, age * model.reliability(age), 0)


FAMILIES: dict[str, type[Distribution]] = {
    family.key: family for family in (Weibull, Weibull3, Exponential, Normal, Lognormal, Gamma)
}


def distribution(key: str, parameters: Mapping[str, float]) -> Distribution:
    """From the parameters as users give them."""
    values = {"shape": 1.0, "scale": parameters["mean"]} if key == "exponential" else dict(parameters)
    if "scale" in values:
        values["log_scale"] = math.log(values.pop("scale"))
    return FAMILIES[key](**values)
