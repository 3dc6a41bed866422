"""Maximum likelihood for the three-parameter Weibull, along the profile of its threshold.

With exact failures the likelihood always grows without limit as the threshold closes on the first
of them. The estimate is therefore the highest peak short of that, and there may be none.
"""

import math
from dataclasses import dataclass

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.errors import DataError
from plantrel.engine.life.distributions.base import Distribution
from plantrel.engine.life.distributions.weibull import Weibull3
from plantrel.engine.life.likelihood import Peak
from plantrel.engine.life.sample import Floats, Sample
from plantrel.engine.life.solvers import weibull

# A threshold is found by its *approach*: -ln of the share of the first failure's age that lies beyond it.
APPROACHES = np.concatenate([np.linspace(0, 4, 21), np.linspace(4.5, 16, 24)])
NO_ESTIMATE = "These data do not determine a three-parameter Weibull: {}. Fit the two-parameter Weibull instead."


@dataclass(frozen=True)
class Slice:
    """The best two-parameter fit beyond one threshold."""

    threshold: float
    peak: Peak

    def lift(self, model: Distribution) -> Weibull3:
        return Weibull3(**vars(model), threshold=self.threshold)


@dataclass(frozen=True)
class ThresholdPeak:
    sample: Sample
    approach: float
    profile: Floats  # at APPROACHES

    @property
    def model(self) -> Weibull3:
        best = slice_at(self.sample, self.approach)
        return best.lift(best.peak.model)


def slice_at(sample: Sample, approach: float) -> Slice:
    threshold = float(sample.upper.min()) * (0.0 - math.expm1(-approach))
    entry, lower = (np.maximum(ages - threshold, 0) for ages in (sample.entry, sample.lower))
    beyond = Sample(entry, lower, sample.upper - threshold, sample.count).informative()
    return Slice(threshold, weibull.maximise(beyond, None))


def profile_at(sample: Sample, approach: float) -> float:
    try:
        return slice_at(sample, approach).peak.value
    except DataError:
        return -math.inf


def maximise(sample: Sample) -> ThresholdPeak:
    failed = ~sample.suspended
    if np.unique(sample.upper[failed]).size < 3:
        raise DataError(NO_ESTIMATE.format("it takes failures at three or more different ages"))
    profile = np.array([profile_at(sample, approach) for approach in APPROACHES])
    if not np.isfinite(profile).any():
        raise DataError(NO_ESTIMATE.format("the likelihood has no finite maximum at any threshold"))
    if np.ptp(profile[np.isfinite(profile)]) < 1e-6:
        raise DataError(NO_ESTIMATE.format("every threshold fits equally well"))

    # A neighbour with no fit of its own may hide a higher value, so it never makes a peak.
    known = np.where(np.isfinite(profile), profile, np.nan)
    tops = (known[:-1] >= np.concatenate([[-np.inf], known[:-2]])) & (known[:-1] > known[1:] + 1e-8)
    if not tops.any():
        raise DataError(
            NO_ESTIMATE.format(
                "the likelihood has no finite maximum, but keeps rising as the threshold nears the first failure"
            )
        )
    top = int(np.flatnonzero(tops)[profile[:-1][tops].argmax()])
    with np.errstate(invalid="ignore"):
        best = scipy.optimize.minimize_scalar(
            lambda approach: -profile_at(sample, approach),
            bounds=(APPROACHES[max(top - 1, 0)], APPROACHES[top + 1]),
            options={"xatol": 1e-8},
        )
    if not best.success:
        raise DataError(NO_ESTIMATE.format("the fit did not converge"))
    return ThresholdPeak(sample, float(best.x if -best.fun > profile[top] else APPROACHES[top]), profile)
