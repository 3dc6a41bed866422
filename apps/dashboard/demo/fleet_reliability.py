"""Gives the example fleet a simulated failure log, adopted life models, forecasts and a tree: the whole chain."""

import random
from datetime import datetime, time, timedelta

from django.utils import timezone

from apps.assets.models import Component, ComponentType, Unit
from apps.core.models import Plant
from apps.dashboard.demo import hot_parts
from apps.dashboard.demo.building import NOTE, add, finished, run
from apps.faulttrees.analyses import EVALUATION
from apps.faulttrees.models import FaultTree
from apps.faulttrees.services import create
from apps.life import analyses
from apps.life.services import draft_from
from apps.logs.models import Event
from plantrel.engine.faulttree import tree as logic

# Shape, scale in days, and how it fails. All made up.
TYPES = {"Igniter": (2.2, 430, "No spark"), "Fuel valve": (1.8, 520, "Sticking")}


def load() -> None:
    plant, rng = Plant.objects.get(name=hot_parts.PLANT), random.Random(2)
    units = list(plant.units.all())
    for name in TYPES:
        kind = add(ComponentType(plant=plant, name=name, notes=hot_parts.ABOUT))
        for unit in units:
            _log_failures(add(Component(unit=unit, name=name, type=kind, installed_on=unit.first_firing)), rng)
        model = draft_from(finished(analyses.FIT, component_type=kind.pk, time_base="calendar_days"))
        model.name, model.current = f"{name}, from the fleet's log", True
        add(model)
    for unit in units:
        run(analyses.FORECAST, unit=unit.pk)
    run(analyses.AVAILABILITY, plant=plant.pk, period="quarter")
    run(EVALUATION, tree=_tree(units[0]).pk)


def _log_failures(component: Component, rng: random.Random) -> None:
    assert component.installed_on
    (shape, scale, mode), new = TYPES[component.name], datetime.combine(component.installed_on, time(), component.zone)
    while (start := new + timedelta(hours=round(24 * rng.weibullvariate(scale, shape)))) < timezone.now() - timedelta(
        9
    ):
        new = start + timedelta(hours=rng.randint(6, 60))
        repair = {"end": new, "failure_mode": mode, "action": Event.Action.REPLACEMENT, "description": "Simulated"}
        add(Event(unit=component.unit, component=component, start=start, **repair))


def _tree(unit: Unit) -> FaultTree:
    events = {
        f"e{each.pk}": logic.Event(f"e{each.pk}", f"{each} fails", "life", component=each.pk)
        for each in unit.components.all()
    }
    top = logic.Gate("top", f"{unit} fails to run", "or", tuple(events))
    notes = "Each event ages by its type's current life model, over a mission of 30 days."
    tree = FaultTree(plant=unit.plant, unit=unit, name=top.label, simulated=True, notes=notes)
    return create(None, tree, logic.Tree("top", {"top": top}, events, mission_hours=720), NOTE)
