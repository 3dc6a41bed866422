"""The recovery factor and the sources' weights with which recorded failures are best foreseen from earlier records."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from plantrel.engine.condition.model import FURTHEST, Json, written_weights
from plantrel.engine.condition.outlook import time_reaching
from plantrel.engine.condition.posterior import Posterior, sample
from plantrel.engine.condition.study import Component, Study
from plantrel.engine.condition.timeline import Floats, Timeline
from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted, exact, in_words, percent

RECOVERIES = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99)
WEIGHTS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)
MOST_SOURCES, MOST_PASSES, FEW_FAILURES = 6, 4, 4
Setting = tuple[float, ...]  # the recovery factor, then the weight of each source that is swept


class Trial(NamedTuple):
    predicted: Floats  # the time of each failure
    errors: Floats

    @property
    def error(self) -> float:
        return float(self.errors.mean())


class Sweep:
    """One setting is varied at a time, from the best so far. Every trial takes the same random numbers."""

    def __init__(self, study: Study, seed: int, draws: int, progress: Callable[[float], None]) -> None:
        self.study, self.seed, self.draws, self.progress = study, seed, draws, progress
        counts = sum((history.sources for history, _ in study.components), Counter[str]())
        self.sources = [source for source, _ in counts.most_common(MOST_SOURCES)]
        self.unswept = [source for source in counts if source not in self.sources]
        self.grids = [sorted({*RECOVERIES, *(model.recovery for _, model in study.components)})]
        self.grids += [list(WEIGHTS)] * len(self.sources)
        self.failures = [(history, each) for history, _ in study.components for each in history.foreseeable]
        self.trials: dict[Setting, Trial] = {}

    def best(self) -> Setting:
        count, recovery = len(self.sources), self.study.components[0].model.recovery
        # Every source in full, and each alone: from two bad ones, no single change leads to the good one.
        starts = [(recovery, *weights) for weights in ([1.0] * count, *np.eye(count).tolist())]
        best = min(filter(self._allowed, starts), key=self._error)
        for _ in range(MOST_PASSES):
            before = best
            for axis in reversed(range(len(best))):
                best = min([best, *self.along(axis, best)], key=self._error)
            if best == before:
                break
        return best

    def along(self, axis: int, setting: Setting) -> list[Setting]:
        varied = [(*setting[:axis], value, *setting[axis + 1 :]) for value in self.grids[axis]]
        return list(filter(self._allowed, varied))

    def trial(self, setting: Setting) -> Trial:
        if setting not in self.trials:
            components = [each.tuned(setting[0], self.weights(setting)) for each in self.study.components]
            self.trials[setting] = self.tried(components)
            self.progress(1 - math.exp(-len(self.trials) / sum(map(len, self.grids))))
        return self.trials[setting]

    def tried(self, components: Sequence[Component]) -> Trial:
        predicted = np.array([time for each in components for time in _predictions(each, self.seed, self.draws)])
        starts, actual = np.array([(history.start, found.time) for history, (_, found) in self.failures]).T
        return Trial(predicted, np.abs(predicted - actual) / (actual - starts))

    def weights(self, setting: Setting) -> dict[str, float]:
        return dict(zip(self.sources, setting[1:], strict=True))

    def _error(self, setting: Setting) -> float:
        return round(self.trial(setting).error, 9)

    def _allowed(self, setting: Setting) -> bool:
        """The most trusted source keeps the weight 1. Lowering all would widen the bounds, which no median shows."""
        weights = self.weights(setting)
        own = ([weights[name] for name in history.sources if name in weights] for history, _ in self.study.components)
        return all(max(each, default=1) == 1 for each in own)


def calibrate(study: Study, seed: int, draws: int, progress: Callable[[float], None] = lambda _: None) -> Json:
    if obstacle := study.obstacle or study.calibration_obstacle:
        raise DataError(obstacle)
    sweep, label = Sweep(study, seed, draws, progress), study.clock.label
    best = sweep.best()
    chosen, present = sweep.trial(best), sweep.tried(study.components)
    recovery, *weights = (
        {"value": [each[axis] for each in line], "error": [sweep.trial(each).error for each in line]}
        for axis, line in ((axis, sweep.along(axis, best)) for axis in range(len(best)))
    )
    curves = {source: curve for source, curve in zip(sweep.sources, weights, strict=True) if curve["value"][1:]}
    settings = f"a recovery factor of {exact(best[0])}"
    settings += f" and the weights {written_weights(sweep.weights(best))}" if curves else ""
    gains = present.errors - chosen.errors
    clear = len(gains) > 1 and bool(gains.mean() > max(2 * gains.std(ddof=1) / math.sqrt(len(gains)), 1e-4))
    return {
        "summary": (
            f"With {settings}, {counted(len(gains), 'failure')} would have been foreseen with a mean error of "
            f"{percent(chosen.error)}, against {percent(present.error)} with the present settings."
        ),
        "recovery": best[0],
        "weights": sweep.weights(best),
        "error": chosen.error,
        "present_error": present.error,
        "clearly_better": clear,
        "recovery_curve": recovery,
        "weight_curves": curves,
        "failures": [
            {
                "component": history.name,
                "predicted_on": label(since),
                "predicted": label(predicted),
                "actual": label(found.entry.moment),
                "months_late": round(predicted - found.time, 2),
                "error": error,
            }
            for (history, (since, found)), predicted, error in zip(
                sweep.failures, chosen.predicted.tolist(), chosen.errors.tolist(), strict=True
            )
        ],
        "trials": len(sweep.trials),
        "seed": seed,
        "warnings": list(_doubts(sweep, best, clear)),
    }


def _predictions(component: Component, seed: int, draws: int) -> Iterator[float]:
    """The median time of each failure, as it looked when the work before it had just been done."""
    timeline, model = Timeline.of(*component), component.model
    posterior: Posterior | None = None
    for place, (since, _) in enumerate(component.history.foreseeable):
        if posterior:
            posterior = posterior.advanced(timeline.after(posterior.time).until(since))
        if not (posterior and posterior.healthy):
            posterior = sample(timeline.until(since), model, draws, np.random.default_rng([seed, place]))
        median = time_reaching(0.5, [posterior], since)
        yield since + FURTHEST if median is None else median


def _doubts(sweep: Sweep, best: Setting, clear: bool) -> Iterator[str]:
    if (count := len(sweep.failures)) < FEW_FAILURES:
        yield f"The data say little: only {counted(count, 'failure')} could be foreseen, so chance may pick the best."
    if not clear:
        yield "The best settings are not clearly better than the present ones, so there is little reason to change."
    elif best[0] == sweep.grids[0][0]:
        yield f"The error is least at {exact(best[0])}, the lowest recovery factor tried. A lower one may do better."
    if sweep.unswept:
        yield f"Only the {MOST_SOURCES} commonest sources are swept. The weights of {in_words(sweep.unswept)} stay."
