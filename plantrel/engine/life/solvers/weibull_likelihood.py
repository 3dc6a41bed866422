"""The Weibull log-likelihood with its gradient and Hessian, for any censoring and truncation.

The cumulative hazard is written H(t) = exp(level + shape·u) with u = ln(t/oldest age seen
working). In (level, shape) the untruncated likelihood is concave, and the unit of time drops out.
A row adds

    -(H(lower) - H(entry))                 for being seen working,
    ln h(t)                                for an exact failure,
    ln(1 - exp(-(H(upper) - H(lower))))    for a failure between two ages.
"""

import math
from dataclasses import dataclass

import numpy as np

from plantrel.engine.life.sample import Floats, Sample


@dataclass(frozen=True)
class Spans:
    """Stretches of age: u at their end, and their width in u (infinite from age zero)."""

    end: Floats
    width: Floats
    count: Floats

    @classmethod
    def between(cls, start: Floats, end: Floats, count: Floats, log_oldest: float) -> "Spans":
        with np.errstate(divide="ignore", over="ignore"):
            return cls(np.log(end) - log_oldest, np.log1p((end - start) / start), count)

    def hazard_gain(self, shape: float) -> tuple[Floats, Floats, Floats]:
        """ln D at level 0, where D is the gain in H over each span; and D'/D and D''/D in the shape.

        Written with expm1, so that a narrow span loses no digits.
        """
        log_gain, first, second = shape * self.end, self.end.copy(), self.end**2
        late = np.isfinite(self.width)
        if late.any():
            width, end = self.width[late], self.end[late]
            share = -np.expm1(-shape * width)
            ratio = width * np.exp(-shape * width) / share
            log_gain[late] += np.log(share)
            first[late] += ratio
            second[late] += ratio * (2 * end - width)
        return log_gain, first, second


class WeibullLikelihood:
    def __init__(self, sample: Sample) -> None:
        exact, bracketed, watched = sample.exact, sample.bracketed, sample.lower > sample.entry
        self.log_oldest = math.log(sample.lower[watched].max())
        self.exact_count = float(sample.count[exact].sum())
        self.exact_sum = float(sample.count[exact] @ (np.log(sample.lower[exact]) - self.log_oldest))
        self.working = Spans.between(
            sample.entry[watched], sample.lower[watched], sample.count[watched], self.log_oldest
        )
        self.failing = Spans.between(
            sample.lower[bracketed], sample.upper[bracketed], sample.count[bracketed], self.log_oldest
        )

    def exposure(self, shape: float) -> tuple[float, float, float]:
        """ln of the hazard summed over all ages seen working, at level 0; and its relative derivatives in the shape."""
        log_gain, first, second = self.working.hazard_gain(shape)
        largest = float(log_gain.max())
        weight = self.working.count * np.exp(log_gain - largest)
        total = float(weight.sum())
        return largest + math.log(total), float(weight @ first) / total, float(weight @ second) / total

    @np.errstate(all="ignore")  # a trial step may overflow; the caller rejects what is not finite
    def evaluate(self, level: float, shape: float) -> tuple[float, Floats, Floats]:
        count = self.exact_count
        value = count * (math.log(shape) + level - self.log_oldest) + (shape - 1) * self.exact_sum
        gradient = np.array([count, count / shape + self.exact_sum])
        hessian = np.array([[0.0, 0.0], [0.0, -count / shape / shape]])

        log_gain, first, second = self.working.hazard_gain(shape)
        gain = self.working.count * np.exp(level + log_gain)
        moments = _moments(gain, first, second)
        value -= moments[0, 0]
        gradient -= moments[0]
        hessian -= moments

        if self.failing.count.size:
            log_gain, first, second = self.failing.hazard_gain(shape)
            log_gain += level
            gain = np.exp(np.clip(log_gain, -700, 700))
            value += self.failing.count @ np.where(log_gain < -40, log_gain, np.log(-np.expm1(-gain)))
            slope = gain / np.expm1(gain)
            moments = _moments(self.failing.count * slope, first, second)
            gradient += moments[0]
            hessian += moments - _moments(self.failing.count * slope * (slope + gain), first, first**2)
        return float(value), gradient, hessian


def _moments(weight: Floats, first: Floats, second: Floats) -> Floats:
    mixed = weight @ first
    return np.array([[weight.sum(), mixed], [mixed, weight @ second]])
