"""Builds a BDD by racing several orders of its variables. Steps are counted, not timed, so the result repeats."""

from collections.abc import Sequence

import numpy as np

from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.faulttree.diagrams.diagram import Diagram
from plantrel.engine.faulttree.diagrams.ordering import Order, orders
from plantrel.engine.faulttree.diagrams.program import program_of
from plantrel.engine.faulttree.diagrams.simplify import Graph, simplify
from plantrel.engine.faulttree.diagrams.store import SLICE, Store
from plantrel.engine.faulttree.kernels import bdd
from plantrel.engine.faulttree.kernels.table import PLACE, STEPS
from plantrel.engine.faulttree.logic import Logic

FIRST_TRY = 40_000  # steps; most trees are done by then, and a second order would cost more than it saves
SHARES = (1, 1 / 4, 1 / 8)  # of the steps, from the leader down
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
    racers, waiting = [], []
    for order in orders(graph):
        racer = _Racer(graph, order, budget)
        try:
            if racer.run(FIRST_TRY):
                return racer.diagram()
            racers.append(racer)
        except OverBudget:
            continue
    while racers or waiting:
        racers = _ranked(racers or [_Racer(graph, waiting.pop(), budget)])
        if len(racers) == len(SHARES) and racers[0].store.count > LAST_ONE_RESTS * budget:
            waiting.append(racers.pop().order)
        _, racer = min(zip(SHARES, racers, strict=False), key=lambda each: (each[1].store.steps + FIRST_TRY) / each[0])
        try:
            if racer.run(min(racer.store.steps // 4 + FIRST_TRY // 4, SLICE)):
                return racer.diagram()
        except OverBudget:
            racers.remove(racer)
    raise OverBudget(budget)


def _ranked(racers: list[_Racer]) -> list[_Racer]:
    """By the steps taken through the gate that the slowest is at."""
    place = min(racer.place for racer in racers)
    return sorted(racers, key=lambda racer: int(racer.program[: place + 1, bdd.SPENT].sum()))
