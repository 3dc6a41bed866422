"""What a linked event takes from the plant's records."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.engine.faulttree.models import curves, deviates
from plantrel.engine.faulttree.models.curves import Curve
from plantrel.engine.faulttree.models.scope import Scope
from plantrel.engine.life.arithmetic import Values, quietly
from plantrel.engine.life.fitting import Estimate
from plantrel.engine.life.forecast import CERTAIN


@dataclass(frozen=True)
class Downtime:
    hours: float  # that were analysed
    outages: Sequence[Sequence[float]]  # each one's hours within those, and its whole length

    def curve(self, scope: Scope) -> Curve:
        down, rate = self.share_from(0), len(self.outages) / self.hours
        if scope.sampler and down:
            # Outages at random times: their total has the variance Σd², and a gamma of that shape fits it.
            shape = down**2 / sum((within / self.hours) ** 2 for within, _ in self.outages)
            down = scope.within(scope.draw(deviates.gamma(shape, down / shape)), "downtime", 1)
        return Curve(down, 1 - down, rate)

    def share_from(self, length: float) -> float:
        """Of the analysed hours, the share spent in outages of at least this length."""
        return min(sum(within for within, whole in self.outages if whole >= length) / self.hours, 1.0)


@dataclass(frozen=True)
class Ageing:
    """A component that works now: it fails within t with 1 - R(age + gained)/R(age)."""

    estimate: Estimate
    age: float
    per_hour: float  # the age that it gains in a calendar hour

    @quietly
    def curve(self, scope: Scope) -> Curve:
        model, sampler, gained = self.estimate.model, scope.sampler, self.per_hour * scope.time
        if sampler and self.estimate.uncertainty:
            if id(self.estimate) not in sampler.drawn:  # components of one type share the error of its fit
                sampler.drawn[id(self.estimate)] = self.estimate.uncertainty.draw(sampler.size, sampler.rng)
            model = sampler.drawn[id(self.estimate)]
        elif self.per_hour:
            scope.kinks.append((model.parameters.get("threshold", 0) - self.age) / self.per_hour)
        hazard: Values = np.ravel(model.hazard(self.age + gained)) * self.per_hour
        cumulative = np.minimum(np.ravel(model.hazard_gain(self.age, gained)), CERTAIN)
        return curves.of_hazard(cumulative, np.where(gained > 0, hazard, 0))


@dataclass(frozen=True)
class Condition:
    """The chance that a component has failed by today. It stays the same through the mission."""

    probability: float
    deviation: float

    def curve(self, scope: Scope) -> Curve:
        down: Values = self.probability
        if scope.sampler and self.deviation > 1e-12 and 0 < self.probability < 1:
            # A beta distribution with this mean and deviation.
            weight = max(self.probability * (1 - self.probability) / self.deviation**2 - 1, 0.01)
            down = scope.draw(deviates.beta(weight * down, weight * (1 - down)))
        return Curve(down, 1 - down, None)


Link = Downtime | Ageing | Condition
