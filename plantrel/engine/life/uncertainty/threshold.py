"""Likelihood-ratio bounds for the three-parameter Weibull: a stack of two-parameter regions, one per threshold."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.errors import DataError
from plantrel.engine.life.distributions.base import Distribution
from plantrel.engine.life.solvers.threshold import APPROACHES, ThresholdPeak, profile_at, slice_at
from plantrel.engine.life.uncertainty import region
from plantrel.engine.life.uncertainty.bounds import RegionBounds

THRESHOLDS, STRATA = 21, 16


@dataclass(frozen=True)
class ThresholdBounds(RegionBounds):
    top: ThresholdPeak

    @cached_property
    def outline(self) -> region.Outline:
        low, high = self._approach_at(-self.root), self._approach_at(self.root)
        approaches = (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, math.pi, THRESHOLDS))
        columns: list[Distribution] = []
        for approach in [*approaches, self.top.approach]:
            with suppress(DataError):
                cut = slice_at(self.top.sample, max(approach, 0))
                left_over = self.root**2 - 2 * max(self._value - cut.peak.value, 0)
                inside = region.outline(cut.peak, math.sqrt(left_over), 129).models if left_over > 1e-4 else None
                columns.append(cut.lift(inside or cut.peak.model))
        return region.Outline(region.joined(columns))

    def draw(self, count: int, rng: np.random.Generator) -> Distribution:
        columns = []
        for root in scipy.special.ndtri((np.arange(STRATA) + 0.5) / STRATA):
            cut = slice_at(self.top.sample, self._approach_at(root))
            columns.append(cut.lift(region.draw(cut.peak, -(-count // STRATA), rng)))
        order = rng.permutation(count)
        return region.joined(columns).each(lambda values: values[order])

    @cached_property
    def _value(self) -> float:
        return profile_at(self.top.sample, self.top.approach)

    def _approach_at(self, root: float) -> float:
        """Where the profile has fallen this far; or else threshold zero, or the dip before the first failure."""
        target, last, height = self._value - root**2 / 2, self.top.approach, self._value
        steps = [step for step in zip(APPROACHES, self.top.profile, strict=True) if (step[0] - last) * root > 0]
        for approach, value in steps if root > 0 else reversed(steps):
            if not math.isfinite(value) or (root > 0 and value > height + 1e-8):
                break
            if value < target:
                return float(scipy.optimize.brentq(lambda x: profile_at(self.top.sample, x) - target, last, approach))
            last, height = approach, value
        return float(last)
