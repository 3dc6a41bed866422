"""A mixed-integer program, gathered row by row and solved by HiGHS."""

import math
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Terms = Iterable[tuple[int, float]]
DIVE_WINDOW = 12


class Solution(NamedTuple):
    values: Floats | None  # None if none was found
    bound: float  # on the objective; infinite if there is no solution
    proven: bool  # it ended by itself, and not for lack of time
    reduced_costs: Floats | None = None


class Program:
    def __init__(self) -> None:
        self.costs: list[float] = []
        self.uppers: list[float] = []
        self.whole: list[bool] = []
        self.rows: list[tuple[list[tuple[int, float]], float, float]] = []

    def variable(self, cost: float = 0, upper: float = 1, *, whole: bool = True) -> int:
        self.costs.append(cost)
        self.uppers.append(upper)
        self.whole.append(whole)
        return len(self.costs) - 1

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self.rows.append((list(terms), low, high))

    def relax(self, seconds: float) -> Solution:
        """With fractions allowed. On these flows the interior-point method is several times as fast as the simplex."""
        solver = self._solver(self._model(self.uppers), seconds, solver="ipx")
        solver.run()
        if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            return Solution(None, 0, status != highspy.HighsModelStatus.kTimeLimit)
        found, cost = solver.getSolution(), solver.getInfo().objective_function_value
        return Solution(np.array(found.col_value), cost, True, np.array(found.col_dual))

    def dive(self, seconds: float, free: Mask) -> Floats:
        """Rounds the relaxation in the order of the variables, which is that of time, solving it again after each.

        Gives the values of as many variables, from the first, as it has made whole.
        """
        deadline, solver = time.monotonic() + seconds, self._solver(self._model(self.uppers), seconds, solver="ipx")
        dropped, whole = np.flatnonzero(~free).astype(np.int32), np.array(self.whole)[free]
        solver.deleteCols(len(dropped), dropped)

        def solved() -> bool:
            solver.run()
            return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal) and time.monotonic() < deadline

        possible = solved()
        solver.setOptionValue("solver", "simplex")
        found, columns, done = np.zeros(len(free)), np.flatnonzero(free), 0
        while possible:
            found[free] = values = np.array(solver.getSolution().col_value)
            split = np.flatnonzero(whole & (np.abs(values - np.rint(values)) > 1e-6))[:DIVE_WINDOW]
            if not split.size:
                return found
            done = columns[split[0]]
            past, surest = np.flatnonzero(whole[: split[0]]).astype(np.int32), int(split[np.argmax(values[split])])
            solver.changeColsBounds(len(past), past, np.rint(values[past]), np.rint(values[past]))
            solver.changeColBounds(surest, 1, 1)
            if not (possible := solved()):
                solver.changeColBounds(surest, 0, 0)
                possible = solved()
        return found[:done]

    def solve(self, seconds: float, gap: float = 0, free: Mask | None = None, start: Floats | None = None) -> Solution:
        """Variables that are not `free` stay at zero."""
        model = self._model(self.uppers if free is None else np.where(free, self.uppers, 0))
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        model.integrality_ = [kinds[whole] for whole in self.whole]
        solver = self._solver(model, seconds, mip_rel_gap=float(gap), mip_abs_gap=1e-9)
        if start is not None:
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        solver.run()
        status, info = solver.getModelStatus(), solver.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Solution(None, math.inf, True)
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(solver.getSolution().col_value) if found else None
        return Solution(values, max(info.mip_dual_bound, 0), status == highspy.HighsModelStatus.kOptimal)

    @staticmethod
    def _solver(model: Any, seconds: float, **options: Any) -> Any:
        solver: Any = highspy.Highs()
        # One thread, because HiGHS's pool would not survive the fork of a later run.
        for name, value in ({"output_flag": False, "threads": 1, "time_limit": max(seconds, 0.01)} | options).items():
            solver.setOptionValue(name, value)
        solver.passModel(model)
        return solver

    def _model(self, uppers: Any) -> Any:
        model: Any = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self.costs), len(self.rows)
        model.col_cost_, model.col_lower_, model.col_upper_ = self.costs, [0.0] * len(self.costs), uppers
        model.row_lower_, model.row_upper_ = [row[1] for row in self.rows], [row[2] for row in self.rows]
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = np.cumsum([0, *(len(row[0]) for row in self.rows)])
        model.a_matrix_.index_ = [column for row in self.rows for column, _ in row[0]]
        model.a_matrix_.value_ = [factor for row in self.rows for _, factor in row[0]]
        return model
