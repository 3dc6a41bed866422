"""What all charts share. Traces differ by line and marker, so that they read without colour."""

import html
import json
from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

Json = Mapping[str, Any]
Chart = dict[str, Any]
LINE, POINTS, GRID, INK, MUTED = "#0f6e84", "#c2571a", "#e6eaee", "#33404d", "#8793a0"
COLOURS = (LINE, POINTS, "#6146a8", "#2f7d32", "#b3321f", "#8a5a00", "#c2408f", "#2563c9")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
AXIS = {"gridcolor": GRID, "linecolor": "#b8c2cc", "zeroline": False, "automargin": True, "ticks": "outside"}


def literal(text: str, most: int = 200) -> str:
    """Plotly reads a little HTML in labels; user text must stay text."""
    return html.escape(text if len(text) <= most else f"{text[: most - 1]}…", quote=False)


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 12}} | settings


def amount_axis(title: str) -> dict[str, Any]:
    return axis(title, rangemode="tozero", exponentformat="SI")


def share_axis(title: str, **settings: Any) -> dict[str, Any]:
    return axis(title, **{"tickformat": "~%", "rangemode": "tozero"} | settings)


def line(x: Sequence[Any], y: Sequence[Any], name: str, hover: str, series: int = 0, **settings: Any) -> Any:
    """`series` numbers the lines of a chart, each of which has its own colour and dashes."""
    look = {"color": COLOURS[series % len(COLOURS)], "dash": DASHES[series % len(DASHES)]} | settings.pop("line", {})
    return go.Scatter(x=x, y=y, name=name, hovertemplate=hover, line=look, **{"mode": "lines"} | settings)


def band(
    x: Sequence[Any], low: Sequence[Any], high: Sequence[Any], name: str, hover: str, series: int = 0, **settings: Any
) -> list[Any]:
    red, green, blue = bytes.fromhex(COLOURS[series % len(COLOURS)][1:])
    shared = {"legendgroup": name, "line": {"width": 1, "dash": "dot"} | settings.pop("line", {})}
    return [
        line(x, low, name, hover, series, **shared | settings | {"showlegend": False}),
        line(
            x,
            high,
            name,
            hover,
            series,
            fill="tonexty",
            fillcolor=f"rgba({red},{green},{blue},0.12)",
            **shared | settings,
        ),
    ]


def bounds_name(confidence: float) -> str:
    return f"{100 * confidence:g}% bounds"


def marker_line(x: Any, text: str, anchor: str = "left") -> dict[str, Any]:
    """A labelled upright line, for a layout's `shapes`."""
    label = {"text": text, "textposition": "start", "textangle": 0, "xanchor": anchor, "yanchor": "bottom"}
    look = {"color": MUTED, "width": 1.5, "dash": "dash"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": look, "label": label}


def chart(key: str, title: str, caption: str, traces: Sequence[Any], xaxis: Json, yaxis: Json, **layout: Any) -> Chart:
    figure = go.Figure(
        data=traces,
        layout={
            "template": {},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
            "margin": {"l": 56, "r": 16, "t": 28, "b": 48},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
            "hovermode": "closest",
            "xaxis": {**AXIS, **xaxis},
            "yaxis": {**AXIS, **yaxis},
        }
        | layout,
    )
    return {"key": key, "title": title, "caption": caption, "figure": json.loads(figure.to_json())}
