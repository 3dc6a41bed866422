"""One tree on several units: whose subsystems are weakest, and how the tree compares with the records."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.models.links import Link
from plantrel.engine.faulttree.ranks import falling_ranks, fmea_rank, levelled, weakest_path
from plantrel.engine.faulttree.status import Status

Json = dict[str, Any]


def compare_units(analysis: Analysis, links: Sequence[Mapping[str, Link]]) -> Json:
    """The subsystems are the inputs of the top, the lowest sum of ranks first. Lists have an entry for each unit."""
    tree, names = analysis.tree, list(analysis.encoding.literals)
    quantifier, subsystems = analysis.of_nodes(names), list(dict.fromkeys(tree.inputs(tree.top)))
    units, found = [], []
    for each in links:
        events = replace(analysis.events, links=each)
        column = quantifier.probabilities(events.status(events.scope([tree.mission_hours])))[:, 0]
        found.append(dict(zip(names, np.minimum(column, 1).tolist(), strict=True)))
        units.append({"probability": found[-1][tree.top], "weakest_path": weakest_path(tree, tree.top, found[-1])})
        if tree.state_hours and analysis.coherent:
            at_least = analysis.top.probabilities(Status.of(events.at_least_in_state()))[0]
            units[-1]["states"] = (0.0 - np.diff([1, *at_least, 0])).clip(0).tolist()
    ranks = np.array([falling_ranks([levelled(unit[name]) for name in subsystems]) for unit in found]).T
    rows: list[Json] = [
        {
            "name": name,
            "probabilities": [unit[name] for unit in found],
            "ranks": own.tolist(),
            "sum_of_ranks": float(own.sum()),
            "fmea_ranks": [fmea_rank(unit[name]) for unit in found],
            "weak_points": [weakest_path(tree, name, unit)[1:] for unit in found],
        }
        for name, own in zip(subsystems, ranks, strict=True)
    ]
    return {"units": units, "subsystems": sorted(rows, key=lambda row: row["sum_of_ranks"])}
