"""Logarithms that overflow quietly to infinity, which is the right value of an unbounded life."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np

Values: TypeAlias = Any  # a number, or an array of them
quietly = np.errstate(all="ignore")
LOG_ROOT_2PI = math.log(2 * math.pi) / 2
log_gamma: Callable[[Values], Values] = np.vectorize(math.lgamma, otypes=[float])


@quietly
def exp(x: Values) -> Values:
    return np.exp(x)


@quietly
def log(x: Values) -> Values:
    return np.log(x)


@quietly
def log1p(x: Values) -> Values:
    return np.log1p(x)


@quietly
def log_complement(log_probability: Values) -> Values:
    """ln(1 - p) from ln p."""
    return np.where(log_probability < -1, log1p(-exp(log_probability)), log(-np.expm1(log_probability)))


def two_sided_z(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + confidence) / 2)
