"""Logic as a list of two-input ANDs, which `kernels.bdd.execute` carries out."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from plantrel.engine.faulttree.diagrams.ordering import Order
from plantrel.engine.faulttree.diagrams.simplify import Graph
from plantrel.engine.faulttree.kernels import Ints
from plantrel.engine.faulttree.kernels.bdd import AND, EVENT, MODULE, SPENT
from plantrel.engine.faulttree.logic import ALL, FALSE, ODD, TRUE


def program_of(graph: Graph, order: Order) -> tuple[Ints, Ints]:
    """The instructions, and the operand that each root ends up in. All orders give programs of one length."""
    writer, levels = _Writer(), {number: level for level, number in enumerate(order.nodes)}
    operands, topmost = {0: FALSE}, dict(levels)
    for number in filter(None, graph.uses):
        needs, inputs = graph.logic.nodes[number]
        if not inputs:
            operands[number] = writer.add(EVENT, FALSE, levels[number])
            continue
        # From the bottom up, so that each step only puts a little on top of what there is.
        rising = sorted(inputs, key=lambda each: -topmost[each >> 1])
        made = writer.gate(needs, [operands[each >> 1] ^ each & 1 for each in rising])
        operands[number] = writer.add(MODULE, made, levels[number]) if number in levels else made
        topmost.setdefault(number, topmost[rising[-1] >> 1])
    roots = np.array([operands[root >> 1] ^ root & 1 for root in graph.roots], np.int32)
    return _with_last_uses(writer.instructions, roots), roots


class _Writer:
    def __init__(self) -> None:
        self.instructions: list[int] = []

    def add(self, operation: int, first: int, second: int) -> int:
        self.instructions += (operation, first, second)
        return len(self.instructions) // 3 * 2

    def both(self, first: int, second: int) -> int:
        if min(first, second) <= TRUE:
            return max(first, second) if min(first, second) else FALSE
        return self.add(AND, first, second)

    def either(self, first: int, second: int) -> int:
        return self.both(first ^ 1, second ^ 1) ^ 1

    def gate(self, needs: int, inputs: Sequence[int]) -> int:
        if needs == ALL:
            return reduce(self.both, inputs)
        if needs == ODD:
            return reduce(lambda a, b: self.both(self.both(a, b) ^ 1, self.either(a, b)), inputs)
        at_least = [TRUE] + [FALSE] * needs
        for done, each in enumerate(inputs):
            for count in range(min(needs, done + 1), max(0, needs - len(inputs) + done), -1):
                at_least[count] = self.either(at_least[count], self.both(each, at_least[count - 1]))
        return at_least[needs]


def _with_last_uses(instructions: list[int], roots: Ints) -> Ints:
    program = np.zeros((len(instructions) // 3, SPENT + 1), np.int32)
    program[:, :3] = np.reshape(instructions, (-1, 3))
    read = program[:, 1:3] >> 1
    read[program[:, 0] != AND, 1] = 0
    places, last = np.arange(len(program))[:, None], np.zeros(len(program) + 1, np.int64)
    np.maximum.at(last, read, places)
    last[roots >> 1] = -1
    program[:, 3:5] = (last[read] == places) & (read > 0)
    return program
