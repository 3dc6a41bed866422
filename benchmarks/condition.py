"""Condition from inspections: error beside plain resampling at equal CPU time, growth with length, and coverage.

.venv/bin/python -m benchmarks.condition
"""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.plain_resampling import Floats, plain_resampling
from plantrel.engine.condition.calibration import calibrate
from plantrel.engine.condition.clock import Clock
from plantrel.engine.condition.entries import ACTIONS, FAILED, Entry
from plantrel.engine.condition.history import History
from plantrel.engine.condition.model import AHEAD, CALIBRATION_DRAWS, DRAWS, Model, Options
from plantrel.engine.condition.outlook import Series, learn
from plantrel.engine.condition.report import assess
from plantrel.engine.condition.simulation import Source, simulate
from plantrel.engine.condition.study import Component, Study
from plantrel.formats.inspections import read_inspections

SEAL = Path(__file__).parents[1] / "tests" / "data" / "condition" / "seal.csv"
MODEL, TRUTH = Model(), {"size": 0.03, "rate": 0.7, "sharpness": 15.0, "fading": 0.5}
DIVER, NOISE = Source("diver", 6, 6), Source("noise", 6, 3, guesses=1, acted_on=False)
SEEDS, REFERENCE_RUNS, REFERENCE_PARTICLES, HISTORIES, NOISY_HISTORIES = 20, 10, 2_000_000, 1000, 20
MOST_ERROR, MOST_GROWTH = 1 / 3, 15  # of the peer's error; at ten times the length, where linear is 10


def study_of(entries: Sequence[Entry]) -> Study:
    return Study([Component(History.of("seal", entries, Clock()), MODEL)], Clock(), entries[-1].moment)


def simulated(months: int, seed: int = 1, sources: Sequence[Source] = (DIVER,)) -> list[Entry]:
    return simulate(TRUTH, MODEL.recovery, months, sources, np.random.default_rng(seed))[0]


def ours(entries: Sequence[Entry], seed: int) -> Floats:
    learned = learn(*study_of(entries).components[0], DRAWS, np.random.default_rng(seed))
    chances = [Series([learned]).chance(entries[-1].moment + months)[0] for months in AHEAD]
    return np.array([learned.posterior.mean(learned.posterior.damage_per_month), *chances])


def peer(entries: Sequence[Entry], count: int, seed: int) -> Floats:
    rows = np.array([(e.moment, e.result == FAILED, ACTIONS.index(e.action or ACTIONS[0])) for e in entries], float)
    return plain_resampling(
        rows, np.array([*MODEL.priors.values()], float), MODEL.recovery, np.array(AHEAD), count, seed
    )


def timed(compute: Callable[[int], object], seeds: int) -> tuple[Floats, float]:
    """The result of each seed, and the mean CPU seconds."""
    started = time.process_time()
    return np.array([compute(seed) for seed in range(seeds)]), (time.process_time() - started) / seeds


def compare(name: str, entries: Sequence[Entry]) -> bool:
    long_runs = np.array([peer(entries, REFERENCE_PARTICLES, 1000 + seed) for seed in range(REFERENCE_RUNS)])
    reference = long_runs.mean(axis=0)

    def errors(results: Floats) -> Floats:
        """Root mean square: of the damage as a share, and of the probabilities."""
        squares = ((results - reference) ** 2).mean(axis=0)
        return np.sqrt([squares[0] / reference[0] ** 2, squares[1:].mean()])

    def show(label: str, found: Floats, seconds: float | None = None) -> None:
        cpu = "" if seconds is None else f"{seconds:.2f} s"
        print(f"  {label:<38}{cpu:>8}   damage per month ±{found[0]:.2%}   probability ±{found[1]:.4f}")

    our_results, our_time = timed(partial(ours, entries), SEEDS)
    count = round(1.1 * 100_000 * our_time / timed(partial(peer, entries, 100_000), 3)[1])
    peer_results, peer_time = timed(partial(peer, entries, count), SEEDS)
    print(f"{name}: error over {SEEDS} seeds")
    show("plantrel", errors(our_results), our_time)
    show(f"plain resampling, {count:,} particles", errors(peer_results), peer_time)
    few_results, few_time = timed(partial(peer, entries, 5000), SEEDS)
    show("plain resampling, 5,000 particles", errors(few_results), few_time)
    show("the reference itself", errors(long_runs) / math.sqrt(REFERENCE_RUNS - 1))
    ratios = errors(our_results) / errors(peer_results)
    print(f"  ours over the peer's: {ratios[0]:.3f} and {ratios[1]:.3f} (target: {MOST_ERROR:.3f})")
    return bool(ratios.max() <= MOST_ERROR)


