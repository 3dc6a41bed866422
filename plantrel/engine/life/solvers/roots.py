"""Many one-dimensional searches at once.

SciPy's elementwise solvers give up at an infinite value, which a likelihood often has far from its peak.
"""

from collections.abc import Callable

import numpy as np

from plantrel.engine.life.arithmetic import Values, quietly
from plantrel.engine.life.likelihood import Surface
from plantrel.engine.life.sample import Floats


@quietly
def rising_root(
    function: Callable[[Floats], Floats],
    start: Floats,
    step: Values,
    limits: tuple[Values, Values] = (-1e12, 1e12),
    tolerance: float = 1e-7,
) -> Floats:
    """Where each element of a rising function crosses zero, to `tolerance` steps; or the limit, if it never does."""

    def tamed(x: Floats) -> Floats:
        return np.arcsinh(function(x))

    near, at_near = start, tamed(start)
    stride = np.where(at_near > 0, -step, step)
    far = np.clip(near + stride, *limits)
    at_far = tamed(far)
    while (short := (at_near * at_far > 0) & (far > limits[0]) & (far < limits[1])).any():
        stride = 3 * stride
        near, at_near = np.where(short, far, near), np.where(short, at_far, at_near)
        far = np.where(short, np.clip(far + stride, *limits), far)
        at_far = tamed(far)

    searching = ~(at_near * at_far > 0)
    for _ in range(100):  # false position, with the Anderson–Björck correction
        trial = far - at_far * (far - near) / (at_far - at_near)
        trial = np.where(np.isfinite(trial) & np.isfinite(at_near), trial, (near + far) / 2)
        settled = np.abs(trial - far) <= tolerance * step + 1e-15 * np.abs(far)
        previous, far = far, np.where(searching, trial, far)
        searching &= ~settled
        if not searching.any():
            break
        at_trial = tamed(far)
        crossed, shrink = at_trial * at_far < 0, 1 - at_trial / at_far
        near = np.where(crossed, previous, near)
        at_near = np.where(crossed, at_far, at_near * np.where(shrink > 0.05, shrink, 0.5))
        at_far = at_trial
    return np.asarray(far)


def best_levels(surface: Surface, slopes: Floats, start: Floats, step: float) -> tuple[Floats, Floats]:
    """The ridge of the surface: at each slope, the likeliest level and its log-likelihood."""
    both, grain = np.tile(slopes, 2), surface.grain(slopes)

    @quietly
    def descent(levels: Floats) -> Floats:
        nudge = 1e-4 * (grain + np.abs(levels))
        below, above = surface(np.concatenate([levels - nudge, levels + nudge]), both).reshape(2, -1)
        # Where nothing is possible on either side, the way back is towards the middle of the paper.
        return np.where(np.isinf(below) & np.isinf(above), np.copysign(np.inf, levels), (below - above) / nudge * step)

    levels = rising_root(descent, start, step * grain, tolerance=1e-5)
    return levels, surface(levels, slopes)
