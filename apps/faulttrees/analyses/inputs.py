"""The inputs of any run on a tree, and the way from them to the engine."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from apps.assets.models import Unit
from apps.faulttrees.linking.gathering import Linker
from apps.faulttrees.linking.snapshots import links_or_errors, sound
from apps.faulttrees.models import FaultTree
from apps.runs.kinds import Inputs, Job, Json, stored
from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.checks import problems, require_none
from plantrel.engine.faulttree.document import LISTS, from_document, to_document
from plantrel.engine.faulttree.encoding import forced_by
from plantrel.engine.faulttree.options import METHODS, Options
from plantrel.engine.faulttree.tree import LINKED, Tree
from plantrel.engine.numbers import counted, in_words

if TYPE_CHECKING:
    from plantrel.engine.faulttree.analysis import Analysis

INDEPENDENCE = "Events are independent, apart from those in a common-cause group. One that is used twice counts once."
STATES = (
    "In the states, a repair time is taken as exponential, and an event with neither a repair time nor logged "
    "downtime as lasting into the worst state."
)


class Gathering:
    """Only what lies under the top is kept, and labels apart from it, so that neither outdates a run."""

    def __init__(self, parameters: Json, earlier: Json | None) -> None:
        self.parameters, self.earlier, self.record = parameters, earlier, stored(FaultTree, parameters["tree"])
        self.revision = parameters["revision"] or self.record.revision
        whole = from_document(self.record.document(self.revision))
        if (top := parameters["top"] or whole.top) not in whole.gates:
            raise DataError(f"“{self.record}” has no gate named “{top}”.")
        hours = whole.mission_hours if parameters["mission_hours"] is None else parameters["mission_hours"]
        self.tree = replace(whole, top=top, mission_hours=hours).pruned()
        self.unattached = [] if parameters["top"] else [name for name in whole.roots if name != top]
        self.linker = Linker(self.record, parameters["since"], parameters["until"], earlier)

    @cached_property
    def own_unit(self) -> Unit:
        """For a tree that is to be applied to other units."""
        record = self.record
        if record.unit is None:
            raise DataError(f"“{record}” has no unit of its own, so it cannot be applied to others. Give it one.")
        linked = [each.component for each in self.tree.events.values() if each.model in LINKED]
        own = {key for key, each in self.linker.components.items() if each.unit_id == record.unit_id}
        if None not in linked and own.isdisjoint(linked):
            raise DataError(f"No event of “{record}” is linked to {record.unit}, so every unit would give the same.")
        return record.unit

    def like_unit(self, pk: int) -> Unit:
        unit = stored(Unit, pk)
        if unit.plant_id != self.own_unit.plant_id:
            raise DataError(f"{unit} is not a unit of {self.record.plant}, which the tree belongs to.")
        return unit

    def inputs(self, title: str, data: Json, context: Json, links: list[Json], with_ages: bool = False) -> Inputs:
        """`links` are the data of each unit's links, which must all be sound."""
        tree, document, labels = self.tree, to_document(self.tree), dict[str, str]()
        for name in LISTS:
            for entry in document[name]:
                if (label := entry.pop("label", "")) and name in ("gates", "events"):
                    labels[entry["name"]] = label
        shared = self.linker.context(with_ages=with_ages and self.earlier is None)
        untimed = any(each.model not in ("downtime", "states", "house") for each in tree.events.values())
        shared["assumptions"][:0] = [INDEPENDENCE, *[STATES] * bool(tree.state_hours and untimed)]
        if self.unattached:
            shared["warnings"].append(f"Not connected to the top, and so left out: {in_words(self.unattached)}.")
        size = f"{counted(len(tree.gates), 'gate')} and {counted(len(tree.events), 'event')}"
        method = self.parameters["method"]
        return Inputs(
            title=f"{self.record}{title}" + f" ({METHODS[method].lower()})" * (method != "exact"),
            subject=self.record.reference,
            plant=self.record.plant,
            data={"tree": document} | self.linker.data | data,
            context={"labels": labels, "revision": self.revision, "size": size} | shared | context,
            simulated=self.linker.simulated,
            obstacle=None if self.earlier else self._obstacle(links),
        )

    def on_one_unit(self, title: str, with_ages: bool = False) -> Inputs:
        given = self.parameters
        unit = self.like_unit(given["unit"]) if given["unit"] else self.record.unit
        linked = self.linker.link(self.tree.events.values(), unit)
        remarks = [f" on {unit}"] * bool(given["unit"]) + [f", under {self.tree.top}"] * bool(given["top"])
        remarks += [", what if"] * bool(forced(self.tree, given))
        return self.inputs(
            "".join([*remarks, title]), {"links": linked.data}, {"links": linked.described}, [linked.data], with_ages
        )

    def _obstacle(self, links: list[Json]) -> str | None:
        try:
            for each in links:
                require_none(problems(self.tree, links_or_errors(each, self.linker.data["models"])))
        except DataError as error:
            return str(error)
        return None


def forced(tree: Tree, parameters: Json) -> dict[str, bool]:
    on, off = (
        [*filter(None, map(str.strip, parameters.get(side, "").split(",")))] for side in ("forced_on", "forced_off")
    )
    return forced_by(tree, on, off)


def labelled_document(data: Json, context: Json) -> Json:
    labels, document = context["labels"], data["tree"]
    nodes = {
        name: [each | {"label": labels.get(each["name"], "")} for each in document[name]]
        for name in ("gates", "events")
    }
    return dict(document | nodes)


def tree_in(data: Json, context: Json) -> Tree:
    return from_document(labelled_document(data, context))


def analysis_of(job: Job, links: Json, uncertain: bool = False) -> "Analysis":
    from plantrel.engine.faulttree.analysis import Analysis

    tree, given = tree_in(job.data, job.context), job.parameters
    resolved = links_or_errors(links, job.data["models"], job.context["models"] if uncertain else None)
    return Analysis(tree, Options(given["method"], forced(tree, given), given["node_budget"]), sound(resolved))
