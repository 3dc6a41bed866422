"""Three hydro units. The study publishes their Weibull parameters but not their logs, so those are simulated."""

import random
from datetime import datetime, timedelta

from django.utils import timezone

from apps.assets.models import Component, ComponentType, MeterReading, Unit
from apps.core.models import Plant
from apps.dashboard.demo import hydro_trees
from apps.dashboard.demo.building import add, run
from apps.life import analyses
from apps.life.models import LifeModel
from apps.logs.models import Event

PLANT = "Taiwan hydro (simulated)"
STUDY = "Jong and Leu, “Hydro-Power Generator System Failure Processes Analysis and Fault Diagnosis”"
# Failures, shape, and scale in hours.
PUBLISHED = {"Shihmen 1": (60, 1.6373, 5986), "Shihmen 2": (64, 2.3732, 5727), "Yixing": (33, 4.8848, 5115)}
# Subsystem, the part that fails, how it fails, and its share of the failures. Illustrative.
SUBSYSTEMS = [
    ("Headrace", "Intake gate", "Frame deformed", 20),
    ("Turbine", "Guide vanes", "Shear pin broken", 17),
    ("Generator", "Stator", "Core fault", 25),
    ("Transmission", None, "Breaker trip", 10),
    ("Tailrace", None, "Gate jammed", 2),
    ("Cooling", None, "Low flow", 6),
    ("Control", None, "Governor fault", 20),
]
CAUSES = {
    "Frame deformed": "Debris",
    "Shear pin broken": "Debris",
    "Core fault": "Insulation ageing",
    "Breaker trip": "Lightning",
    "Gate jammed": "Silt",
    "Low flow": "Silt",
    "Governor fault": "Electronics",
}


def load() -> None:
    notes = f"Simulated. The logs are drawn from the Weibull parameters in {STUDY}; no entry is a real event."
    plant = add(Plant(name=PLANT, timezone="Asia/Taipei", currency="TWD", notes=notes))
    names = [name for subsystem in SUBSYSTEMS for name in subsystem[:2] if name]
    types = {name: add(ComponentType(plant=plant, name=name)) for name in names}
    units = [_load_unit(plant, name, types).pk for name in PUBLISHED]
    for unit in units:
        run(analyses.FIT, unit=unit)
    run(analyses.FIT, component_type=types["Guide vanes"].pk, time_base="operating_hours")
    run(analyses.COMPARISON, unit=units[0])
    run(analyses.MODES, unit=units[1])
    run(analyses.REPAIRABLE, units=units)
    run(analyses.AVAILABILITY, plant=plant.pk, period="year")
    _plan_the_shear_pins(plant)
    hydro_trees.load(plant, STUDY)


def _plan_the_shear_pins(plant: Plant) -> None:
    notes = "Made-up figures, to show a replacement policy."
    model = LifeModel(plant=plant, name="Shear pin, maker's figures", simulated=True, notes=notes)
    model.distribution, model.time_base, model.shape, model.b10 = "weibull", "operating_hours", 2.5, 12_000
    run(
        analyses.REPLACEMENT,
        life_model=add(model).pk,
        planned_cost=80_000,
        failure_cost=900_000,
        current_interval=24_000,
    )


def _load_unit(plant: Plant, name: str, types: dict[str, ComponentType]) -> Unit:
    count, shape, scale = PUBLISHED[name]
    rng = random.Random(name)
    lives = [timedelta(minutes=round(60 * rng.weibullvariate(scale, shape))) for _ in range(count)]
    repairs = [timedelta(minutes=round(60 * rng.lognormvariate(3, 1))) for _ in range(count)]
    # The log runs up to the present, so that a failure logged today continues it.
    today = timezone.now().astimezone(plant.zone).replace(hour=0, minute=0, second=0, microsecond=0)
    first_firing = (today - sum([*lives, *repairs], timedelta(days=rng.randint(10, 25)))).date()
    notes = f"Simulated: {count} lives drawn with shape {shape} and scale {scale:,} hours, the values in {STUDY}."
    unit = add(
        Unit(
            plant=plant,
            name=name,
            type=Unit.Type.HYDRO,
            first_firing=first_firing,
            simulated=True,
            notes=notes,
        )
    )

    failing = []
    for subsystem, part, mode, _ in SUBSYSTEMS:
        component = add(Component(unit=unit, name=subsystem, type=types[subsystem], installed_on=first_firing))
        if part:
            component = add(
                Component(unit=unit, parent=component, name=part, type=types[part], installed_on=first_firing)
            )
        failing.append((component, mode))

    time = datetime.combine(first_firing, today.timetz())
    hours = starts = 0
    for year in range(time.year + 1, today.year + 1):
        read_at = datetime(year, 1, 1, tzinfo=plant.zone)
        days = min((read_at - time).days, 365)
        hours, starts = (
            hours + round(days * rng.uniform(13, 18)),
            starts + round(days * rng.uniform(0.4, 0.7)),
        )
        add(MeterReading(unit=unit, read_at=read_at, hours=hours, starts=starts, notes="Simulated"))
    days = today.timetuple().tm_yday - 1
    if days:
        add(
            MeterReading(
                unit=unit,
                read_at=today,
                hours=hours + 15 * days,
                starts=starts + days // 2,
                notes="Simulated",
            )
        )

    for life, repair in zip(lives, repairs, strict=True):
        ((component, mode),) = rng.choices(failing, [subsystem[3] for subsystem in SUBSYSTEMS])
        start, time = time + life, time + life + repair
        add(
            Event(
                unit=unit,
                component=component,
                start=start,
                end=time,
                failure_mode=mode,
                cause=CAUSES[mode],
                action=Event.Action.REPAIR,
                description="Simulated",
            )
        )
    return unit
