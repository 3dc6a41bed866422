"""Uncertain figures. Each function checks its arguments, and gives the mean and the quantile function."""

from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.errors import DataError
from plantrel.engine.life.arithmetic import Values


class Deviate(NamedTuple):
    mean: Values
    quantile: Callable[[Values], Values]


def require(condition: Values, rule: str) -> None:
    if not np.all(condition):
        raise DataError(rule)


def uniform(low: Values, high: Values) -> Deviate:
    require(low <= high, "uniform(low, high) needs the low end first")
    return Deviate((low + high) / 2, lambda share: low + share * (high - low))


def triangular(low: Values, mode: Values, high: Values) -> Deviate:
    require((low <= mode) & (mode <= high), "triangular(low, mode, high) needs its figures in that order")

    def quantile(share: Values) -> Values:
        rising = low + np.sqrt(share * (high - low) * (mode - low))
        return np.where(rising <= mode, rising, high - np.sqrt((1 - share) * (high - low) * (high - mode)))

    return Deviate((low + mode + high) / 3, quantile)


def normal(mean: Values, deviation: Values) -> Deviate:
    require(deviation >= 0, "normal(mean, deviation) needs a deviation of 0 or more")
    return Deviate(mean, lambda share: mean + deviation * scipy.special.ndtri(share))


def lognormal(mean: Values, error_factor: Values, level: Values = 0.95) -> Deviate:
    """The error factor is one-sided: the quantile at `level` over the median."""
    require((mean >= 0) & (error_factor >= 1), "lognormal(mean, error factor) needs 0 or more, then 1 or more")
    require((level > 0.5) & (level < 1), "the level of an error factor must lie between 0.5 and 1")
    sigma = np.log(error_factor) / np.vectorize(NormalDist().inv_cdf, otypes=[float])(level)
    return Deviate(mean, lambda share: mean * np.exp(sigma * (scipy.special.ndtri(share) - sigma / 2)))


def lognormal_mu_sigma(mu: Values, sigma: Values) -> Deviate:
    require(sigma >= 0, "a lognormal's sigma must be 0 or more")
    return Deviate(np.exp(mu + sigma**2 / 2), lambda share: np.exp(mu + sigma * scipy.special.ndtri(share)))


def gamma(shape: Values, scale: Values) -> Deviate:
    require((shape > 0) & (scale > 0), "gamma(shape, scale) needs both above 0")
    return Deviate(shape * scale, lambda share: scale * scipy.special.gammaincinv(shape, share))


def beta(alpha: Values, beta: Values) -> Deviate:
    require((alpha > 0) & (beta > 0), "beta(alpha, beta) needs both above 0")
    return Deviate(alpha / (alpha + beta), lambda share: scipy.special.betaincinv(alpha, beta, share))


def histogram(*figures: Values) -> Deviate:
    """The low end, then each bin's high end and weight."""
    rule = "histogram(low, high, weight, high, weight…) needs rising ends, and weights of 0 or more, not all 0"
    require(len(figures) % 2, rule)
    rows = np.array(np.broadcast_arrays(*map(np.atleast_1d, figures)))
    edges, weights = np.vstack([rows[:1], rows[1::2]]), rows[2::2]
    require((np.diff(edges, axis=0) > 0) & (weights >= 0) & (weights.sum(axis=0) > 0), rule)
    weights = weights / weights.sum(axis=0)
    below = np.cumsum(weights, axis=0) - weights

    def quantile(share: Values) -> Values:
        filled = np.where(weights > 0, np.clip((share - below) / weights, 0, 1), share > below)
        return edges[0] + (filled * np.diff(edges, axis=0)).sum(axis=0)

    return Deviate((weights * (edges[1:] + edges[:-1]) / 2).sum(axis=0), quantile)


# With the fewest and the most arguments.
DEVIATES: dict[str, tuple[Callable[..., Deviate], int, float]] = {
    "uniform": (uniform, 2, 2),
    "triangular": (triangular, 3, 3),
    "normal": (normal, 2, 2),
    "lognormal": (lognormal, 2, 3),
    "lognormal_mu_sigma": (lognormal_mu_sigma, 2, 2),
    "gamma": (gamma, 2, 2),
    "beta": (beta, 2, 2),
    "histogram": (histogram, 3, np.inf),
}
