"""The five charts of a Weibull fit, drawn from the curves in its result."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from plantrel.charts.style import BAND, LINE, POINTS, chart, literal
from plantrel.engine.life.weibull import probability_axis

Json = Mapping[str, Any]
OVERHAUL_CAPTION = "Here “failed” means that the next planned overhaul has begun."
PROBABILITY_TICKS = (1e-5, 1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99, 0.999)


def weibull_charts(result: Json, time_unit: str, *, overhauls: bool = False) -> list[dict[str, Any]]:
    curves, unit = result["curves"], literal(time_unit)
    age_axis = {"title": {"text": f"Age ({unit})"}, "rangemode": "tozero", "exponentformat": "SI"}
    share_axis = {"tickformat": "~%", "rangemode": "tozero"}
    rate_axis = {"rangemode": "tozero", "exponentformat": "power"}

    def rate(key: str) -> list[Any]:
        hover = "Age %{x:,.4~r}<br>%{y:.3~e}<extra></extra>"
        return [go.Scatter(x=curves["age"], y=curves[key], mode="lines", line={"color": LINE}, hovertemplate=hover)]

    charts = [
        _probability_plot(result, unit),
        chart(
            "reliability",
            "Reliability",
            "The share of items still working at each age.",
            _share_traces(result, curves, lambda failed: 1 - failed, "working"),
            age_axis,
            share_axis | {"title": {"text": "Still working"}, "rangemode": "normal"},
        ),
        chart(
            "cumulative_failure",
            "Cumulative failure",
            "The share of items that have failed by each age.",
            _share_traces(result, curves, lambda failed: failed, "failed"),
            age_axis,
            share_axis | {"title": {"text": "Failed"}},
        ),
        chart(
            "hazard",
            "Hazard",
            "The failure rate of an item that has reached each age.",
            rate("hazard"),
            age_axis,
            rate_axis | {"title": {"text": f"Failure rate ({unit}⁻¹)"}},
        ),
        chart(
            "density",
            "Density",
            "How the ages at failure are spread.",
            rate("density"),
            age_axis,
            rate_axis | {"title": {"text": f"Density ({unit}⁻¹)"}},
        ),
    ]
    if overhauls:
        return [figure | {"caption": OVERHAUL_CAPTION} for figure in charts]
    return charts


def _probability_plot(result: Json, unit: str) -> dict[str, Any]:
    line = result["probability_line"]
    shown = probability_axis([*result["points"]["failed"], *(_inside(p) for p in line["failed"])])
    ages = [math.log10(age) for age in line["age"]]
    return chart(
        "probability",
        "Probability plot",
        "On these axes a Weibull is a straight line. Points that bend away from it suggest mixed failure modes.",
        _share_traces(result, line, lambda failed: float(probability_axis(_inside(failed))), "failed"),
        {"title": {"text": f"Age ({unit}, log scale)"}, "type": "log", "range": [ages[0], ages[-1]]}
        | _log_ticks(ages[0], ages[-1]),
        {
            "title": {"text": "Failed"},
            "range": [max(shown.min(), -14) - 0.2, min(shown.max(), 2) + 0.2],
            "tickvals": probability_axis(PROBABILITY_TICKS).tolist(),
            "ticktext": [f"{100 * tick:g}%" for tick in PROBABILITY_TICKS],
        },
    )


def _log_ticks(first: float, last: float) -> dict[str, Any]:
    """Round ages, few enough for a phone. Plotly's own labels collide on a log axis."""
    steps = (1, 1.5, 2, 3, 5, 7) if last - first < 1 else (1, 2, 5) if last - first < 2.5 else (1,)
    powers = range(math.floor(first), math.ceil(last) + 1, max(1, round((last - first) / 6)))
    ticks = [step * 10.0**power for power in powers for step in steps]
    if last - first < 0.4:
        return {"tickformat": ",~r"}
    return {"tickvals": ticks, "ticktext": [f"{tick:,.7g}" for tick in ticks]}


def _inside(probability: float) -> float:
    return min(max(probability, 1e-300), 1 - 1e-16)


def _share_traces(result: Json, curve: Json, height: Callable[[float], float], word: str) -> list[Any]:
    def trace(ages: Sequence[float], failed: Sequence[float], **style: Any) -> Any:
        return go.Scatter(
            x=ages,
            y=[height(share) for share in failed],
            customdata=[share if word == "failed" else 1 - share for share in failed],
            hovertemplate=f"Age %{{x:,.4~r}}<br>%{{customdata:.3~p}} {word}",
            **style,
        )

    bound = {"mode": "lines", "line": {"color": LINE, "width": 1, "dash": "dot"}, "legendgroup": "bounds"}
    bound["name"] = f"{100 * result['confidence']:g}% bounds"
    points = result["points"]
    return [
        trace(curve["age"], curve["failed_low"], showlegend=False, **bound),
        trace(curve["age"], curve["failed_high"], fill="tonexty", fillcolor=BAND, **bound),
        trace(curve["age"], curve["failed"], name="Weibull fit", mode="lines", line={"color": LINE}),
        trace(points["age"], points["failed"], name="Observed", mode="markers", marker={"color": POINTS}),
    ]
