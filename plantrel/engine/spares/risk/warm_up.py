"""Compiles the simulation, or loads it from numba's cache, by using it once."""

from plantrel.engine.compiling import set_leftovers_aside
from plantrel.engine.spares.options import FEWEST_FUTURES, Planning, Uncertainty
from plantrel.engine.spares.planning import make_plan
from plantrel.engine.spares.problem import Problem
from plantrel.engine.spares.risk.simulation import simulate


def warm_up() -> None:
    part = {"code": "P", "pieces_per_set": 1, "life_eoh": 2, "max_repairs": 1, "lead_days": 0, "price": 0}
    part["shops"] = [{"name": "S", "days": 1, "cost": 0, "yield": 1}]
    unit = {"name": "U", "interval_eoh": 1, "overhauls": ["2030-06-01"]}
    problem = Problem.of({"as_of": "2030-01-01", "horizon": "2031-01-01", "parts": [part], "units": [unit], "sets": []})
    simulate(problem, make_plan(problem, Planning()), Uncertainty(FEWEST_FUTURES), 0)
    set_leftovers_aside()
