"""How well a component's recorded failures would have been foreseen, each only from the records before it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from plantrel.engine.condition.model import FURTHEST
from plantrel.engine.condition.outlook import time_reaching
from plantrel.engine.condition.posterior import Posterior, sample
from plantrel.engine.condition.study import Component
from plantrel.engine.condition.timeline import Timeline

MOST_FORECASTS = 6  # of one failure


class Foreseen(NamedTuple):
    predictions: list[float]  # median times, from the work before the failure and from inspections in between
    miss: float  # their mean distance from it, in months
    error: float  # as a share of the record up to it


def foresee(component: Component, seed: int, draws: int) -> Iterator[Foreseen]:
    """Forecasts along the way are what a false alarm spoils, so they tell sources apart."""
    history, model = component
    timeline = Timeline.of(history, model)
    posterior: Posterior | None = None
    for place, (since, failure) in enumerate(history.foreseeable):
        times = sorted({since} | {report.time for report in history.reports if since < report.time < failure.time})
        predictions = []
        for time in times[:: math.ceil(len(times) / MOST_FORECASTS)]:
            if posterior:
                posterior = posterior.advanced(timeline.after(posterior.time).until(time))
            if not (posterior and posterior.healthy):
                posterior = sample(timeline.until(time), model, draws, np.random.default_rng([seed, place]))
            median = time_reaching(0.5, [posterior], time)
            predictions.append(time + FURTHEST if median is None else median)
        miss = float(np.abs(np.array(predictions) - failure.time).mean())
        yield Foreseen(predictions, miss, miss / (failure.time - history.start))
