"""One case at a time: its class, and the figures behind it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice

import numpy as np
from numpy.typing import NDArray

from plantrel.engine.errors import DataError
from plantrel.engine.grid import settings as names
from plantrel.engine.grid.batch import presolved
from plantrel.engine.grid.continuation import upper_branch
from plantrel.engine.grid.network import GENERATOR, Bus, Element, Json, Network
from plantrel.engine.grid.power_flow import Complex, Floats, Flow, Grid
from plantrel.engine.grid.settings import NORMAL, VIOLATIONS, Cases, Settings
from plantrel.engine.numbers import first_of

# By violation. Within the first of a limit, a case is borderline. By the second, an old violation is new again.
BORDER, WORSENING = (0.01, 0.005, 0.005), (0.05, 0.01, 0.01)
ROUNDING, MOVED = 1e-9, 1e-4  # so that a set-point of 1.1 is not above 1.1, nor borderline in every case
LISTED, FEWEST_IN_BATCH = 20, 8
CHUNK_BUSES, CHUNK_RANGE = 800_000, (50, 1500)


def chunk_size(buses: int) -> int:
    """About a second of work."""
    return min(max(CHUNK_BUSES // buses, CHUNK_RANGE[0]), CHUNK_RANGE[1])


def base_voltages(grid: Grid) -> Complex:
    flow = Flow(grid)
    if (found := flow.solve_from_any(grid.as_filed, grid.flat)) is not None:
        return found
    points = upper_branch(flow, until=1)
    if points and points[-1].factor >= 1:
        return points[-1].voltages
    cause = "It has no solution at any load that was tried: check its impedances, taps and shunts."
    if points:
        weakest = grid.network.live_buses[int(abs(points[-1].voltages).argmin())].number
        cause = f"Its voltage collapses at {points[-1].factor:.1%} of the given load, and is lowest at bus {weakest}."
    raise DataError(f"The base case does not converge{' within the reactive limits' * grid.reactive_limits}. {cause}")


class Screener:
    def __init__(self, network: Network, settings: Settings) -> None:
        self.network, self.settings, self.grid = network, settings, Grid(network, settings.reactive_limits)
        self.branch_names = [f"B{row + 1}" for row in network.live_branches]
        self.limited = np.array([not bus.is_star for bus in network.live_buses])
        self.bus_numbers = [bus.number for bus in network.live_buses if not bus.is_star]
        self.voltages = base_voltages(self.grid)
        # Each violation's measure is turned so that more is worse.
        self.base = self._measures(Flow(self.grid), self.voltages)
        limits = (settings.max_loading, -settings.min_voltage, settings.max_voltage)
        self.limits = [np.full(len(each), limit + ROUNDING) for each, limit in zip(self.base, limits, strict=True)]
        self.base_case: Json = {"out": []} | self.judge(Flow(self.grid), self.voltages)
        for limit, base, worse in zip(self.limits, self.base, WORSENING, strict=True) if settings.only_new else ():
            limit[base > limit] = base[base > limit] + worse

    def screen(self, outages: Sequence[Sequence[Element]]) -> Iterator[Json]:
        """They all have the same generators out, if any."""
        cut_off = [self.network.cut_off(out) for out in outages]
        rows = [tuple(sorted(each.row for each in out if each.kind != GENERATOR)) for out in outages]
        whole = [own for own, buses in zip(rows, cut_off, strict=True) if own and not buses]
        units = [each for each in outages[0] if each.kind == GENERATOR]
        starts = presolved(Flow(self.grid, units), whole, self.voltages) if len(whole) >= FEWEST_IN_BATCH else {}
        for out, own, buses in zip(outages, rows, cut_off, strict=True):
            yield self._islanded(buses, out) if buses else self._solved(out, [starts[own]] if own in starts else [])

    def _solved(self, out: Sequence[Element], starts: list[Complex]) -> Json:
        flow = Flow(self.grid, out)
        if (voltages := flow.solve_from_any(*starts, self.voltages, self.grid.flat)) is not None:
            return self.judge(flow, voltages) | self._beyond_capacity(flow, voltages, out)
        points = upper_branch(flow, until=1)
        found: Json = {"class": names.NOT_CONVERGED, "cause": names.SOLVER_FAILURE, "borderline": False}
        if points and (nose := points[-1].factor) < 1:
            return found | {"cause": names.COLLAPSE, "nose_load_factor": round(nose, 4), "borderline": nose > 0.99}
        return found | {"by_continuation": self.judge(flow, points[-1].voltages) if points else None}

    def judge(self, flow: Flow, voltages: Complex) -> Json:
        loadings, _, magnitudes = measures = self._measures(flow, voltages)
        excesses = [each - limit for each, limit in zip(measures, self.limits, strict=True)]
        violations = [name for name, excess in zip(VIOLATIONS, excesses, strict=True) if excess.max() > 0]
        heaviest, lowest, highest = (int(each.argmax()) for each in measures)
        found: Json = {
            "class": violations[0] if violations else NORMAL,
            "violations": violations,
            "borderline": self._borderline(measures, excesses),
            "max_loading": round(float(loadings[heaviest]), 6),
            "max_loading_branch": self.branch_names[heaviest] if loadings[heaviest] else None,
            "vmin": round(float(magnitudes[lowest]), 6),
            "vmin_bus": self.bus_numbers[lowest],
            "vmax": round(float(magnitudes[highest]), 6),
            "vmax_bus": self.bus_numbers[highest],
        }
        if violations:
            over, outside = _worst_first(excesses[0]), _worst_first(np.maximum(*excesses[1:]))
            found["overloads"] = [
                {"branch": self.branch_names[at], "loading": round(loadings[at].item(), 4)} for at in over[:LISTED]
            ]
            found["voltages"] = [
                {"bus": self.bus_numbers[at], "voltage": round(magnitudes[at].item(), 4)} for at in outside[:LISTED]
            ]
            found |= {"overload_count": len(over), "voltage_count": len(outside)}
        return found

    def base_violations(self) -> str:
        """In words; empty if it has none."""
        case = self.base_case
        parts = [
            f"{each['branch']} carries {each['loading']:.1%} of its rating" for each in case.get("overloads", [])[:3]
        ]
        parts += [f"bus {each['bus']} is at {each['voltage']:.4f} p.u." for each in case.get("voltages", [])[:3]]
        return first_of(case.get("overload_count", 0) + case.get("voltage_count", 0), parts)

    def require_sound_base(self) -> None:
        if (broken := self.base_violations()) and not self.settings.only_new:
            raise DataError(
                f"The base case already breaks a limit ({broken}), so nearly every outage would count as harmful. "
                "Change the thresholds, or count only new violations."
            )

    def _measures(self, flow: Flow, voltages: Complex) -> list[Floats]:
        magnitudes = abs(voltages)[self.limited]
        return [flow.loadings(voltages), -magnitudes, magnitudes]

    def _borderline(self, measures: list[Floats], excesses: list[Floats]) -> bool:
        """Whether slightly stricter and slightly laxer limits give different classes."""
        for now, base, excess, border in zip(measures, self.base, excesses, BORDER, strict=True):
            if excess.max() > border:
                return False
            if ((excess > 0) | ((excess > -border) & (abs(now - base) > MOVED))).any():
                return True
        return False

    def _beyond_capacity(self, flow: Flow, voltages: Complex, out: Sequence[Element]) -> Json:
        network, lost = self.network, {each.row for each in out if each.kind == GENERATOR}
        if not lost:
            return {}
        units = network.live_generators.items()
        capacity = sum(unit.max_mw for row, unit in units if unit.bus == network.slack and row not in lost)
        excess = flow.slack_mw(voltages) - capacity
        return {"slack_excess_mw": round(excess, 3)} if excess > 1e-3 else {}

    def _islanded(self, buses: list[Bus], out: Sequence[Element]) -> Json:
        numbers = {bus.number for bus in buses}
        units = [
            unit
            for row, unit in self.network.live_generators.items()
            if unit.bus in numbers and (GENERATOR, row) not in out
        ]
        return {
            "class": names.ISLANDED,
            "borderline": False,
            "buses_cut_off": [bus.number for bus in buses[:LISTED]],
            "cut_off_count": len(buses),
            "load_cut_off_mw": round(sum(bus.load_mw for bus in buses), 6),
            "generation_cut_off_mw": round(sum(unit.mw for unit in units), 6),
            "empty_island": not (units or any(bus.load_mw or bus.load_mvar for bus in buses)),
        }


def _worst_first(excess: Floats) -> NDArray[np.intp]:
    places = np.flatnonzero(excess > 0)
    return places[np.argsort(-excess[places].round(8), kind="stable")]


def screened(
    screener: Screener, cases: Cases, first: int, last: int, progress: Callable[[float], None] = lambda _: None
) -> Iterator[Json]:
    screener.require_sound_base()
    size, done = chunk_size(len(screener.network.buses)), 0
    for _, alike in groupby(islice(cases, first, last), lambda case: [e for e in case.out if e.kind == GENERATOR]):
        while batch := list(islice(alike, size)):
            for (group, out), found in zip(batch, screener.screen([case.out for case in batch]), strict=True):
                yield {"out": list(map(str, out)), "criterion": group} | found
            progress((done := done + len(batch)) / (last - first))
