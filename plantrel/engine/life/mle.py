"""Maximum likelihood for the Weibull. It returns a verified maximum or raises."""

import math

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.life.likelihood import Likelihood
from plantrel.engine.life.sample import Floats, Sample

SMALLEST_SHAPE, LARGEST_SHAPE = 1e-3, 1e12
TOLERANCE = 1e-8  # of the last Newton step, which is then taken too
MAX_STEPS = 300
FIX_THE_SHAPE = "Fix the shape at a value known from similar equipment (Weibayes) to estimate the scale."
NO_MAXIMUM = "The likelihood has no finite maximum, so these data do not determine a Weibull: {}. " + FIX_THE_SHAPE
SHAPE_GROWS = NO_MAXIMUM.format(
    "every failure could have happened at one and the same age, with no item known to outlive it"
)
SHAPE_VANISHES = NO_MAXIMUM.format("failures fall off with age faster than any shape allows, so the shape runs to zero")
NOT_CONVERGED = "The fit did not converge: these data leave the shape undetermined. " + FIX_THE_SHAPE


def maximise(sample: Sample, fixed_shape: float | None) -> tuple[float, float, Floats]:
    """ln scale, shape, and the covariance of (ln scale, ln shape) from the observed information."""
    _require_maximum(sample, fixed_shape)
    likelihood = Likelihood(sample)
    if fixed_shape:
        shape = fixed_shape
    elif not sample.bracketed.any():
        shape = _profile_shape(likelihood)
    else:
        # Without truncation the likelihood is concave, and any start leads to its one peak.
        shape = _scan_shapes(likelihood) if sample.truncated else 1.0
    level = _best_level(likelihood, shape)
    free = 1 if fixed_shape else 2
    level, shape, information = _climb(likelihood, np.array([level, shape]), free)
    jacobian = np.array([[-1 / shape, level / shape**2], [0, 1 / shape]])[:, :free]
    return likelihood.log_scale(level, shape), shape, jacobian @ np.linalg.inv(information) @ jacobian.T


def _require_maximum(sample: Sample, fixed_shape: float | None) -> None:
    seen_working = sample.lower[sample.lower > sample.entry]
    if not seen_working.size:
        raise DataError(
            "The likelihood has no finite maximum: every item had already failed when it was first "
            "inspected, so nothing shows how long one lasts."
        )
    if fixed_shape is None and seen_working.max() <= sample.upper.min():
        raise DataError(SHAPE_GROWS)


def _best_level(likelihood: Likelihood, shape: float) -> float:
    """At a given shape the score of the level falls steadily, so bisection finds its zero."""
    logs = likelihood.working.hazard_gain(shape)[0] + np.log(likelihood.working.count)
    log_exposure = float(logs.max() + np.log(np.exp(logs - logs.max()).sum()))
    counts = likelihood.failing.count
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


def _scan_shapes(likelihood: Likelihood) -> float:
    """Truncation together with interval censoring can give several peaks. Start on the highest."""
    shapes = np.geomspace(SMALLEST_SHAPE, 1e4, 50).tolist()
    best: float = max(shapes, key=lambda shape: likelihood.evaluate(_best_level(likelihood, shape), shape)[0])
    if best == shapes[0]:
        raise DataError(SHAPE_VANISHES)
    return best


def _profile_shape(likelihood: Likelihood) -> float:
    """Without left or interval rows the scale has a closed form, and the shape's score falls steadily.

    Newton's method on that score, kept inside a bracket, therefore cannot miss the maximum.
    """
    spans, mean_failure = likelihood.working, likelihood.exact_sum / likelihood.exact_count
    low, high, shape = SMALLEST_SHAPE, LARGEST_SHAPE, 1.0
    for _ in range(MAX_STEPS):
        log_gain, first, second = spans.hazard_gain(shape)
        weight = spans.count * np.exp(log_gain - log_gain.max())
        mean, square = float(weight @ first / weight.sum()), float(weight @ second / weight.sum())
        score = 1 / shape + mean_failure - mean
        curvature = 1 / shape**2 + square - mean**2
        low, high = (shape, high) if score > 0 else (low, shape)
        step = score / curvature if curvature > 0 else math.inf
        if abs(step) < TOLERANCE * shape or high - low < TOLERANCE * shape:
            break
        shape = shape + step if low < shape + step < high else math.sqrt(low * high)
    if shape < SMALLEST_SHAPE * 1.001:
        raise DataError(SHAPE_VANISHES)
    if shape > LARGEST_SHAPE / 1.001:
        raise DataError(SHAPE_GROWS)
    return shape


def _climb(likelihood: Likelihood, point: Floats, free: int) -> tuple[float, float, Floats]:
    """Damped Newton ascent over the first `free` of (level, shape)."""
    value, gradient, hessian = likelihood.evaluate(*point)
    for _ in range(MAX_STEPS):
        # In units of (1, shape) the two curvatures are comparable whatever the shape is.
        units = np.array([1.0, point[1]])[:free]
        information = -hessian[:free, :free]
        if not np.isfinite(information).all():
            break
        curvatures, axes = np.linalg.eigh(information * np.outer(units, units))
        # Truncation can make the surface a saddle; absolute curvatures still point uphill.
        relative = axes @ (axes.T @ (gradient[:free] * units) / np.maximum(np.abs(curvatures), 1e-14))
        if np.abs(relative).max() < TOLERANCE:
            if curvatures.min() < 1e-9:
                break  # a plateau, not a peak
            point[:free] += relative * units
            return float(point[0]), float(point[1]), -likelihood.evaluate(*point)[2][:free, :free]
        step = np.zeros(2)
        step[:free] = relative * units
        # The shape stays positive, and cannot leap over the peak onto a plateau.
        step /= max(1.0, -step[1] / point[1] / 0.9, step[1] / point[1] / 2)
        for _ in range(60):
            trial = likelihood.evaluate(*(point + step))
            if math.isfinite(trial[0]) and trial[0] >= value - 1e-12 * (1 + abs(value)):
                break
            step /= 2
        else:
            break
        point, (value, gradient, hessian) = point + step, trial
        if point[1] < SMALLEST_SHAPE * 1e-3:
            raise DataError(SHAPE_VANISHES)
        if point[1] > LARGEST_SHAPE:
            break
    raise DataError(NOT_CONVERGED if free == 2 else "The fit did not converge at this fixed shape.")
