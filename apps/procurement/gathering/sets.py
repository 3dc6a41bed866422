"""A part's sets and placed orders as their entries in a scenario."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from apps.assets.models import PartType
from apps.assets.models.scopes import scope_word
from apps.procurement.gathering.parts import terms_for
from apps.procurement.gathering.reading import Reading
from apps.procurement.meters import USUAL_OVERHAUL, UnitMeters
from apps.procurement.models import Order
from apps.procurement.stock import Standing
from apps.runs.kinds import Json
from plantrel.engine.spares.scenario import good_pieces


class SetEntries:
    def __init__(self, part: PartType, shops: list[Json], orders: Sequence[Order], reading: Reading) -> None:
        self.part, self.shops, self.orders, self.reading = part, shops, orders, reading
        self.repairs = {order.part_set_id: order for order in orders if order.kind == Order.Kind.REPAIR}
        self.commitments = [self._commitment(self._due(order.due_on, str(order)), order.cost) for order in orders]

    def entries(self, standings: Collection[Standing], units: dict[str, UnitMeters]) -> Iterator[Json]:
        """`units` are those of the plan that the part fits."""
        taken = {each.record.serial for each in standings}
        for each in standings:
            entry = {"id": each.record.serial, "part": self.part.code, "eoh": 0, "repairs": 0}
            if each.place == "installed" and each.where not in units:
                self._warn(each, f"is in {each.where}, which is not planned for this part, so it is left out.")
            if each.place == "scrapped" or (each.place == "installed" and each.where not in units):
                yield entry | {"scrapped": True}
                continue
            entry |= self._condition(each)
            if each.place == "repair":
                yield entry | self._in_repair(each)
            elif each.place == "installed":
                yield entry | self._installed(each, units[each.where]) | self._booking(each)
            elif each.place == "awaits_repair":
                yield entry | {"awaits_repair": True} | self._booking(each)
            else:
                yield entry | self._on_shelf(each)
        for order in self.orders:
            if order.kind != Order.Kind.REPAIR:
                name = order.serial if order.serial and order.serial not in taken else f"(order {order.pk})"
                taken.add(name)
                entry = {
                    "id": name,
                    "part": self.part.code,
                    "eoh": 0,
                    "repairs": 0,
                    "available": self._due(order.due_on),
                }
                yield entry | ({"pieces": order.pieces, "loose": True} if order.pieces else {"spare": order.spare})

    def _condition(self, each: Standing) -> Json:
        if each.unknown:
            self.reading.obstacles.append(
                f"The life used by {each.record} cannot be told, because {each.unknown}. "
                "Mend that, or give the EOH of the run on its removal."
            )
        elif each.estimated:
            self._warn(each, "has run beyond its unit's meter readings, so its life used is partly estimated.")
        entry: Json = {
            "eoh": each.wear.eoh,
            "starts": each.wear.starts,
            "repairs": each.state.repairs,
            "pieces": len(each.state.pieces),
        }
        return entry | ({"loose": True} if each.record.loose else {})

    def _on_shelf(self, each: Standing) -> Json:
        if order := self.repairs.get(each.record.pk):
            self._warn(each, f"is in stock and fit for use, so the plan does without {order}.")
        coming = each.state.available > self.reading.as_of
        return {"spare": each.record.spare} | ({"available": each.state.available.isoformat()} if coming else {})

    def _installed(self, each: Standing, meters: UnitMeters) -> Json:
        if each.since is None:
            self._warn(
                each, f"is taken to have gone into {each.where} when the part was last due. Give the day on its record."
            )
            return {"installed_in": each.where}
        changes = (
            one
            for one in meters.overhauls
            if not self.part.changed_at or scope_word(one.scope or "none") in self.part.changed_at
        )
        for day in (meters.day_of(one.start.timestamp()) for one in changes):
            if each.since + USUAL_OVERHAUL < day <= self.reading.as_of:
                self._warn(
                    each,
                    f"has been in {each.where} since before the overhaul of {day}. If it was changed, record that.",
                )
                break
        return {"installed_in": each.where, "since": (each.counted_to or each.since).isoformat()}

    def _booking(self, each: Standing) -> Json:
        if not (order := self.repairs.get(each.record.pk)):
            return {}
        days: list[int | None] = next((shop["days"] for shop in self.shops if shop["name"] == str(order.shop)), [])
        if None in days[each.state.repairs : each.state.repairs + 1] or each.state.repairs >= len(days):
            self.reading.obstacles.append(
                f"{order} is for repair {each.state.repairs + 1} of {each.record}, for which {order.shop} "
                "has no terms. Add them, or cancel it."
            )
            return {}
        return {"shop": str(order.shop), "promised": self._due(order.due_on)}

    def _in_repair(self, each: Standing) -> Json:
        order, terms = self.repairs.get(each.record.pk), terms_for(self.part, each.where, each.state.repairs + 1)
        if order:
            due = self._due(order.due_on)
        elif terms:
            due = self._due(each.state.since + timedelta(days=terms.days), f"The repair of {each.record}")
            self.commitments.append(self._commitment(due, terms.cost))
        else:
            self.reading.obstacles.append(
                f"Nothing tells when {each.record} is back from {each.where}. Add that shop's terms for the part."
            )
            return {}
        good = good_pieces(len(each.state.pieces), terms.yield_percent / 100 if terms else 1)
        return {"available": due, "repairs": each.state.repairs + 1, "pieces": good, "spare": each.record.spare}

    def _due(self, day: date | None, overdue_name: str = "") -> str:
        as_of = self.reading.as_of
        if overdue_name and day and day < as_of:
            self.reading.warnings.append(
                f"{overdue_name} was due on {day}, and is taken to arrive tomorrow. Give its new date, or receive it."
            )
        return max(day or as_of, as_of + timedelta(days=1)).isoformat()

    def _commitment(self, due: str, cost: Decimal | None) -> Json:
        return {"part": self.part.code, "date": due, "cost": str(cost or 0)}

    def _warn(self, each: Standing, text: str) -> None:
        self.reading.warnings.append(f"{each.record} {text}")
