"""The six importance measures. None stands for one that is infinite or undefined."""

from typing import Any

import numpy as np

from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.faulttree.diagrams.fussell_vesely import holding_each_event
from plantrel.engine.faulttree.diagrams.upper_bound import UpperBound
from plantrel.engine.faulttree.status import Conditionals, Floats
from plantrel.engine.life.arithmetic import quietly
from plantrel.engine.numbers import finite_or_none

UNASKED_EFFORT = 2e7  # steps that Fussell-Vesely may take unless it is asked for


@quietly
def importance(analysis: Analysis, with_cut_sets: bool, at_any_cost: bool) -> tuple[dict[str, Any], list[str]]:
    """By event, the most critical first; and the warnings."""
    down, given = analysis.status.down[:, 0], analysis.top.conditionals(analysis.status)
    birnbaum = given.birnbaum.clip(0) if analysis.coherent else given.birnbaum
    holding, warnings = _holding(analysis, given, at_any_cost) if with_cut_sets else (None, [])
    top = given.top or np.nan
    columns = {
        "probability": down,
        "birnbaum": birnbaum,
        "criticality": down * birnbaum / top,
        "diagnostic": down * given.if_so / top,
        "fussell_vesely": np.full(len(down), np.nan) if holding is None else np.minimum(holding / top, 1),
        "raw": given.if_so / top,
        "rrw": top / given.if_not,
    }
    rows = np.argsort(-np.abs(down * birnbaum), kind="stable")
    return {
        analysis.names[row]: {name: finite_or_none(values[row] + 0.0) for name, values in columns.items()}
        for row in rows
    }, warnings


def _holding(analysis: Analysis, given: Conditionals, at_any_cost: bool) -> tuple[Floats | None, list[str]]:
    """The chance, by the method in use, that a minimal cut set holding each event occurs."""
    status, options = analysis.status, analysis.options
    if options.method == "rare_event":
        return status.down[:, 0] * given.birnbaum, []
    if options.method == "mcub":
        return UpperBound(analysis.family).holding_each_event(status), []
    if not analysis.coherent:
        return None, []
    try:
        effort = np.inf if at_any_cost else UNASKED_EFFORT
        found = holding_each_event(analysis.diagram, analysis.family, status, options.budget, effort)
    except OverBudget:
        return None, ["Fussell-Vesely is left out: it needs more diagram nodes than the budget allows."]
    return found, ["Fussell-Vesely is slow on a tree this large, and is worked out only on request."] * (found is None)
