"""A unit as a series of independent components: it fails when the first of them does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.engine.life.arithmetic import quietly
from plantrel.engine.life.distributions.base import Distribution
from plantrel.engine.life.fitting import Estimate
from plantrel.engine.life.sample import Floats
from plantrel.engine.life.uncertainty.bounds import Progress

DRAWS = 4000
CERTAIN = 1e4  # a hazard beyond which nothing survives; it keeps differences finite


@dataclass(frozen=True)
class Part:
    """Parts that share one `estimate` object share its error too."""

    estimate: Estimate
    age: float
    per_year: float  # the age that it gains in a year

    def hazard(self, years: Floats, model: Distribution | None = None) -> Floats:
        """-ln(R(age + gained)/R(age))."""
        gain = (model or self.estimate.model).hazard_gain(self.age, self.per_year * years)
        return np.asarray(np.minimum(gain, CERTAIN))


@dataclass(frozen=True)
class Forecast:
    """Each is three rows, of estimate, low and high. The bounds are NaN if no model has any."""

    failed: Floats  # by each time
    in_period: Floats  # since the time before, given no failure until then


def forecast(
    parts: Sequence[Part], years: Floats, confidence: float, seed: int, progress: Progress = lambda _: None
) -> Forecast:
    """The band is over draws of every model's parameters. It is doubt about the risk, not the risk itself."""
    rng = np.random.default_rng(seed)
    draws: dict[int, Distribution] = {}
    expected, drawn = np.zeros(years.size), np.zeros((DRAWS, years.size))
    for done, part in enumerate(parts, 1):
        if part.estimate.uncertainty and id(part.estimate) not in draws:
            draws[id(part.estimate)] = part.estimate.uncertainty.draw(DRAWS, rng)
        expected += part.hazard(years)
        drawn += part.hazard(years, draws.get(id(part.estimate)))
        progress(done / len(parts))

    def probabilities(estimate: Floats, simulated: Floats) -> Floats:
        low, high = np.quantile(simulated, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
        bounds = [np.minimum(low, estimate), np.maximum(high, estimate)] if draws else np.full((2, years.size), np.nan)
        return np.asarray(0.0 - np.expm1(-np.array([estimate, *bounds])))

    return Forecast(probabilities(expected, drawn), probabilities(_steps(expected), _steps(drawn)))


@quietly
def shares(parts: Sequence[Part], years: float) -> Floats:
    """If the unit fails within this time, the chance that each part is the first to: ∫ hazard·R over Q."""
    # Crowded near zero as well, where a new part with early failures has an infinite hazard.
    grid = years * np.unique(np.concatenate([np.linspace(0, 1, 2001), np.geomspace(1e-30, 1, 2000)]))
    gains = np.diff([part.hazard(grid) for part in parts], axis=1)
    total = gains.sum(axis=0)
    failing = np.exp(total - np.cumsum(total)) * -np.expm1(-total)
    first = gains @ np.where(total > 0, failing / total, 0)
    return np.asarray(first / first.sum())


def _steps(hazards: Floats) -> Floats:
    return np.where(hazards >= CERTAIN, CERTAIN, np.maximum(np.diff(hazards, prepend=0), 0))
