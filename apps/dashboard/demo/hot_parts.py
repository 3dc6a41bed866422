"""An example fleet of four gas turbines. Everything is simulated, and dated from today so that orders fall due."""

import random
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from apps.assets.models import MeterReading, PartSet, PartType, RepairShop, RepairTerms, SetMovement, Unit
from apps.core import clock
from apps.core.models import Plant
from apps.dashboard.demo.building import add, finished, run
from apps.logs.models import Overhaul
from apps.procurement import ordering, reviewing
from apps.procurement.analyses import PLAN, RISK
from apps.procurement.models import Order, OverhaulRule, PinnedOverhaul

PLANT = "Example fleet (simulated)"
ABOUT = "An example. Its units, parts, prices and histories are all simulated."
INTERVAL, EOH_PER_START, OUTAGE_DAYS = 8000, 20, 14
CYCLE = ("combustion", "hot_gas_path", "combustion", "major")
# Each unit's EOH a year, its overhauls so far, and the days since the last.
UNITS = {"GT1": (8200, 4, 250), "GT2": (7600, 3, 160), "GT3": (7000, 2, 75), "GT4": (6200, 1, 330)}
PLANNING = {"years": 12, "time_limit": 3}


class Part(NamedTuple):
    name: str
    pieces: int
    life: int
    repairs: int
    price: int
    new_in_stock: int
    spares: int = 0
    changed_at: str = ""


PARTS = {
    "CB": Part("Combustor baskets", 16, 27_000, 2, 950_000, 3, spares=1),
    "TP": Part("Transition pieces", 16, 36_000, 3, 1_400_000, 1),
    "V1": Part("Row 1 vanes", 48, 54_000, 2, 2_600_000, 1, changed_at="hot gas path, major"),
    "B1": Part("Row 1 blades", 72, 36_000, 1, 3_200_000, 2, changed_at="hot gas path, major"),
}


def load() -> None:
    plant = add(Plant(name=PLANT, notes=ABOUT))
    today, rng = clock.today(plant.zone), random.Random(6)
    logs = {name: _unit(plant, name, today, rng) for name in UNITS}
    shops = [add(RepairShop(plant=plant, name=name, notes=ABOUT)) for name in ("Maker", "Own workshop")]
    parts = {code: _part(plant, code, shops) for code in PARTS}
    for part in parts.values():
        _sets(part, logs, shops[1], today)
    add(PinnedOverhaul(unit=logs["GT1"][0].unit, day=today + timedelta(days=118), notes="Fixed by the grid operator."))
    order = add(
        Order(
            plant=plant,
            part_type=parts["B1"],
            serial="B1-20",
            cost=Decimal(3_150_000),
            supplier="Maker",
            number="PO-1042",
        )
    )
    ordering.take_step(None, order, "approve")
    ordering.take_step(None, order, "place", ordered_on=today - timedelta(days=400))

    earlier = finished(PLAN, plant=plant.pk, **PLANNING | {"method": "plain", "as_of": str(today - timedelta(days=45))})
    reviewing.approve(None, reviewing.submit_plan(None, earlier, text="By the plain rule."))
    plan = finished(PLAN, plant=plant.pk, **PLANNING)
    reviewing.submit_plan(None, plan, text="With the latest readings, and optimised.")
    run(RISK, plan=plan.pk)
    run(PLAN, plant=plant.pk, running_change=15, **PLANNING)


def _unit(plant: Plant, name: str, today: date, rng: random.Random) -> list[Overhaul]:
    """Gives its overhauls."""
    yearly, done, ago = UNITS[name]
    per_day = yearly / 365.25
    fired = today - timedelta(days=ago + round(done * INTERVAL / per_day))
    unit = add(
        Unit(
            plant=plant,
            name=name,
            type=Unit.Type.GAS_TURBINE,
            capacity_mw=180,
            first_firing=fired,
            records_begin=fired,
            simulated=True,
            notes=ABOUT,
        )
    )
    add(OverhaulRule(unit=unit, interval_eoh=INTERVAL, cycle=", ".join(CYCLE)))

    def moment(day: date) -> tuple[datetime, int]:
        return datetime.combine(day, time()), round((day - fired).days * per_day)

    overhauls = []
    for number in range(1, done + 1):
        start, eoh = moment(fired + timedelta(days=round(number * INTERVAL / per_day) - rng.randint(0, 8)))
        end = start + timedelta(days=OUTAGE_DAYS)
        overhauls.append(add(Overhaul(unit=unit, start=start, end=end, eoh=eoh, scope=CYCLE[number - 1])))
    read_at, eoh = moment(today - timedelta(days=60 if name == "GT4" else 5))  # so that one reading is overdue
    add(MeterReading(unit=unit, read_at=read_at, eoh=eoh, starts=eoh // 200, hours=eoh - eoh // 200 * EOH_PER_START))
    return overhauls


def _part(plant: Plant, code: str, shops: list[RepairShop]) -> PartType:
    given = PARTS[code]
    part = PartType(
        plant=plant, code=code, name=given.name, pieces_per_set=given.pieces, life_eoh=given.life, notes=ABOUT
    )
    part.max_repairs, part.price, part.spares, part.changed_at = (
        given.repairs,
        Decimal(given.price),
        given.spares,
        given.changed_at,
    )
    part.lead_days, part.piece_lead_days = 730 if given.changed_at else 540, 350
    terms = {"plant": plant, "part_type": add(part)}
    add(RepairTerms(**terms, shop=shops[0], days=330, cost=Decimal(given.price * 30 // 100), usual=True))
    add(RepairTerms(**terms, shop=shops[1], days=200, cost=Decimal(given.price * 14 // 100), yield_percent=75))
    add(
        RepairTerms(
            **terms, shop=shops[1], days=180, cost=Decimal(given.price * 12 // 100), yield_percent=90, repair_number=1
        )
    )
    return part


def _sets(part: PartType, logs: dict[str, list[Overhaul]], shop: RepairShop, today: date) -> None:
    """Each unit's latest change of this part is recorded in full."""
    plant, serials = part.plant, (f"{part.code}-{number:02}" for number in range(1, 100))

    def new_set(**state: object) -> PartSet:
        return add(PartSet(plant=plant, part_type=part, serial=next(serials), **state))

    def move(part_set: PartSet, kind: str, day: date, **details: object) -> None:
        add(SetMovement(plant=plant, part_set=part_set, kind=kind, day=day, **details))

    for overhauls in logs.values():
        unit = overhauls[0].unit
        days = [
            unit.first_firing,
            *(each.start.date() for each in overhauls if not part.changed_at or each.scope != "combustion"),
        ]
        old = new_set(installed_in=unit, since=days[max(len(days) - 2, 0)])
        if days[1:] and (day := days[-1]):
            move(old, "remove", day)
            move(new_set(), "install", day + timedelta(days=5), unit=unit)
            move(old, "send", day + timedelta(days=3), shop=shop)
            if (back := day + timedelta(days=185)) < today:
                move(old, "return", back)
    for _ in range(PARTS[part.code].spares):
        new_set(spare=True)
    for _ in range(PARTS[part.code].new_in_stock):
        new_set()
