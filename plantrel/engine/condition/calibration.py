"""The recovery factor and the sources' weights with which recorded failures are best foreseen."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.condition.foresight import Foreseen, foresee
from plantrel.engine.condition.model import Json, written_weights
from plantrel.engine.condition.study import Component, Study
from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted, exact, in_words, percent

RECOVERIES = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99)
WEIGHTS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)
MOST_SOURCES, MOST_PASSES, FEW_FAILURES = 6, 3, 4
Setting = tuple[float, ...]  # the recovery factor, then the weight of each source that is swept
Trial = list[Foreseen]


class Sweep:
    """One setting is varied at a time, from the best so far. Every trial takes the same random numbers."""

    def __init__(self, study: Study, seed: int, draws: int, progress: Callable[[float], None]) -> None:
        self.study, self.seed, self.draws, self.progress = study, seed, draws, progress
        histories, models = zip(*study.components, strict=True)
        self.counts = sum((history.sources for history in histories), Counter[str]())
        self.found = sum((history.failures_found for history in histories), Counter[str]())
        self.withdrawn = sum((history.alarms_withdrawn for history in histories), Counter[str]())
        # Weights are relative. A few failures cannot tell which source to trust most, but its own record can.
        self.trusted = list(dict.fromkeys(max(history.sources, key=self._standing) for history in histories))
        others = [source for source, _ in self.counts.most_common() if source not in self.trusted]
        self.swept, self.unswept = others[:MOST_SOURCES], others[MOST_SOURCES:]
        self.present = (models[0].recovery, *(min(model.weight(each) for model in models) for each in self.swept))
        self.grids = [sorted({*(WEIGHTS if axis else RECOVERIES), value}) for axis, value in enumerate(self.present)]
        self.ceilings = [1.0, *map(self.ceiling, self.swept)]
        self.trials: dict[Setting, Trial] = {}

    def best(self) -> Setting:
        # Beside a second bad source, leaving one out gains nothing. So leaving all out is tried first.
        best = self._least([self.present, (self.present[0], *[0.0] * len(self.swept))])
        for _ in range(MOST_PASSES):
            before = best
            for axis in reversed(range(len(best))):
                best = self._least([best, *(varied(best, axis, value) for value in self.grids[axis])])
            if best == before:
                break
        return best

    def curve(self, setting: Setting, axis: int) -> Json:
        values = self.grids[axis]
        return {"value": values, "error": [self.error(varied(setting, axis, value)) for value in values]}

    def trial(self, setting: Setting) -> Trial:
        if setting not in self.trials:
            components = [each.tuned(setting[0], self.weights(setting)) for each in self.study.components]
            self.trials[setting] = self.tried(components)
            self.progress(1 - math.exp(-len(self.trials) / sum(map(len, self.grids))))
        return self.trials[setting]

    def tried(self, components: Sequence[Component]) -> Trial:
        return [failure for each in components for failure in foresee(each, self.seed, self.draws)]

    def weights(self, setting: Setting) -> dict[str, float]:
        return dict.fromkeys(self.trusted, 1.0) | dict(zip(self.swept, setting[1:], strict=True))

    def error(self, setting: Setting) -> float:
        return mean_error(self.trial(setting))

    def ceiling(self, source: str) -> float:
        """The share of its alarms that held, with one given in its favour. False alarms can help a forecast by luck."""
        return 1.0 if source in self.trusted else 1 / (1 + self.withdrawn[source] / (self.found[source] + 1))

    def _least(self, settings: list[Setting]) -> Setting:
        return min((each for each in settings if all(map(operator.le, each, self.ceilings))), key=self.error)

    def _standing(self, source: str) -> tuple[int, int, str]:
        return self.found[source] - self.withdrawn[source], self.counts[source], source


def varied(setting: Setting, axis: int, value: float) -> Setting:
    return (*setting[:axis], value, *setting[axis + 1 :])


def mean_error(trial: Trial) -> float:
    return round(fmean(each.error for each in trial), 9)


def clearly_better(one: Trial, other: Trial) -> bool:
    """By a paired t-test over the failures, at 2.5%."""
    gains = np.array([theirs.error - ours.error for ours, theirs in zip(one, other, strict=True)])
    if len(gains) < 2:
        return False
    margin = scipy.stats.t.ppf(0.975, len(gains) - 1) * gains.std(ddof=1) / math.sqrt(len(gains))
    return bool(gains.mean() > max(margin, 1e-4))


def calibrate(study: Study, seed: int, draws: int, progress: Callable[[float], None] = lambda _: None) -> Json:
    if obstacle := study.obstacle or study.calibration_obstacle:
        raise DataError(obstacle)
    sweep = Sweep(study, seed, draws, progress)
    best = sweep.best()
    chosen, present, weights = sweep.trial(best), sweep.tried(study.components), sweep.weights(best)
    settings = f"a recovery factor of {exact(best[0])}"
    settings += f" and the weights {written_weights(weights)}" if sweep.swept else ""
    return {
        "summary": (
            f"With {settings}, the mean error in foreseeing {counted(len(chosen), 'failure')} is "
            f"{percent(mean_error(chosen))}, against {percent(mean_error(present))} with the present settings."
        ),
        "recovery": best[0],
        "weights": weights,
        "error": mean_error(chosen),
        "present_error": mean_error(present),
        "clearly_better": clearly_better(chosen, present),
        "recovery_curve": sweep.curve(best, 0),
        "weight_curves": {source: sweep.curve(best, axis) for axis, source in enumerate(sweep.swept, 1)},
        "sources": [
            {"source": source, "weight": weight, "most_trusted": source in sweep.trusted}
            | {"inspections": sweep.counts[source], "failures_found": sweep.found[source]}
            | {"alarms_withdrawn": sweep.withdrawn[source], "highest_weight": sweep.ceiling(source)}
            for source, weight in weights.items()
        ],
        "failures": list(_failures(study, chosen)),
        "trials": len(sweep.trials),
        "seed": seed,
        "warnings": list(_doubts(sweep, best)),
    }


def _failures(study: Study, trial: Trial) -> Iterator[Json]:
    recorded = ((history.name, *each) for history, _ in study.components for each in history.foreseeable)
    for (name, since, failure), foreseen in zip(recorded, trial, strict=True):
        times = {"since": since, "first_prediction": foreseen.predictions[0]}
        times |= {"last_prediction": foreseen.predictions[-1], "recorded": failure.entry.moment}
        labels = {key: study.clock.label(time) for key, time in times.items()}
        yield {"component": name, **labels, "months_missed": foreseen.miss, "error": foreseen.error}


def _doubts(sweep: Sweep, best: Setting) -> Iterator[str]:
    if (count := len(sweep.trial(best))) < FEW_FAILURES:
        yield f"The data say little: only {counted(count, 'failure')} could be foreseen, so chance may pick the best."
    names = ["the recovery factor", *(f"the weight of {source}" for source in sweep.swept)]
    for axis, (name, value) in enumerate(zip(names, sweep.present, strict=True)):
        if value > sweep.ceilings[axis]:
            alarms = counted(sweep.withdrawn[sweep.swept[axis - 1]], "withdrawn alarm")
            yield f"{name.capitalize()} is held to {sweep.ceilings[axis]:.2g} at most, for its {alarms}."
        elif value != best[axis] and not clearly_better(sweep.trial(best), sweep.trial(varied(best, axis, value))):
            yield f"For {name}, {exact(best[axis])} is not clearly better than the present {exact(value)}."
    if best[0] == RECOVERIES[0] == sweep.grids[0][0]:
        yield f"The error is least at {exact(best[0])}, the lowest recovery factor tried. A lower one may do better."
    if sweep.unswept:
        yield f"Only the {MOST_SOURCES} commonest sources are swept. The weights of {in_words(sweep.unswept)} stay."
