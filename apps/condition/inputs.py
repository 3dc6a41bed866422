"""The inputs of a condition or calibration run, and the way from them to the engine."""

from datetime import date

from django.utils import timezone

from apps.assets.models import Component
from apps.assets.models.units import CLOCK_TOLERANCE
from apps.condition.models import model_of
from apps.condition.reading import Reading
from apps.core import clock
from apps.runs.kinds import Inputs, Json, stored
from plantrel.engine.condition import study
from plantrel.engine.condition.clock import DAY, Clock, noon_of
from plantrel.engine.condition.entries import Entry
from plantrel.engine.condition.history import History
from plantrel.engine.condition.model import Model
from plantrel.engine.numbers import counted, in_words

DAMAGE = (
    "Damage grows in random shocks, and the component has failed when it exceeds 1. Each repair removes less of it "
    "than the one before, a replacement all of it, and a minimal repair none."
)
FORECAST = "Forecasts are for the case that nothing is repaired or replaced meanwhile."
SERIES = "The components wear independently, and the system has failed when any of them has."


def gather(parameters: Json, earlier: Json | None, *, calibrating: bool = False) -> Inputs:
    """An `earlier` run keeps its day, so that passing time alone does not outdate it."""
    components = [stored(Component, pk) for pk in parameters["components"]]
    units, plant = {each.unit for each in components}, components[0].unit.plant
    as_of = parameters["as_of"] or (earlier["as_of"] if earlier else clock.today(plant.zone).isoformat())
    until = timezone.now() + CLOCK_TOLERANCE
    if parameters["as_of"]:
        until = min(until, clock.end_of_day(date.fromisoformat(as_of), plant.zone))
    since = parameters["since"] and date.fromisoformat(parameters["since"])
    data: Json = {"as_of": as_of, "components": []}
    context: Json = {"as_of": as_of, "components": []}
    readings = []
    for component in components:
        own = component.condition_models.first()
        model = model_of(parameters, own.settings if own else {})
        readings.append(reading := Reading(component, since or (own.records_begin if own else None), until))
        data["components"].append(
            {"start": reading.start, "worn": reading.worn, "entries": [each[:-1] for each in reading.entries]}
            | {"model": {"recovery": model.recovery, "priors": model.priors, "weights": model.weights}}
        )
        context["components"].append(
            {"name": reading.item.name if len(units) > 1 else component.path, "record": component.reference}
            | {"condition_model": own and own.reference, "records": [each.record for each in reading.entries]}
        )
    found = study_in(parameters, data, context)
    context["warnings"], context["assumptions"] = [], [DAMAGE]
    if not calibrating:
        context["assumptions"] += [FORECAST, *[SERIES] * (len(components) > 1)]
    for each, reading, described in zip(found.components, readings, context["components"], strict=True):
        context["warnings"] += found.remarks_on(each, reading.warnings)
        context["assumptions"] += found.remarks_on(each, [reading.assumption, *_counting(each.history)])
        described |= _overview(each, found.clock)
    context["warnings"] += found.warnings
    names = in_words((each["name"] for each in context["components"]), most=3)
    subject = components[0] if len(components) == 1 else components[0].unit if len(units) == 1 else plant
    return Inputs(
        title=f"{components[0].unit} · " * (len(units) == 1) + f"{names}: condition" + " calibration" * calibrating,
        subject=subject.reference,
        plant=plant,
        data=data,
        context=context,
        simulated=any(unit.simulated for unit in units),
        obstacle=found.obstacle or (found.calibration_obstacle if calibrating else None),
    )


def study_in(parameters: Json, data: Json, context: Json) -> study.Study:
    time_axis, window, components = Clock(parameters["step"], dated=True), parameters["same_job_days"] * DAY, []
    for given, described in zip(data["components"], context["components"], strict=True):
        entries = [Entry._make([*row, key]) for row, key in zip(given["entries"], described["records"], strict=True)]
        history = History.of(described["name"], entries, time_axis, given["start"], given["worn"], window)
        components.append(study.Component(history, Model(**given["model"])))
    return study.Study(components, time_axis, noon_of(date.fromisoformat(data["as_of"])))


def _counting(history: History) -> list[str]:
    shared = sum(len(job.entries) > 1 for job in history.jobs)
    implied = sum(not any(entry.action for entry in job.entries) for job in history.jobs)
    return [
        *[f"Recorded more than once, and counted once: {counted(shared, 'job')}."] * bool(shared),
        *[f"Taken as repaired, though the log names no action: {counted(implied, 'failure')}."] * bool(implied),
    ]


def _overview(component: study.Component, time_axis: Clock) -> Json:
    record = component.record(time_axis)
    return {
        "since": record["since"],
        "sources": record["sources"],
        "failures": sum(cycle.failure is not None for cycle in component.history.cycles),
        "jobs": len(record["repairs"]),
        "last_report": record["inspections"][-1] if record["inspections"] else None,
        "recovery": component.model.recovery,
    }
