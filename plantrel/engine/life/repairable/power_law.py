"""Crow-AMSAA: a Poisson process with λ·t^β = (t/η)^β failures expected by age t.

Its likelihood is that of a Weibull whose every stretch of observation is a late entry, so the same
solver and the same likelihood-ratio bounds serve, for any number of systems and any gaps.
"""

from collections.abc import Sequence

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.life.arithmetic import Values, exp, log, quietly
from plantrel.engine.life.distributions.base import Distribution
from plantrel.engine.life.figures import Json, band, listed, with_bounds
from plantrel.engine.life.fitting import Fit, fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.repairable.systems import System
from plantrel.engine.life.sample import Sample
from plantrel.engine.numbers import finite_or_none

FEWEST_FAILURES, DRAWS = 3, 20_000


def fit_power_law(systems: Sequence[System], confidence: float) -> Fit:
    starts, ends, failures = (
        np.concatenate([getattr(s, name) for s in systems]) for name in ("starts", "ends", "failures")
    )
    if failures.size < FEWEST_FAILURES:
        raise DataError(f"Crow-AMSAA needs at least {FEWEST_FAILURES} failures.")
    lower, upper = np.append(ends, failures), np.append(np.full(ends.size, np.inf), failures)
    sample = Sample(np.append(starts, failures), lower, upper, np.ones(lower.size))
    try:
        return fit(sample, FitOptions(confidence=confidence, bounds="likelihood_ratio"))
    except DataError:
        raise DataError(
            "Crow-AMSAA has no estimate: the failures are bunched at one end of the observed ages, "
            "more than any power law allows."
        ) from None


def crow_amsaa(systems: Sequence[System], ahead: float, confidence: float, seed: int) -> Json:
    """The fit, and the failures to come while each system that is in service gains `ahead` more age."""
    fitted = fit_power_law(systems, confidence)
    running = [system for system in systems if system.in_service]
    now, alike = np.unique([system.ends[-1] for system in running or systems], return_inverse=True)
    systems_now = np.bincount(alike)
    # Nothing fails while it is down, so each is taken to be up for the same share of the time as so far.
    systems_up = np.bincount(alike, [system.uptime_share for system in running or systems])
    last = float(now.max())

    def log_mtbf(model: Distribution) -> Values:
        return -log(model.hazard(now) @ systems_now / systems_now.sum())[..., None]

    def log_expected(model: Distribution) -> Values:
        return log(model.hazard_gain(now, ahead) @ systems_up)[..., None]

    outlook = None
    if running:
        rng = np.random.default_rng(seed)
        means = np.minimum(exp(log_expected(fitted.uncertainty.draw(DRAWS // max(1, now.size // 100), rng))), 1e15)
        counts = np.quantile(rng.poisson(means), [(1 - confidence) / 2, (1 + confidence) / 2], method="nearest")
        outlook = {"ahead": ahead, "systems": len(running), "prediction_interval": counts.tolist()}
        outlook |= with_bounds("expected_failures", fitted.bounded(log_expected, exp))
    return {
        **with_bounds("beta", fitted.parameter("shape")),
        **with_bounds("eta", fitted.parameter("scale")),
        "lambda": finite_or_none(exp(fitted.model.height(1.0))),
        **with_bounds("present_mtbf", fitted.bounded(log_mtbf, exp)),
        "bounds_method": fitted.uncertainty.name,
        "forecast": outlook,
        "curves": _curves(fitted, systems, max(last + ahead * bool(running), fitted.sample.oldest)),
    }


@quietly
def _curves(fitted: Fit, systems: Sequence[System], last: float) -> Json:
    """The expected count leaves out ages at which no system was watched, as the observed count must."""
    starts, ends = (np.sort(np.concatenate([getattr(s, name) for s in systems])) for name in ("starts", "ends"))
    first, gaps = starts[0], np.flatnonzero(starts[1:] > ends[:-1])
    ages = np.linspace(first, last, 201)[1:]
    expected = fitted.bounded(lambda model: log(model.hazard_gain(first, ages - first)), exp)
    unwatched = [
        fitted.model.hazard_gain(ends[gaps], np.clip(age, ends[gaps], starts[gaps + 1]) - ends[gaps]) for age in ages
    ]
    expected *= 1 - np.sum(unwatched, axis=1) / expected[0]
    mtbf = fitted.bounded(lambda model: -model.log_hazard(ages), exp)
    return {"age": listed(ages)} | band("failures", expected) | band("mtbf", mtbf)
