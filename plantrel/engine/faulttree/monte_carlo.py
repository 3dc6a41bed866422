"""Propagates the uncertainty of the events' figures to the top.

The samples are independent replicates, each with a seed of its own, so the result does not depend on who computed
which. Their means also give the standard error, which the usual formula overstates for a Latin hypercube.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.fuzzy import spreads
from plantrel.engine.faulttree.models import deviates
from plantrel.engine.faulttree.models.scope import Sampler
from plantrel.engine.faulttree.options import Sampling
from plantrel.engine.faulttree.status import Floats, Status
from plantrel.engine.life.arithmetic import quietly
from plantrel.engine.numbers import in_words

FEWEST_REPLICATES, CELLS_IN_REPLICATE, BINS = 20, 4_000_000, 50
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)


class Chunk(NamedTuple):
    replicates: list[Floats]
    uncertain: int  # events with an uncertainty of their own
    cut: list[str]  # events whose draws left their range


def simulate(
    analysis: Analysis, sampling: Sampling, chunk: int, progress: Callable[[float], None] = lambda _: None
) -> Chunk:
    count = min(max(FEWEST_REPLICATES, sampling.samples * len(analysis.names) // CELLS_IN_REPLICATE), sampling.samples)
    seeds = np.random.SeedSequence(sampling.seed).spawn(count)
    numbers, replicates, cut = np.array_split(np.arange(count), sampling.chunks)[chunk], [], set()
    for done, number in enumerate(numbers, 1):
        size = sampling.samples // count + int(number < sampling.samples % count)
        sampler = Sampler(size, np.random.default_rng(seeds[number]), sampling.latin)
        status, uncertain = _drawn(analysis, sampling, sampler)
        replicates.append(np.minimum(analysis.top.probabilities(status)[0], 1))
        cut |= sampler.cut
        progress(done / len(numbers))
    return Chunk(replicates, uncertain, sorted(cut))


@quietly
def _drawn(analysis: Analysis, sampling: Sampling, sampler: Sampler) -> tuple[Status, int]:
    scope, uncertain = analysis.events.scope([analysis.tree.mission_hours], sampler), 0
    down, up = np.empty((2, len(analysis.names), sampler.size))
    curves = analysis.events.curves(scope)
    for row, (curve, spread) in enumerate(zip(curves, spreads(analysis, sampling.spread), strict=True)):
        down[row], up[row] = curve.down, curve.up
        if np.size(curve.down) > 1:
            uncertain += 1
        elif sampling.deviate != "none" and spread:
            factor = {
                "triangular": deviates.triangular(1 - spread, 1, 1 + spread),
                "uniform": deviates.uniform(1 - spread, 1 + spread),
            }.get(sampling.deviate) or deviates.lognormal(1, sampling.error_factor)
            scope.working_on = analysis.names[row]
            drawn = scope.within(down[row] * scope.draw(factor), "probability", 1)
            down[row], up[row] = drawn, (up[row] + (down[row] - drawn)).clip(0)
    return Status(down, up, np.broadcast_to(0.0, down.shape)), uncertain


def summarise(chunks: Sequence[Chunk], sampling: Sampling) -> dict[str, Any]:
    replicates = [each for chunk in chunks for each in chunk.replicates]
    values, cut = np.concatenate(replicates), sorted({name for chunk in chunks for name in chunk.cut})
    size = values.max() or 1.0  # squares of very small probabilities would vanish
    means = np.array([each.mean() for each in replicates])
    warnings = [f"Some draws for {in_words(cut)} left the possible range, and were cut back to it."] * bool(cut)
    if values.min() == values.max():
        warnings.append("Every sample gave the same probability: nothing that bears on the top is uncertain.")
    return {
        "samples": len(values),
        "latin_hypercube": sampling.latin,
        "seed": sampling.seed,
        "uncertain_events": chunks[0].uncertain,
        "mean": float(values.mean()),
        "standard_error": float(size * np.std(means / size, ddof=1) / np.sqrt(len(means))),
        "standard_deviation": float(size * np.std(values / size, ddof=1)),
        "percentiles": dict(zip(map(str, PERCENTILES), np.percentile(values, PERCENTILES).tolist(), strict=True)),
        "histogram": _histogram(values),
        "warnings": warnings,
    }


def _histogram(values: Floats) -> dict[str, Any]:
    low, high = float(values.min()), float(values.max())
    logarithmic = low > 0 and high > 30 * low
    edges = np.unique(np.geomspace(low, high, BINS + 1) if logarithmic else np.linspace(low, high, BINS + 1))
    edges = edges if len(edges) > 1 else np.array([low, high])
    return {"edges": edges.tolist(), "counts": np.histogram(values, edges)[0].tolist(), "logarithmic": logarithmic}
