"""Every distribution on one sample, ranked by AICc."""

import math

from plantrel.engine.errors import DataError
from plantrel.engine.life.curves import age_range, bare_curves
from plantrel.engine.life.figures import Json
from plantrel.engine.life.fitting import NO_FAILURES, Fit, fit
from plantrel.engine.life.options import DISTRIBUTIONS, FitOptions, in_a_sentence
from plantrel.engine.life.points import survival_steps
from plantrel.engine.life.sample import Sample
from plantrel.engine.life.uncertainty.bounds import Progress
from plantrel.engine.numbers import finite_or_none, in_words, rounded

CLOSE = 2  # models within this much AICc of the best are not told apart by the data


def compare(sample: Sample, time_unit: str = "", progress: Progress = lambda _: None) -> Json:
    """By maximum likelihood. One that has no fit is listed last with the reason, and hides no other."""
    if not sample.failures:
        raise DataError(NO_FAILURES)
    fits, unfitted = [], []
    for done, key in enumerate(DISTRIBUTIONS, 1):
        try:
            fits.append(fit(sample, FitOptions(distribution=key)))
        except DataError as error:
            unfitted.append({"distribution": key, "error": str(error)})
        progress(done / len(DISTRIBUTIONS))
    if not fits:
        raise DataError(f"No distribution can be fitted. {unfitted[0]['error']}")

    fits.sort(key=lambda each: (aicc(each), each.free_parameters))
    gaps = [aicc(each) - aicc(fits[0]) if math.isfinite(aicc(each)) else math.inf for each in fits]
    total = sum(math.exp(-gap / 2) for gap in gaps)
    ages = age_range([fits[0].model], sample)
    ranking = [
        {
            "distribution": each.model.key,
            "parameters": each.model.parameters,
            "loglik": each.loglik,
            "aicc": finite_or_none(aicc(each)),
            "delta_aicc": finite_or_none(gap),
            "weight": math.exp(-gap / 2) / total if total else None,
            "b10": finite_or_none(each.model.life(0.9)),
            "mttf": finite_or_none(each.model.mttf),
        }
        for each, gap in zip(fits, gaps, strict=True)
    ]
    close = [each for each, gap in zip(fits, gaps, strict=True) if gap < CLOSE]
    return {
        "ranking": ranking,
        "unfitted": unfitted,
        "failures": sample.failures,
        "suspensions": sample.suspensions,
        "summary": _summary(close),
        "warnings": _disagreement(close, f" {time_unit}".rstrip()),
        "nonparametric": survival_steps(sample, fits[0].model, 0.95),
        "curves": [{"distribution": each.model.key} | bare_curves(each.model, ages) for each in fits],
    }


def aicc(fitted: Fit) -> float:
    """-2·ln L + 2k·n/(n - k - 1), for k parameters and n items, failed or not. Infinite with too few items."""
    items, parameters = float(fitted.sample.count.sum()), fitted.free_parameters
    if items <= parameters + 1:
        return math.inf
    return -2 * fitted.loglik + 2 * parameters * items / (items - parameters - 1)


def _summary(close: list[Fit]) -> str:
    if not close:
        return "There are too few items to rank the distributions."
    best, *others = (in_a_sentence(each.model.key) for each in close)
    if others:
        return f"The {best} distribution ranks first, but the data do not tell it from the {in_words(others, 'or')}."
    return f"The {best} distribution ranks first, clear of the others."


def _disagreement(close: list[Fit], unit: str) -> list[str]:
    warnings = []
    for name, values in (
        ("B10", [each.model.life(0.9) for each in close]),
        ("MTTF", [each.model.mttf for each in close]),
    ):
        if values and max(values) > 1.5 * min(values) and len(close) > 1:
            warnings.append(
                f"Distributions that fit equally well put the {name} anywhere from {rounded(min(values), 3)} to "
                f"{rounded(max(values), 3)}{unit}. Choose by how the part fails, not by rank alone."
            )
    return warnings
