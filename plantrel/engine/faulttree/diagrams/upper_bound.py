"""The min-cut upper bound, 1 - Π(1 - P(cut set)), without listing the cut sets.

ln Π(1 - P) = -Σ (ΣP^k)/k, and ΣP^k is the rare-event sum of the events' k-th powers.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from plantrel.engine.faulttree.diagrams.cut_sets import likeliest
from plantrel.engine.faulttree.diagrams.diagram import Diagram
from plantrel.engine.faulttree.status import Conditionals, Floats, Status
from plantrel.engine.life.arithmetic import quietly

TERMS = 56  # enough for cut sets up to a half; likelier ones are few, and are taken one by one
CERTAIN = 40.0  # a sum at which the bound is 1 to the last digit
CASES, MOST_LISTED = 256, 100_000


@dataclass
class UpperBound:
    family: Diagram

    def probabilities(self, status: Status) -> Floats:
        return -np.expm1(-self._hazards(status.down))

    def frequencies(self, status: Status) -> Floats:
        """The sum over the cut sets, which bounds the frequency likewise."""
        return self.family.frequencies(status)

    @quietly
    def conditionals(self, status: Status) -> Conditionals:
        first, events = UpperBound(replace(self.family, roots=self.family.roots[:1])), len(status.down)
        given = np.zeros((2, events))
        for occurred in (0, 1):
            for start in range(0, events, CASES):
                chosen = np.arange(start, min(start + CASES, events))
                down = np.repeat(status.down, len(chosen), axis=1)
                down[chosen, chosen - start] = occurred
                given[occurred, chosen] = first._hazards(down)[0]
        if_not, if_so = -np.expm1(-given)
        return Conditionals(float(first.probabilities(status)[0, 0]), if_so, if_not, if_so - if_not)

    @quietly
    def holding_each_event(self, status: Status) -> Floats:
        """The bound of only the first root's cut sets that hold each event, by the same series."""
        down, total = status.down[:, 0], np.zeros(len(status.down))
        for power in range(1, TERMS + 1):
            term = down**power * self.family.conditionals(Status.of(status.down**power)).birnbaum
            total += term / power
            if not np.any((term > 1e-17 * total) & (total < CERTAIN)):
                break
        else:
            for events, rest in self._beyond_the_series(down, 0):
                total[events] += rest
        return -np.expm1(-total)

    def _beyond_the_series(self, down: Floats, root: int) -> Iterator[tuple[list[int], float]]:
        for events in islice(likeliest(self.family, down, root), MOST_LISTED):
            if (chance := math.prod(down[events])) <= 0.5:
                return
            yield events, -np.log1p(-chance) - sum(chance**k / k for k in range(1, TERMS + 1))

    @quietly
    def _hazards(self, down: Floats) -> Floats:
        term = self.family.probabilities(Status.of(down))
        total = term.copy()
        for power in range(2, TERMS + 1):
            if not (open_ := ((term > 1e-17 * total) & (total < CERTAIN)).any(axis=0)).any():
                break
            term[:, ~open_] = 0
            term[:, open_] = self.family.probabilities(Status.of(down[:, open_] ** power))
            total += term / power
        for root, column in np.argwhere((term > 0.5**TERMS) & (total < CERTAIN)):
            total[root, column] += sum(rest for _, rest in self._beyond_the_series(down[:, column], root))
        return total
