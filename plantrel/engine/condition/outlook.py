"""What lies ahead of one component, or of several in series, if nothing is done."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.condition.history import History
from plantrel.engine.condition.model import FURTHEST, Model
from plantrel.engine.condition.posterior import Posterior, sample
from plantrel.engine.condition.timeline import Floats, Timeline
from plantrel.engine.errors import DataError

Chance = TypeVar("Chance", float, Floats)


class Learned(NamedTuple):
    history: History
    timeline: Timeline
    posterior: Posterior
    picks: NDArray[np.intp]  # draws of equal weight, to pair with those of other components


def learn(history: History, model: Model, draws: int, rng: np.random.Generator) -> Learned:
    timeline = Timeline.of(history, model)
    try:
        posterior = sample(timeline, model, draws, rng)
    except DataError as error:
        raise DataError(f"For {history.name}: {error}") from None
    return Learned(history, timeline, posterior, posterior.resampled(draws, rng))


def any_of(chances: Iterable[Chance]) -> Chance:
    """Of independent events. In this form small chances keep their digits."""
    return reduce(lambda either, chance: either + chance * (1 - either), chances)


def time_reaching(level: float, posteriors: Sequence[Posterior], since: float) -> float | None:
    """When the chance that any has failed reaches the level. None is beyond the furthest forecast."""

    def excess(time: float) -> float:
        return any_of(each.mean(each.failed_by(time)) for each in posteriors) - level

    if excess(since) >= 0:
        return since
    earlier = since
    for later in since + np.geomspace(FURTHEST / 64, FURTHEST, 4):
        if excess(later) >= 0:
            return float(scipy.optimize.brentq(excess, earlier, later, xtol=1e-3))
        earlier = later
    return None


@dataclass(frozen=True)
class Series:
    """It has failed when any of its members has."""

    members: Sequence[Learned]

    def chance(self, time: float) -> tuple[float, float]:
        """Of being failed then, and its Monte Carlo error."""
        found = [(each.posterior, each.posterior.failed_by(time)) for each in self.members]
        means = [posterior.mean(values) for posterior, values in found]
        errors = (
            posterior.error(values) * math.prod(1 - mean for other, mean in enumerate(means) if other != place)
            for place, (posterior, values) in enumerate(found)
        )
        return any_of(means), math.hypot(*errors)

    def bounds(self, time: float, tails: Sequence[float]) -> list[float]:
        """Of that chance, for the doubt about the parameters."""
        paired = any_of(each.posterior.failed_by(time)[each.picks] for each in self.members)
        return [float(each) for each in np.quantile(paired, tails)]

    def reaching(self, level: float, since: float) -> float | None:
        return time_reaching(level, [each.posterior for each in self.members], since)