def growth() -> bool:
    """Of a whole run, with its curves."""
    seconds = []
    for months in (66, 665, 6650):
        study = study_of(simulated(months))
        effective, took = timed(lambda seed, study=study: assess(study, Options(seed))["effective_samples"], 3)  # type: ignore[misc]
        print(f"{months:,} months: {took:.2f} s, effective sample size {effective.mean():,.0f} of {DRAWS:,}")
        seconds.append(took)
    ratios = np.array(seconds[1:]) / seconds[:-1]
    print(f"  at ten times the length: {ratios[0]:.1f} and {ratios[1]:.1f} times as long (target: {MOST_GROWTH})")
    return bool(ratios.max() <= MOST_GROWTH)


def coverage(label: str, months: int, truth_of: Callable[[np.random.Generator], dict[str, float]]) -> None:
    rng, covered = np.random.default_rng(1), []
    for _ in range(HISTORIES):
        truth = truth_of(rng)
        entries, damages = simulate(truth, MODEL.recovery, months, [DIVER], rng)
        posterior = learn(*study_of(entries).components[0], 256, rng).posterior
        shocks = max(math.floor((1 - damages[-1]) / truth["size"]) + 1, 0)
        life, failed = rng.gamma(shocks, 1 / truth["rate"]), posterior.mean(posterior.failed_by(months))
        # A life of 0 has a probability of its own, so it takes a random rank among its equals.
        ranks = [posterior.mean(posterior.failed_by(months + life)) if shocks else rng.uniform(0, failed)]
        ranks.append(posterior.weights[posterior.damage_per_month < truth["size"] * truth["rate"]].sum())
        covered.append([0.05 <= rank <= 0.95 for rank in ranks])
    life_share, damage_share = np.mean(covered, axis=0)
    print(f"{label}: 90% bounds hold {damage_share:.1%} of damages per month and {life_share:.1%} of remaining lives")


def noise() -> None:
    studies = [study_of(simulated(300, seed, [DIVER, NOISE])) for seed in range(NOISY_HISTORIES)]
    weights, took = timed(lambda seed: calibrate(studies[seed], 1, CALIBRATION_DRAWS)["weights"]["noise"], len(studies))
    found = ", ".join(
        f"{value:g} in {count}" for value, count in zip(*np.unique(weights, return_counts=True), strict=True)
    )
    print(f"The weight of pure noise, in {len(studies)} histories of 300 months: {found} ({took:.1f} s each)")


def main() -> None:
    seal = read_inspections(SEAL.read_bytes()).components[""]
    assess(study_of(seal), Options(0))
    peer(seal, 10, 0)
    met = [compare("seal.csv, 198 months", seal), compare("665 months", simulated(665)), growth()]
    coverage(
        f"{HISTORIES:,} truths from the priors", 120, lambda rng: {n: rng.uniform(*p) for n, p in MODEL.priors.items()}
    )
    coverage(f"{HISTORIES:,} histories of one seal", 240, lambda rng: TRUTH)
    noise()
    raise SystemExit(0 if all(met) else "A target is missed.")


if __name__ == "__main__":
    main()
