"""The status of a tree's independent events."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.models import common_cause
from plantrel.engine.faulttree.models.curves import Curve
from plantrel.engine.faulttree.models.links import Downtime, Link
from plantrel.engine.faulttree.models.scope import Sampler, Scope
from plantrel.engine.faulttree.status import Floats, Status
from plantrel.engine.faulttree.tree import LINKED, Event, Group, Tree
from plantrel.engine.life.arithmetic import Values, quietly
from plantrel.engine.numbers import counted


class Basic(NamedTuple):
    """A variable of the diagram: an event, or one set of a group's members failing together."""

    name: str
    source: Event | Group
    members: tuple[str, ...] = ()


@dataclass
class Events:
    tree: Tree
    basics: Sequence[Basic]
    links: Mapping[str, Link]

    def scope(self, time: Values, sampler: Sampler | None = None) -> Scope:
        return Scope(self.tree.parameters, np.asarray(time, float), sampler)

    def status(self, scope: Scope) -> Status:
        """A column for each of the scope's times or samples. Where a model tells no rate, it is 0."""
        columns = scope.sampler.size if scope.sampler else scope.time.size
        down, up, rate = np.zeros((3, len(self.basics), columns))
        for row, curve in enumerate(self.curves(scope)):
            down[row], up[row], rate[row] = curve.down, curve.up, 0 if curve.rate is None else curve.rate
        return Status(down, up, rate)

    def curves(self, scope: Scope) -> Iterator[Curve]:
        groups: dict[str, tuple[Curve, dict[int, Values]]] = {}
        for _, source, members in self.basics:
            if isinstance(source, Event):
                if (plain := source.plain_probability) is not None:
                    yield Curve(plain, 1 - plain, None)
                    continue
                with naming(scope, "event", source.name):
                    yield self.curve(source, scope)
                continue
            if source.name not in groups:
                with naming(scope, "group", source.name):
                    groups[source.name] = self.group_curve(source, scope)
            (down, up, rate), share = groups[source.name][0], groups[source.name][1][len(members)]
            yield Curve(share * down, 1 - share + share * up, None if rate is None else share * rate)

    def curve(self, event: Event, scope: Scope) -> Curve:
        if event.model in LINKED:
            if event.name not in self.links:
                raise DataError("it is linked to a plant's records, which only the application can read")
            return self.links[event.name].curve(scope)
        if event.model != "states":
            return scope.curve(event.model, event.figures)
        down = scope.within(sum(self._states(event, scope)), "sum of the states' probabilities", 1)
        return Curve(down, 1 - down, None)

    def group_curve(self, group: Group, scope: Scope) -> tuple[Curve, dict[int, Values]]:
        shares = common_cause.shares(group, len(self.tree.members[group.name]), scope)
        return scope.curve(group.model, group.figures), shares

    @quietly
    def at_least_in_state(self) -> Floats:
        """A column for each state from 1 up. A repair time is exponential, and no repair is the worst state."""
        scope, lengths = self.scope([self.tree.mission_hours]), np.array([0, *self.tree.state_hours])
        found = np.repeat(self.status(scope).down, len(lengths), axis=1)
        for row, (name, source, _) in enumerate(self.basics):
            if isinstance(link := self.links.get(name), Downtime):
                found[row] = [link.share_from(length) for length in lengths]
            elif isinstance(source, Event) and source.model == "states":
                found[row] = np.minimum(np.cumsum(np.hstack(self._states(source, scope))[::-1])[::-1], 1)
            elif source.model in ("fixed", "repairable"):
                for figure, power in (("repair_hours", -1), ("repair_rate", 1)):
                    if figure in source.figures:  # an outage that is met at a random moment tends to be a long one
                        repairs = lengths * scope.figure(source.figures[figure], figure) ** power
                        found[row] *= (1 + repairs) * np.exp(-repairs)
        return found

    def _states(self, event: Event, scope: Scope) -> list[Values]:
        if len(event.states) != (wanted := len(self.tree.state_hours) + 1):
            raise DataError(f"the tree has {counted(wanted, 'failed state')}, so give a probability for each")
        return [scope.figure(each, "probability of a state", 1) for each in event.states]


@contextmanager
def naming(scope: Scope, kind: str, name: str) -> Iterator[None]:
    scope.working_on = name
    try:
        yield
    except DataError as error:
        raise DataError(f"The {kind} “{name}”: {error}.") from None
