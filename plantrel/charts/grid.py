"""The charts of a screening, and the nose curve."""

from collections.abc import Mapping
from itertools import islice

import plotly.graph_objects as go

from plantrel.charts.network_diagram import GRADES, Diagram, Places
from plantrel.charts.style import MUTED, Chart, Json, axis, chart, line, literal, marker_line, share_axis
from plantrel.engine.grid.network import Network

MOST_RANKED = 12


def screening_charts(network: Network, places: Places, result: Json) -> list[Chart]:
    shares = {name: 1 if worth is None else max(1 - 1 / worth, 0) for name, worth in result["rrw"].items()}
    return [Diagram(network, places, result, shares).chart(), *([_ranking(result, shares)] if shares else [])]


def _ranking(result: Json, shares: Mapping[str, float]) -> Chart:
    names = list(islice(shares, MOST_RANKED))
    bars = go.Bar(
        x=[shares[name] for name in names],
        y=names,
        orientation="h",
        marker={"color": [next(each.colour for each in GRADES if shares[name] >= each.least) for name in names]},
        customdata=[literal(result["elements"][name]["label"]) for name in names],
        hovertemplate="%{customdata}: %{x:.2%}<extra></extra>",
    )
    caption = "The share of the unavailability that would go if it never failed: 1 − 1/RRW."
    return chart(
        "rrw",
        "Where to act first",
        caption,
        [bars],
        share_axis(""),
        {"autorange": "reversed", "showgrid": False},
        height=340,
    )


def nose_chart(result: Json) -> Chart:
    upper, lower, traces = result["upper_curve"], result["lower_curve"], []
    hover = "%{x:.1%} of the load: %{y:.3f} p.u."
    for series, (bus, voltages) in enumerate(upper["voltages"].items()):
        traces.append(line(upper["load_factor"], voltages, f"Bus {bus}", hover, series, legendgroup=bus))
        faint = {"opacity": 0.35, "showlegend": False, "legendgroup": bus}
        traces.append(line(lower["load_factor"], lower["voltages"][bus], f"Bus {bus}", hover, series, **faint))
    if factor := result["nose_load_factor"]:
        look = {"symbol": "circle-open", "size": 14, "color": MUTED, "line": {"width": 2}}
        traces.append(go.Scatter(x=[factor], y=[result["voltage_at_nose"]], name="Nose", mode="markers", marker=look))
    caption = "The buses that are lowest at the nose, beyond which there is no solution."
    caption += " The faint lower branches are unstable." * bool(lower["load_factor"])
    xaxis = share_axis("Load, as a share of the given load", range=[0, 1.06 * max(upper["load_factor"][-1], 1)])
    return chart(
        "nose",
        "Nose curve",
        caption,
        traces,
        xaxis,
        axis("Voltage (p.u.)"),
        shapes=[marker_line(1, "Given load", "right")],
        height=420,
    )
