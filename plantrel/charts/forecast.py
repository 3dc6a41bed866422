"""The charts of a unit's forecast."""

from typing import Any

import plotly.graph_objects as go

from plantrel.charts.style import (
    INK,
    LINE,
    Chart,
    Json,
    axis,
    band,
    bounds_name,
    chart,
    line,
    literal,
    marker_line,
    share_axis,
)

MOST_COMPONENTS = 15


def forecast_charts(result: Json) -> list[Chart]:
    periods, overhaul, step = result["periods"], result["before_overhaul"], result["step"]
    days, hover = [result["as_of"], *(period["end"] for period in periods)], "By %{x|%Y-%m-%d}<br>%{y:.3~p}"
    traces: list[Any] = [
        line(days, [0, *(period["failed"] for period in periods)], "Forecast", hover, mode="lines+markers")
    ]
    errors = None
    if periods[0]["failed_bounds"]:
        low, high = zip((0, 0), *(period["failed_bounds"] for period in periods), strict=True)
        traces = [*band(days, low, high, bounds_name(result["confidence"]), hover), *traces]
        errors = {
            "array": [period["in_period_bounds"][1] - period["in_period"] for period in periods],
            "arrayminus": [period["in_period"] - period["in_period_bounds"][0] for period in periods],
            "color": INK,
            "thickness": 1,
            "width": 2,
        }
    return [
        chart(
            "forecast",
            "Chance of a failure by each date",
            "A band is the doubt in the models' parameters.",
            traces,
            axis("", type="date"),
            share_axis("Probability"),
            shapes=[marker_line(overhaul["date"], "Overhaul", "right")]
            if overhaul and overhaul["date"] <= days[-1]
            else [],
        ),
        _shares(result),
        chart(
            "periods",
            f"Chance of a failure in each {step}",
            f"If nothing has failed before that {step}.",
            [
                go.Bar(
                    x=days[1:],
                    y=[period["in_period"] for period in periods],
                    error_y=errors,
                    marker_color=LINE,
                    opacity=0.7,
                    hovertemplate=f"The {step} to %{{x|%Y-%m-%d}}<br>%{{y:.3~p}}<extra></extra>",
                )
            ],
            axis(f"End of the {step}", type="date"),
            share_axis("Probability"),
        ),
    ]


def _shares(result: Json) -> Chart:
    shown = result["components"][:MOST_COMPONENTS]
    names, places = [literal(each["name"], 30) for each in shown], list(range(len(shown)))
    bars = go.Bar(
        x=[each["share"] for each in shown],
        y=places,
        customdata=names,
        orientation="h",
        marker_color=LINE,
        hovertemplate="%{customdata}: %{x:.3~p}<extra></extra>",
    )
    return chart(
        "shares",
        "Which component fails first",
        f"If the unit fails by {result['periods'][-1]['end']}, the chance that each component is the cause.",
        [bars],
        share_axis("Share of the risk"),
        axis("", tickvals=places, ticktext=names, autorange="reversed", showgrid=False),
    )
