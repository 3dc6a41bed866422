"""The whole result of a screening, as JSON."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.grid import settings as names
from plantrel.engine.grid.cut_sets import TOP, by_sub_top, fault_tree, mark_minimal, members, outcome
from plantrel.engine.grid.indices import UNKNOWN, exact_indices, rare_event_indices
from plantrel.engine.grid.network import Element, Json, Network
from plantrel.engine.grid.outages import Rates, Resolved, lacks
from plantrel.engine.grid.screening import Screener
from plantrel.engine.grid.settings import Cases
from plantrel.engine.numbers import chance, counted, in_words, rounded

ASSUMPTIONS = [
    "The slack bus takes every imbalance, without limit. Nothing is redispatched, no load is shed, and taps and shunts "
    "stay as they are, so a shortage of generating capacity is not found.",
    "Elements fail and are repaired independently. Three or more outages at once are not examined, so the exact "
    "figures are exact for these cut sets only.",
]


def summarise(screener: Screener, cases: Cases, found: list[Json], outages: Resolved) -> Json:
    """`missing_outage_data` says why there are no indices, if there are none."""
    network, relieved = screener.network, mark_minimal(found)
    minimal = by_sub_top(found, cases.settings.chosen)
    cut_sets = {name: [case["out"] for case in own] for name, own in minimal.items()}
    cut_sets[TOP] = [cut_set for own in cut_sets.values() for cut_set in own]
    elements = {name: _element(network, name, outages.rates.get(name)) for name in members(cut_sets[TOP])}
    tree, warnings = fault_tree(minimal, elements), list(_warnings(screener, found, relieved))

    def indices(top: str) -> Json:
        if lacks(members(cut_sets[top]), outages.lacking):
            return UNKNOWN | {"method": None, "rare_event": None}
        rare = rare_event_indices(cut_sets[top], outages.rates)
        try:
            return exact_indices(tree, top, cut_sets[top]) | {"method": "exact", "rare_event": rare}
        except OverBudget:
            warnings.append(
                f"The tree under “{top}” is too complex to solve exactly, so its figures are rare-event sums."
            )
            return rare | {"method": "rare_event", "rare_event": rare}

    if missing := lacks(elements, outages.lacking):
        missing = f"There is no unavailability, because harmful elements lack outage data: {missing}."
    result = {
        **indices(TOP),
        "missing_outage_data": missing or None,
        "case_count": len(found),
        "harmful_count": sum(case["class"] != names.NORMAL for case in found),
        "borderline_count": sum(case["borderline"] for case in found),
        "counts": _counts(cases, found),
        "minimal_cut_sets": cut_sets[TOP],
        "criteria": {name: {"minimal_cut_sets": cut_sets[name], **indices(name)} for name in minimal},
        "elements": elements,
        "largest_generator": cases.largest and str(cases.largest),
        "normal_pairs_containing_a_harmful_single": relieved,
        "base_case": screener.base_case,
        "warnings": warnings,
    }
    return {"summary": _summary(result)} | result | {"contingencies": found}


def _element(network: Network, name: str, rates: Rates | None) -> Json:
    known = {key: rates and getattr(rates, key) for key in (*Rates._fields, "unavailability")}
    return {"label": network.label(Element.named(name))} | known


def _counts(cases: Cases, found: Sequence[Json]) -> Mapping[str, Json]:
    """`not_converged` is the sum of the two causes."""
    counts = {group: Counter[str]() for group in cases.counts}
    for case in found:
        counts[case["criterion"]].update({case["class"], outcome(case)})
    return {
        group: {name: own[name] for name in (*names.OUTCOMES, names.NOT_CONVERGED)} for group, own in counts.items()
    }


def _named(cases: Sequence[Json]) -> str:
    return in_words(("+".join(case["out"]) for case in cases), most=4)


def _warnings(screener: Screener, found: Sequence[Json], relieved: Sequence[Sequence[str]]) -> Iterator[str]:
    if broken := screener.base_violations():
        yield f"The base case already breaks a limit ({broken}). Only new or clearly worse violations count."
    minimal = [case for case in found if case["minimal"]]
    if close := [case for case in minimal if case["borderline"]]:
        yield f"Borderline, and yet a minimal cut set: {_named(close)}. A slightly different limit may clear it."
    if unsolved := [case for case in minimal if outcome(case) == names.SOLVER_FAILURE]:
        yield f"Counted as harmful because the solver failed, with no voltage collapse shown: {_named(unsolved)}."
    if empty := [case for case in minimal if case.get("empty_island")]:
        yield f"Counted as harmful, though only buses without load or generation are cut off: {_named(empty)}."
    if strained := [case for case in found if case["class"] == names.NORMAL and "slack_excess_mw" in case]:
        most = max(case["slack_excess_mw"] for case in strained)
        yield f"Counted as normal, though the slack bus is up to {most:,.0f} MW over capacity: {_named(strained)}."
    if relieved:
        pairs = in_words(map("+".join, relieved), most=4)
        yield f"A second outage relieves the first in {pairs}. The tree counts such a pair as harmful all the same."


def _summary(result: Json) -> str:
    said = f"Of {counted(result['case_count'], 'case')}, "
    if not result["harmful_count"]:
        return f"{said}none is harmful."
    said += f"{result['harmful_count']:,} do harm, with {counted(len(result['minimal_cut_sets']), 'minimal cut set')}."
    if result["frequency_per_year"]:
        said += f" The network is in trouble with a probability of {chance(result['unavailability'])}: "
        times, hours = (rounded(result[key], 3) for key in ("frequency_per_year", "duration_hours"))
        said += f"{times} times a year, for {hours} hours each."
        first = next(iter(result["rrw"]))
        said += f" {first} ({result['elements'][first]['label']}) matters most."
    return said
