"""The plain rule: install the most worn set that fits, and repair at the usual shop whatever has another run in it."""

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
