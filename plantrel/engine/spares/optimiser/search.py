"""The search for one part's best rotation, and how the parts share the time limit.

Fewer shortages come first, and then the least discounted cost. Each round frees more of the choices, in the order of
their reduced cost in the linear relaxation, so a good plan comes early and the last round proves what it can.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from plantrel.engine.spares.demand import Demand
from plantrel.engine.spares.optimiser.flow import Flow, Solved
from plantrel.engine.spares.optimiser.grades import Grades, TooFine
from plantrel.engine.spares.optimiser.program import Floats, Solution
from plantrel.engine.spares.plain import PlainRule
from plantrel.engine.spares.rotation import Rotation

# Each round's free choices per overhaul, the gap at which it stops, and its share of the time that is left.
ROUNDS = ((6, 2e-3, 0.6), (14, 5e-4, 0.5), (math.inf, 1e-4, 1.0))
STEPS = (0, 300, 200, 140, 100, 70, 50, 35, 25, 18, 12, 8, 5, 3, 2, 1)
SMALL_PROGRAM, LARGEST_FLOW = 800, 30_000


class Search:
    def __init__(self, demand: Demand, *, pay_to_avoid_shortages: bool) -> None:
        self.demand, self.plain = demand, Rotation(demand, PlainRule())
        self.best, self.settled = self.plain, not demand.slots
        self.may_be_dearer = pay_to_avoid_shortages
        self.fewest_shortages = self.allowed = self.plain.rank[0]
        self.cost_of_fewest = 0.0  # at least; known only where that plan was too dear
        self.rounded = False
        self._flow: Flow | None = None
        self._bound = 0.0 if demand.slots else math.inf

    @property
    def bound(self) -> float:
        """No plan with so few shortages costs less."""
        return min(self._bound, float(self.best.discounted_cost)) if self.best.rank[0] <= self.allowed else 0.0

    def advance(self, seconds: float, width: float, gap: float) -> None:
        deadline = time.monotonic() + seconds
        if self._flow is None and self.allowed:
            self.fewest_shortages = self.allowed = self._count_unavoidable(seconds / 4)
        while True:
            flow = self._flow or self._begin()
            self._relax(flow, deadline)
            if not self._too_dear():
                self._improve(flow, deadline - time.monotonic(), width, gap)
            if not self._too_dear():
                return
            self.cost_of_fewest = self.cost_of_fewest or self._bound
            self.allowed, self.settled, self._flow = self.allowed + 1, False, None

    def _too_dear(self) -> bool:
        dearer = self._bound > float(self.plain.discounted_cost) * (1 + 1e-9) + 0.01
        return dearer and self.allowed < self.plain.rank[0] and not self.may_be_dearer

    def _count_unavoidable(self, seconds: float) -> int:
        """Only overhauls within a lead time of today can be short."""
        part = self.demand.part
        slots = tuple(slot for slot in self.demand.slots if slot.day < max(part.lead_days, part.piece_lead_days))
        flow = _flow_of(replace(self.demand, slots=slots), math.ceil, LARGEST_FLOW)
        flow.program.costs = np.bincount(flow.shortages, minlength=len(flow.program.costs)).astype(float).tolist()
        values = flow.program.solve(seconds).values
        return self.allowed if values is None else min(round(values[flow.shortages].sum()), self.allowed)

    def _begin(self) -> Flow:
        self._flow = self._limited(_flow_of(self.demand, math.ceil, LARGEST_FLOW))
        self._relaxation, self._bound = Solution(None, 0, False), 0.0
        self._values: Floats | None = None
        self.rounded = bool(self._flow.grades.steps)
        return self._flow

    def _limited(self, flow: Flow) -> Flow:
        flow.program.require(((variable, 1) for variable in flow.shortages), high=self.allowed)
        return flow

    def _relax(self, flow: Flow, deadline: float) -> None:
        if not self._relaxation.proven and len(flow.program.costs) > SMALL_PROGRAM:
            self._relaxation = flow.program.relax(deadline - time.monotonic())
            self._raise_bound(flow, self._relaxation.bound * (not self.rounded))
        if not self._bound and (self.rounded or time.monotonic() >= deadline):
            # Rounding the runs down can only flatter a plan, and a coarse flow is solved in a moment.
            hopeful = self._limited(_flow_of(self.demand, math.floor, LARGEST_FLOW // 4))
            self._raise_bound(hopeful, hopeful.program.relax(max(deadline - time.monotonic(), 0.5)).bound)

    def _raise_bound(self, flow: Flow, objective: float) -> None:
        self._bound = max(self._bound, objective * flow.scale)

    def _improve(self, flow: Flow, seconds: float, width: float, gap: float) -> None:
        program, relaxed = flow.program, self._relaxation
        free, complete = None, math.isinf(width) or relaxed.reduced_costs is None
        if relaxed.values is not None and relaxed.reduced_costs is not None:
            # A choice whose reduced cost passes the present gap is in no better plan.
            room = math.inf if self._values is None else self._values @ program.costs - relaxed.bound + 1e-7
            free = relaxed.reduced_costs <= room
            if not complete:
                ranked = np.argsort(np.where(program.whole, relaxed.reduced_costs, np.inf), kind="stable")
                free[ranked[int(width * len(self.demand.slots)) :]] = False
            free |= ~np.array(program.whole) | (relaxed.values > 1e-9)
            free[[choices[None] for choices in flow.installs]] = free[: flow.early_variables] = True
            if self._values is not None:
                free |= self._values > 0.5
        found = program.solve(seconds, gap * (len(program.costs) > SMALL_PROGRAM), free, self._values)
        if found.values is not None:
            self._values = found.values
            rotation = Rotation(self.demand, Solved(flow, found.values))
            if rotation.rank < self.best.rank and (self.may_be_dearer or rotation.rank[1] <= self.plain.rank[1]):
                self.best = rotation
        if complete:
            self._raise_bound(flow, found.bound * (not self.rounded) if math.isfinite(found.bound) else 0)
            self.settled = found.proven


def _flow_of(demand: Demand, rounding: Callable[[float], int], largest: int) -> Flow:
    """With exact wear if the program is then small enough, and otherwise with runs rounded as finely as will do."""
    shelves = max((len(offers) for offers in demand.part.repairs), default=0) + 0.5
    for steps in STEPS[:-1]:
        try:
            return Flow(demand, Grades(demand, int(largest / shelves / len(demand.slots)), steps, rounding))
        except TooFine:
            continue
    return Flow(demand, Grades(demand, math.inf, STEPS[-1], rounding))


def optimise(searches: Sequence[Search], seconds: float, report: Callable[[float], None]) -> None:
    """Small parts go first, and leave the time that they do not need to the large."""
    deadline = time.monotonic() + seconds
    for width, gap, share in ROUNDS:
        waiting = sorted((each for each in searches if not each.settled), key=_size)
        for place, search in enumerate(waiting):
            left = deadline - time.monotonic()
            if left > 0:
                search.advance(left * share * _size(search) / sum(map(_size, waiting[place:])), width, gap)
            report(min(1 - (deadline - time.monotonic()) / seconds, 1))


def _size(search: Search) -> float:
    return len(search.demand.slots) * (1 + len(search.demand.part.repairs))
