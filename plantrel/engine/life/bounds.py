"""Two-sided confidence bounds on any function of (ln scale, shape).

The function should range over the whole real line (the log of a life, say). Bounds are then
transformed back, which keeps lives positive and probabilities between 0 and 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import ClassVar

import numpy as np

from plantrel.engine.life.estimators import Estimator
from plantrel.engine.life.sample import Floats

# Takes columns of ln scale and of shape; gives a row of values for each pair.
Quantity = Callable[[Floats, Floats], Floats]
Progress = Callable[[float], None]
MOST_DRAWS, FEWEST_DRAWS, CHUNKS = 10_000, 400, 20
SIMULATED_AGES_BUDGET = 50_000_000


@dataclass(frozen=True)
class WaldBounds:
    """The delta method on the observed information."""

    name: ClassVar[str] = "Wald (Fisher matrix)"
    log_scale: float
    shape: float
    covariance: Floats  # of (ln scale, ln shape)

    def on(self, quantity: Quantity, confidence: float) -> Floats:
        step = 1e-5
        offsets = step * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
        values = quantity(self.log_scale + offsets[:, :1], self.shape * np.exp(offsets[:, 1:]))
        gradient = np.array([values[1] - values[2], values[3] - values[4]]) / (2 * step)
        variance = np.einsum("ik,ij,jk->k", gradient, self.covariance, gradient)
        margin = NormalDist().inv_cdf((1 + confidence) / 2) * np.sqrt(np.maximum(variance, 0))
        return np.array([values[0] - margin, values[0] + margin])


@dataclass(frozen=True)
class SimulatedBounds:
    """A pivotal parametric bootstrap, for estimators that the likelihood's curvature does not describe."""

    name: ClassVar[str] = "Simulated (pivotal bootstrap)"
    log_scales: Floats
    shapes: Floats

    @classmethod
    def around(
        cls, estimator: Estimator, log_scale: float, shape: float, seed: int, progress: Progress
    ) -> "SimulatedBounds":
        """Refits samples with the observed numbers at risk, drawn from the fitted model.

        The errors shape*/shape and shape*·(ln scale* - ln scale) do not depend on the true
        parameters (for moments, hardly), so undoing each gives one plausible truth.
        """
        failures = estimator.at_risk.size
        draws = min(MOST_DRAWS, max(FEWEST_DRAWS, SIMULATED_AGES_BUDGET // failures))
        fits = []
        for done, chunk_seed in enumerate(np.random.SeedSequence(seed).spawn(CHUNKS), 1):
            gaps = np.random.default_rng(chunk_seed).standard_exponential((draws // CHUNKS, failures))
            fits.append(estimator.estimate(np.log(np.cumsum(gaps / estimator.at_risk, axis=1)) / shape))
            progress(done / CHUNKS)
        scale_errors, refitted_shapes = np.concatenate(fits, axis=1)
        return cls(log_scale - scale_errors * refitted_shapes / shape, shape**2 / refitted_shapes)

    def on(self, quantity: Quantity, confidence: float) -> Floats:
        values = quantity(self.log_scales[:, None], self.shapes[:, None])
        return np.asarray(np.quantile(values, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0))
