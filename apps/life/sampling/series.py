"""The inputs of a unit's forecast: its components, their current models and ages, and its next overhaul."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from apps.assets.models import Component, Unit
from apps.assets.models.units import CLOCK_TOLERANCE
from apps.core import clock
from apps.life.models import LifeModel
from apps.life.models.life_models import AGE_RULES
from apps.life.sampling.ages import Age, Ageing
from apps.life.sampling.rules import Rules
from apps.life.services import current_models
from apps.life.sources import Source
from apps.life.time_bases import YEAR
from apps.runs.kinds import Inputs, Json, stored
from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted, in_words

RECENT_OVERHAULS = 6
# A later app adds its projection: the first overhaul after a day, and whether to read only the records up to it.
OVERHAUL_CALENDARS: list[Callable[[Unit, date, bool], date | None]] = []
ASSUMPTIONS = [
    "The unit fails when any one of these components does, and they fail independently.",
    "Nothing is replaced or overhauled within the forecast. A year is 365.25 days, and a month a twelfth of that.",
]


@dataclass
class Series:
    modelled: dict[Component, LifeModel] = field(default_factory=dict)
    within: list[Component] = field(default_factory=list)  # has a model, but so has what it is part of
    unmodelled: list[Component] = field(default_factory=list)


class NextOverhaul(NamedTuple):
    start: datetime | None
    remark: str


def gather_series(parameters: Json, earlier: Json | None) -> Inputs:
    unit, now = stored(Unit, parameters["unit"]), timezone.now().replace(microsecond=0)
    if parameters["as_of"]:
        moment = clock.start_of_day(date.fromisoformat(parameters["as_of"]), unit.zone)
        logged_until = min(moment, now + CLOCK_TOLERANCE)
    else:  # an earlier run keeps its moment, so that passing time alone does not outdate it
        moment, logged_until = datetime.fromisoformat(earlier["as_of"]) if earlier else now, now + CLOCK_TOLERANCE
    today = moment.astimezone(unit.zone).date()
    if unit.retired_on and unit.retired_on < today:
        raise DataError(f"{unit} was retired on {unit.retired_on}.")

    series = _series(unit, today)
    ageing = Ageing(
        unit, moment, logged_until, {name: parameters[f"{name}_per_year"] for name in ("hours", "starts", "eoh")}
    )
    ages = ages_by_model(series.modelled, ageing)
    sources = {str(model.pk): Source.of_model(model) for model in series.modelled.values()}
    overhaul = _next_overhaul(unit, moment, parameters["next_overhaul"], bool(parameters["as_of"]))
    nothing = (
        f"No component of {unit} has a type with a current life model. Give each component its type, then "
        "adopt a fit for that type, or type in the maker's figures."
    )
    return Inputs(
        title=f"{unit}: forecast from {today}",
        subject=unit.reference,
        plant=unit.plant,
        data={
            "models": {key: source.data for key, source in sources.items()},
            "components": [
                {
                    "component": each.pk,
                    "model": str(model.pk),
                    "age": ages[each.pk].age,
                    "per_year": ages[each.pk].per_year,
                }
                for each, model in series.modelled.items()
            ],
            "unmodelled": [each.pk for each in series.unmodelled],
            "years_to_overhaul": overhaul.start and (overhaul.start - moment).total_seconds() / YEAR,
        },
        context={
            "as_of": moment.isoformat(),
            "time_zone": unit.zone.key,
            "models": {key: source.context(with_ages=earlier is None) for key, source in sources.items()},
            "components": [_described(each, model, ages[each.pk]) for each, model in series.modelled.items()],
            "assumptions": [*ASSUMPTIONS, *ageing.assumptions.values(), overhaul.remark, *_about_models(series)],
            "warnings": [
                *_warnings(series, ages),
                *ageing.warnings.values(),
                *(caveat for source in sources.values() for caveat in source.caveats),
            ],
        },
        simulated=unit.simulated or any(source.simulated for source in sources.values()),
        obstacle=None if series.modelled else nothing,
    )


def _series(unit: Unit, today: date) -> Series:
    """A model of an assembly counts its parts' failures already, so only the topmost with a model is used."""
    tree = {each.pk: each for each in unit.components.filter(Q(retired_on=None) | Q(retired_on__gte=today))}
    models, series = current_models(each.type_id for each in tree.values()), Series()
    for component in tree.values():
        above, covered = component, False
        while above.parent_id in tree:
            above = tree[above.parent_id]
            covered |= above.type_id in models
        if above.parent_id:  # part of something that is retired
            continue
        if component.type_id not in models:
            series.unmodelled += [component] * (not covered)
        elif covered:
            series.within.append(component)
        else:
            series.modelled[component] = models[component.type_id]
    return series


