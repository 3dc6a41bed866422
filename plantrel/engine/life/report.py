"""A fit as the JSON document that the page, the API and the command all show."""

from typing import Any

from plantrel.engine.life.fitting import Interval, WeibullFit
from plantrel.engine.life.likelihood import Likelihood
from plantrel.engine.life.sample import Sample
from plantrel.engine.numbers import counted, finite_or_none, rounded

B_LIFE_PERCENTS = (1, 5, 10, 50)
FEW_FAILURES = 10
PATTERNS = {
    "wear_out": "Failures become more likely with age (wear-out)",
    "early": "Failures become less likely with age (early failures)",
    "undecided": "The data do not show whether failures become more or less likely with age",
}


def report(fit: WeibullFit, sample: Sample, time_unit: str = "", event: str = "failure") -> dict[str, Any]:
    options = fit.options
    return {
        "distribution": "weibull",
        "method": options.method,
        "positions": options.positions,
        "confidence": options.confidence,
        "bounds_method": fit.uncertainty.name,
        "shape_fixed": options.fixed_shape is not None,
        "parameters": {"shape": fit.shape, "scale": fit.scale},
        "bounds": {"shape": _pair(fit.shape_bounds()), "scale": _pair(fit.scale_bounds())},
        "loglik": finite_or_none(Likelihood(sample).of(fit)),
        "mttf": finite_or_none(fit.mttf),
        "mttf_bounds": _pair(fit.mttf_bounds()),
        "b_lives": [
            {
                "percent": percent,
                "life": finite_or_none(fit.life(1 - percent / 100)),
                "bounds": _pair(fit.life_bounds(1 - percent / 100)),
            }
            for percent in B_LIFE_PERCENTS
        ],
        "failures": sample.failures,
        "suspensions": sample.suspensions,
        "truncated": sample.truncated,
        "pattern": _pattern(fit),
        "summary": _summary(fit, time_unit),
        "warnings": _warnings(fit, sample, event),
    }


def estimates(result: dict[str, Any]) -> list[tuple[str, float | None, float | None, float | None]]:
    """A report's figures as rows of name, estimate, low and high."""
    parameters, bounds = result["parameters"], result["bounds"]
    figures = [
        ("Shape", parameters["shape"], bounds["shape"]),
        ("Scale", parameters["scale"], bounds["scale"]),
        ("MTTF", result["mttf"], result["mttf_bounds"]),
        *((f"B{life['percent']}", life["life"], life["bounds"]) for life in result["b_lives"]),
    ]
    return [(name, estimate, low, high) for name, estimate, (low, high) in figures]


def _pair(bounds: Interval) -> list[float | None]:
    return [finite_or_none(bound) for bound in bounds]


def _pattern(fit: WeibullFit) -> str:
    """A phase of life is claimed only when the bounds on the shape exclude 1."""
    if fit.options.fixed_shape:
        return "assumed"
    low, high = fit.shape_bounds()
    return "wear_out" if low > 1 else "early" if high < 1 else "undecided"


def _summary(fit: WeibullFit, time_unit: str) -> str:
    opening = PATTERNS.get(_pattern(fit), f"The shape is assumed to be {fit.shape:g}, not estimated")
    unit = f" {time_unit}" if time_unit else ""
    return (
        f"{opening}: one in ten is expected to fail by an age of {rounded(fit.life(0.9), 3)}{unit}, "
        f"and half by {rounded(fit.life(0.5), 3)}{unit}."
    )


def _warnings(fit: WeibullFit, sample: Sample, event: str) -> list[str]:
    warnings = []
    if sample.failures < FEW_FAILURES:
        warnings.append(
            f"With only {counted(sample.failures, event)} the estimates are rough, "
            "and the true values may lie outside the bounds more often than stated."
        )
    if fit.mttf > 2 * sample.oldest:
        warnings.append(
            f"The MTTF lies far beyond the oldest age in the sample ({sample.oldest:,.6g}). "
            "It, and every life beyond that age, is an extrapolation."
        )
    if fit.options.method in ("rry", "rrx") and (sample.truncated or sample.suspensions > sample.failures):
        warnings.append(
            "Rank regression uses only the order of suspensions and late entries, not their ages. "
            "Maximum likelihood suits this sample better."
        )
    return warnings
