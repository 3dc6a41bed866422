"""One evaluation of a tree, as the JSON that runs store and the command prints."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.faulttree.diagrams.cut_sets import count_of, likeliest
from plantrel.engine.faulttree.gates import Figures
from plantrel.engine.faulttree.importance import importance
from plantrel.engine.faulttree.options import METHODS, USUAL_CUT_SETS
from plantrel.engine.faulttree.ranks import weakest_input, weakest_path
from plantrel.engine.numbers import chance, counted, in_words, rounded

Json = dict[str, Any]
MOST_COUNTED, MOST_LISTED_EVENTS = 10**300, 500_000


@dataclass(frozen=True)
class Wanted:
    every_gate: bool = True
    cut_sets: int = USUAL_CUT_SETS  # how many to list
    fussell_vesely: bool = False  # however long it takes


def probability_only(analysis: Analysis) -> Json:
    tree, method, probability = analysis.tree, analysis.options.method, analysis.probability
    result: Json = {"top": tree.top, "method": method, "mission_hours": tree.mission_hours}
    result |= {"probability": min(probability, 1.0), "warnings": []}
    if probability > 1:
        result["warnings"].append(
            f"The rare-event sum is {rounded(probability)}, so it is cut to 1. Use the exact method."
        )
    if method != "exact" and not analysis.coherent:
        result["warnings"].append(
            "The cut sets of a tree that is not coherent omit its negations, so this may be far too high."
        )
    if forced := analysis.options.forced:
        unforced = Analysis(tree, replace(analysis.options, forced={}), analysis.events.links)
        result["what_if"] = {
            "on": [name for name, on in forced.items() if on],
            "off": [name for name, on in forced.items() if not on],
            "unforced_probability": min(unforced.probability, 1.0),
        }
    return result


def evaluate(analysis: Analysis, wanted: Wanted, progress: Callable[[float], None] = lambda _: None) -> Json:
    result: Json = probability_only(analysis) | {"coherent": analysis.coherent}
    progress(0.3)
    _add_cut_sets(result, analysis, wanted.cut_sets)
    progress(0.5)
    result["importance"], warnings = importance(analysis, result["cut_sets"] is not None, wanted.fussell_vesely)
    result["warnings"] += warnings
    progress(0.7)
    _add_figures(result, analysis, wanted.every_gate)
    if not analysis.coherent:
        result["warnings"].append(
            "The tree is not coherent: some event's occurring can clear the top. Its cut sets leave out the events "
            "that must not occur, and it has no exact Fussell-Vesely, frequency, duration or states."
        )
    return result | {"summary": _summary(result, analysis)}


def _add_cut_sets(result: Json, analysis: Analysis, most: int) -> None:
    result |= {"cut_set_count": None, "cut_sets": None}
    try:
        family, down = analysis.family, analysis.status.down[:, 0]
    except OverBudget:
        result["warnings"].append(
            "The cut sets need more diagram nodes than the budget allows. The probability is exact."
        )
        return
    if (count := count_of(family)) < MOST_COUNTED:
        result["cut_set_count"] = count
    else:
        result["warnings"].append(f"The cut sets number about 10^{round(math.log10(count))}, too many to write out.")
    listed, room = [], MOST_LISTED_EVENTS
    for events in islice(likeliest(family, down), most):
        listed.append(
            {"events": sorted(analysis.names[each] for each in events), "probability": float(math.prod(down[events]))}
        )
        if (room := room - len(events)) < 0:
            break
    result["cut_sets"] = sorted(listed, key=lambda each: (-each["probability"], len(each["events"]), each["events"]))


def _add_figures(result: Json, analysis: Analysis, every_gate: bool) -> None:
    tree = analysis.tree
    figures = Figures(analysis, list(analysis.encoding.literals) if every_gate else [tree.top])
    nodes = figures.by_name()
    result |= {key: value for key, value in nodes[tree.top].items() if key != "probability"}
    result |= {"times": figures.times.tolist(), "state_hours": list(tree.state_hours)}
    if not figures.means.converged:
        result["warnings"].append(
            f"The means over the mission, with frequency and downtime, are estimates from {len(figures.means.times):,} "
            "times: the events change too often for a tree of this size."
        )
    if unrated := [name for name, none in zip(analysis.names, figures.mission.unrated, strict=True) if none]:
        effect = (
            "So the top has no frequency or duration"
            if result["frequency_per_year"] is None
            else "The frequency takes such an event as a condition that is there or not, never as the trigger"
        )
        result["assumptions"] = [f"No failure rate or repair time is given for {in_words(unrated, most=4)}. {effect}."]
    if not every_gate:
        return
    if missing := [name for name in figures.names if name not in nodes]:
        result["warnings"].append(
            f"Past the node budget, and so without figures: {in_words(missing)}. Evaluate one as the top."
        )
    probabilities = {name: each["probability"] for name, each in nodes.items()}
    for name in nodes.keys() - analysis.options.forced.keys():
        if name in tree.gates:
            nodes[name]["weakest_input"] = weakest_input(tree, name, probabilities)
    result["gates"] = {name: each for name, each in nodes.items() if name in tree.gates}
    result["events"] = {name: each for name, each in nodes.items() if name in tree.events}
    result["weakest_path"] = weakest_path(tree, tree.top, probabilities)


def _summary(result: Json, analysis: Analysis) -> str:
    tree, method = analysis.tree, "" if result["method"] == "exact" else f", by the {METHODS[result['method']].lower()}"
    when = f" at {tree.mission_hours:,.12g} hours" * bool(result["times"])
    text = f"“{tree.label(tree.top)}” has a probability of {chance(result['probability'])}{when}{method}"
    if what_if := result.get("what_if"):
        forced = [f"{in_words(what_if[side], most=3)} {side}" for side in ("on", "off") if what_if[side]]
        text += f" with {' and '.join(forced)}, against {chance(what_if['unforced_probability'])} otherwise"
    if result["times"]:
        text += f". Its mean until then is {chance(result['mean_probability'])}"
    if result["cut_set_count"] is not None:
        text += f". It has {counted(result['cut_set_count'], 'minimal cut set')}"
    for name, measures in islice(result["importance"].items(), 1):
        if (measures["criticality"] or 0) > 0:
            text += f". The most critical event is “{tree.label(name)}”: "
            text += f"without it the probability falls by {100 * measures['criticality']:.3g}%"
    return f"{text}."
