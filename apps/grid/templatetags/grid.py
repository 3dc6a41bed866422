from django import template

from apps.grid.contingencies import ContingencyFilter
from apps.grid.elements import elements_of
from apps.grid.models import Network
from apps.grid.ranking import ranked_elements
from apps.grid.services import tree_made_from
from apps.runs.kinds import Json
from plantrel.engine.errors import DataError
from plantrel.engine.grid.cut_sets import SUB_TOP_LABELS, outcome
from plantrel.engine.grid.power_flow import missing_solver
from plantrel.engine.grid.settings import GROUP_LABELS, OUTCOMES
from plantrel.formats.networks.wording import finding

register = template.Library()
LISTED = 200
register.simple_tag(missing_solver)
register.filter("tree_made_from", tree_made_from)
register.filter("ranked_elements", ranked_elements)
register.filter("finding", finding)
register.filter("outcome", outcome)
register.filter("outcome_label", lambda case: OUTCOMES[outcome(case)])


@register.simple_tag
def network_elements(network: Network) -> Json:
    try:
        rows, warnings = elements_of(network)
    except DataError as error:
        return {"rows": [], "problem": error}
    return {"rows": rows, "warnings": warnings}


@register.simple_tag(takes_context=True)
def listed_cases(context: template.Context, result: Json) -> Json:
    form = ContingencyFilter(context["request"].GET)
    return {"form": form, "rows": form.narrowed(result["contingencies"]) if form.is_valid() else []}


@register.filter
def count_table(result: Json) -> Json:
    counts = [(key, label, result["counts"][key]) for key, label in GROUP_LABELS.items() if key in result["counts"]]
    counts.append(("", "In all", {name: sum(own[name] for *_, own in counts) for name in OUTCOMES}))
    rows = [{"key": key, "label": label, "cells": [(n, own[n]) for n in OUTCOMES]} for key, label, own in counts]
    return {"heads": OUTCOMES.values(), "rows": rows}


@register.filter
def gate_rows(result: Json) -> list[Json]:
    own = [
        result["criteria"][name] | {"label": label}
        for name, label in SUB_TOP_LABELS.items()
        if name in result["criteria"]
    ]
    return [*own, result | {"label": "Top: any of them"}]


@register.filter
def lowest_first(buses: list[Json]) -> list[Json]:
    ordered = sorted(buses, key=lambda bus: bus["voltage"])
    return ordered if len(ordered) <= 2 * LISTED else ordered[:LISTED] + ordered[-LISTED:]


@register.filter
def heaviest_first(branches: list[Json]) -> list[Json]:
    return sorted(branches, key=lambda branch: -(branch["loading"] or 0))[: 2 * LISTED]
