"""A flow's solution as a policy for the rotation."""

from plantrel.engine.spares.optimiser.flow import Flow, Shelf
from plantrel.engine.spares.optimiser.program import Floats
from plantrel.engine.spares.plain import PlainRule
from plantrel.engine.spares.rotation import Rotation
from plantrel.engine.spares.scenario import PartSet, Repair


class Solved(PlainRule):
    """Of equal sets it takes the one that has been ready longest. Where the values end, the plain rule goes on."""

    def __init__(self, flow: Flow, values: Floats) -> None:
        self.opening = flow.opening
        self.installs = [
            max(choices, key=lambda shelf: values[choices[shelf]])
            for choices, needed in zip(flow.installs, flow.variables_up_to, strict=True)
            if needed <= len(values)
        ]
        self.repairs = {
            source: (offer, shelf)
            for source, options in flow.repairs.items()
            for variable, offer, shelf in options
            if variable < len(values) and values[variable] > 0.5
        }

    def set_for(self, rotation: Rotation, index: int) -> PartSet | None:
        if index >= len(self.installs):
            return super().set_for(rotation, index)
        if (wanted := self.installs[index]) is None:
            return None
        waiting = (each for each in rotation.shelf.values() if self._shelf_of(rotation, each) == wanted)
        return min(waiting, key=lambda each: each.ready)

    def repair_for(self, rotation: Rotation, part_set: PartSet, day: int) -> Repair | None:
        source = rotation.last_slot.get(part_set.id, part_set.id)
        if isinstance(source, int) and source >= len(self.installs):
            return super().repair_for(rotation, part_set, day)
        return self.repairs[source][0] if source in self.repairs else None

    def _shelf_of(self, rotation: Rotation, part_set: PartSet) -> Shelf:
        source = rotation.last_slot.get(part_set.id, part_set.id)
        return self.repairs[source][1] if source in self.repairs else self.opening[part_set.id]
