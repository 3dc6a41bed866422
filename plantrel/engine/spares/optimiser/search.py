"""The search for one part's best rotation, and how the parts share the time limit.

Fewer shortages come first, and then the least discounted cost. The linear relaxation gives a bound, and ranks the
choices by their reduced cost. Dives among the best of those find good plans early. Branch and bound then betters
them, and proves what it can. A small program goes straight to that, and is solved exactly.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plantrel.engine.spares.demand import Demand
from plantrel.engine.spares.optimiser.flow import Flow, flow_of
from plantrel.engine.spares.optimiser.program import Floats, Mask, Solution
from plantrel.engine.spares.optimiser.solved import Solved
from plantrel.engine.spares.plain import PlainRule
from plantrel.engine.spares.rotation import Rotation


class Round(NamedTuple):
    dives: bool
    width: float  # how many choices are free, for each overhaul
    share: float  # of the time that is left


ROUNDS = (
    *(Round(True, width, 0.9) for width in (12, 30, 20, 50)),
    Round(False, 10, 0.5),
    Round(False, math.inf, 1),
)
CLOSE_ENOUGH = 1e-4  # the gap at which a large program is left alone
SMALL_PROGRAM, VARIABLES_IN_A_SECOND, USUAL_SLOTS = 800, 17_000, 160
RELAXATION_SHARE = 0.6


class Search:
    def __init__(self, demand: Demand, *, pay_to_avoid_shortages: bool) -> None:
        self.demand, self.plain = demand, Rotation(demand, PlainRule())
        self.best, self.settled = self.plain, not demand.slots
        self.may_be_dearer = pay_to_avoid_shortages
        self.fewest_shortages = self.allowed = self.plain.rank[0]
        self.cost_of_fewest = 0.0  # at least; known only where that plan was too dear
        self.rounded = False
        lead_days = max(demand.part.lead_days, demand.part.piece_lead_days)
        self._early = tuple(slot for slot in demand.slots if slot.day < lead_days)  # only these can be short
        self._flow: Flow | None = None
        self._largest = 0.0  # the most variables of a flow
        self._bound = 0.0 if demand.slots else math.inf

    @property
    def bound(self) -> float:
        """No plan with so few shortages costs less."""
        return min(self._bound, float(self.best.discounted_cost)) if self.best.rank[0] <= self.allowed else 0.0

    def advance(self, seconds: float, how: Round) -> None:
        deadline = time.monotonic() + seconds
        if not self._largest:
            # A relaxation's time grows about as the square of its size, and with the overhauls that it spans.
            self._largest = VARIABLES_IN_A_SECOND * math.sqrt(
                max(seconds, 0.05) * min(USUAL_SLOTS / len(self.demand.slots), 1)
            )
            self.fewest_shortages = self.allowed = self.allowed and self._count_unavoidable(seconds / 4)
        while True:
            flow = self._flow or self._begin(deadline)
            if not self._too_dear():
                self._improve(flow, deadline - time.monotonic(), how)
            if not self._too_dear():
                return
            self.cost_of_fewest = self.cost_of_fewest or self._bound
            self.allowed, self.settled, self._flow, self._bound = self.allowed + 1, False, None, 0.0

    def _too_dear(self) -> bool:
        dearer = self._bound > float(self.plain.discounted_cost) * (1 + 1e-9) + 0.01
        return dearer and self.allowed < self.plain.rank[0] and not self.may_be_dearer

    def _count_unavoidable(self, seconds: float) -> int:
        flow = flow_of(replace(self.demand, slots=self._early), math.ceil, self._largest)
        flow.program.costs = np.bincount(flow.shortages, minlength=len(flow.program.costs)).astype(float).tolist()
        values = flow.program.solve(seconds).values
        return self.allowed if values is None else min(round(values[flow.shortages].sum()), self.allowed)

    def _begin(self, deadline: float) -> Flow:
        """Builds and relaxes the flow, and a coarser one for as long as that takes too much of the time."""
        self._values: Floats | None = None
        while True:
            self._flow = flow = self._limited(math.ceil, self._largest)
            self.rounded, self._relaxation = bool(flow.grades.steps), Solution(None, 0, True)
            if len(flow.program.costs) > SMALL_PROGRAM:
                self._relaxation = flow.program.relax(RELAXATION_SHARE * (deadline - time.monotonic()))
            if self._relaxation.proven or time.monotonic() >= deadline:
                break
            self._largest = min(self._largest, len(flow.program.costs)) / 3
        if self.rounded:  # rounding the runs down can only flatter a plan, so that gives the bound
            hopeful = self._limited(math.floor, self._largest / 2)
            self._raise_bound(hopeful, hopeful.program.relax(max((deadline - time.monotonic()) / 2, 0.2)).bound)
        else:
            self._raise_bound(flow, self._relaxation.bound)
        return flow

    def _limited(self, rounding: Callable[[float], int], largest: float) -> Flow:
        flow = flow_of(self.demand, rounding, largest)
        flow.program.require(((variable, 1) for variable in flow.shortages), high=self.allowed)
        return flow

    def _raise_bound(self, flow: Flow, objective: float) -> None:
        self._bound = max(self._bound, objective * flow.scale)

    def _improve(self, flow: Flow, seconds: float, how: Round) -> None:
        program, free = flow.program, self._free(flow, how.width)
        if free is not None and how.dives:
            self._consider(flow, program.dive(seconds, free))
        elif seconds > 0 or free is None:
            found = program.solve(seconds, CLOSE_ENOUGH * (len(program.costs) > SMALL_PROGRAM), free, self._values)
            self._consider(flow, found.values)
            if free is None or math.isinf(how.width):
                self._raise_bound(flow, found.bound * (not self.rounded) if math.isfinite(found.bound) else 0)
                self.settled = found.proven
        self.settled |= self._objective(flow) <= self._relaxation.bound * (1 + CLOSE_ENOUGH)

    def _objective(self, flow: Flow) -> float:
        return math.inf if self._values is None else float(self._values @ flow.program.costs)

    def _free(self, flow: Flow, width: float) -> Mask | None:
        """A choice whose reduced cost passes the present gap is in no better plan."""
        relaxed, whole = self._relaxation, np.array(flow.program.whole)
        if relaxed.values is None or relaxed.reduced_costs is None:
            return None
        free: Mask = relaxed.reduced_costs <= self._objective(flow) - relaxed.bound + 1e-7
        if math.isfinite(width):
            ranked = np.argsort(np.where(whole, relaxed.reduced_costs, np.inf), kind="stable")
            free[ranked[int(width * len(self.demand.slots)) :]] = False
        free[[choices[None] for choices in flow.installs]] = True  # so that a new set can always stand in
        free[: max(flow.variables_up_to[: len(self._early)], default=0)] = True  # and shortages can be avoided
        free |= ~whole | (relaxed.values > 1e-9) | (self._values is not None and self._values > 0.5)
        return free

    def _consider(self, flow: Flow, values: Floats | None) -> None:
        if values is None:
            return
        if len(values) == len(flow.program.costs) and values @ flow.program.costs < self._objective(flow):
            self._values = values
        rotation = Rotation(self.demand, Solved(flow, values))
        if rotation.rank < self.best.rank and (self.may_be_dearer or rotation.rank[1] <= self.plain.rank[1]):
            self.best = rotation


def optimise(searches: Sequence[Search], seconds: float, report: Callable[[float], None]) -> None:
    """Small parts go first, and leave the time that they do not need to the large."""
    deadline = time.monotonic() + seconds
    for how in ROUNDS:
        waiting = sorted((each for each in searches if not each.settled), key=_size)
        for place, search in enumerate(waiting):
            if (left := deadline - time.monotonic()) > 0:
                search.advance(left * how.share * _size(search) / sum(map(_size, waiting[place:])), how)
            report(min(1 - (deadline - time.monotonic()) / seconds, 1))


def _size(search: Search) -> float:
    return len(search.demand.slots) * (1 + len(search.demand.part.repairs))
