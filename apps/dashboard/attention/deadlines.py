"""What falls due in one plant, by its records and its approved plan."""

from datetime import date, timedelta

from django.db.models import OuterRef, Subquery
from django.utils import timezone

from apps.assets.models import MeterReading
from apps.assets.models.scopes import Scope
from apps.core import clock
from apps.core.models import Plant
from apps.logs.models import Overhaul
from apps.procurement.calendars import overhaul_calendar
from apps.procurement.lines import SOON_DAYS
from apps.procurement.purchasing import Desk
from apps.runs.kinds import Json
from plantrel.engine.spares.purchases import what

OVERHAUL_DAYS = 365
LEAST_READING_GAP, USUAL_GAPS = timedelta(days=45), 1.5


def coming_overhauls(plant: Plant) -> list[Json]:
    """As the calendar projects them; for a unit without a calendar, as they are logged ahead."""
    rows, projected = list[Json](), set[int]()
    for unit in overhaul_calendar(plant, None, 1):
        about = {"record": f"unit:{unit['unit']}", "name": unit["name"], "simulated": unit["simulated"]}
        projected |= {unit["unit"]} if unit["overhauls"] else set()
        for place, each in enumerate(unit["overhauls"]):
            row = about | {"scope": _scope(each["scope"]), "basis": "pinned" if each["pinned"] else "projected"}
            if unit["overdue"] and not place:  # the calendar takes it as tomorrow
                rows.append(row | _on(clock.today(plant.zone), plant) | {"basis": "its interval has run", "late": True})
            else:
                rows.append(row | _on(date.fromisoformat(each["date"]), plant))
    logged = Overhaul.objects.filter(unit__plant=plant, start__gt=timezone.now()).exclude(unit__in=projected)
    for each in logged.select_related("unit"):
        about = {"record": each.reference, "name": each.unit.name, "simulated": each.unit.simulated}
        rows.append(
            about
            | {"scope": _scope(each.scope), "basis": "logged"}
            | _on(clock.local_day(each.start, plant.zone), plant)
        )
    return [row for row in rows if row["days_left"] <= OVERHAUL_DAYS]


def orders_due(plant: Plant) -> list[Json]:
    """What the approved plan needs ordered soon, and the open orders that are in trouble or due soon."""
    desk, rows, answering = Desk(plant), list[Json](), set[int]()
    for line in desk.lines:
        if desk.plan and line.status in ("late", "soon"):
            answering |= {order.pk for order in line.orders if not order.ordered_on}
            rows.append(
                {"record": desk.plan.reference, "run": desk.plan.run_id, "name": what(line.planned), "step": "order"}
                | {"cost": line.planned["cost"], "currency": desk.plan.run.result["currency"], "trouble": None}
                | {"simulated": desk.plan.simulated, "stale": desk.plan.stale, "advised": line.planned["advised"]}
                | _on(date.fromisoformat(line.planned["order_by"]), plant)
            )
    for order in desk.orders:
        if (day := order.due_on if order.ordered_on else order.order_by) and order.pk not in answering:
            row: Json = {
                "record": order.reference,
                "run": None,
                "name": order.what,
                "simulated": False,
                "advised": None,
            }
            row |= {"step": "delivery" if order.ordered_on else "order", "trouble": order.trouble or None}
            row |= {"cost": order.cost and str(order.cost), "currency": plant.currency} | _on(day, plant)
            rows += [row] * bool(order.trouble or row["days_left"] <= SOON_DAYS)
    return rows


def plans_in_review(plant: Plant) -> list[Json]:
    return [
        {"record": plan.reference, "run": plan.run_id, "name": plan.name, "simulated": plan.simulated}
        | {"stale": plan.stale, "sent_by": plan.submitted_by and plan.submitted_by.username}
        | {"date": clock.local_day(plan.submitted_at, plant.zone).isoformat()}
        for plan in Desk(plant).in_review
    ]


def overdue_readings(plant: Plant) -> list[Json]:
    """A reading is due after one and a half times the gap between the last two, and never within 45 days."""
    times = MeterReading.objects.filter(unit=OuterRef("pk")).order_by("-read_at").values("read_at")
    units, rows = (
        plant.units.filter(retired_on=None).annotate(last=Subquery(times[:1]), before=Subquery(times[1:2])),
        [],
    )
    for unit in units.filter(last__lt=timezone.now() - LEAST_READING_GAP):
        due = unit.last + max(LEAST_READING_GAP, USUAL_GAPS * (unit.last - (unit.before or unit.last)))
        row = {"record": unit.reference, "name": unit.name, "simulated": unit.simulated}
        row |= {"last_read": clock.local_day(unit.last, plant.zone).isoformat()}
        rows.append(row | _on(clock.local_day(due, plant.zone), plant))
    return [row for row in rows if row["late"]]


def _on(day: date, plant: Plant) -> Json:
    days = (day - clock.today(plant.zone)).days
    return {"date": day.isoformat(), "days_left": days, "late": days < 0}


def _scope(scope: str) -> str:
    return str(dict(Scope.choices).get(scope.replace(" ", "_"), scope or "Overhaul"))
