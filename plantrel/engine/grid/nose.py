"""One chosen case in full: its voltages, its flows, and its nose curve."""

from collections.abc import Sequence

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.grid.continuation import HIGHEST_FACTOR, Point, lower_branch, upper_branch
from plantrel.engine.grid.network import BRANCH, Element, Json, Network
from plantrel.engine.grid.power_flow import Complex, Flow, Grid
from plantrel.engine.numbers import in_words

STEP, CURVES = 0.04, 4
ASSUMPTION = "Every load, real and reactive, and every generator's real output grow by the same factor."


def obstacle(network: Network, out: Sequence[Element]) -> str | None:
    if buses := network.cut_off(out):
        return f"This outage cuts off bus {in_words(str(bus.number) for bus in buses)}, so it has no power flow."
    return None


def case_name(out: Sequence[Element]) -> str:
    return f"with {in_words(map(str, out))} out" if out else "in the base case"


def examine(network: Network, out: Sequence[Element], reactive_limits: bool) -> Json:
    network.require_live(out)
    if reason := obstacle(network, out):
        raise DataError(reason)
    grid = Grid(network, reactive_limits)
    flow = Flow(grid, out)
    if not (upper := upper_branch(flow, step=STEP)):
        raise DataError(f"The power flow {case_name(out)} has no solution at any load that was tried.")
    nose, load = upper[-1], network.load_mw
    factor = nose.factor if nose.factor < HIGHEST_FACTOR else None
    # Below the nose, which generators are at their limits is not unique.
    lower = lower_branch(flow, upper, STEP) if factor and not reactive_limits else []
    weakest = np.argsort(abs(nose.voltages), kind="stable")[:CURVES]
    given = next((point.voltages for point in upper if point.factor == 1), None)

    def curve(points: list[Point]) -> Json:
        buses = {
            str(network.live_buses[at].number): [abs(each.voltages[at]).item() for each in points] for at in weakest
        }
        return {"load_factor": [each.factor for each in points], "voltages": buses}

    result: Json = {
        "out": list(map(str, out)),
        "nose_load_factor": factor and round(factor, 4),
        "load_mw": load,
        "load_margin_mw": factor and round((factor - 1) * load, 2),
        "weakest_bus": network.live_buses[weakest[0]].number,
        "voltage_at_nose": abs(nose.voltages[weakest[0]]).item(),
        "upper_curve": curve(upper),
        "lower_curve": curve([nose, *lower] if lower else []),
    }
    solution: Json = {"slack_mw": None, "buses": [], "branches": []} if given is None else _solution(flow, given)
    return {"summary": _summary(result, out)} | result | solution


def _solution(flow: Flow, voltages: Complex) -> Json:
    network = flow.grid.network
    buses = zip(network.live_buses, abs(voltages).tolist(), np.degrees(np.angle(voltages)).tolist(), strict=True)
    powers = (flow.branch_powers(voltages) * network.base_mva).tolist()
    branches = zip(network.live_branches.items(), *powers, flow.loadings(voltages).tolist(), strict=True)
    return {
        "slack_mw": flow.slack_mw(voltages),
        "buses": [
            {
                "bus": bus.number,
                "name": bus.name,
                "kv": bus.kv,
                "voltage": size,
                "degrees": angle,
                "load_mw": bus.load_mw,
            }
            for bus, size, angle in buses
        ],
        "branches": [
            {"branch": str(Element(BRANCH, row)), "label": network.label(Element(BRANCH, row))}
            | {"from_mw": sent.real, "from_mvar": sent.imag, "to_mw": returned.real, "to_mvar": returned.imag}
            | {"rating_mva": branch.rating or None, "loading": loading if branch.rating else None}
            for place, ((row, branch), sent, returned, loading) in enumerate(branches)
            if place not in flow.opened
        ],
    }


def _summary(result: Json, out: Sequence[Element]) -> str:
    when, factor = case_name(out), result["nose_load_factor"]
    when = when[0].upper() + when[1:]
    weakest = result["weakest_bus"]
    if factor is None:
        return f"{when}, the voltage holds at {HIGHEST_FACTOR:g} times the load."
    said = f"{when}, the voltage collapses at {factor:.1%} of the load, and is lowest at bus {weakest}."
    margin = f"{abs(result['load_margin_mw']):,.1f} MW"
    return f"{said} The load margin is {margin}." if factor >= 1 else f"{said} The load is {margin} too high."
