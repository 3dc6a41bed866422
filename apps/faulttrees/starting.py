"""A first tree for a unit: it fails when any of its components does, and each takes its downtime from the log."""

import re

from apps.assets.models import Component, Unit
from plantrel.engine.faulttree.tree import Event, Gate, Tree
from plantrel.engine.json_values import UNWRITABLE

USUAL_STATE_HOURS = (8.0,)


def tree_of_components(unit: Unit) -> Tree:
    parts: dict[int | None, list[Component]] = {}
    for component in unit.components.filter(retired_on=None):
        parts.setdefault(component.parent_id, []).append(component)
    gates, events, taken = dict[str, Gate](), dict[str, Event](), {"top", "unassigned"}

    def name_for(text: str) -> str:
        name = stem = re.sub(r"\W+", "-", text.casefold()).strip("-")[:150] or "component"
        while name in taken:
            name = f"{stem}-{len(taken)}" if name == stem else f"{name}x"
        taken.add(name)
        return name

    def add(component: Component) -> str:
        name, title = name_for(component.name), UNWRITABLE.sub("", component.name)
        if component.pk not in parts:
            events[name] = Event(name, f"{title} fails", "downtime", component=component.pk)
            return name
        own = name_for(f"{name}-other")
        gates[name] = Gate(name, f"{title} fails", "or", (*map(add, parts[component.pk]), own))
        events[own] = Event(own, f"{title}: other failures", "downtime", component=component.pk, without_parts=True)
        return name

    top = Gate(
        "top", f"{UNWRITABLE.sub('', unit.name)} cannot generate", "or", (*map(add, parts.get(None, [])), "unassigned")
    )
    events["unassigned"] = Event("unassigned", "Outages logged on no component", "downtime")
    return Tree("top", {"top": top} | gates, events, state_hours=USUAL_STATE_HOURS)
