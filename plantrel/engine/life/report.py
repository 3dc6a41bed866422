"""A fit as the JSON document that the page, the API and the command all show."""

from plantrel.engine.life.distributions import FAMILIES
from plantrel.engine.life.figures import Json, listed, with_bounds
from plantrel.engine.life.fitting import Fit
from plantrel.engine.life.uncertainty.bounds import WaldBounds
from plantrel.engine.numbers import counted, finite_or_none, rounded

B_LIFE_PERCENTS = (1, 5, 10, 50)
FEW_FAILURES = 10
PATTERNS = {
    "wear_out": "Failures become more likely with age (wear-out)",
    "early": "Failures become less likely with age (early failures)",
    "undecided": "The data do not show whether failures become more or less likely with age",
}
BUILT_IN_PATTERNS = {
    "exponential": "The exponential assumes that age makes no difference to the failure rate",
    "normal": "The normal distribution assumes wear-out",
    "lognormal": "The lognormal assumes a failure rate that rises and then falls",
}


def report(fit: Fit, time_unit: str = "", event: str = "failure") -> Json:
    options, sample = fit.options, fit.sample
    lives = fit.life([1 - percent / 100 for percent in B_LIFE_PERCENTS])
    bounds = {name: listed(fit.parameter(name)[1:]) for name in fit.model.names}
    if options.fixed_shape:
        bounds["shape"] = [options.fixed_shape] * 2
    return {
        "distribution": options.distribution,
        "method": options.method,
        "positions": options.positions,
        "confidence": options.confidence,
        "bounds_method": fit.uncertainty.name,
        "shape_fixed": options.fixed_shape is not None,
        "parameters": fit.model.parameters,
        "bounds": bounds,
        "loglik": finite_or_none(fit.loglik),
        **with_bounds("mttf", fit.mttf()),
        "b_lives": [
            {"percent": percent} | with_bounds("life", rows, "bounds")
            for percent, rows in zip(B_LIFE_PERCENTS, lives.T, strict=True)
        ],
        "failures": sample.failures,
        "suspensions": sample.suspensions,
        "truncated": sample.truncated,
        "pattern": pattern(fit),
        "summary": _summary(fit, f" {time_unit}".rstrip()),
        "warnings": _warnings(fit, event),
    }


def estimates(result: Json) -> list[tuple[str, float | None, float | None, float | None]]:
    """A report's figures as rows of name, estimate, low and high."""
    names = FAMILIES[result["distribution"]].names
    figures = [
        *((name.capitalize(), result["parameters"][name], result["bounds"][name]) for name in names),
        ("MTTF", result["mttf"], result["mttf_bounds"]),
        *((f"B{life['percent']}", life["life"], life["bounds"]) for life in result["b_lives"]),
    ]
    return [(name, estimate, low, high) for name, estimate, (low, high) in figures]


def pattern(fit: Fit) -> str:
    """A phase of life is claimed only when the bounds on the shape exclude 1."""
    if fit.options.fixed_shape or "shape" not in fit.model.names:
        return "assumed"
    _, low, high = fit.parameter("shape")
    return "wear_out" if low > 1 else "early" if high < 1 else "undecided"


def _summary(fit: Fit, unit: str) -> str:
    options = fit.options
    if not fit.sample.failures:
        return (
            f"Nothing has failed, so life has only a lower bound. With an assumed shape of {options.fixed_shape:g}, "
            f"nine in ten last at least {rounded(fit.life(0.9)[1], 3)}{unit}, with "
            f"{50 + 50 * options.confidence:g}% confidence."
        )
    if options.fixed_shape:
        opening = f"The shape is assumed to be {options.fixed_shape:g}, not estimated"
    else:
        opening = BUILT_IN_PATTERNS.get(options.distribution) or PATTERNS[pattern(fit)]
    return (
        f"{opening}: one in ten is expected to fail by an age of {rounded(fit.model.life(0.9), 3)}{unit}, "
        f"and half by {rounded(fit.model.life(0.5), 3)}{unit}."
    )


def _warnings(fit: Fit, event: str) -> list[str]:
    sample, model, options, warnings = fit.sample, fit.model, fit.options, []
    if not sample.failures:
        return [
            "Without a failure there is no estimate. The figures assume that the first one is about to happen "
            "(Weibayes), which makes them lower bounds on life at 63% confidence."
        ]
    if sample.failures < FEW_FAILURES:
        advice = " Likelihood-ratio bounds hold better than Wald's." * isinstance(fit.uncertainty, WaldBounds)
        warnings.append(
            f"With only {counted(sample.failures, event)} the estimates are rough, "
            f"and the true values may lie outside the bounds more often than stated.{advice}"
        )
    if model.mttf > 2 * sample.oldest:
        warnings.append(
            f"The MTTF lies far beyond the oldest age in the sample ({sample.oldest:,.6g}). "
            "It, and every life beyond that age, is an extrapolation."
        )
    if options.method in ("rry", "rrx") and (sample.truncated or sample.suspensions > sample.failures):
        warnings.append(
            "Rank regression uses only the order of suspensions and late entries, not their ages. "
            "Maximum likelihood suits this sample better."
        )
    if (unborn := float(model.failed(0.0))) > 0.01:
        warnings.append(
            f"This normal distribution puts {unborn:.0%} of the lives below zero, so it cannot be right at young "
            "ages. Try the Weibull or the lognormal."
        )
    if model.key == "weibull3":
        warnings += _about_threshold(fit)
    return warnings


def _about_threshold(fit: Fit) -> list[str]:
    threshold, low, _ = fit.parameter("threshold")
    warnings = []
    if threshold == 0:
        warnings.append("The best threshold is zero, so this is the two-parameter Weibull.")
    elif low == 0:
        warnings.append("The bounds on the threshold include zero: the data do not show a failure-free period.")
    if fit.model.parameters["shape"] <= 2:
        warnings.append("With a threshold and a shape below 2, the bounds are only approximate.")
    if fit.options.bounds == "wald":
        warnings.append("Wald bounds do not hold near a threshold, so these are likelihood-ratio bounds.")
    return warnings
