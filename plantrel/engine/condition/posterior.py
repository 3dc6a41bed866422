"""The posterior of the parameters, by adaptive importance sampling with the damage summed out.

Each draw's likelihood comes from one walk of the lattice, so no weight decays with the record's length, and the
time is linear in it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.condition import lattice
from plantrel.engine.condition.model import PARAMETERS, Model
from plantrel.engine.condition.proposal import FADING, RATE, SIZE, Proposal
from plantrel.engine.condition.timeline import Floats, Timeline
from plantrel.engine.errors import DataError

REPLICATES = 16  # independent shifts of one Sobol sequence, whose scatter is the Monte Carlo error
PILOT_DRAWS, MOST_ROUNDS, SETTLED_ROUNDS = 256, 20, 2
HEALTHY_SHARE = 0.25  # of draws that are effective
MORE_DRAWS = 4  # times as many, where too few are


@dataclass(frozen=True)
class Posterior:
    parameters: Floats  # a row a draw
    recovery: float
    log_weights: Floats
    states: list[lattice.State]
    time: float  # of the states

    @classmethod
    def drawn(cls, proposal: Proposal, shares: Floats, timeline: Timeline, recovery: float) -> "Posterior":
        parameters, log_weights = proposal.draw(shares)
        states = [lattice.opening(draw, timeline.worn) for draw in parameters]
        return cls(parameters, recovery, log_weights, states, timeline.start).advanced(timeline)

    def advanced(self, timeline: Timeline) -> "Posterior":
        """Through a timeline that starts at this one's time."""
        rows = timeline.rows
        walked = [lattice.advance(*state, draw, rows) for state, draw in zip(self.states, self.draws, strict=True)]
        log_weights = self.log_weights + [each[3] for each in walked]
        if not np.isfinite(log_weights).any():
            raise DataError("No parameters within the priors could have given these inspections. Widen the priors.")
        return replace(self, log_weights=log_weights, states=[each[:3] for each in walked], time=timeline.end)

    @cached_property
    def draws(self) -> Floats:
        """As the lattice takes them."""
        draws = self.parameters.copy()
        draws[:, FADING] *= math.log(self.recovery)
        return draws

    @cached_property
    def weights(self) -> Floats:
        return _shares(self.log_weights)

    @property
    def effective(self) -> float:
        return _effective(self.weights)

    @property
    def healthy(self) -> bool:
        return self.effective >= HEALTHY_SHARE * len(self.weights)

    @property
    def damage_per_month(self) -> Floats:
        return self.parameters[:, SIZE] * self.parameters[:, RATE]

    def failed_by(self, time: float) -> Floats:
        """Each draw's chance of being failed then, if nothing is done meanwhile."""
        return lattice.failed_after(self.parameters[:, RATE] * max(time - self.time, 0), *self._needs)

    def mean(self, values: Floats) -> float:
        return float(np.clip(self.weights @ values, values.min(), values.max()))

    def error(self, values: Floats) -> float:
        """The standard error of `mean`."""
        parts = (self.weights * (values - self.mean(values))).reshape(REPLICATES, -1).sum(axis=1)
        return float(parts.std(ddof=1) * math.sqrt(REPLICATES))

    def quantiles(self, values: Floats, levels: Iterable[float]) -> list[float]:
        found = np.quantile(values, list(levels), weights=self.weights, method="inverted_cdf")
        return [float(each) for each in found]

    def resampled(self, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
        """Draws of equal weight, spread evenly over the damage per month, in random order."""
        order = np.argsort(self.damage_per_month)
        below = np.cumsum(self.weights[order])
        picks = np.searchsorted(below, (np.arange(count) + 0.5) / count * below[-1])
        return rng.permutation(order[picks])

    @cached_property
    def _needs(self) -> tuple[NDArray[np.int64], NDArray[np.int64], Floats]:
        sizes = self.parameters[:, SIZE]
        found = [lattice.shocks_to_failure(*state, size) for state, size in zip(self.states, sizes, strict=True)]
        fewest, chances = zip(*found, strict=True)
        return np.array(fewest), np.cumsum([0, *map(len, chances)]), np.concatenate(chances)


def sample(timeline: Timeline, model: Model, draws: int, rng: np.random.Generator) -> Posterior:
    """Pilot draws tune the proposal, and are then dropped."""
    proposal, settled = Proposal.broad(model.priors), 0
    for _ in range(MOST_ROUNDS):
        pilot = Posterior.drawn(proposal, _sobol(PILOT_DRAWS, 1, rng), timeline, model.recovery)
        proposal = proposal.refitted(pilot.parameters, _tempered(pilot.log_weights))
        if (settled := settled + pilot.healthy) == SETTLED_ROUNDS:
            break
    each = 2 ** math.ceil(math.log2(draws / REPLICATES))
    found = Posterior.drawn(proposal, _sobol(each, REPLICATES, rng), timeline, model.recovery)
    if found.healthy:
        return found
    proposal = proposal.refitted(found.parameters, found.weights)
    return Posterior.drawn(proposal, _sobol(MORE_DRAWS * each, REPLICATES, rng), timeline, model.recovery)


def _sobol(count: int, replicates: int, rng: np.random.Generator) -> Floats:
    bits = 30
    points = scipy.stats.qmc.Sobol(len(PARAMETERS), bits=bits, seed=rng).random(count)
    shifted = (points * 2**bits).astype(int) ^ rng.integers(2**bits, size=(replicates, 1, len(PARAMETERS)))
    return np.asarray((shifted.reshape(-1, len(PARAMETERS)) + 0.5) / 2**bits)


def _shares(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def _effective(weights: Floats) -> float:
    return float(1 / (weights @ weights))


def _tempered(log_weights: Floats) -> Floats:
    """Flattened until enough of them count, which is a step from the proposal towards the posterior."""
    for power in 0.7 ** np.arange(60):
        if _effective(weights := _shares(power * log_weights)) >= HEALTHY_SHARE * len(weights):
            break
    return weights
