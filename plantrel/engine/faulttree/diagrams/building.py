"""Builds a BDD by racing several orders of its variables. Steps are counted, not timed, so the result repeats."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.faulttree.diagrams.diagram import Diagram
from plantrel.engine.faulttree.diagrams.ordering import Order, orders
from plantrel.engine.faulttree.diagrams.program import program_of
from plantrel.engine.faulttree.diagrams.refining import Refiner
from plantrel.engine.faulttree.diagrams.simplify import Graph, simplify
from plantrel.engine.faulttree.diagrams.store import SLICE, Store
from plantrel.engine.faulttree.kernels import bdd
from plantrel.engine.faulttree.kernels.table import PLACE, STEPS
from plantrel.engine.faulttree.logic import Logic

FIRST_TRY = 25_000  # steps; most trees are done by then, and a second order would cost more than it saves
SHARES = (1, 1 / 4, 1 / 8)  # of the steps, from the leader down
PASSING = 1.5
LAST_ONE_RESTS = 0.2  # of the budget, so that the racers together stay within about twice it


class _Racer:
    def __init__(self, graph: Graph, order: Order, budget: int) -> None:
        self.order, self.store = order, Store(len(order), budget)
        self.program, self.roots = program_of(graph, order)
        self.registers, self.inner = np.zeros(len(self.program) + 1, np.int32), np.zeros(len(order), np.int32)

    @property
    def place(self) -> int:
        return int(self.store.state[PLACE])

    def run(self, steps: int) -> bool:
        while not bdd.execute(*self.store.arrays(steps), self.program, self.registers, self.inner):
            if not self.store.full:
                return False
            steps = int(self.store.state[STEPS])
            self.store.make_room(self.registers, self.inner)
        return True

    def diagram(self) -> Diagram:
        roots = self.registers[self.roots >> 1] ^ self.roots & 1
        return Diagram(self.store.extract(roots, self.inner), self.inner, roots, self.order)


def build(logic: Logic, roots: Sequence[int], budget: int) -> Diagram:
    graph = simplify(logic, roots)
    racers = []
    for order in _candidates(graph):
        racers.append(racer := _Racer(graph, order, budget))
        with suppress(OverBudget):
            if racer.run(FIRST_TRY):
                return racer.diagram()
    del racers[0]
    return _race(graph, racers, budget)


def _candidates(graph: Graph) -> Iterator[Order]:
    """A plain order, with which most trees are done at once; then the refined ones, the most promising first."""
    plain = orders(graph)
    yield (first := next(plain))
    refiner = Refiner(graph)
    yield from (order for _, order in sorted(map(refiner.best_from, (first, *plain)), key=lambda scored: scored[0]))


def _race(graph: Graph, racers: list[_Racer], budget: int) -> Diagram:
    resting: list[Order] = []
    while racers or resting:
        racers = racers or [_Racer(graph, resting.pop(), budget)]
        if len(racers) == len(SHARES) and racers[0].store.count > LAST_ONE_RESTS * budget:
            resting.append(racers.pop().order)
        _, racer = min(zip(SHARES, racers, strict=False), key=lambda each: each[1].store.steps / each[0])
        try:
            if racer.run(min(racer.store.steps // 4 + 1, SLICE)):
                return racer.diagram()
        except OverBudget:
            racers.remove(racer)
        _rank(racers)
    raise OverBudget(budget)


def _rank(racers: list[_Racer]) -> None:
    """One passes another only if it took far fewer steps over the gates that both have done."""
    for behind in range(len(racers) - 1, 0, -1):
        first, second = racers[behind - 1], racers[behind]
        place = min(first.place, second.place) + 1
        if first.program[:place, bdd.SPENT].sum() > PASSING * second.program[:place, bdd.SPENT].sum():
            racers[behind - 1], racers[behind] = second, first
