"""Works out expressions and the typed models, at given times or for a sample of the uncertain figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.models import curves
from plantrel.engine.faulttree.models.curves import Curve
from plantrel.engine.faulttree.models.deviates import DEVIATES, Deviate
from plantrel.engine.faulttree.models.expressions import Call, Expression, expression_of, parameters_in
from plantrel.engine.faulttree.models.operations import OPERATIONS
from plantrel.engine.faulttree.tree import FIGURE_NAMES, FIGURES, Figure, Parameter
from plantrel.engine.life.arithmetic import Values, quietly
from plantrel.engine.numbers import counted, exact, in_words

# Open-PSA's models as functions: by name and number of arguments, the model and the figures before the time.
BUILT_INS = {
    ("exponential", 2): ("exponential", ("rate",)),
    ("weibull", 4): ("weibull", ("scale", "shape", "delay")),
    ("glm", 4): ("repairable", ("initial", "rate", "repair_rate")),
    ("periodic_test", 4): ("periodic", ("rate", "interval", "first_test")),
    ("periodic_test", 5): ("periodic", ("rate", "repair_rate", "interval", "first_test")),
}
SHARES, POSITIVE = ("probability", "initial"), ("scale", "shape", "repair_hours", "interval")
MOST_TESTS = 5000  # of one event, that the averaging over time is told of


@dataclass
class Sampler:
    """Independent columns of uniform shares. In a Latin hypercube each has one share in every 1/size."""

    size: int
    rng: np.random.Generator
    latin: bool
    drawn: dict[Any, Any] = field(default_factory=dict)  # what several events share
    cut: set[str] = field(default_factory=set)  # the events whose draws left their range

    def shares(self) -> Values:
        shares = self.rng.random(self.size)
        return np.clip(
            (self.rng.permutation(self.size) + shares) / self.size if self.latin else shares, 1e-300, 1 - 2**-53
        )


@dataclass
class Scope:
    """Without a sampler, an uncertain figure is its mean."""

    parameters: Mapping[str, Parameter]
    time: Values
    sampler: Sampler | None = None
    working_on: str = ""
    kinks: list[Values] = field(default_factory=list)  # times at which a curve jumps or bends sharply
    _known: dict[str, Values] = field(default_factory=dict)

    @quietly
    def figure(self, figure: Figure, what: str, most: float = np.inf, positive: bool = False) -> Values:
        try:
            value = self.value(expression_of(figure))
        except DataError as error:
            raise DataError(f"the {what}: {error}") from None
        return self.within(value, what, most, positive)

    def within(self, value: Values, what: str, most: float = np.inf, positive: bool = False) -> Values:
        """A figure out of range is an error, but a draw is cut back to the range and noted."""
        least = 1e-300 * positive
        if not np.all(np.isfinite(value)):
            raise DataError(f"the {what} is undefined or infinite, as after a division by zero")
        if np.all((value >= least) & (value <= most * (1 + 1e-12))):
            return np.minimum(value, most)
        if self.sampler:
            self.sampler.cut.add(self.working_on)
            return np.clip(value, least, most)
        rule = f"from 0 to {most:g}" if most < np.inf else "above 0" if positive else "0 or more"
        wrong = np.min(value) if np.min(value) < least else np.max(value)
        raise DataError(f"the {what} is {exact(float(wrong))}, but must be {rule}")

    def draw(self, deviate: Deviate) -> Values:
        return deviate.quantile(self.sampler.shares()) if self.sampler else deviate.mean

    @quietly
    def curve(self, model: str, figures: Mapping[str, Figure]) -> Curve:
        if not model:
            raise DataError("it has no probability or model yet")
        if missing := [FIGURE_NAMES[name] for name in FIGURES[model][0] if name not in figures]:
            raise DataError(f"give the {in_words(missing)}")
        # In a fixed order, since a document's keys have none and the draws must repeat.
        given = {name: self.figure(figures[name], *_limits(name)) for name in FIGURE_NAMES if name in figures}
        return self._curve(model, given, self.time)

    def _curve(self, model: str, given: dict[str, Values], time: Values) -> Curve:
        if "repair_hours" in given and "repair_rate" in given:
            raise DataError("give the mean repair time or the repair rate, not both")
        repair = 1 / given["repair_hours"] if "repair_hours" in given else given.get("repair_rate")
        if model == "fixed":
            down = given["probability"]
            return Curve(down, 1 - down, None if repair is None else down * repair)
        if model == "exponential":
            return curves.exponential(given["rate"], time)
        if model == "weibull":
            self.kinks.append(given.get("delay", 0.0))
            return curves.weibull(given["scale"], given["shape"], given.get("delay", 0.0), time)
        if model == "periodic":
            first: Values = given.get("first_test", given["interval"])
            self._note_tests(float(np.mean(first)), float(np.mean(given["interval"])), repair)
            return curves.periodic(given["rate"], repair, given["interval"], first, time)
        if repair is None:
            raise DataError("give the mean repair time or the repair rate")
        if "initial" in given:
            return curves.repairable(given["initial"], given["rate"], repair, time)
        return curves.steady(given["rate"], repair)

    def _note_tests(self, first: float, interval: float, repair: Values | None) -> None:
        tests = first + interval * np.arange(np.clip((np.max(self.time) - first) / interval + 1, 0, MOST_TESTS))
        self.kinks.append(tests)
        if repair is not None and np.mean(repair) * interval > 20:  # a repair so short that it could be overlooked
            self.kinks.append(tests + 16 / np.mean(repair))

    def value(self, expression: Expression) -> Values:
        if isinstance(expression, str):
            return self._parameter(expression)
        if not isinstance(expression, Call):
            return np.float64(expression)
        function, count = expression.function, len(expression.arguments)
        if function == "mission_time" and not count:
            return self.time
        values = [self.value(each) for each in expression.arguments]
        if (function, count) in BUILT_INS:
            model, names = BUILT_INS[function, count]
            given = {name: self.within(value, *_limits(name)) for name, value in zip(names, values, strict=False)}
            return self._curve(model, given, self.within(values[-1], "time")).down
        work, fewest, most = DEVIATES.get(function) or OPERATIONS.get(function) or (None, 0, 0)
        if work is None or not fewest <= count <= most:
            known = work or any(function == name for name, _ in BUILT_INS)
            raise DataError(
                f"{function}() cannot take {counted(count, 'argument')}"
                if known
                else f"there is no function “{function}”"
            )
        return self.draw(work(*values)) if function in DEVIATES else work(*values)

    def _parameter(self, wanted: str) -> Values:
        """Each is worked out once, so events that share one share its draws. Chains of any length are fine."""
        pending, begun = [wanted], set()
        while pending:
            name = pending[-1]
            if name in self._known:
                pending.pop()
                continue
            if name not in self.parameters:
                raise DataError(f"there is no parameter “{name}”")
            if (figure := self.parameters[name].value) in (None, ""):
                raise DataError(f"the parameter “{name}” has no value")
            try:
                expression = expression_of(figure)
                needed = [each for each in parameters_in(expression) if each not in self._known]
                if not needed:
                    self._known[name] = self.value(expression)
            except DataError as error:
                raise DataError(f"the parameter “{name}”: {error}") from None
            if needed and name in begun:
                raise DataError(f"the parameter “{name}” depends on itself")
            begun.add(name)
            pending += needed
        return self._known[wanted]


def _limits(name: str) -> tuple[str, float, bool]:
    return FIGURE_NAMES[name], 1.0 if name in SHARES else np.inf, name in POSITIVE
