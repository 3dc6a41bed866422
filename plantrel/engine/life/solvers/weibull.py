"""Maximum likelihood for the Weibull and the exponential."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.life.distributions.weibull import Weibull
from plantrel.engine.life.likelihood import Peak, Surface
from plantrel.engine.life.sample import Floats, Sample
from plantrel.engine.life.solvers.newton import MAX_STEPS, ONE_AGE, NoPeak, climb, require_survivors
from plantrel.engine.life.solvers.weibull_likelihood import WeibullLikelihood

SMALLEST_SHAPE, LARGEST_SHAPE = 1e-3, 1e12
TOLERANCE = 1e-8  # of the last Newton step, which is then taken too
FIX_THE_SHAPE = "Fix the shape at a value known from similar equipment (Weibayes) to estimate the scale."
NO_MAXIMUM = "The likelihood has no finite maximum, so these data do not determine a Weibull: {}. " + FIX_THE_SHAPE
SHAPE_GROWS = NO_MAXIMUM.format(ONE_AGE)
SHAPE_VANISHES = NO_MAXIMUM.format("failures fall off with age faster than any shape allows, so the shape runs to zero")
NOT_CONVERGED = "The fit did not converge: these data leave the shape undetermined. " + FIX_THE_SHAPE

# At a shape: ln of the summed hazard at level 0, and the mean of u and of u² under that weight.
Exposure = tuple[float, float, float]


def maximise(sample: Sample, fixed_shape: float | None, family: type[Weibull] = Weibull) -> Peak:
    bracketed, truncated = sample.bracketed.any(), sample.entry.any()
    if not (fixed_shape or bracketed or truncated):
        order = np.argsort(sample.suspended, kind="stable")
        failed, counts = order.size - int(np.count_nonzero(sample.suspended)), sample.count[order]
        level, shape, log_oldest, information = right_censored(sample.lower[order], failed, counts)
        return Peak(Surface(family, sample, log_oldest), level, shape, np.array(information))

    oldest = require_survivors(sample)
    if fixed_shape is None and oldest <= sample.upper.min():
        raise DataError(SHAPE_GROWS)
    surface, likelihood = Surface(family, sample, math.log(oldest)), WeibullLikelihood(sample)
    if fixed_shape:
        shape = fixed_shape
    elif not bracketed:
        shape = _profile_shape(likelihood.exposure, likelihood.exact_sum / likelihood.exact_count, 1.0)[0]
    else:
        # Without truncation the likelihood is concave, and any start leads to its one peak.
        shape = _scan_shapes(likelihood) if truncated else 1.0
    start, shapes = np.array([_best_level(likelihood, shape), shape]), (SMALLEST_SHAPE * 1e-3, LARGEST_SHAPE)
    try:
        return Peak(surface, *climb(likelihood.evaluate, start, 1 if fixed_shape else 2, shapes, TOLERANCE, 1e-9))
    except NoPeak as end:
        if fixed_shape:
            raise DataError("The fit did not converge at this fixed shape.") from None
        raise DataError(SHAPE_VANISHES if end.slope < shapes[0] else NOT_CONVERGED) from None


def right_censored(
    ages: Floats, failed: int, counts: Floats | None = None
) -> tuple[float, float, float, list[list[float]]]:
    """The usual sample, of which the first `failed` rows are failures and the rest suspensions.

    Gives level, shape, ln(oldest age) and the observed information. `ages` is overwritten: on a large
    sample new arrays cost as much as the arithmetic, and on a small one every call into NumPy counts.
    """
    u = np.log(ages, out=ages)
    log_oldest = float(u.max())
    u -= log_oldest
    weighted = u[:failed] if counts is None else u[:failed] * counts[:failed]
    failures = failed if counts is None else float(counts[:failed].sum())
    mean_failure = float(weighted.sum()) / failures
    # On long arrays `dot` starts threads, which crawl when the other cores are busy.
    inner: Callable[[Floats, Floats], Any] = np.dot if u.size < 5000 else partial(np.einsum, "i,i")
    if mean_failure == 0:
        raise DataError(SHAPE_GROWS)
    weights, squares = np.empty_like(u), u * u

    def exposure(shape: float) -> Exposure:
        np.exp(np.multiply(u, shape, out=weights), out=weights)
        if counts is not None:
            np.multiply(weights, counts, out=weights)
        total = float(weights.sum())
        return math.log(total), float(inner(weights, u)) / total, float(inner(weights, squares)) / total

    # The shape of complete data with this spread; it cannot be below -1/mean.
    variance = float(inner(weighted, u[:failed])) / failures - mean_failure**2
    start = max(1.1 / math.sqrt(max(variance, mean_failure**2 / 25)), -1 / mean_failure)
    shape, (log_exposure, mean, square) = _profile_shape(exposure, mean_failure, start)
    information = [[failures, failures * mean], [failures * mean, failures * (square + 1 / shape**2)]]
    return math.log(failures) - log_exposure, shape, log_oldest, information


def _profile_shape(exposure: Callable[[float], Exposure], mean_failure: float, start: float) -> tuple[float, Exposure]:
    """Without left or interval rows the scale has a closed form, and the shape's score falls steadily.

    Newton's method on that score, kept inside a bracket, therefore cannot miss the maximum.
    """
    low, high = SMALLEST_SHAPE, LARGEST_SHAPE
    shape = min(max(start, low), high)
    for _ in range(MAX_STEPS):
        log_exposure, mean, square = exposure(shape)
        score = 1 / shape + mean_failure - mean
        curvature = 1 / shape**2 + square - mean**2
        low, high = (shape, high) if score > 0 else (low, shape)
        step = score / curvature if curvature > 0 else math.inf
        if abs(step) < TOLERANCE * shape:
            return shape + step, (log_exposure + step * mean, mean, square)
        if high - low < TOLERANCE * shape:
            if low == SMALLEST_SHAPE or high == LARGEST_SHAPE:
                raise DataError(SHAPE_VANISHES if low == SMALLEST_SHAPE else SHAPE_GROWS)
            return shape, (log_exposure, mean, square)
        shape = shape + step if low < shape + step < high else math.sqrt(low * high)
    raise DataError(NOT_CONVERGED)


def _best_level(likelihood: WeibullLikelihood, shape: float) -> float:
    """At a given shape the score of the level falls steadily, so bisection finds its zero."""
    log_exposure, counts = likelihood.exposure(shape)[0], likelihood.failing.count
    high = math.log(likelihood.exact_count + counts.sum()) - log_exposure
    if not counts.size:
        return high
    log_gain = likelihood.failing.hazard_gain(shape)[0]
    low = min(high - 1, -float(log_gain.max()))
    while high - low > 1e-4:
        level = (low + high) / 2
        gain = np.exp(np.clip(level + log_gain, -700, 6))
        rising = likelihood.exact_count + counts @ (gain / np.expm1(gain)) > math.exp(level + log_exposure)
        low, high = (level, high) if rising else (low, level)
    return high


def _scan_shapes(likelihood: WeibullLikelihood) -> float:
    """Truncation together with interval censoring can give several peaks. Start on the highest."""
    shapes = np.geomspace(SMALLEST_SHAPE, 1e4, 50).tolist()
    best: float = max(shapes, key=lambda shape: likelihood.evaluate(_best_level(likelihood, shape), shape)[0])
    if best == shapes[0]:
        raise DataError(SHAPE_VANISHES)
    return best
