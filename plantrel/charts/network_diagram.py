"""A power network, with each element coloured by its importance."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go

from plantrel.charts.style import INK, LINE, Chart, Json, chart, literal
from plantrel.engine.grid.network import BRANCH, GENERATOR, Element, Network

Places = Mapping[int, complex]


class Grade(NamedTuple):
    least: float
    name: str
    colour: str
    width: float  # so that it reads without colour


GRADES = [
    Grade(0.2, "20% or more", "#a50f15", 7),
    Grade(0.05, "5 to 20%", "#e6550d", 5),
    Grade(0.01, "1 to 5%", "#f0a020", 3.6),
    Grade(0, "Under 1%", LINE, 2.4),
]
WITHOUT_RATES = [GRADES[0]._replace(name="Harmful alone"), GRADES[2]._replace(least=0, name="Harmful in a pair")]
HARMLESS = Grade(-1, "In no cut set", "#b8c2cc", 1.2)
MOST_NUMBERED, MOST_LABELLED, SPACING = 60, 12, 0.14


class Diagram:
    def __init__(self, network: Network, places: Places, result: Json, shares: Mapping[str, float]) -> None:
        """`shares` are of the unavailability, and empty if that is unknown."""
        self.network, self.places, self.shares = network, places, shares
        alone = {cut_set[0] for cut_set in result["minimal_cut_sets"] if len(cut_set) == 1}
        self.importance = shares or {name: float(name in alone) for name in result["elements"]}
        self.grades, self.small = [*(GRADES if shares else WITHOUT_RATES), HARMLESS], len(places) <= MOST_NUMBERED
        self.paths = dict(self._paths())
        self.middles = {branch: (path[1] + path[2]) / 2 for branch, path in self.paths.items()}
        self.units: dict[int, list[Element]] = defaultdict(list)
        for row, unit in network.live_generators.items():
            self.units[unit.bus].append(Element(GENERATOR, row))

    def chart(self) -> Chart:
        unseen: Json = {"mode": "markers", "marker": {"opacity": 0}, "hoverinfo": "text", "showlegend": False}
        traces = [
            *map(self._branches, reversed(self.grades)),
            go.Scatter(**_xy([*self.middles.values()]), hovertext=[*map(self._described, self.middles)], **unseen),
            self._buses("Bus", "circle", [bus for bus in self.places if bus not in self.units]),
            self._buses("With generators", "square", list(self.units)),
        ]
        caption = "The share of the unavailability that would go if an element never failed. " * bool(self.shares)
        caption += "A bus takes the colour of its most important generator. Places follow the connections, not the map."
        layout: Json = {"annotations": self._labels(), "margin": {"l": 8, "r": 8, "t": 36, "b": 8}}
        height = 440 if len(self.places) < 15 else 600 if self.small else 760
        axes = {"visible": False}, {"visible": False, "scaleanchor": "x"}
        return chart("network", "The network, by importance", caption, traces, *axes, height=height, **layout)

    def _grade(self, element: Element) -> Grade:
        return next(each for each in self.grades if self.importance.get(str(element), -1) >= each.least)

    def _described(self, element: Element) -> str:
        share = f": {self.shares[str(element)]:.2%}" if str(element) in self.shares else ""
        return literal(f"{element}, {self.network.label(element)}{share}")

    def _branches(self, grade: Grade) -> Any:
        own = [path for branch, path in self.paths.items() if self._grade(branch) is grade]
        points = _xy([point for path in own for point in (*path, None)] or [None])
        line = {"color": grade.colour, "width": grade.width if self.small else max(grade.width * 0.45, 0.7)}
        rank = self.grades.index(grade) + 1
        return go.Scatter(**points, name=grade.name, mode="lines", line=line, hoverinfo="skip", legendrank=rank)

    def _buses(self, name: str, symbol: str, buses: list[int]) -> Any:
        worst = [max(map(self._grade, self.units.get(bus, ())), default=HARMLESS) for bus in buses]
        colours = [INK if each is HARMLESS else each.colour for each in worst]
        widths = [(1.2 if self.small else 0.5) if each is HARMLESS else 4 for each in worst]
        size = 22 if self.small else 6 if symbol == "square" else 4
        return go.Scatter(
            **_xy([self.places[bus] for bus in buses]),
            name=name,
            mode="markers+text" if self.small else "markers",
            marker={"symbol": symbol, "size": size, "color": "white", "line": {"color": colours, "width": widths}},
            text=list(map(str, buses)),
            textfont={"size": 10},
            hovertext=list(map(self._bus_text, buses)),
            hoverinfo="text",
        )

    def _bus_text(self, number: int) -> str:
        bus = self.network.bus[number]
        facts = [f"Bus {number} {bus.name}".strip(), f"{bus.kv:g} kV" * bool(bus.kv)]
        facts += [f"load {bus.load_mw:,.6g} MW" * bool(bus.load_mw), "slack" * (number == self.network.slack)]
        units = map(self._described, self.units.get(number, [])[:MOST_LABELLED])
        return "<br>".join([literal(", ".join(filter(None, facts))), *units])

    def _labels(self) -> list[Json]:
        first = sorted(self.importance, key=lambda name: -self.importance[name])[:MOST_LABELLED]
        look = {"showarrow": False, "bgcolor": "rgba(255,255,255,0.85)", "font": {"size": 11}}
        return [
            {"x": middle.real, "y": middle.imag, "text": str(branch), **look}
            for branch, middle in self.middles.items()
            if str(branch) in first or len(self.middles) <= MOST_LABELLED
        ]

    def _paths(self) -> Iterator[tuple[Element, list[complex]]]:
        """Parallel circuits are bent apart, and in a small network any that would seem to meet a bus on its way."""
        parallel = defaultdict(list)
        for row, branch in self.network.live_branches.items():
            parallel[tuple(sorted(branch[:2]))].append(Element(BRANCH, row))
        for ends, circuits in parallel.items():
            start, end = (self.places[bus] for bus in ends)
            span = end - start or 1e-6
            others = [at for bus, at in self.places.items() if bus not in ends] if self.small else []
            seen = [(other - start) / span for other in others]  # along the branch, and beside it
            near = [each.imag for each in seen if 0 < each.real < 1 and abs(each.imag * span) < SPACING]
            detour = (-1.8 if near[0] > 0 else 1.8) if near else 0
            for place, circuit in enumerate(circuits):
                bend = span / abs(span) * 1j * SPACING * (detour + place - (len(circuits) - 1) / 2)
                yield circuit, [start, start + 0.2 * span + bend, start + 0.8 * span + bend, end]


def _xy(points: Sequence[complex | None]) -> dict[str, list[float | None]]:
    return {
        name: [None if each is None else round(getattr(each, part), 3) for each in points]
        for name, part in (("x", "real"), ("y", "imag"))
    }
