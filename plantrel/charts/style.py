"""What all charts share. Traces differ by line and marker, so that they read without colour."""

import html
import json
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

LINE, BAND, POINTS, GRID, INK = "#0f6e84", "rgba(15,110,132,0.14)", "#c2571a", "#e6eaee", "#33404d"
AXIS = {"gridcolor": GRID, "linecolor": "#b8c2cc", "zeroline": False, "automargin": True, "ticks": "outside"}


def literal(text: str) -> str:
    """Plotly reads a little HTML in labels; user text must stay text."""
    return html.escape(text, quote=False)


def chart(
    key: str, title: str, caption: str, traces: Sequence[Any], xaxis: dict[str, Any], yaxis: dict[str, Any]
) -> dict[str, Any]:
    figure = go.Figure(
        data=traces,
        layout={
            "template": {},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
            "margin": {"l": 56, "r": 16, "t": 28, "b": 48},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "reversed"},
            "hovermode": "closest",
            "xaxis": AXIS | xaxis,
            "yaxis": AXIS | yaxis | {"title": yaxis["title"] | {"standoff": 12}},
        },
    )
    return {"key": key, "title": title, "caption": caption, "figure": json.loads(figure.to_json())}
