"""Results as JSON, which has no NaN and no infinity: both become null."""

import math
from typing import Any

import numpy as np

from plantrel.engine.life.arithmetic import Values
from plantrel.engine.numbers import finite_or_none

Json = dict[str, Any]
MOST_POINTS = 500


def listed(values: Values) -> list[float | None]:
    return [finite_or_none(value) for value in np.ravel(values).tolist()]


def with_bounds(name: str, rows: Values, bounds_name: str = "") -> Json:
    """From estimate, low and high. Where there are no bounds at all, the pair itself is null."""
    estimate, low, high = np.ravel(rows).tolist()
    bounds = None if math.isnan(low) else listed([low, high])
    return {name: finite_or_none(estimate), bounds_name or f"{name}_bounds": bounds}


def band(name: str, rows: Values) -> Json:
    """The same for a curve."""
    estimate, low, high = rows
    bounded = not np.isnan(low).all()
    return {name: listed(estimate)} | ({f"{name}_low": listed(low), f"{name}_high": listed(high)} if bounded else {})


def thinned(size: int) -> Values:
    """Which points to keep, evenly, where there are more than a chart can show."""
    return np.linspace(0, size - 1, min(size, MOST_POINTS)).round().astype(int)
