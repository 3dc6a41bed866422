"""The Weibull fit as a kind of run."""

from collections.abc import Mapping

from apps.life.parameters import WeibullParameters
from apps.life.sampling.inputs import gather
from apps.runs.kinds import Job, Json, Kind, register
from plantrel.charts.weibull import weibull_charts
from plantrel.engine.life.curves import curves
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.report import estimates, report
from plantrel.engine.life.sample import Sample
from plantrel.engine.numbers import rounded
from plantrel.formats.export import Rows


def compute(job: Job) -> Json:
    given, unit = job.parameters, job.data["time_unit"]
    options = FitOptions(given["method"], given["positions"], given["confidence"], given["fixed_shape"], job.seed)
    sample = Sample.of_rows(job.data["rows"])
    fitted = fit(sample, options, job.report_progress)
    planned = given["intervals"] == "overhauls"
    result = report(fitted, sample, unit, "interval" if planned else "failure") | curves(fitted, sample)
    result |= {"time_unit": unit, "assumptions": job.context["assumptions"]}
    result["warnings"] = [*job.context["warnings"], *result["warnings"]]
    if planned:
        result["pattern"] = "planned"
        result["summary"] = (
            f"Overhauls come {rounded(fitted.mttf)} {unit} apart on average; these are intervals between "
            "planned overhauls, not failure times, so they say nothing about wear."
        )
    return result


def draw(job: Job, result: Json) -> list[Json]:
    return weibull_charts(result, job.data["time_unit"], overhauls=job.parameters["intervals"] == "overhauls")


def sheets(snapshot: Json, result: Json) -> Mapping[str, Rows]:
    rows = [
        origin | row | ({"records": " ".join(origin["records"])} if origin else {})
        for row, origin in zip(snapshot["data"]["rows"], snapshot["context"]["origins"], strict=True)
    ]
    facts = (
        "summary",
        "time_unit",
        "method",
        "confidence",
        "bounds_method",
        "loglik",
        "failures",
        "suspensions",
    )
    return {
        "Result": [
            ("name", "estimate", "low", "high"),
            *estimates(result),
            *((name, result[name]) for name in facts),
            *(("warning", text) for text in result["warnings"]),
            *(("assumption", text) for text in result["assumptions"]),
        ],
        "Sample": [list(rows[0]), *([row[name] for name in rows[0]] for row in rows)],
        "Curves": [list(result["curves"]), *zip(*result["curves"].values(), strict=True)],
    }


def warm_up() -> None:
    """Plotly loads its validators on first use, which takes longer than a fit."""
    sample = Sample.of_times([1, 2, 3])
    fitted = fit(sample, FitOptions())
    weibull_charts(report(fitted, sample) | curves(fitted, sample), "hours")


WEIBULL = Kind(
    name="weibull",
    form=WeibullParameters,
    gather=gather,
    compute=compute,
    draw=draw,
    sheets=sheets,
    template="life/result.html",
    setup_route="life-fit",
    warm_up=warm_up,
)
register(WEIBULL)