def ages_by_model(modelled: dict[Component, LifeModel], ageing: Ageing) -> dict[int, Age]:
    by_rules = defaultdict(list)
    for component, model in modelled.items():
        own = {name: getattr(model, name) for name in ("time_base", *AGE_RULES)}
        fitted = model.run.parameters if model.run else {}
        by_rules[Rules.of(fitted | own | {"since": None, "until": None})].append(component)
    return {pk: age for rules, components in by_rules.items() for pk, age in ageing.ages(components, rules).items()}


def _next_overhaul(unit: Unit, moment: datetime, typed: str | None, looks_back: bool) -> NextOverhaul:
    day = partial(clock.local_day, zone=unit.zone)
    if typed:
        start = clock.start_of_day(date.fromisoformat(typed), unit.zone)
        if start <= moment:
            raise DataError(f"The next overhaul, {typed}, must be later than the start of the forecast, {day(moment)}.")
        return NextOverhaul(start, f"The next overhaul is on {typed}, as given.")
    for calendar in OVERHAUL_CALENDARS:
        if projected := calendar(unit, day(moment), looks_back):
            remark = f"The next overhaul is on {projected}, by the unit's overhaul calendar."
            return NextOverhaul(clock.start_of_day(projected, unit.zone), remark)
    if planned := unit.overhauls.filter(start__gt=moment).order_by("start").first():
        return NextOverhaul(planned.start, f"The next overhaul is the one logged for {day(planned.start)}.")
    past = list(unit.overhauls.values_list("start", flat=True)[:RECENT_OVERHAULS])
    if len(past) > 1 and (due := past[0] + (past[0] - past[-1]) / (len(past) - 1)) > moment:
        remark = (
            f"No overhaul is planned in the log. By the mean gap of the last {len(past)}, it is taken as {day(due)}."
        )
        return NextOverhaul(due, remark)
    return NextOverhaul(None, "No overhaul is planned in the log. Give its date for the risk until then.")


def _described(component: Component, model: LifeModel, age: Age) -> Json:
    return {
        "name": str(component),
        "record": component.reference,
        "model": model.name,
        "model_record": model.reference,
        "age": age.age,
        "time_unit": model.time_unit,
        "new_on": clock.local_day(age.since, component.zone).isoformat(),
        "records": age.records,
    }


def _about_models(series: Series) -> list[str]:
    typed = dict.fromkeys(f"“{model}”" for model in series.modelled.values() if not model.run_id)
    remarks = [f"Typed figures are taken as exact, and add nothing to the band: {in_words(typed)}."] * bool(typed)
    if series.within:
        remarks.append(f"Counted within the model of what they are part of: {in_words(map(str, series.within))}.")
    return remarks


def _warnings(series: Series, ages: dict[int, Age]) -> list[str]:
    warnings = []
    if left_out := series.unmodelled:
        warnings.append(
            f"The true risk is higher: the forecast leaves out {counted(len(left_out), 'component')} with no "
            f"current life model ({in_words(map(str, left_out))})."
        )
    if undated := [str(each) for each in series.modelled if ages[each.pk].assumed]:
        warnings.append(
            f"Nothing dates {in_words(undated)}, so each is taken as new when the log began. It may be older."
        )
    return warnings
