"""Everything about a set of repairable systems, as one JSON document."""

import math
from collections.abc import Sequence

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.errors import DataError
from plantrel.engine.life.figures import Json, band, listed, thinned, with_bounds
from plantrel.engine.life.repairable.power_law import crow_amsaa
from plantrel.engine.life.repairable.systems import System, mean_cumulative, mean_cumulative_bounds, mtbf, mttr
from plantrel.engine.life.repairable.trend import SIGNIFICANT, Clock, laplace_statistic, military_handbook_statistic
from plantrel.engine.numbers import counted, rounded

FEW_SYSTEMS = 5
TRENDS = {
    "worsening": "Failures are coming faster with age",
    "improving": "Failures are coming more slowly with age",
    "none": "The data show no trend in the rate of failures",
    "untested": "There are too few failures to test for a trend",
}


def repairable_report(
    systems: Sequence[System],
    repair_hours: Sequence[float],
    ahead: float,
    confidence: float = 0.95,
    seed: int = 0,
    time_unit: str = "",
) -> Json:
    clocks = [system.clock for system in systems]
    failures, exposure = sum(clock.failures.size for clock in clocks), sum(clock.exposure for clock in clocks)
    result: Json = {"systems": len(systems), "failures": failures, "exposure": exposure, "confidence": confidence}
    result |= with_bounds("mtbf", mtbf(exposure, failures, confidence)) | _trend(clocks, failures)
    result |= {"repairs": len(repair_hours), "mttr_hours": None, "mttr_hours_bounds": None, "mttr_bounds_method": None}
    if repair_hours:
        rows, method = mttr(np.array(repair_hours), confidence, seed)
        result |= with_bounds("mttr_hours", rows) | {"mttr_bounds_method": method}
    try:
        result["crow_amsaa"] = crow_amsaa(systems, ahead, confidence, seed)
    except DataError as error:
        result["crow_amsaa"] = {"obstacle": str(error)}

    result["by_system"] = [
        {"age": float(system.ends[-1]), "exposure": clock.exposure, "failures": clock.failures.size}
        | with_bounds("mtbf", mtbf(clock.exposure, clock.failures.size, confidence))
        for system, clock in zip(systems, clocks, strict=True)
    ]

    ages, mean, error_of_mean = mean_cumulative(systems)
    shown = thinned(ages.size)
    # The error is the spread between systems, and one system has none.
    errors = error_of_mean[shown] if len(systems) > 1 else np.full(shown.size, np.nan)
    rows = mean_cumulative_bounds(mean[shown], errors, confidence)
    rows[0] = mean[shown]
    result["mcf"] = {"age": listed(ages[shown]), "standard_error": listed(errors)} | band("failures", rows)
    result["ages"] = [min(float(s.starts[0]) for s in systems), max(float(s.ends[-1]) for s in systems)]
    return result | {"summary": _summary(result, f" {time_unit}".rstrip()), "warnings": _warnings(result)}


def _trend(clocks: list[Clock], failures: int) -> Json:
    statistic = laplace_statistic(clocks)
    if statistic is None:
        return {"trend": "untested", "laplace": None, "mil_hdbk_189": None}
    chi_square, freedom = military_handbook_statistic(clocks), 2 * failures
    tail = min(scipy.special.chdtr(freedom, chi_square), scipy.special.chdtrc(freedom, chi_square))
    return {
        "trend": "none" if abs(statistic) <= SIGNIFICANT else "worsening" if statistic > 0 else "improving",
        "laplace": {"statistic": statistic, "p_value": math.erfc(abs(statistic) / math.sqrt(2))},
        "mil_hdbk_189": {"statistic": chi_square, "degrees_of_freedom": freedom, "p_value": 2 * float(tail)},
    }


def _summary(result: Json, unit: str) -> str:
    if not result["failures"]:
        return (
            f"Nothing failed in {rounded(result['exposure'])}{unit}, so the MTBF is at least "
            f"{rounded(result['mtbf_bounds'][0], 3)}{unit}, with {50 + 50 * result['confidence']:g}% confidence."
        )
    text = f"{TRENDS[result['trend']]}: the mean time between them is {rounded(result['mtbf'], 3)}{unit}"
    if result["trend"] in ("worsening", "improving") and "present_mtbf" in result["crow_amsaa"]:
        text += f" over the whole record, but {rounded(result['crow_amsaa']['present_mtbf'], 3)} at the present age"
    return f"{text}."


def _warnings(result: Json) -> list[str]:
    warnings, outlook = [], result["crow_amsaa"].get("forecast")
    if result["trend"] in ("worsening", "improving"):
        warnings.append(
            f"With this trend (Laplace test, U = {result['laplace']['statistic']:.2f}), a Weibull fit of the gaps "
            "between failures misleads, and so does the MTBF of the whole record. Plan with Crow-AMSAA."
        )
    if outlook and outlook["ahead"] > (result["ages"][1] - result["ages"][0]) / 2:
        warnings.append("The forecast reaches further than half the observed span, so it leans hard on the power law.")
    if 1 < result["systems"] < FEW_SYSTEMS and result["failures"]:
        warnings.append(
            f"The bounds on the mean cumulative function come from the spread between "
            f"{counted(result['systems'], 'system')} only, and are too narrow."
        )
    return warnings
