"""A fit's functions of age, tabulated for charts and for REST clients."""

from typing import Any

import numpy as np

from plantrel.engine.life.fitting import WeibullFit
from plantrel.engine.life.points import observed_points
from plantrel.engine.life.sample import Floats, Sample
from plantrel.engine.life.weibull import exp
from plantrel.engine.numbers import finite_or_none


def curves(fit: WeibullFit, sample: Sample) -> dict[str, Any]:
    point_ages, point_shares = observed_points(sample, fit, fit.options.positions)
    # Far beyond the data the model is not to be trusted, and the data would shrink to a dot.
    last = max(min(fit.life(0.005), 3 * sample.oldest), 1.05 * sample.oldest)
    ages = np.linspace(last / 200, last, 200)
    first = min(max(fit.life(0.99), sample.upper.min() / 10), sample.upper.min() / 1.3)
    return {
        "points": {"age": point_ages.tolist(), "failed": point_shares.tolist()},
        "probability_line": _failed(fit, np.geomspace(first, last, 60)),
        "curves": _failed(fit, ages)
        | {
            "hazard": [finite_or_none(value) for value in fit.hazard(ages)],
            "density": [finite_or_none(value) for value in fit.density(ages)],
        },
    }


def _failed(fit: WeibullFit, ages: Floats) -> dict[str, list[Any]]:
    logs = np.array([fit.log_cumulative_hazard(ages), *fit.log_cumulative_hazard_bounds(ages)])
    failed, low, high = (-np.expm1(-exp(logs))).tolist()
    return {"age": ages.tolist(), "failed": failed, "failed_low": low, "failed_high": high}
