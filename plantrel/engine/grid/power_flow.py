"""The AC power flow, by lightsim2grid's Newton-Raphson on admittances that we build.

So the conventions for taps, islands and idle buses are MATPOWER's, and never those of its own grid model.
"""

import importlib.util
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.errors import DataError
from plantrel.engine.grid.network import BRANCH, PQ, Element, Network

Complex = NDArray[np.complex128]
Floats = NDArray[np.float64]
TOLERANCE, MOST_ITERATIONS = 1e-8, 30
MOST_SWITCHES, RELEASES, REACTIVE_TOLERANCE = 40, 10, 1e-6  # rounds of the reactive limits; those that may undo one


def missing_solver() -> str | None:
    if importlib.util.find_spec("lightsim2grid"):
        return None
    return (
        "Power flows need the package lightsim2grid, which is not installed. It has no ready-made build for Linux on "
        "ARM: build it from its source, or run plantrel on another machine."
    )


def newton_solver() -> Any:
    if obstacle := missing_solver():
        raise DataError(obstacle)
    from lightsim2grid import lightsim2grid_cpp as solvers

    return solvers.NRSing_KLU() if solvers.klu_solver_available else solvers.NRSing_SparseLU()


class Generation(NamedTuple):
    """By bus, in per unit."""

    power: Complex
    set_points: Floats  # 0 where no generator holds the voltage
    least: Floats
    most: Floats


class Grid:
    """The live part of a network as arrays, by position."""

    def __init__(self, network: Network, reactive_limits: bool = False) -> None:
        self.network, self.reactive_limits, self.newton = network, reactive_limits, newton_solver()
        buses, branches, base = network.live_buses, list(network.live_branches.values()), network.base_mva
        self.position = {bus.number: place for place, bus in enumerate(buses)}
        self.branch_position = {row: place for place, row in enumerate(network.live_branches)}
        self.slack, count = self.position[network.slack], len(buses)
        self.load = np.array([complex(bus.load_mw, bus.load_mvar) for bus in buses]) / base
        self.ratings = np.array([each.rating / base or np.inf for each in branches])
        self.ends = np.array([[self.position[bus] for bus in each[:2]] for each in branches]).T

        series = 1 / np.array([complex(each.r, each.x) for each in branches])
        own = series + 0.5j * np.array([each.charging for each in branches])
        taps = np.array([(each.tap or 1) * np.exp(1j * np.radians(each.shift_degrees)) for each in branches])
        self.bus_shunts = np.array([complex(bus.shunt_mw, bus.shunt_mvar) for bus in buses]) / base
        self.end_shunts = shunts = np.array([each.end_shunts for each in branches], float).view(complex).T
        # Each branch's part in from-from, from-to, to-from and to-to.
        self.parts = np.array(
            [own / abs(taps) ** 2 + shunts[0], -series / taps.conj(), -series / taps, own + shunts[1]]
        )
        rows, columns, diagonal = self.ends[[0, 0, 1, 1]], self.ends[[0, 1, 0, 1]], np.arange(count)
        keys, places = np.unique(np.append(columns * count + rows, diagonal * (count + 1)), return_inverse=True)
        self.places, self.entries = places[:-count].reshape(4, -1), np.zeros(len(keys), complex)
        np.add.at(self.entries, places, np.append(self.parts, self.bus_shunts))
        self.pattern = (
            (keys % count).astype(np.int32),
            np.searchsorted(keys, np.arange(count + 1) * count).astype(np.int32),
        )

        magnitudes = np.array([bus.voltage if 0.5 <= bus.voltage <= 1.5 else 1 for bus in buses])
        self.as_filed: Complex = magnitudes * np.exp(1j * np.radians([bus.degrees for bus in buses]))
        self.flat: Complex = np.full(count, self.as_filed[self.slack] / magnitudes[self.slack])
        self.generation = self.generation_without(())

    def generation_without(self, rows: Iterable[int]) -> Generation:
        network, out, count = self.network, set(rows), len(self.load)
        found = Generation(np.zeros(count, complex), np.zeros(count), np.zeros(count), np.zeros(count))
        for row, unit in network.live_generators.items():
            place = self.position[unit.bus]
            if place == self.slack and not found.set_points[place]:  # it stays the slack, whatever is out
                found.set_points[place] = unit.voltage
            if row not in out:
                found.power[place] += complex(unit.mw, unit.mvar) / network.base_mva
                found.least[place] += unit.min_mvar / network.base_mva
                found.most[place] += unit.max_mvar / network.base_mva
                found.set_points[place] = unit.voltage * (network.bus[unit.bus].type != PQ)
        return found


