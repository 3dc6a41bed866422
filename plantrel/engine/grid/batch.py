"""Voltages for many branch outages at once. lightsim2grid then orders the Jacobian once, which saves most of the work.

They serve as starting points: `Flow` takes one as it is only if it balances our own equations.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from plantrel.engine.grid.power_flow import TOLERANCE, Complex, Flow

ITERATIONS = 8


def presolved(flow: Flow, outages: Sequence[tuple[int, ...]], start: Complex) -> dict[tuple[int, ...], Complex]:
    """`outages` are sorted rows of branches, to take out of this flow. One that does not converge is left out."""
    from lightsim2grid.lightsim2grid_cpp import ContingencyAnalysisCPP

    grid, rows = flow.grid, list(flow.grid.branch_position)
    try:
        analysis = ContingencyAnalysisCPP(_model(flow))
        for outage in outages:
            analysis.add_nk([grid.branch_position[row] for row in outage])
        analysis.compute(start.copy(), ITERATIONS, TOLERANCE / 2)
    except RuntimeError:  # it does not take this network, and each case is then solved by itself
        return {}
    solved = zip(analysis.my_defaults(), np.array(analysis.get_voltages()), strict=False)
    return {tuple(sorted(rows[at] for at in places)): found for places, found in solved if abs(found).min() > 0.1}


def _model(flow: Flow) -> Any:
    """Every branch is a transformer here, and every injection a load."""
    from lightsim2grid.lightsim2grid_cpp import LSGrid

    grid, model = flow.grid, LSGrid()
    branches, buses = list(grid.network.live_branches.values()), np.arange(len(grid.load), dtype=np.int32)
    model.set_sn_mva(1.0)
    model.init_bus(len(buses), 1, np.ones(len(buses)), 0, len(branches))
    model.init_powerlines(np.zeros(0), np.zeros(0), np.zeros(0, complex), buses[:0], buses[:0])
    figures = np.array([(b.r, b.x, b.charging, b.tap or 1, b.shift_degrees) for b in branches], float).T.copy()
    r, x, charging, taps, shifts = figures
    model.init_trafo(
        r, x, 1j * charging, taps, shifts, [True] * len(branches), *grid.ends.astype(np.int32, order="C"), False
    )
    load, shunts = grid.load - flow.generation.power, grid.bus_shunts.copy()
    np.add.at(shunts, grid.ends, grid.end_shunts)
    model.init_loads(load.real.copy(), load.imag.copy(), buses)
    model.init_shunt(shunts.real.copy(), -shunts.imag, buses)
    held = buses[flow.generation.set_points > 0]
    unlimited = np.full(len(held), 1e9)
    model.init_generators(np.zeros(len(held)), flow.generation.set_points[held], -unlimited, unlimited, held)
    model.add_gen_slackbus(int(np.searchsorted(held, grid.slack)), 1.0)
    model.change_algorithm(type(grid.newton).__name__)
    return model
