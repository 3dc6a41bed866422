"""What keeps a tree from being evaluated, by the node at fault."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.models.common_cause import member_sets
from plantrel.engine.faulttree.models.events import Events
from plantrel.engine.faulttree.models.links import Link
from plantrel.engine.faulttree.tree import GATES, Gate, Tree
from plantrel.engine.numbers import counted, in_words

LISTED = 5


class Problem(NamedTuple):
    kind: str  # gate, event or group
    name: str
    message: str
    blocking: bool  # it lies under the top

    def __str__(self) -> str:
        return f"The {self.kind} “{self.name}”: {self.message}."


def problems(tree: Tree, links: Mapping[str, Link | DataError]) -> list[Problem]:
    """`links` has, for each linked event, its data or why there are none."""
    found = [*_in_gates(tree), *_in_events(tree, links)]
    if not found and tree.top in tree.gates:
        return []
    used = {("gate" if name in tree.gates else "event", name) for name in tree.in_use}
    used |= {("group", tree.events[name].group) for name in tree.in_use if name in tree.events}
    missing = [Problem("gate", tree.top, "it is the top, but no gate has this name", True)] * (
        tree.top not in tree.gates
    )
    return missing + [Problem(kind, name, message, (kind, name) in used) for kind, name, message in found]


def require_none(found: Iterable[Problem], places: Mapping[tuple[str, str], str] | None = None) -> None:
    """`places` tells where a file defines a node."""
    said = [": ".join(filter(None, [(places or {}).get((each.kind, each.name)), str(each)])) for each in found]
    if said:
        raise DataError(" ".join(said[:LISTED]) + f" And {len(said) - LISTED:,} more." * (len(said) > LISTED))


def _in_gates(tree: Tree) -> Iterator[tuple[str, str, str]]:
    for gate in tree.gates.values():
        if unknown := [f"“{name}”" for name in gate.inputs if name not in tree.gates and name not in tree.events]:
            yield "gate", gate.name, f"nothing defines its input {in_words(unknown)}"
        if message := _about_inputs(gate):
            yield "gate", gate.name, message
    for cycle in _cycles(tree):
        names = in_words(f"“{name}”" for name in cycle)
        for name in cycle:
            yield "gate", name, f"it is its own input, in a cycle of {names}" if cycle[1:] else "it is its own input"


def _about_inputs(gate: Gate) -> str | None:
    count, exactly = len(gate.inputs), {"not": 1, "imply": 2}.get(gate.type)
    if not count:
        return "it has no inputs yet"
    if exactly and count != exactly:
        return f"{GATES[gate.type]} takes {counted(exactly, 'input')}, not {count}"
    if gate.type in ("atleast", "cardinality", "xor", "iff") and len(set(gate.inputs)) < count:
        return "it has the same input twice, which would count twice"
    if gate.type in ("atleast", "cardinality") and (gate.min is None or gate.min > count):
        return (
            f"say how many of its {counted(count, 'input')} must occur"
            if gate.min is None
            else f"it needs {gate.min} inputs to occur, but has only {count}"
        )
    if gate.type == "cardinality" and (gate.max is None or gate.max < (gate.min or 0)):
        return "give the most inputs that may occur, no fewer than the least"
    return None


def _cycles(tree: Tree) -> Iterator[list[str]]:
    """The strongly connected sets, by Kosaraju's second pass over the order in which the gates were finished."""
    finished = [name for name in tree.under(tree.gates) if name in tree.gates]
    users: dict[str, list[str]] = {name: [] for name in finished}
    for gate in tree.gates.values():
        for name in filter(users.__contains__, gate.inputs):
            users[name].append(gate.name)
    seen = set()
    for name in reversed(finished):
        if name not in seen:
            seen.add(name)
            cycle = [name]
            for member in cycle:
                new = [user for user in dict.fromkeys(users[member]) if user not in seen]
                seen.update(new)
                cycle += new
            if cycle[1:] or name in users[name]:
                yield cycle


def _in_events(tree: Tree, links: Mapping[str, Link | DataError]) -> Iterator[tuple[str, str, str]]:
    events = Events(tree, (), {name: link for name, link in links.items() if not isinstance(link, DataError)})
    scope = events.scope([tree.mission_hours])
    for name, event in tree.events.items():
        if isinstance(link := links.get(name), DataError):
            yield "event", name, str(link).removesuffix(".")
        elif event.model == "common_cause" and event.group not in tree.groups:
            yield (
                "event",
                name,
                f"there is no common-cause group “{event.group}”" if event.group else "choose its group",
            )
        elif event.model not in ("house", "common_cause") and event.plain_probability is None:
            yield from _tried("event", name, partial(events.curve, event, scope))
    for name, group in tree.groups.items():
        checks = partial(member_sets, group, tree.members[name]), partial(events.group_curve, group, scope)
        yield from _tried("group", name, *checks)


def _tried(kind: str, name: str, *checks: Callable[[], object]) -> Iterator[tuple[str, str, str]]:
    try:
        for check in checks:
            check()
    except DataError as error:
        yield kind, name, str(error)
