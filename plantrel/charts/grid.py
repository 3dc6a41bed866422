"""The network diagram, the ranking of elements, and the nose curve."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import plotly.graph_objects as go

from plantrel.charts.style import INK, LINE, MUTED, Chart, Json, axis, chart, line, literal, marker_line, share_axis
from plantrel.engine.grid.network import BRANCH, GENERATOR, Element, Network

Places = Mapping[int, tuple[float, float]]
# From which share on, with a name, a colour and a width. They differ in width too, so they read without colour.
GRADES = [(0.2, "20% or more", "#a50f15", 7), (0.05, "5 to 20%", "#e6550d", 5), (0.01, "1 to 5%", "#f0a020", 3.6)]
GRADES += [(0.0, "Under 1%", LINE, 2.4)]
UNRANKED = [(0.5, "Harmful alone", *GRADES[0][2:]), (0.0, "Harmful in a pair", *GRADES[2][2:])]
HARMLESS = (-1.0, "In no cut set", "#b8c2cc", 1.2)
MOST_LABELLED, MOST_RANKED, SPACING = 60, 12, 0.07


def screening_charts(network: Network, places: Places, result: Json) -> list[Chart]:
    shares = {name: 1 if worth is None else 1 - 1 / worth for name, worth in result["rrw"].items()}
    return [_diagram(network, places, result, shares), *([_ranking(result, shares)] if shares else [])]


def _diagram(network: Network, places: Places, result: Json, shares: Mapping[str, float]) -> Chart:
    grades = [*(GRADES if shares else UNRANKED), HARMLESS]
    alone = {cut_set[0] for cut_set in result["minimal_cut_sets"] if len(cut_set) == 1}
    importance = {name: max(shares[name], 0) if shares else float(name in alone) for name in result["elements"]}
    small, labelled = len(places) <= MOST_LABELLED, sorted(importance, key=lambda name: -importance[name])[:MOST_RANKED]

    def grade(element: Element) -> tuple[float, str, str, float]:
        return next(each for each in grades if importance.get(str(element), -1) >= each[0])

    def described(element: Element) -> str:
        share = f": {shares[str(element)]:.2%}" if str(element) in shares else ""
        return literal(f"{element}, {network.label(element)}{share}")

    paths, traces = dict(_paths(network, places)), []
    for each in reversed(grades):
        points = [point for branch, path in paths.items() if grade(branch) is each for point in (*path, None)] or [None]
        look = {"color": each[2], "width": each[3] if small else max(each[3] * 0.45, 0.7)}
        traces.append(
            go.Scatter(
                **_xy(points),
                name=each[1],
                mode="lines",
                line=look,
                hoverinfo="skip",
                legendrank=grades.index(each) + 1,
            )
        )
    middles = _xy([(path[1] + path[2]) / 2 for path in paths.values()])
    hovers = [described(branch) for branch in paths]
    traces.append(
        go.Scatter(
            **middles, mode="markers", marker={"opacity": 0}, hovertext=hovers, hoverinfo="text", showlegend=False
        )
    )
    tags = [
        {
            "x": x,
            "y": y,
            "text": str(branch),
            "showarrow": False,
            "bgcolor": "rgba(255,255,255,0.85)",
            "font": {"size": 11},
        }
        for branch, x, y in zip(paths, middles["x"], middles["y"], strict=True)
        if str(branch) in labelled or len(paths) <= MOST_RANKED
    ]

    units = defaultdict(list)
    for row, unit in network.live_generators.items():
        units[unit.bus].append(Element(GENERATOR, row))
    for name, symbol, buses in (
        ("Bus", "circle", [n for n in places if n not in units]),
        ("With generators", "square", list(units)),
    ):
        worst = [max(map(grade, units.get(bus, ())), default=HARMLESS) for bus in buses]
        outline = {"color": [INK if each is HARMLESS else each[2] for each in worst]}
        outline["width"] = [(1.2 if small else 0.5) if each is HARMLESS else 4 for each in worst]  # type: ignore[misc]
        texts = [
            "<br>".join([_bus_text(network, bus), *map(described, units.get(bus, [])[:MOST_RANKED])]) for bus in buses
        ]
        marker = {
            "symbol": symbol,
            "size": 22 if small else 4 + 2 * (symbol == "square"),
            "color": "white",
            "line": outline,
        }
        labels = (
            {"mode": "markers+text", "text": list(map(str, buses)), "textfont": {"size": 10}}
            if small
            else {"mode": "markers"}
        )
        traces.append(
            go.Scatter(
                **_xy([complex(*places[bus]) for bus in buses]),
                name=name,
                marker=marker,
                hovertext=texts,
                hoverinfo="text",
                **labels,
            )
        )
    caption = "The share of the unavailability that would go if an element never failed. " * bool(shares)
    caption += "A bus takes the colour of its most important generator. Places follow the connections, not the map."
    hidden, height = {"visible": False}, 440 if len(places) < 15 else 600 if small else 760
    return chart(
        "network",
        "The network, by importance",
        caption,
        traces,
        hidden,
        hidden | {"scaleanchor": "x"},
        height=height,
        annotations=tags,
        margin={"l": 8, "r": 8, "t": 36, "b": 8},
    )


def _paths(network: Network, places: Places) -> Iterator[tuple[Element, list[complex]]]:
    """Parallel circuits are bent apart, and in a small network any that would seem to meet a bus on its way."""
    parallel = defaultdict(list)
    for row, branch in network.live_branches.items():
        parallel[tuple(sorted(branch[:2]))].append(Element(BRANCH, row))
    for ends, circuits in parallel.items():
        start, end = (complex(*places[bus]) for bus in ends)
        across = (end - start) / max(abs(end - start), 1e-6) * 2j * SPACING
        others = [complex(*at) for bus, at in places.items() if bus not in ends] if len(places) <= MOST_LABELLED else []
        seen = [(other - start) / (end - start or 1) for other in others]  # along the branch, and beside it
        near = [each.imag for each in seen if 0 < each.real < 1 and abs(each.imag * (end - start)) < 2 * SPACING]
        detour = (-1.8 if near[0] > 0 else 1.8) if near else 0
        for place, circuit in enumerate(circuits):
            bend = across * (detour + place - (len(circuits) - 1) / 2)
            yield circuit, [start, start + 0.2 * (end - start) + bend, start + 0.8 * (end - start) + bend, end]


def _xy(points: list[Any]) -> dict[str, list[float | None]]:
    return {
        name: [None if each is None else round(getattr(each, part), 3) for each in points]
        for name, part in (("x", "real"), ("y", "imag"))
    }


def _bus_text(network: Network, number: int) -> str:
    bus = network.bus[number]
    facts = [
        f"Bus {number} {bus.name}".strip(),
        f"{bus.kv:g} kV" * bool(bus.kv),
        f"load {bus.load_mw:,.6g} MW" * bool(bus.load_mw),
    ]
    return literal(", ".join(filter(None, [*facts, "slack" * (number == network.slack)])))


def _ranking(result: Json, shares: Mapping[str, float]) -> Chart:
    names = list(islice(shares, MOST_RANKED))
    bars = go.Bar(
        x=[shares[name] for name in names],
        y=names,
        orientation="h",
        marker={"color": [next(each[2] for each in GRADES if max(shares[name], 0) >= each[0]) for name in names]},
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
    upper, lower, hover, traces = (
        result["upper_curve"],
        result["lower_curve"],
        "%{x:.1%} of the load: %{y:.3f} p.u.",
        [],
    )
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
