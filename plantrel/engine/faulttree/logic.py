"""A tree's logic in a plain form: AND, XOR and at-least nodes over literals.

A literal is twice a node's number, plus one if negated. Node 0 is false, the events come next, and every
other node comes after its inputs. Constants are folded, and equal nodes are made once.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

FALSE, TRUE = 0, 1
ALL, ODD = -1, -2


class Node(NamedTuple):
    needs: int  # how many of its inputs; or ALL, or ODD
    inputs: tuple[int, ...]


LEAF = Node(0, ())


class Logic:
    def __init__(self, events: int) -> None:
        self.events = events
        self.nodes = [LEAF] * (events + 1)
        self._known: dict[tuple[int, ...], int] = {}

    @staticmethod
    def event(index: int) -> int:
        return 2 * index + 2

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = dict.fromkeys(inputs)
        distinct.pop(TRUE, None)
        if FALSE in distinct or len({each | 1 for each in distinct}) < len(distinct):  # or a literal and its negation
            return FALSE
        return self._node(ALL, list(distinct)) if len(distinct) > 1 else next(iter(distinct), TRUE)

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of(each ^ 1 for each in inputs) ^ 1

    def at_least(self, count: int, inputs: Sequence[int]) -> int:
        count, open_ = count - inputs.count(TRUE), [each for each in inputs if each > TRUE]
        if not 0 < count <= len(open_):
            return int(count <= 0)
        if count in (1, len(open_)):
            return self.any_of(open_) if count == 1 else self.all_of(open_)
        return self._node(count, open_)

    def odd(self, inputs: Sequence[int]) -> int:
        negated, open_ = sum(inputs) & 1, [each & -2 for each in inputs if each > TRUE]
        return (self._node(ODD, open_) if open_[1:] else sum(open_)) ^ negated

    def like(self, node: Node, inputs: Sequence[int]) -> int:
        """The same operation on other inputs."""
        if node.needs == ALL:
            return self.all_of(inputs)
        return self.odd(inputs) if node.needs == ODD else self.at_least(node.needs, inputs)

    def uses(self, roots: Iterable[int]) -> dict[int, list[int]]:
        """For each node under these roots, lowest first, the nodes that use it, as literals negated if the use is."""
        users: dict[int, list[int]] = {root >> 1: [] for root in roots}
        for number in range(len(self.nodes) - 1, self.events, -1):
            if number in users:
                for each in self.nodes[number].inputs:
                    users.setdefault(each >> 1, []).append(2 * number | each & 1)
        return dict(sorted(users.items()))

    def rising(self) -> list[bool]:
        """By literal: whether it has no negation under it, so that it can only rise with each event."""
        found = [True, True, *[True, False] * self.events]
        for needs, inputs in self.nodes[self.events + 1 :]:
            found += (needs != ODD and all(found[each ^ negated] for each in inputs) for negated in (0, 1))
        return found

    def _node(self, needs: int, inputs: list[int]) -> int:
        number = self._known.setdefault((needs, *sorted(inputs)), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(Node(needs, tuple(inputs)))
        return 2 * number
