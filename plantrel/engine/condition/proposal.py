"""Where to draw parameters from: a density that is fitted to weighted draws, and so comes close to the posterior."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from plantrel.engine.condition.model import PARAMETERS, Range
from plantrel.engine.condition.timeline import Floats

SIZE, RATE, SHARPNESS, FADING = range(len(PARAMETERS))
IN_LOGARITHMS = np.array([True, True, False, False])
EVEN_SHARE = 0.03  # of each density, spread over the whole prior, so that no weight is unbounded
BANDWIDTH = 0.35  # in standard deviations
OFFSETS = np.sinh(np.linspace(-4, 4, 65)) / 2  # of a density's cells from its mean, likewise


@dataclass(frozen=True)
class Density:
    """Constant within each cell."""

    edges: Floats
    below: Floats  # the probability below each edge

    @classmethod
    def even(cls, low: float, high: float) -> "Density":
        return cls(np.array([low, high]), np.array([0.0, 1.0]))

    def refitted(self, values: Floats, weights: Floats) -> "Density":
        """By a kernel with heavy tails, which is raised near the ends for what falls outside them."""
        low, high = self.edges[[0, -1]]
        if low == high:
            return self
        mean = weights @ values
        spread = max(np.sqrt(weights @ (values - mean) ** 2), 1e-6 * (high - low))
        edges = np.unique(np.clip(np.concatenate([[low, high], mean + spread * OFFSETS]), low, high))
        middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        nearness = (1 + ((middles[:, None] - values) / (BANDWIDTH * spread)) ** 2 / 4) ** -2
        inside = sum(np.tanh(gap / (1.3 * BANDWIDTH * spread)) for gap in (middles - low, high - middles))
        mass = nearness @ weights / inside * widths
        mass = (1 - EVEN_SHARE) * mass / mass.sum() + EVEN_SHARE * widths / (high - low)
        return Density(edges, np.concatenate([[0], np.cumsum(mass)]))

    def draw(self, shares: Floats, low: Floats | float, high: Floats | float) -> tuple[Floats, Floats]:
        """Between these bounds. Also gives the logarithm of the density there."""
        if self.edges[0] == self.edges[-1]:
            return np.full(len(shares), self.edges[0]), np.zeros(len(shares))
        first, last = np.interp(low, self.edges, self.below), np.interp(high, self.edges, self.below)
        wanted = first + shares * (last - first)
        cell = np.clip(np.searchsorted(self.below, wanted, "right") - 1, 0, len(self.edges) - 2)
        density = np.diff(self.below)[cell] / np.diff(self.edges)[cell] / (last - first)
        return np.interp(wanted, self.below, self.edges), np.log(density)


@dataclass(frozen=True)
class Proposal:
    """Inspections tell size × rate far better than either, so the size is drawn around a trend in the others."""

    priors: Floats  # a row for the low ends, and one for the high
    densities: tuple[Density, ...]  # that of the size is of its distance from the trend
    trend: Floats

    @classmethod
    def broad(cls, priors: Mapping[str, Range]) -> "Proposal":
        ends = np.array([priors[name] for name in PARAMETERS], float).T
        low, high = _to_axes(ends)
        span = high[SIZE] - low[SIZE]
        densities = (Density.even(-span, span), *map(Density.even, low[1:], high[1:]))
        return cls(ends, densities, np.array([low[SIZE], 0, 0, 0, 0]))

    def draw(self, shares: Floats) -> tuple[Floats, Floats]:
        """A row of parameters for each row of shares, and the logarithm of prior over proposal, but for a constant."""
        (low, high), points = _to_axes(self.priors), np.empty(shares.shape)
        log_density = np.zeros(len(shares))
        for axis in (RATE, SHARPNESS, FADING, SIZE):
            centre = self._centres(points, self.trend) if axis == SIZE else 0
            offsets, logs = self.densities[axis].draw(shares[:, axis], low[axis] - centre, high[axis] - centre)
            points[:, axis], log_density = centre + offsets, log_density + logs
        log_prior = points[:, IN_LOGARITHMS].sum(axis=1)
        points[:, IN_LOGARITHMS] = np.exp(points[:, IN_LOGARITHMS])
        return np.clip(points, *self.priors), log_prior - log_density

    def refitted(self, parameters: Floats, weights: Floats) -> "Proposal":
        points, roots = _to_axes(parameters), np.sqrt(weights)
        trend = np.linalg.lstsq(_terms(points) * roots[:, None], points[:, SIZE] * roots, rcond=1e-10)[0].astype(float)
        points[:, SIZE] -= self._centres(points, trend)
        densities = (each.refitted(values, weights) for each, values in zip(self.densities, points.T, strict=True))
        return Proposal(self.priors, tuple(densities), trend)

    def _centres(self, points: Floats, trend: Floats) -> Floats:
        return np.asarray(np.clip(_terms(points) @ trend, *np.log(self.priors[:, SIZE])))


def _to_axes(parameters: Floats) -> Floats:
    return np.log(parameters, out=parameters.copy(), where=IN_LOGARITHMS)


def _terms(points: Floats) -> Floats:
    return np.column_stack([np.ones(len(points)), points[:, RATE:], points[:, FADING] ** 2])
