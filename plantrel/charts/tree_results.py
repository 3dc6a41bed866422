"""The charts of runs on a fault tree."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import plotly.graph_objects as go

from plantrel.charts.style import (
    COLOURS,
    LINE,
    POINTS,
    Chart,
    Json,
    axis,
    chart,
    line,
    literal,
    marker_line,
    share_axis,
)

BARS, CURVES = 12, 5
Labels = Mapping[str, str]
PATTERNS = ("", "/", ".", "x", "\\", "+")


def evaluation_charts(result: Json, labels: Labels, document: Json) -> list[Chart]:
    caption = "The share of the top's probability that would go if the event never occurred."
    charts = [
        _ranking(
            "criticality", "Most critical events", caption, result["importance"], labels, share_axis("Criticality")
        )
    ]
    if result["times"]:
        below = next(gate["inputs"] for gate in document["gates"] if gate["name"] == result["top"])
        nodes = result["gates"] | result["events"]
        likeliest = sorted(filter(nodes.get, below), key=lambda name: -nodes[name]["mean_probability"])[: CURVES - 1]
        traces = [
            line(
                result["times"],
                nodes[name]["curve"],
                _named(name, labels),
                "%{x:,.0f} h: %{y:.4g}",
                series,
                line={"width": 1.3 if series else 2.5},
            )
            for series, name in enumerate([result["top"], *likeliest])
        ]
        caption = "The top, and the likeliest of its inputs. Select a gate on the diagram for its own curve."
        charts.append(
            chart(
                "over_time",
                "Probability over time",
                caption,
                traces,
                axis("Hours"),
                _chance_axis("Probability", rangemode="tozero"),
            )
        )
    return charts


def uncertainty_charts(result: Json, labels: Labels) -> list[Chart]:
    drawn, cuts = result["monte_carlo"], result["fuzzy"]
    edges, counts = drawn["histogram"]["edges"], drawn["histogram"]["counts"]
    x = [edge for pair in pairwise(edges) for edge in pair]
    y = [count / drawn["samples"] for count in counts for _ in range(2)]
    traces = [line(x, y, "Monte Carlo", "%{x:.4g}: %{y:.1%}", fill="tozeroy", line={"width": 1})]
    layout: dict[str, object] = {"shapes": [marker_line(result["probability"], "Point value")]}
    if cuts:
        ends, alphas = [*cuts["low"], *cuts["high"][::-1]], [*cuts["alpha"], *cuts["alpha"][::-1]]
        traces.append(line(ends, alphas, f"Fuzzy, ±{100 * cuts['spread']:g}%", "%{x:.4g} at α %{y}", 1, yaxis="y2"))
        layout["yaxis2"] = axis(
            "Membership",
            overlaying="y",
            side="right",
            range=[0, 1.05],
            showgrid=False,
            automargin=True,
            tickmode="auto",
        )
    scale = _chance_axis("Probability of the top", type="log" if drawn["histogram"]["logarithmic"] else "linear")
    caption = "The fuzzy ends have every event at one extreme together, which independent samples seldom do."
    caption = caption if cuts else "The share of the samples in each bin."
    charts = [
        chart("spread", "How sure the result is", caption, traces, scale, share_axis("Share of samples"), **layout)
    ]
    if cuts:
        caption = "How far the fuzzy top would move if the event's probability were known exactly."
        charts.append(
            _ranking(
                "fuim", "Where better data would help most", caption, cuts["importance"], labels, _chance_axis("FUIM")
            )
        )
    return charts


def fleet_charts(result: Json, labels: Labels) -> list[Chart]:
    units, rows = [literal(unit["name"]) for unit in result["units"]], result["subsystems"][:BARS]
    places = list(range(len(rows)))
    by_unit = [
        _bars(places, [row["probabilities"][index] for row in rows], name, index) for index, name in enumerate(units)
    ]
    compared = [
        _bars(units, [unit[key] for unit in result["units"]], name, index)
        for index, (key, name) in enumerate((("probability", "Fault tree"), ("recorded", "Recorded")))
    ]
    names = axis("", tickvals=places, ticktext=[_named(row["name"], labels, 22) for row in rows])
    recorded = "Recorded: the share of the hours in any failure or forced outage of the unit."
    return [
        chart(
            "subsystems",
            "Subsystems by unit",
            "The weakest by sum of ranks first.",
            by_unit,
            names,
            share_axis("Probability"),
        ),
        chart(
            "recorded",
            "The tree and the records",
            recorded,
            compared,
            axis("", type="category"),
            share_axis("Unavailability"),
        ),
    ]


def _bars(x: Sequence[object], y: Sequence[float], name: str, series: int) -> go.Bar:
    marker = {
        "color": COLOURS[series % len(COLOURS)],
        "pattern": {"shape": PATTERNS[series % len(PATTERNS)], "solidity": 0.85},
    }
    return go.Bar(x=x, y=y, name=name, marker=marker, hovertemplate="%{y:.3%}")


def _ranking(key: str, title: str, caption: str, rows: Json, labels: Labels, scale: Json) -> Chart:
    names = sorted(rows, key=lambda name: -abs(rows[name][key] or 0))[:BARS]
    values, places = [rows[name][key] or 0 for name in names], list(range(len(names)))
    colours = [LINE if value >= 0 else POINTS for value in values]
    hover = {"hovertext": [*map(literal, names)], "hovertemplate": "%{hovertext}: %{x:.4g}<extra></extra>"}
    bars = go.Bar(x=values, y=places, orientation="h", marker_color=colours, **hover)
    ticks = {
        "tickvals": places,
        "ticktext": [_named(name, labels) for name in names],
        "autorange": "reversed",
        "showgrid": False,
    }
    return chart(key, title, caption, [bars], scale, ticks)


def _chance_axis(title: str, **settings: object) -> Json:
    return axis(title, exponentformat="e", **settings)


def _named(name: str, labels: Labels, most: int = 34) -> str:
    return literal(labels.get(name, name), most)
