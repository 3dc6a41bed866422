"""The peer of the condition benchmark: plain sampling-importance-resampling, compiled, and sharing no code with ours.

It is given every fair advantage: it jumps from one inspection to the next, and resamples systematically.
"""

import math

import numpy as np
from numpy.typing import NDArray

from plantrel.engine.compiling import compiled

Floats = NDArray[np.float64]
REPAIR, REPLACEMENT = 1, 2


@compiled
def plain_resampling(rows: Floats, priors: Floats, recovery: float, ahead: Floats, count: int, seed: int) -> Floats:
    """A row is month, failed, work. Gives the damage per month, then the failure probability at each time ahead."""
    np.random.seed(seed)
    particles, spare, weights = np.zeros((count, 5)), np.zeros((count, 5)), np.zeros(count)
    for each in range(count):
        for axis in range(4):
            particles[each, axis] = np.random.uniform(priors[axis, 0], priors[axis, 1])
    now, repairs = 0.0, 0
    for month, failed, work in rows:
        repairs, total = 0 if work == REPLACEMENT else repairs + int(work == REPAIR), 0.0
        for each in range(count):
            size, rate, sharpness, fading, damage = particles[each]
            damage += size * np.random.poisson(rate * (month - now))
            total += 1 / (1 + math.exp((1 - 2 * failed) * sharpness * (damage - 1)))
            weights[each], particles[each, 4] = total, damage * (1 - recovery ** (fading * repairs)) if work else damage
        chosen, offset = 0, np.random.random()
        for each in range(count):
            while chosen < count - 1 and weights[chosen] < (each + offset) / count * total:
                chosen += 1
            for axis in range(5):
                spare[each, axis] = particles[chosen, axis]
        particles, spare, now = spare, particles, month
    found = np.zeros(1 + len(ahead))
    for each in range(count):
        size, rate, _, _, damage = particles[each]
        found[0] += size * rate / count
        for place in range(len(ahead)):
            found[1 + place] += (damage + size * np.random.poisson(rate * ahead[place]) > 1) / count
    return found
