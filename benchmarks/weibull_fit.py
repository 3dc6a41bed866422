"""The censored Weibull fit, beside five other Python packages on the same simulated rows.

    python -m venv .venv/peers && .venv/peers/bin/pip install . -r benchmarks/peers.txt
    .venv/peers/bin/python benchmarks/weibull_fit.py [ROWS ...]

Each package is timed in a new process, after its imports and a first small fit, from arrays in the
form that it takes to its estimates. The fastest of its repeats counts.
"""

import argparse
import multiprocessing
import os
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

SIZES, TARGET, AGREEMENT = (50, 10_000, 1_000_000), 20, 1e-3
SECONDS_OF_REPEATS, FEWEST_REPEATS, LONG_FIT, MOST_MEMORY = 2.0, 3, 20.0, 16 * 2**30
OURS, WITH_BOUNDS = "plantrel", "plantrel, with bounds"
Estimates = tuple[float, float]  # shape and scale


class Rows(NamedTuple):
    times: Any
    failed: Any
    failures: Any
    suspensions: Any


def simulated(count: int) -> Rows:
    """Shape 1.8 and scale 1,000, with about a third suspended at random ages."""
    rng = np.random.default_rng(1)
    lives, limits = 1000 * rng.weibull(1.8, count), rng.uniform(200, 2500, count)
    times, failed = np.minimum(lives, limits), lives <= limits
    return Rows(times, failed, times[failed], times[~failed])


def plantrel(life: Any, rows: Rows) -> Estimates:
    fitted = life.fit_weibull(rows.failures, rows.suspensions)
    return fitted.shape, fitted.scale


def plantrel_with_bounds(fitting: Any, rows: Rows) -> Estimates:
    """The way of the pages and the command, with Wald bounds on both parameters."""
    fitted = fitting.fit(fitting.Sample.of_times(rows.failures, rows.suspensions), fitting.FitOptions())
    return fitted.parameter("shape")[0], fitted.parameter("scale")[0]


def lifelines(package: Any, rows: Rows) -> Estimates:
    fitted = package.WeibullFitter().fit(rows.times, rows.failed)
    return fitted.rho_, fitted.lambda_


def surpyval(package: Any, rows: Rows) -> Estimates:
    scale, shape = package.Weibull.fit(rows.times, c=1 - rows.failed).params
    return shape, scale


def reliability(fitters: Any, rows: Rows) -> Estimates:
    fitted = fitters.Fit_Weibull_2P(rows.failures, rows.suspensions, show_probability_plot=False, print_results=False)
    return fitted.beta, fitted.alpha


def relife(models: Any, rows: Rows) -> Estimates:
    shape, rate = models.Weibull().fit(rows.times, event=rows.failed).get_params()
    return shape, 1 / rate


def scipy(stats: Any, rows: Rows) -> Estimates:
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(rows.failures, right=rows.suspensions), floc=0)
    return shape, scale


FITTERS: dict[str, tuple[str, Callable[[Any, Rows], Estimates]]] = {
    OURS: ("plantrel.engine.life", plantrel),
    WITH_BOUNDS: ("plantrel.engine.life.fitting", plantrel_with_bounds),
    "lifelines": ("lifelines", lifelines),
    "surpyval": ("surpyval", surpyval),
    "reliability": ("reliability.Fitters", reliability),
    "relife": ("relife.lifetime_models", relife),
    "scipy": ("scipy.stats", scipy),
}


def measure(name: str, count: int) -> tuple[float, Estimates]:
    os.environ["MPLBACKEND"] = "Agg"
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    module, fit = import_module(FITTERS[name][0]), FITTERS[name][1]
    warnings.simplefilter("ignore")
    fit(module, simulated(30))
    rows = simulated(count)
    seconds: list[float] = []
    while sum(seconds) < SECONDS_OF_REPEATS or (len(seconds) < FEWEST_REPEATS and min(seconds) < LONG_FIT):
        started = time.perf_counter()
        estimates = fit(module, rows)
        seconds.append(time.perf_counter() - started)
    return min(seconds), estimates


def compare(count: int) -> bool:
    print(f"\n{count:,} rows")
    results = {}
    for name in FITTERS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            try:
                results[name] = seconds, (shape, scale) = process.submit(measure, name, count).result()
            except MemoryError:
                print(f"  {name:22} needs more than {MOST_MEMORY // 2**30} GB")
            else:
                print(f"  {name:22} {1000 * seconds:12,.3f} ms   shape {shape:.6f}   scale {scale:.3f}", flush=True)
    (ours, answer), (bounded, _) = results.pop(OURS), results.pop(WITH_BOUNDS)
    fastest = min(results, key=lambda name: results[name][0])
    seconds, theirs = results[fastest]
    agrees = np.allclose(answer, theirs, rtol=AGREEMENT)
    print(f"  {seconds / ours:.0f} times as fast as {fastest}, and {seconds / bounded:.0f} times with bounds")
    if not agrees:
        print("  But the answers differ")
    return agrees and seconds / ours >= TARGET


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", type=int, nargs="*", default=SIZES)
    sizes = parser.parse_args().rows
    print(", ".join(f"{name} {version(name)}" for name in (*FITTERS, "numpy") if name != WITH_BOUNDS))
    met = [compare(count) for count in sizes]
    print(f"\nThe target of {TARGET} times at each size is {'met' if all(met) else 'missed'}.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
