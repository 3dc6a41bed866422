"""U, F, D and RRW: exactly, by the fault-tree engine, and by the rare-event sums that studies print."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from plantrel.engine.faulttree.tree import HOURS_A_YEAR, Tree
from plantrel.engine.grid.cut_sets import CutSets, members
from plantrel.engine.grid.network import Element, Json
from plantrel.engine.grid.outages import Rates

UNKNOWN: Json = {"unavailability": None, "frequency_per_year": None, "duration_hours": None, "rrw": {}}
NODE_BUDGET = 8_000_000  # keeps a run under 1 GB


def exact_indices(tree: Tree, top: str, cut_sets: CutSets) -> Json:
    """Raises OverBudget."""
    from plantrel.engine.faulttree.analysis import Analysis
    from plantrel.engine.faulttree.gates import Figures
    from plantrel.engine.faulttree.options import Options

    if not cut_sets:
        return _indices(0, 0, {})
    analysis = Analysis(replace(tree, top=top).pruned(), Options(budget=NODE_BUDGET), {})
    figures, without = Figures(analysis, [top]).by_name()[top], analysis.top.conditionals(analysis.status).if_not
    remaining = dict(zip(analysis.names, without.tolist(), strict=True))
    return _indices(figures["probability"], figures["frequency_per_year"], {n: remaining[n] for n in members(cut_sets)})


def rare_event_indices(cut_sets: CutSets, rates: Mapping[str, Rates]) -> Json:
    chances = [math.prod(rates[name].unavailability for name in cut_set) for cut_set in cut_sets]
    frequency, holding = 0.0, defaultdict(list)
    for cut_set, chance in zip(cut_sets, chances, strict=True):
        frequency += chance * sum(HOURS_A_YEAR / rates[name].repair_hours for name in cut_set)
        for name in cut_set:
            holding[name].append(chance)
    total = math.fsum(chances)
    return _indices(total, frequency, {name: total - math.fsum(own) for name, own in holding.items()})


def ranked(rrw: Mapping[str, float | None]) -> list[str]:
    """The highest first, and equals by their names. None is infinite."""
    return sorted(rrw, key=lambda name: (-round(rrw[name] or math.inf, 11), Element.named(name)))


def _indices(unavailability: float, frequency: float, remaining: Mapping[str, float]) -> Json:
    """`remaining` is the unavailability if an element never failed. An infinite RRW is None."""
    worths = {name: unavailability / left if left > 0 else None for name, left in remaining.items() if unavailability}
    return {
        "unavailability": unavailability,
        "frequency_per_year": frequency,
        "duration_hours": HOURS_A_YEAR * unavailability / frequency if frequency else None,
        "rrw": {name: worths[name] for name in ranked(worths)},
    }
