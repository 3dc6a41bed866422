"""The figures of gates and events: probability, frequency, duration, downtime, states and the curve over time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.faulttree.mission import Mission, statuses
from plantrel.engine.faulttree.ranks import fmea_rank
from plantrel.engine.faulttree.status import Floats, Quantifier, Status
from plantrel.engine.faulttree.tree import HOURS_A_YEAR
from plantrel.engine.numbers import finite_or_none

Json = dict[str, Any]
# Node visits and cells that the means over time may cost, and the points that all curves together may have.
MEAN_WORK, MEAN_CELLS, CURVE_WORK, CURVE_POINTS = 10**9, 10**7, 2 * 10**8, 200_000
MOST_FAILED_BUILDS = 3


class Figures:
    def __init__(self, analysis: Analysis, names: list[str]) -> None:
        self.analysis, self.names, self.mission = analysis, names, Mission(analysis.events)
        size = len(analysis.diagram.nodes) + len(names)
        self.times = self.mission.curve_times(
            int(np.clip(min(CURVE_POINTS // len(names), CURVE_WORK // size), 24, 1000))
        )
        most = min(MEAN_WORK // size, MEAN_CELLS // (len(analysis.names) + 1))
        self.means = self.mission.quadrature(int(np.clip(most, 200, 100_000)))

    def by_name(self) -> dict[str, Json]:
        """One whose diagram is past the budget is left out."""
        found: dict[str, Json] = {}
        for names, quantifier in self._quantifiers():
            found |= zip(names, self._of(names, quantifier), strict=True)
        return found

    def _quantifiers(self) -> Iterator[tuple[list[str], Quantifier]]:
        """The top's own diagram; then one for all the others if it fits, or else for each half of them."""
        top, failures = self.analysis.tree.top, 0
        yield [top], self.analysis.top
        pending = [[name for name in self.names if name != top]]
        while pending and failures < MOST_FAILED_BUILDS:
            if names := pending.pop():
                try:
                    yield names, self.analysis.of_nodes(names)
                except OverBudget:
                    failures += 1
                    pending += [names[len(names) // 2 :], names[: len(names) // 2]] * (len(names) > 1)

    def _of(self, names: list[str], quantifier: Quantifier) -> Iterator[Json]:
        analysis, status = self.analysis, self.analysis.status

        def probabilities(each: Status) -> Floats:
            return np.minimum(quantifier.probabilities(each), 1)

        at_end = probabilities(status)[:, 0]
        means, frequencies, done = np.zeros(len(names)), np.zeros(len(names)), 0
        for each in statuses(analysis.events, self.means.times):
            weights, done = self.means.weights[done : done + each.columns], done + each.columns
            means += at_end if self.mission.steady else probabilities(each) @ weights
            frequencies += quantifier.frequencies(each) @ weights * HOURS_A_YEAR if each.rate.any() else 0
        # A gate that events without a rate can bring about by themselves has no known frequency.
        untimed = probabilities(Status.of(status.down * self.mission.unrated[:, None]))[:, 0] > 0
        curves = np.hstack([np.empty((len(names), 0)), *map(probabilities, statuses(analysis.events, self.times))])
        tree = analysis.tree
        states = probabilities(Status.of(analysis.events.at_least_in_state())) if tree.state_hours else None
        for row, name in enumerate(names):
            coherent = analysis.coherent if name == tree.top else analysis.plainly_coherent(name)
            frequency = finite_or_none(frequencies[row]) if coherent and not untimed[row] else None
            downtime = float(means[row]) * HOURS_A_YEAR
            figures: Json = {
                "probability": float(at_end[row]),
                "mean_probability": float(means[row]),
                "frequency_per_year": frequency and max(frequency, 0.0),
                "duration_hours": finite_or_none(downtime / frequency) if frequency and frequency > 0 else None,
                "downtime_hours_per_year": downtime,
                "fmea_rank": fmea_rank(float(at_end[row])),
            }
            if states is not None:
                figures["states"] = (0.0 - np.diff([1, *states[row], 0])).clip(0).tolist() if coherent else None
            if len(self.times):
                figures["curve"] = [float(f"{value:.6g}") for value in curves[row]]
            yield figures
