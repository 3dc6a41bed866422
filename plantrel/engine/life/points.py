"""The sample's own estimate of the share failed by each age, to plot beside a fitted model."""

import numpy as np

from plantrel.engine.life.ranks import MAX_RANKED_FAILURES, rank, unwatched_ages
from plantrel.engine.life.sample import Floats, Sample
from plantrel.engine.life.weibull import Weibull

MOST_POINTS = 500


def observed_points(sample: Sample, model: Weibull, positions: str) -> tuple[Floats, Floats]:
    """Ages and probabilities, thinned evenly where there are more than a chart can show."""
    if sample.bracketed.any() or sample.failures > MAX_RANKED_FAILURES:
        ages, failed = _turnbull(sample)
        unwatched = [(0.0, float(sample.entry.min()))]
    else:
        ranks = rank(sample, positions)
        ages, failed, unwatched = ranks.ages, ranks.probabilities, unwatched_ages(sample)
    # The data cannot say what share failed at ages that nobody watched; the model stands in there.
    for start, end in unwatched:
        with np.errstate(invalid="ignore"):
            survival = model.reliability(end) / model.reliability(start)
        failed = np.where(ages > end, 1 - (1 - failed) * survival, failed)
    plottable = np.flatnonzero((failed > 0) & (failed < 1 - 1e-9))
    if plottable.size > MOST_POINTS:
        plottable = plottable[np.linspace(0, plottable.size - 1, MOST_POINTS).round().astype(int)]
    return ages[plottable], failed[plottable]


def _turnbull(sample: Sample) -> tuple[Floats, Floats]:
    """Turnbull's self-consistent estimate for censored and truncated data, at each age where it rises."""
    ends = np.unique(np.concatenate([sample.upper, sample.entry[sample.entry > 0]]))
    last = np.searchsorted(ends, sample.upper) + 1
    first = np.where(sample.exact, last - 1, np.searchsorted(ends, sample.lower, side="right"))
    first_visible = np.searchsorted(ends, sample.entry, side="right")

    def spread(start: np.ndarray, stop: np.ndarray, weight: Floats) -> Floats:
        size = ends.size + 1
        return np.cumsum(np.bincount(start, weight, size) - np.bincount(stop, weight, size))[:-1]

    mass = (spread(first, last, np.ones(first.size)) > 0) & (ends > sample.entry.min())
    share = mass / mass.sum()
    for _ in range(2000):
        below = np.concatenate([[0.0], np.cumsum(share)])
        seen = spread(first, last, sample.count / np.maximum(below[last] - below[first], 1e-14))
        # Each late entry stands for others like it that failed before anyone looked.
        unseen = spread(0 * first, first_visible, sample.count / np.maximum(1 - below[first_visible], 1e-14))
        updated = share * np.maximum(seen + unseen, 0)
        updated /= updated.sum()
        change, share = np.abs(updated - share).max(), updated
        if change < 1e-10:
            break
    finite = np.isfinite(ends)
    rises = finite & (share > 1e-4 * share[finite].max())
    return ends[rises], np.cumsum(share)[rises]
