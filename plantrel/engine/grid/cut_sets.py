"""From the screened cases to minimal cut sets, and from those to a fault tree."""

from collections.abc import Mapping, Sequence

from plantrel.engine.faulttree.tree import HOURS_A_YEAR, Event, Gate, Tree
from plantrel.engine.grid.network import Element, Json
from plantrel.engine.grid.settings import GROUPS, NORMAL, OUTCOMES

TOP, NONE = "top", "none"
SUB_TOPS = {"n1": "N-1", "ll": "N-2_LL", "gl": "N-2_GL"}
SUB_TOP_LABELS = {"N-1": "One outage", "N-2_LL": "Two branches", "N-2_GL": "The largest generator and a branch"}
CutSets = Sequence[Sequence[str]]


def outcome(case: Json) -> str:
    return str(case.get("cause", case["class"]))


def mark_minimal(cases: Sequence[Json]) -> list[list[str]]:
    """A pair is absorbed by a harmful single. Gives the absorbed pairs that are harmless themselves."""
    alone = {case["out"][0] for case in cases if len(case["out"]) == 1 and case["class"] != NORMAL}
    relieved = []
    for case in cases:
        absorbed = len(case["out"]) > 1 and not alone.isdisjoint(case["out"])
        case["minimal"] = case["class"] != NORMAL and not absorbed
        relieved += [case["out"]] * (absorbed and case["class"] == NORMAL)
    return relieved


def by_sub_top(cases: Sequence[Json], criteria: Sequence[str]) -> dict[str, list[Json]]:
    minimal = [case for case in cases if case["minimal"]]
    return {SUB_TOPS[name]: [case for case in minimal if GROUPS[case["criterion"]] == name] for name in criteria}


def members(cut_sets: CutSets) -> list[str]:
    return sorted({name for cut_set in cut_sets for name in cut_set}, key=Element.named)


def fault_tree(minimal: Mapping[str, Sequence[Json]], elements: Mapping[str, Json]) -> Tree:
    """An element without outage data is an event without a model, which the editor flags."""
    gates, events = {TOP: Gate(TOP, "The network is in trouble", "or", tuple(minimal))}, {}
    for sub_top, cases in minimal.items():
        inputs = ["+".join(case["out"]) for case in cases]
        gates[sub_top] = Gate(sub_top, SUB_TOP_LABELS[sub_top], "or", tuple(inputs or [NONE]))
        if not inputs:
            events[NONE] = Event(NONE, "No minimal cut set", "house")
        for name, case in zip(inputs, cases, strict=True):
            if case["out"][1:]:
                gates[name] = Gate(name, OUTCOMES[outcome(case)], "and", tuple(case["out"]))
    for name, known in elements.items():
        events[name] = Event(name, known["label"])
        if known["repair_hours"] is not None:
            figures = {"rate": known["failures_per_year"] / HOURS_A_YEAR, "repair_hours": float(known["repair_hours"])}
            events[name] = Event(name, known["label"], "repairable", figures)
    return Tree(TOP, gates, events)
