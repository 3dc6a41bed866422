"""Open-PSA's arithmetic, comparisons and choices, on arrays. True is 1, and what is undefined is NaN."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from plantrel.engine.life.arithmetic import Values

Operation = tuple[Callable[..., Values], int, float]  # with the fewest and the most arguments


def _folded(step: Callable[[Values, Values], Values]) -> Operation:
    return lambda *values: reduce(step, values), 1, np.inf


def _test(holds: Callable[..., Values], fewest: int, most: float) -> Operation:
    return lambda *values: np.where(reduce(np.logical_or, map(np.isnan, values)), np.nan, holds(*values)), fewest, most


def _switch(*values: Values) -> Values:
    """Pairs of a condition and its value, then the value for when none holds."""
    chosen = values[-1] if len(values) % 2 else np.nan
    for condition, value in zip(values[-3::-2], values[-2::-2], strict=False):
        chosen = np.where(np.isnan(condition), np.nan, np.where(condition, value, chosen))
    return chosen


_PLAIN = ("abs", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt", "ceil", "floor")
_COMPARISONS = {
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}
OPERATIONS: dict[str, Operation] = {
    "pi": (lambda: np.float64(np.pi), 0, 0),
    "neg": (np.negative, 1, 1),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": (lambda *values: reduce(np.add, values) / len(values), 1, np.inf),
    "pow": (np.power, 2, 2),
    "mod": (np.fmod, 2, 2),
    **{name: (getattr(np, name), 1, 1) for name in _PLAIN},
    **{f"a{name}": (getattr(np, f"arc{name}"), 1, 1) for name in ("cos", "sin", "tan")},
    **{name: _test(holds, 2, 2) for name, holds in _COMPARISONS.items()},
    "not": _test(np.logical_not, 1, 1),
    "and": _test(lambda *values: reduce(np.logical_and, values, True), 1, np.inf),
    "or": _test(lambda *values: reduce(np.logical_or, values, False), 1, np.inf),
    "ite": (_switch, 3, 3),
    "switch": (_switch, 1, np.inf),
}
