"""A fit's functions of age, tabulated for charts and for REST clients."""

from collections.abc import Iterable

import numpy as np

from plantrel.engine.life.distributions.base import Distribution
from plantrel.engine.life.figures import Json, band, listed, thinned
from plantrel.engine.life.fitting import Fit
from plantrel.engine.life.points import observed_points, survival_steps
from plantrel.engine.life.sample import Floats, Sample


def curves(fit: Fit) -> Json:
    model, sample = fit.model, fit.sample
    ages = age_range([model], sample)
    youngest = min(sample.upper.min(), sample.oldest)
    first = min(max(model.life(0.99), youngest / 10), max(youngest / 1.3, min(model.life(1 - 1e-5), youngest)))
    line = (np.geomspace if model.logarithmic else np.linspace)(first, ages[-1], 80)
    return {
        "points": plotted_points(fit),
        "nonparametric": survival_steps(sample, model, fit.options.confidence),
        "probability_line": {"age": line.tolist()} | band("failed", fit.failed(line)),
        "curves": {"age": ages.tolist()}
        | band("failed", fit.failed(ages))
        | {"hazard": listed(model.hazard(ages)), "density": listed(model.density(ages))},
    }


def bare_curves(model: Distribution, ages: Floats) -> Json:
    """Without bounds, for a chart of several models."""
    return {"age": ages.tolist(), "failed": listed(model.failed(ages)), "hazard": listed(model.hazard(ages))}


def plotted_points(fit: Fit) -> Json:
    ages, failed = observed_points(fit.sample, fit.model, fit.options.positions)
    shown = thinned(ages.size)
    return {"age": ages[shown].tolist(), "failed": failed[shown].tolist()}


def age_range(models: Iterable[Distribution], sample: Sample) -> Floats:
    """Far beyond the data a model is not to be trusted, and the data would shrink to a dot."""
    last = max(min(max(model.life(0.005) for model in models), 3 * sample.oldest), 1.05 * sample.oldest)
    return np.linspace(last / 200, last, 200)
