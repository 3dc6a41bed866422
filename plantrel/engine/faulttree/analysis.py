"""A tree made ready to be asked: each diagram is built when it is first needed, and once."""

from collections.abc import Mapping
from functools import cached_property

from plantrel.engine.faulttree.checks import problems, require_none
from plantrel.engine.faulttree.diagrams.building import build
from plantrel.engine.faulttree.diagrams.cut_sets import cut_sets, is_monotone
from plantrel.engine.faulttree.diagrams.diagram import Diagram
from plantrel.engine.faulttree.diagrams.upper_bound import UpperBound
from plantrel.engine.faulttree.encoding import encode
from plantrel.engine.faulttree.models.events import Events
from plantrel.engine.faulttree.models.links import Link
from plantrel.engine.faulttree.options import Options
from plantrel.engine.faulttree.status import Quantifier, Status
from plantrel.engine.faulttree.tree import Tree


class Analysis:
    def __init__(self, tree: Tree, options: Options, links: Mapping[str, Link]) -> None:
        require_none(each for each in problems(tree, links) if each.blocking)
        self.tree, self.options, self.encoding = tree, options, encode(tree, options.forced)
        self.events = Events(tree, self.encoding.basics, links)
        self.names = [basic.name for basic in self.encoding.basics]
        self.gates = [name for name in self.encoding.literals if name in tree.gates]

    @cached_property
    def status(self) -> Status:
        """At the end of the mission."""
        return self.events.status(self.events.scope([self.tree.mission_hours]))

    @cached_property
    def diagram(self) -> Diagram:
        return build(self.encoding.logic, [self.encoding.literals[self.tree.top]], self.options.budget)

    @cached_property
    def coherent(self) -> bool:
        return self.plainly_coherent(self.tree.top) or is_monotone(self.diagram, self.options.budget)

    @cached_property
    def family(self) -> Diagram:
        return cut_sets(self.diagram, self.coherent, self.options.budget)

    @cached_property
    def top(self) -> Quantifier:
        return self.diagram if self.options.method == "exact" else self._approximation(self.family)

    @property
    def probability(self) -> float:
        """A rare-event sum may pass 1."""
        return float(self.top.probabilities(self.status)[0, 0])

    def of_nodes(self, names: list[str]) -> Quantifier:
        """With a root for each of these gates or events."""
        if names == [self.tree.top]:
            return self.top
        diagram = build(self.encoding.logic, [self.encoding.literals[name] for name in names], self.options.budget)
        if self.options.method == "exact":
            return diagram
        return self._approximation(cut_sets(diagram, all(map(self.plainly_coherent, names)), self.options.budget))

    def plainly_coherent(self, name: str) -> bool:
        return self._rising[self.encoding.literals[name]]

    @cached_property
    def _rising(self) -> list[bool]:
        return self.encoding.logic.rising()

    def _approximation(self, family: Diagram) -> Quantifier:
        return UpperBound(family) if self.options.method == "mcub" else family
