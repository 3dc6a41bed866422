"""The times at which a tree is evaluated: for its curve, and for its means over the mission."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plantrel.engine.faulttree.models.events import Events
from plantrel.engine.faulttree.status import Floats, Status

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(6)
TOLERANCE, MOST_HALVINGS, CELLS_AT_ONCE = 1e-8, 100, 2_000_000
EVEN_STEPS = 60


class Quadrature(NamedTuple):
    times: Floats
    weights: Floats  # they add up to 1
    converged: bool


class Mission:
    def __init__(self, events: Events) -> None:
        self.hours, scope = events.tree.mission_hours, events.scope([0, events.tree.mission_hours])
        curves = list(events.curves(scope))
        self.unrated = np.array([curve.rate is None for curve in curves], bool)
        moving = [basic for basic, curve in zip(events.basics, curves, strict=True) if np.size(curve.down) > 1]
        self._moving, self.steady = replace(events, basics=moving), not (moving and self.hours)
        kinks = np.unique(np.hstack([[], *scope.kinks]))
        self._kinks = kinks[(kinks > 0) & (kinks < self.hours)]

    def curve_times(self, most: int) -> Floats:
        """Even steps, and both sides of each test; with too many tests, of some of them."""
        if self.steady:
            return np.empty(0)
        steps = min(EVEN_STEPS, most // 2)
        kinks = self._kinks[:: len(self._kinks) // ((most - steps) // 2) + 1]
        return np.unique(np.hstack([np.linspace(0, self.hours, steps + 1), kinks, kinks * (1 + 1e-9)]))

    def quadrature(self, most: int) -> Quadrature:
        """Gauss's rule between the kinks, on pieces halved until each event's own integrals hold still."""
        if self.steady:
            return Quadrature(np.array([self.hours]), np.ones(1), True)
        edges = np.unique(np.hstack([0, self._kinks, self.hours * 0.125 ** np.arange(6)]))
        starts, ends, done, totals = edges[:-1], edges[1:], np.empty((2, 0)), None
        for _ in range(MOST_HALVINGS):
            if len(POINTS) * (len(starts) + done.shape[1]) > most:
                return self._scattered(most)
            middles = (starts + ends) / 2
            halves = self._integrals(starts, middles) + self._integrals(middles, ends)
            totals = halves.sum(axis=1, keepdims=True) if totals is None else totals
            rough = (np.abs(halves - self._integrals(starts, ends)) > TOLERANCE * totals).any(axis=0)
            rough &= ends - starts > 1e-13 * ends
            done = np.hstack([done, [starts[~rough], ends[~rough]]])
            starts, ends = np.hstack([starts[rough], middles[rough]]), np.hstack([middles[rough], ends[rough]])
            if not len(starts):
                break
        times, weights = _rule(*np.hstack([done, [starts, ends]]))
        return Quadrature(times.ravel(), weights.ravel() / self.hours, not len(starts))

    def _integrals(self, starts: Floats, ends: Floats) -> Floats:
        times, weights = _rule(starts, ends)
        rows = np.hstack([np.vstack([each.down, each.rate]) for each in statuses(self._moving, times.ravel())])
        return np.asarray((rows.reshape(-1, *times.shape) * weights).sum(axis=2))

    def _scattered(self, count: int) -> Quadrature:
        """One time in each even step, placed so as not to keep pace with any test."""
        steps = np.arange(count)
        return Quadrature(
            (steps + (steps + 0.5) * 0.6180339887 % 1) / count * self.hours, np.full(count, 1 / count), False
        )


def statuses(events: Events, times: Floats) -> Iterator[Status]:
    width = max(CELLS_AT_ONCE // (len(events.basics) + len(events.tree.gates)), 1)
    for first in range(0, len(times), width):
        yield events.status(events.scope(times[first : first + width]))


def _rule(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    half = (ends - starts)[:, None] / 2
    return starts[:, None] + half * (POINTS + 1), half * WEIGHTS