class Flow:
    """The grid with some elements out. They must leave it in one piece."""

    def __init__(self, grid: Grid, out: Iterable[Element] = ()) -> None:
        self.grid, entries, self.opened, units = grid, grid.entries.copy(), [], []
        for each in out:
            if each.kind == BRANCH:
                self.opened.append(place := grid.branch_position[each.row])
                entries[grid.places[:, place]] -= grid.parts[:, place]
            else:
                units.append(each.row)
        self.admittances = scipy.sparse.csc_matrix((entries, *grid.pattern), shape=(len(grid.load),) * 2)
        self.generation = grid.generation_without(units) if units else grid.generation

    def solve(self, start: Complex, factor: float = 1, iterations: int = MOST_ITERATIONS) -> Complex | None:
        """The voltages, with all load and real generation multiplied by the factor; None if it does not converge."""
        grid, (power, set_points, least, most) = self.grid, self.generation
        load, regulating = factor * grid.load, set_points > 0
        regulating[grid.slack] = False
        at_limit = np.zeros(len(load), int)  # -1 or 1
        for turn in range(MOST_SWITCHES):
            reactive = np.choose(at_limit + 1, [least, power.imag, most]) if turn else power.imag
            voltages = self._newton(
                start, factor * power.real + 1j * reactive - load, regulating & (at_limit == 0), iterations
            )
            if voltages is None or not grid.reactive_limits:
                return voltages
            needed, before = (self.injections(voltages) + load).imag, at_limit.copy()
            free = regulating & (before == 0)
            at_limit[free & (needed > most + REACTIVE_TOLERANCE)] = 1
            at_limit[free & (needed < least - REACTIVE_TOLERANCE)] = -1
            if turn < RELEASES:  # one that is past its set-point does not need its limit
                at_limit[before * (abs(voltages) - set_points) > REACTIVE_TOLERANCE] = 0
            if (at_limit == before).all():
                return voltages
            start = voltages
        return None

    def solve_from_any(self, *starts: Complex, factor: float = 1) -> Complex | None:
        return next((found for start in starts if (found := self.solve(start, factor)) is not None), None)

    def injections(self, voltages: Complex) -> Complex:
        return np.asarray(voltages * np.conj(self.admittances @ voltages))

    def slack_mw(self, voltages: Complex) -> float:
        grid = self.grid
        return float((self.injections(voltages) + grid.load)[grid.slack].real * grid.network.base_mva)

    def branch_powers(self, voltages: Complex) -> Complex:
        """Into each branch: a row for the from end, and one for the to end."""
        at_ends, parts = voltages[self.grid.ends], self.grid.parts
        powers = at_ends * np.conj(parts[::2] * at_ends[0] + parts[1::2] * at_ends[1])
        powers[:, self.opened] = 0
        return np.asarray(powers)

    def loadings(self, voltages: Complex) -> Floats:
        return np.asarray(abs(self.branch_powers(voltages)).max(axis=0) / self.grid.ratings)

    def _newton(self, start: Complex, power: Complex, held: NDArray[np.bool_], iterations: int) -> Complex | None:
        grid, fixed = self.grid, held.copy()
        fixed[grid.slack] = True
        start = np.where(fixed, self.generation.set_points * np.exp(1j * np.angle(start)), start)
        mismatch = self.injections(start) - power
        mismatch.imag[fixed], mismatch[grid.slack] = 0, 0
        if abs(mismatch.view(float)).max() < TOLERANCE:
            return start
        share = np.zeros(len(start))
        share[grid.slack] = 1
        slack, pv, pq = (np.flatnonzero(each).astype(np.int32) for each in (share, held, ~fixed))
        if not grid.newton.compute_pf(self.admittances, start, power, slack, share, pv, pq, iterations, TOLERANCE):
            return None
        voltages: Complex = grid.newton.get_V().copy()
        # An empty bus also balances at no voltage at all, which is no state that a network runs in.
        return voltages if abs(voltages).min() > 1e-3 else None


def warm_up() -> None:
    if not missing_solver():
        newton_solver()
        scipy.sparse.csgraph.shortest_path(np.eye(2))
