"""The charts of condition runs and of their calibration."""

from collections.abc import Iterator, Sequence
from typing import Any

import plotly.graph_objects as go

from plantrel.charts.style import (
    AXIS,
    COLOURS,
    INK,
    MUTED,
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
from plantrel.engine.condition.model import PARAMETERS

CHANCE, RATE = "%{x|%b %Y}: %{y:.2%}", "%{x|%b %Y}: %{y:.3~r} a month"
MARKS = {
    "good": ("Found good", {"symbol": "circle-open", "color": COLOURS[3], "size": 5}),
    "failed": ("Found failed", {"symbol": "x", "color": COLOURS[4], "size": 8}),
    "minimal_repair": ("Minimal repair", {"symbol": "triangle-up-open", "color": MUTED, "size": 8}),
    "repair": ("Repair", {"symbol": "triangle-up", "color": COLOURS[2], "size": 10}),
    "replacement": ("Replacement", {"symbol": "diamond", "color": INK, "size": 10}),
}
MOST_LANES, LANE_HEIGHT, PLOT_HEIGHT, MARGINS = 6, 20, 270, 90
Mark = tuple[str, str, str]  # its kind, its day and its lane


def condition_charts(result: Json) -> list[Chart]:
    parts = result["components"]
    charts = list(_over_time(result, result, parts, "{}"))
    for number, part in enumerate(parts, 1):
        if parts[1:]:
            charts += _over_time(result, part, [part], f"component_{{}}-{number}")
        charts += [
            _posterior(f"{name}-{number}", name, each) for name, each in part["parameters"].items() if each["edges"]
        ]
    return charts


def _over_time(result: Json, outlook: Json, parts: Sequence[Json], key: str) -> Iterator[Chart]:
    curves, bounds = outlook["curves"], bounds_name(result["confidence"])
    days, whose = curves["at"], "the system" if parts[1:] else parts[0]["name"]
    today = marker_line(result["as_of"], "", "right")
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": result["risk_level"], "y1": result["risk_level"]}
    level |= {"line": {"color": INK, "width": 1, "dash": "dot"}}
    level["label"] = {"text": "Risk level", "textposition": "end", "yanchor": "bottom"}
    traces = [
        *band(days, curves["probability_low"], curves["probability_high"], bounds, CHANCE),
        line(days, curves["probability"], "System" if parts[1:] else "Probability", CHANCE),
    ]
    for series, part in enumerate(parts if parts[1:] else (), 1):
        ahead = [place for place, months in enumerate(part["curves"]["months_ahead"]) if months >= 0]
        x, y = ([part["curves"][column][place] for place in ahead] for column in ("at", "probability"))
        traces.append(line(x, y, literal(part["name"], 30), CHANCE, series, line={"width": 1.3}))
    caption = (
        "The chance of being failed. Left of the upright line is the past, in the light of the whole record; right of "
        "it is the future, if nothing is done."
    )
    yaxis = share_axis("Failure probability", range=[0, 1.03])
    title = f"Failure probability of {whose}"
    yield _with_marks(key.format("probability"), title, caption, traces, yaxis, parts, [today, level])

    # Just before a failure the rate has no limit, which would flatten the rest.
    rates = sorted(rate for rate in curves["rate"] if rate is not None) or [1]
    top = 1.6 * rates[int(0.95 * (len(rates) - 1))] or 1
    low, high = (
        [0 if rate is None else 2 * top if end is None else end for rate, end in zip(curves["rate"], ends, strict=True)]
        for ends in (curves["rate_low"], curves["rate_high"])
    )
    known = max((place for place, rate in enumerate(curves["rate"], 1) if rate is not None), default=0)
    traces = [*band(days[:known], low[:known], high[:known], bounds, RATE), line(days, curves["rate"], "Rate", RATE)]
    caption = "Failures a month, given that it has not failed yet. There is no rate where it has surely failed."
    yaxis = axis("Failures a month", range=[0, top])
    yield _with_marks(key.format("rate"), f"Failure rate of {whose}", caption, traces, yaxis, parts, [today])


def _marks(parts: Sequence[Json]) -> Iterator[Mark]:
    """A lane for each component of a system, or for each source of one component."""
    for part in parts:
        shared = part["name"] if parts[1:] else "Inspections" if len(part["sources"]) > MOST_LANES else None
        for each in part["inspections"]:
            source = "Event log" if each["source"] is None else each["source"].capitalize()
            yield each["result"], each["at"], shared or source
        yield from ((each["action"], each["at"], part["name"] if parts[1:] else "Work") for each in part["repairs"])


def _with_marks(
    key: str, title: str, caption: str, traces: list[Any], yaxis: Json, parts: Sequence[Json], shapes: list[Any]
) -> Chart:
    marks = list(_marks(parts))
    lanes = list(dict.fromkeys(lane for _, _, lane in marks))
    for kind, (name, marker) in MARKS.items():
        if own := [(day, -lanes.index(lane)) for each, day, lane in marks if each == kind]:
            days, places = zip(*own, strict=True)
            look = {"mode": "markers", "marker": marker, "hovertemplate": "%{x|%Y-%m-%d}", "yaxis": "y2"}
            traces.append(go.Scatter(x=days, y=places, name=name, **look))
    strip = LANE_HEIGHT * len(lanes)
    whole = PLOT_HEIGHT + LANE_HEIGHT + strip
    ticks = {"tickvals": [-place for place in range(len(lanes))], "ticktext": [literal(lane, 24) for lane in lanes]}
    return chart(
        key,
        title,
        caption,
        traces,
        {"type": "date", "anchor": "y2"},
        dict(yaxis) | {"domain": [1 - PLOT_HEIGHT / whole, 1]},
        yaxis2=AXIS | ticks | {"domain": [0, strip / whole], "range": [0.5 - len(lanes), 0.5], "fixedrange": True},
        shapes=shapes,
        height=whole + MARGINS,
    )


def _posterior(key: str, name: str, found: Json) -> Chart:
    edges, (low, high) = found["edges"], found["prior_bounds"]
    shape: Json = {"line": {"shape": "hv"}, "fill": "tozeroy", "fillcolor": "rgba(15,110,132,0.15)"}
    traces = [
        line(edges, [*found["density"], found["density"][-1]], "Posterior", "%{x:.3~r}: %{y:.3~r}", **shape),
        line([edges[0], edges[-1]], [1 / (high - low)] * 2, "Prior", "%{y:.3~r}", 1),
    ]
    label, meaning, *_ = PARAMETERS[name]
    yaxis = {"rangemode": "tozero", "showticklabels": False, "ticks": "", "showgrid": False}
    return chart(key, label, meaning, traces, {}, yaxis, height=200, margin={"l": 8, "r": 8, "t": 28, "b": 28})


def calibration_charts(result: Json) -> list[Chart]:
    def sweep(curve: Json, name: str, best: float, series: int = 0) -> list[Any]:
        hover, lowest = "%{x}: %{y:.2%}", curve["error"][curve["value"].index(best)]
        ring = {"symbol": "circle-open", "size": 16, "color": INK}
        return [
            line(curve["value"], curve["error"], name, hover, series, mode="lines+markers"),
            go.Scatter(x=[best], y=[lowest], name="Best", mode="markers", marker=ring, showlegend=not series),
        ]

    errors, caption = share_axis("Mean relative error"), "Each with the other settings at their best."
    traces = sweep(result["recovery_curve"], "Error", result["recovery"])
    charts = [chart("recovery", "Error by recovery factor", caption, traces, axis("Recovery factor"), errors)]
    if curves := result["weight_curves"]:
        traces = [
            trace
            for series, (source, curve) in enumerate(curves.items())
            for trace in sweep(curve, literal(source, 30), result["weights"][source], series)
        ]
        caption += " The most trusted source keeps the weight 1, and false alarms limit that of another."
        charts.append(chart("weights", "Error by a source's weight", caption, traces, axis("Weight"), errors))
    return charts
