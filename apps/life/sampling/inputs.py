"""The inputs of a life fit: the sample, with each row's origin and the assumptions behind it."""

from datetime import datetime
from typing import Any, TypeVar

from apps.assets.models import Component, ComponentType, Unit
from apps.core.models import Plant, Record
from apps.life.models import LifeSample
from apps.life.sampling import remarks
from apps.life.sampling.histories import Observed, observe
from apps.life.sampling.items import Fleet, component_items, fleet_of, unit_item
from apps.life.sampling.rules import Rules
from apps.runs.kinds import Inputs, Json
from plantrel.engine.errors import DataError
from plantrel.engine.life.history import Ending

R = TypeVar("R", bound=Record)
Row = tuple[Json, Json]  # what is fitted, and where it came from
METHOD_NAMES = {"mle": "MLE", "rry": "RRY", "rrx": "RRX", "moments": "moments"}
NO_SUSPENSIONS = "Suspensions are left out by request. The fit ignores what survived, so it understates life."


def gather(parameters: Json, earlier: Json | None) -> Inputs:
    if parameters["life_sample"]:
        return _from_table(_get(LifeSample, parameters["life_sample"]), parameters)
    rules = Rules.of(parameters)
    subject: Record
    pooled: list[Plant] = []
    if parameters["unit"]:
        subject = unit = _get(Unit, parameters["unit"])
        fleet, title = (
            Fleet([unit_item(unit)]),
            f"{unit} {'overhaul intervals' if rules.overhaul_intervals else 'failures'}",
        )
    elif parameters["component"]:
        subject = component = _get(Component, parameters["component"])
        fleet, title = Fleet(component_items([component])), f"{component.unit} · {component}"
    else:
        subject = component_type = _get(ComponentType, parameters["component_type"])
        pooled = list(Plant.objects.filter(pk__in=parameters["pooled_plants"]).exclude(pk=component_type.plant_id))
        fleet, title = (
            fleet_of(component_type, pooled, parameters["unlisted_units"]),
            f"{component_type}, across the fleet",
        )

    observed = observe(fleet.items, rules, earlier["observed_until"] if earlier else {})
    omitted = [(watched.item, *omission) for watched in observed.items for omission in watched.lives.omitted]
    data = {
        "time_unit": rules.base.unit,
        # A new failure that lacks an age adds no row, yet the old result no longer tells the whole story.
        "failures_without_age": observed.failures_without_age,
    }
    context = {
        "assumptions": list(remarks.assumptions(observed, fleet, rules)),
        "warnings": list(remarks.warnings(observed, rules)),
        "observed_until": {str(plant.pk): end.isoformat() for plant, end in observed.ends.items()},
        "left_out": [
            {
                "item": item.name,
                "at": _time(episode.start, item.unit),
                "reason": remarks.OMISSIONS[reason],
                "records": episode.records,
            }
            for item, episode, reason in omitted
        ],
    }
    simulated = any(item.unit.simulated for item in fleet.items)
    return _inputs(subject, title, parameters, _rows(observed, rules), data, context, pooled, simulated)


def _from_table(sample: LifeSample, parameters: Json) -> Inputs:
    context = {"assumptions": [sample.notes] if sample.notes else [], "warnings": [], "left_out": []}
    rows: list[Row] = [(row, {}) for row in sample.rows]
    return _inputs(
        sample, sample.name, parameters, rows, {"time_unit": sample.time_unit}, context, [], sample.simulated
    )


def _rows(observed: Observed, rules: Rules) -> list[Row]:
    return [
        (
            {
                "time": life.age,
                "status": "failure" if life.ending is Ending.FAILED else "suspension",
                "entry": life.entry,
            },
            {
                "item": watched.item.name,
                "item_record": watched.item.reference,
                "began": _time(life.began, watched.item.unit),
                "ended": _time(life.ended, watched.item.unit),
                "ending": "overhauled"
                if rules.overhaul_intervals and life.ending is Ending.FAILED
                else life.ending.value,
                "records": list(life.records),
            },
        )
        for watched in observed.items
        for life in watched.lives.lives
        if not (rules.overhaul_intervals and life.ending is Ending.RUNNING)
    ]


def _inputs(
    subject: Record,
    title: str,
    parameters: Json,
    rows: list[Row],
    data: Json,
    context: Json,
    pooled: list[Plant],
    simulated: bool,
) -> Inputs:
    failed = [row for row in rows if row[0]["status"] != "suspension" and row[0].get("count", 1)]
    if parameters["failures_only"] and len(failed) < len(rows):
        rows, context["warnings"] = failed, [*context["warnings"], NO_SUSPENSIONS]
    what = "overhaul intervals" if parameters["intervals"] == "overhauls" else "failures"
    obstacle = " ".join(
        [f"There are no {what} in the sample, and a life cannot be fitted without one.", *context["warnings"]]
    )
    assert subject.owning_plant
    return Inputs(
        title=f"{title}: Weibull by {METHOD_NAMES[parameters['method']]}, in {data['time_unit']}",
        subject=subject.reference,
        plant=subject.owning_plant,
        data=data | {"rows": [row for row, _ in rows]},
        context=context | {"origins": [origin for _, origin in rows]},
        other_plants=pooled,
        simulated=simulated,
        obstacle=None if failed else obstacle,
    )


def _time(timestamp: float, unit: Unit) -> str:
    return datetime.fromtimestamp(timestamp, unit.zone).isoformat()


def _get(model: type[R], pk: Any) -> R:
    if record := model._default_manager.filter(pk=pk).first():
        return record
    raise DataError(f"The {model._meta.verbose_name} has been deleted.")
