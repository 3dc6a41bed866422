"""Second opinions: life distributions and likelihoods straight from SciPy and the definitions."""

import json

import numpy as np
from scipy import stats

from plantrel.engine.life.sample import Observation as Row
from plantrel.engine.life.sample import Sample
from plantrel.formats.life_data import read_life_data

SCIPY = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "weibull3": lambda shape, scale, threshold: stats.weibull_min(shape, threshold, scale),
    "exponential": lambda mean: stats.expon(scale=mean),
    "normal": lambda mu, sigma: stats.norm(mu, sigma),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}
EXAMPLES = {
    "weibull": {"shape": 2.5, "scale": 100},
    "weibull3": {"shape": 1.8, "scale": 70, "threshold": 30},
    "exponential": {"mean": 90},
    "normal": {"mu": 100, "sigma": 22},
    "lognormal": {"mu": 4.4, "sigma": 0.4},
    "gamma": {"shape": 4, "scale": 25},
}


def textbook_loglik(rows, life):
    time, entry, count = (np.array([getattr(row, name) for row in rows]) for name in ("time", "entry", "count"))
    status, upper = np.array([row.status for row in rows]), np.array([row.time_upper or row.time for row in rows])
    entry = np.where(entry > 0, entry, -np.inf)
    lower = np.where(status == "left", entry, time)
    with np.errstate(all="ignore"):
        between = life.logsf(lower) + np.log(-np.expm1(life.logsf(upper) - life.logsf(lower)))
        terms = np.select([status == "failure", status == "suspension"], [life.logpdf(time), life.logsf(time)], between)
        return count @ (terms - life.logsf(entry))


def mixed_rows(seed, lives=None):
    """Simulated, with every kind of censoring, late entries and grouped rows."""
    rng = np.random.default_rng(seed)
    rows = []
    for life in 100 * rng.weibull(rng.uniform(0.5, 5), 60) if lives is None else lives:
        entry = life * rng.uniform(0, 0.6) * (rng.random() < 0.4)
        status = rng.choice(["failure", "suspension", "left", "interval"])
        time = life * {"failure": 1, "suspension": 0.9, "left": 1.3, "interval": 0.8}[status]
        rows.append(
            Row(time, str(status), life * 1.2 if status == "interval" else None, int(rng.integers(1, 4)), entry)
        )
    return rows


def expected(shared):
    return json.loads((shared / "life" / "expected.json").read_text())


def shared_sample(shared, name):
    return Sample.of(read_life_data((shared / "life" / f"{name}.csv").read_bytes()).observations)


def shared_systems(shared, name):
    """Each system's failure times and the end of its observation."""
    rows = [line.split(",") for line in (shared / "life" / f"{name}.csv").read_text().split()[1:]]
    return [
        (
            [float(t) for s, t, event in rows if (s, event) == (system, "failure")],
            max(float(t) for s, t, _ in rows if s == system),
        )
        for system in dict.fromkeys(row[0] for row in rows)
    ]
