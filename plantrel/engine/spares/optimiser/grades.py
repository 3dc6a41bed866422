"""Grades of wear. Two sets are of one grade if the very same sequences of runs are left in them."""

import math
from collections.abc import Callable

from plantrel.engine.spares.demand import Demand
from plantrel.engine.spares.scenario import UNWORN, Wear

SPENT = -1  # the grade of a set that fits no run
MOST_WORK = 300_000


class TooFine(Exception):
    """The runs combine in too many ways."""


class Grades:
    def __init__(self, demand: Demand, most: float, steps: int, rounding: Callable[[float], int]) -> None:
        """With `steps`, runs are rounded to that many parts of the life: up for a safe plan, down for a bound."""
        self.part = part = demand.part
        self.most, self.steps = most, steps

        def rounded(used: float, life: float) -> float:
            if math.isinf(life):
                return 0.0
            return min(rounding(round(used / life * steps, 6)) * life / steps, life) if steps else used

        self.runs = {run: Wear(*map(rounded, run, part.life)) for run in demand.runs}
        self.kinds = sorted(set(self.runs.values()))
        self.longest = Wear(*map(max, zip(UNWORN, *self.kinds, strict=True)))
        self.repairs: list[int] = []  # by grade: how many it has had
        self._after: list[dict[Wear, int | None]] = []
        self._by_future: dict[tuple[object, ...], int] = {}
        self._by_wear: dict[tuple[float, float, int], int] = {}

    def of(self, wear: Wear, repairs: int) -> int:
        """Of a set that is ready for use."""
        runs_left = len(self.part.repairs) - repairs + 1
        if self.part.covers(wear, self.longest.times(runs_left)):
            wear = UNWORN  # only its repairs limit it
        key = round(wear.eoh, 6), round(wear.starts, 6) if self.longest.starts else 0, repairs
        if key not in self._by_wear:
            if len(self._by_wear) * len(self.kinds) > MOST_WORK or len(self.repairs) > self.most:
                raise TooFine
            after = {
                run: self.repaired(wear.plus(run), repairs) if self.part.covers(wear, run) else None
                for run in self.kinds
            }
            future = (repairs, *after.values())
            if future not in self._by_future and any(grade is not None for grade in after.values()):
                self._by_future[future] = len(self.repairs)
                self.repairs.append(repairs)
                self._after.append(after)
            self._by_wear[key] = self._by_future.get(future, SPENT)
        return self._by_wear[key]

    def repaired(self, wear: Wear, repairs: int) -> int:
        """Of a set that has come out, once it has had one more repair."""
        return self.of(wear, repairs + 1) if self.part.offers(repairs) else SPENT

    def after(self, grade: int, run: Wear) -> int | None:
        """After the run and a repair; None if it does not last the run."""
        return None if grade == SPENT else self._after[grade][self.runs[run]]
