"""A sound tree as logic over independent events, with house events and forced nodes as constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.logic import FALSE, Logic
from plantrel.engine.faulttree.models.common_cause import event_name, member_sets
from plantrel.engine.faulttree.models.events import Basic
from plantrel.engine.faulttree.tree import Gate, Tree
from plantrel.engine.numbers import in_words

MOST_VOTING_WORK = 5_000_000


@dataclass(frozen=True)
class Encoding:
    logic: Logic
    basics: list[Basic]
    literals: dict[str, int]  # of the gates and events under the top, each after its inputs
    beneath: dict[str, list[int]]  # for an event, the numbers of the basics that make it occur


def forced_by(tree: Tree, on: Sequence[str], off: Sequence[str]) -> dict[str, bool]:
    if both := [name for name in on if name in off]:
        raise DataError(f"{in_words(both)} cannot be forced both on and off.")
    known = set(tree.in_use)
    if absent := [f"“{name}”" for name in dict.fromkeys([*on, *off]) if name not in known]:
        raise DataError(
            f"Nothing under the top “{tree.top}” is named {in_words(absent, 'or')}, so it cannot be forced."
        )
    return dict.fromkeys(on, True) | dict.fromkeys(off, False)


def encode(tree: Tree, forced: Mapping[str, bool]) -> Encoding:
    names = tree.under([tree.top], forced) if forced else tree.in_use
    events = [tree.events[name] for name in names if name in tree.events and name not in forced]
    beneath: dict[str, list[int]] = {event.name: [] for event in events if event.model != "house"}
    basics = [Basic(event.name, event) for event in events if event.model not in ("house", "common_cause")]
    for group in (tree.groups[name] for name in dict.fromkeys(event.group for event in events if event.group)):
        sets = member_sets(group, tree.members[group.name])
        basics += [Basic(event_name(each), group, each) for each in sets if not beneath.keys().isdisjoint(each)]
    for number, basic in enumerate(basics):
        for name in filter(beneath.__contains__, basic.members or [basic.name]):
            beneath[name].append(number)

    logic, literals = Logic(len(basics)), dict[str, int]()
    for name in names:
        if name in beneath:
            causes = [*map(logic.event, beneath[name])]
            literals[name] = logic.any_of(causes) if causes[1:] else causes[0]
        elif name in forced or name in tree.events:
            literals[name] = int(forced[name] if name in forced else tree.events[name].occurs)
        else:
            literals[name] = _gate(logic, tree.gates[name], [literals[each] for each in tree.gates[name].inputs])
    return Encoding(logic, basics, literals, beneath)


def _gate(logic: Logic, gate: Gate, inputs: list[int]) -> int:
    if gate.type in ("and", "nand"):
        return logic.all_of(inputs) ^ (gate.type == "nand")
    if gate.type in ("or", "nor", "not"):
        return logic.any_of(inputs) ^ (gate.type != "or")
    if gate.type in ("xor", "iff"):  # each is a chain of two-input gates
        return logic.odd(inputs) ^ (gate.type == "iff" and len(inputs) % 2 == 0)
    if gate.type == "imply":
        return logic.any_of([inputs[0] ^ 1, inputs[1]])
    if any(count * (len(inputs) - count) > MOST_VOTING_WORK for count in (gate.min or 0, gate.max or 0)):
        raise DataError(f"The gate “{gate.name}” counts among too many inputs ({len(inputs):,}).")
    too_many = FALSE if gate.max is None else logic.at_least(gate.max + 1, inputs)
    return logic.all_of([logic.at_least(gate.min or 0, inputs), too_many ^ 1])
