"""The plain rule: install the most worn set that fits, and repair at the usual shop whatever has another run in it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from plantrel.engine.spares.demand import Demand
from plantrel.engine.spares.rotation import Rotation
from plantrel.engine.spares.scenario import PartSet, Repair


class PlainRule:
    def set_for(self, rotation: Rotation, index: int) -> PartSet | None:
        part, slot = rotation.part, rotation.demand.slots[index]
        fitting = [
            each for each in rotation.shelf.values() if each.ready <= slot.day and part.covers(each.wear, slot.run)
        ]
        in_time = [
            each for each in fitting if slot.day >= part.piece_lead_days or not rotation.pieces_to_buy(each, slot.day)
        ]
        # Where a new set would be late too, late pieces are the cheaper shortage.
        able = in_time if in_time or slot.day >= part.lead_days else fitting
        return max(able, key=lambda each: (each.wear, each.repairs, -each.ready), default=None)

    def repair_for(self, rotation: Rotation, part_set: PartSet, day: int) -> Repair | None:
        offers = rotation.demand.offers(part_set)
        return offers[0] if offers and rotation.demand.has_another_run(part_set.wear, day) else None


def with_mixes(demand: Demand) -> Demand:
    """Completes incomplete sets in stock from each other, for as long as that betters the plain rule's plan."""
    while options := list(_mixed(demand)):
        best = min([demand, *options], key=lambda each: Rotation(each, PlainRule()).rank)
        if best is demand:
            break
        demand = best
    return demand


def _mixed(demand: Demand) -> Iterator[Demand]:
    partial = [each for each in demand.stock if each.on_shelf and (each.loose or demand.missing(each))]
    for taker, giver in permutations(partial, 2):
        if not taker.loose:
            moved, day = min(demand.missing(taker), giver.pieces), max(taker.ready, giver.ready)
            # A mixed set has the life, and the repairs left, of its most worn piece.
            worn = {"wear": taker.wear.worst(giver.wear), "repairs": max(taker.repairs, giver.repairs)}
            after = {
                taker: replace(taker, pieces=taker.pieces + moved, ready=day, **worn),  # type: ignore[arg-type]
                giver: replace(giver, pieces=giver.pieces - moved, ready=day),
            }
            stock = tuple(left for each in demand.stock if (left := after.get(each, each)).pieces)
            row = {"part": taker.part, "set": taker.id, "from": giver.id, "pieces": moved}
            yield replace(demand, stock=stock, mixes=(*demand.mixes, row | {"date": demand.scenario.date_of(day)}))
