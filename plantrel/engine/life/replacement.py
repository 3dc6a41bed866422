"""The cost of replacing before failure, as a long-run rate. Every replacement is by a new item, and takes no time.

age:             (planned·R(T) + failure·F(T))/∫R over 0..T
block:           (planned + failure·M(T))/T, where M(T) is the expected number of failures in a block
run to failure:  failure/MTTF
"""

import math
from dataclasses import dataclass

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.errors import DataError
from plantrel.engine.life.arithmetic import Values, exp, log, quietly
from plantrel.engine.life.distributions.base import Distribution
from plantrel.engine.life.figures import Json, listed, with_bounds
from plantrel.engine.life.fitting import Estimate, Fit
from plantrel.engine.life.report import pattern
from plantrel.engine.life.sample import Floats
from plantrel.engine.numbers import rounded

POLICIES = {"age": "Age replacement", "block": "Block replacement"}
NO_SAVING, WORTHWHILE_SAVING = 1e-5, 0.005  # as shares of the cost of running to failure
RENEWAL_STEPS, SETTLED = 2000, 40  # after this many mean lives the renewal function is a straight line


@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float  # in all, with the new item


@quietly
def age_cost(model: Distribution, costs: Costs, interval: Values) -> Values:
    """Among the items that work when new, which for the normal distribution is not quite all."""
    failed = -np.expm1(-model.hazard_gain(0.0, interval))
    return (costs.planned + (costs.failure - costs.planned) * failed) * model.reliability(0.0) / model.uptime(interval)


def mean_life(model: Distribution) -> Values:
    return model.uptime(np.inf) / model.reliability(0.0)


def renewal_function(model: Distribution, until: float, steps: int = RENEWAL_STEPS) -> tuple[Floats, Floats]:
    """Solves F(t) = ∫R(t - x) dM(x) with M straight within each step, and R integrated exactly."""
    ages = np.linspace(0, until, steps + 1)
    hazards = model.hazard_gain(0.0, ages)
    failed, working = -np.expm1(-hazards), np.exp(-hazards)
    # The mean of R in each step, latest first. Far out the difference is rounding, but R itself is not.
    means = np.diff(model.uptime(ages)) / model.reliability(0.0) / ages[1]
    means = np.clip(means, working[1:], working[:-1])[::-1].copy()
    gains = np.zeros(steps)
    for step in range(steps):
        gains[step] = (failed[step + 1] - gains[:step] @ means[steps - 1 - step : -1]) / means[-1]
    return ages, np.append(0, np.cumsum(gains))


def block_cost(model: Distribution, costs: Costs, interval: float) -> float:
    mean = float(mean_life(model))
    solved = min(interval, SETTLED * mean)
    failures = (
        renewal_function(model, solved, RENEWAL_STEPS if solved > mean else 400)[1][-1] + (interval - solved) / mean
    )
    return float(costs.planned + costs.failure * failures) / interval


def replacement_policy(
    estimate: Estimate, costs: Costs, today: tuple[str, float] | None = None, time_unit: str = ""
) -> Json:
    """`today` is the policy in use and its interval; without it, savings are against running to failure."""
    model = estimate.model
    mean = float(mean_life(model))
    if not 0 < mean < 1e100 or model.reliability(0.0) < 0.5:
        raise DataError("This model has no usable mean life, so the cost of a policy cannot be worked out.")
    unplanned = costs.failure / mean
    present = unplanned if today is None else _cost(model, costs, *today)

    result: Json = {"run_to_failure": {"cost_rate": unplanned, "saving": 1 - unplanned / present}}
    for policy in POLICIES:
        # No policy beats the best age, so where that does not pay, neither does a block.
        interval = _best_interval(model, costs, policy, mean) if policy == "age" or result["age"]["interval"] else None
        rate = unplanned if interval is None else _cost(model, costs, policy, interval)
        if rate > unplanned * (1 - NO_SAVING):
            interval, rate = None, unplanned
        result[policy] = {"interval": interval, "cost_rate": rate, "saving": 1 - rate / present}
    best_age = result["age"]["interval"]
    result["best"] = "age" if result["age"]["cost_rate"] < unplanned * (1 - WORTHWHILE_SAVING) else "run_to_failure"
    result["today"] = today and {"policy": today[0], "interval": today[1], "cost_rate": present}
    if best_age:
        result["age"]["failing_first"] = float(-np.expm1(-model.hazard_gain(0.0, best_age)))
        result["age"] |= _saving_bounds(estimate, costs, best_age, today)
    return result | {
        "mean_life": mean,
        "curves": _curves(model, costs, mean, [best_age, result["block"]["interval"], today and today[1]]),
        "summary": _summary(result, model, costs, f" {time_unit}".rstrip()),
        "warnings": _warnings(result, estimate),
    }


def _cost(model: Distribution, costs: Costs, policy: str, interval: float) -> float:
    return float(age_cost(model, costs, interval)) if policy == "age" else block_cost(model, costs, interval)


def _best_interval(model: Distribution, costs: Costs, policy: str, mean: float) -> float | None:
    """The least of a scan, refined. A cost curve may have several dips, or only fall for ever."""
    if costs.failure <= costs.planned:
        return None
    # A shorter interval costs more than running to failure in planned replacements alone.
    shortest = mean * costs.planned / costs.failure
    if policy == "age":
        last = max(min(float(model.life(1e-9)), 1e4 * mean), 2 * shortest)
        quantiles = np.clip(model.life(np.linspace(0.001, 0.999, 500)), shortest, last)
        intervals = np.unique(np.append(np.geomspace(shortest, last, 1500), quantiles))
        rates = age_cost(model, costs, intervals)
    else:
        intervals, rates = _block_scan(model, costs, shortest, 4 * mean)
    best = int(np.nanargmin(rates))
    if best == intervals.size - 1 or rates[best] >= costs.failure / mean:
        return None
    around = np.log(intervals[[max(best - 2, 0), min(best + 2, intervals.size - 1)]] / intervals[best])
    found = scipy.optimize.minimize_scalar(
        lambda x: _cost(model, costs, policy, intervals[best] * math.exp(x)), bounds=around, options={"xatol": 1e-8}
    )
    return float(intervals[best] * math.exp(found.x))


def _block_scan(model: Distribution, costs: Costs, shortest: float, longest: float) -> tuple[Floats, Floats]:
    """Ever finer grids towards zero, each used only where it has many steps behind it."""
    pieces: list[Floats] = []
    while not pieces or longest > shortest:
        ages, failures = (values[RENEWAL_STEPS // 20 :] for values in renewal_function(model, longest))
        pieces.append(np.array([ages, (costs.planned + costs.failure * failures) / ages])[:, 1:])
        longest = ages[0]
    intervals, rates = np.hstack(pieces[::-1])
    return intervals, rates


def _saving_bounds(estimate: Estimate, costs: Costs, interval: float, today: tuple[str, float] | None) -> Json:
    """What the chosen age would save under the other parameters that the data allow."""
    if today and today[0] == "block":
        return {"saving_bounds": None}

    @quietly
    def log_gain(model: Distribution) -> Values:
        present = age_cost(model, costs, today[1]) if today else costs.failure / mean_life(model)
        return log(present / age_cost(model, costs, interval))

    return {"saving_bounds": with_bounds("saving", estimate.bounded(log_gain, lambda x: 1 - exp(-x)))["saving_bounds"]}


def _curves(model: Distribution, costs: Costs, mean: float, marked: list[Values]) -> Json:
    known = [interval for interval in marked if interval]
    last = min(max(1.25 * max(known), min(4 * min(known), 2 * mean)) if known else 3 * mean, SETTLED * mean)
    ages, failures = (values[5::5] for values in renewal_function(model, last))
    return {
        "interval": ages.tolist(),
        "age": listed(age_cost(model, costs, ages)),
        "block": listed((costs.planned + costs.failure * failures) / ages),
    }


def _summary(result: Json, model: Distribution, costs: Costs, unit: str) -> str:
    age, today = result["age"], result["today"]
    if result["best"] == "age":
        against = (
            f"today's {today['policy']} replacement at {rounded(today['interval'])}" if today else "running to failure"
        )
        return (
            f"Replace at an age of {rounded(age['interval'], 3)}{unit}, or at failure if that comes first. "
            f"That costs {max(age['saving'], 0):.1%} less than {against}."
        )
    if costs.failure <= costs.planned:
        reason = "a failure costs no more than a planned replacement"
    elif model.key not in ("weibull3", "normal", "lognormal") and vars(model)["shape"] <= 1:
        reason = "the failure rate does not rise with age, so a new item is no safer than an old one"
    elif age["interval"]:
        reason = f"even the best interval, {rounded(age['interval'], 3)}{unit}, saves under {WORTHWHILE_SAVING:.1%}"
    else:
        reason = "the failure rate rises too little for any planned replacement to pay"
    saving = result["run_to_failure"]["saving"]
    against = f" It costs {saving:.1%} less than today's policy." if saving > 0.0005 else ""
    return f"Running to failure is best: {reason}.{against}"


def _warnings(result: Json, estimate: Estimate) -> list[str]:
    warnings = []
    if isinstance(estimate, Fit) and result["best"] == "age":
        if pattern(estimate) == "undecided":
            warnings.append("The fit does not establish wear-out, so planned replacement may save nothing.")
        if result["age"]["interval"] > estimate.sample.oldest:
            warnings.append("The best age lies beyond the oldest age in the sample, so it is an extrapolation.")
    if isinstance(estimate, Fit) and result["best"] != "age" and pattern(estimate) == "undecided":
        warnings.append("The fit neither shows nor rules out wear-out. More failures could change this advice.")
    if estimate.model.failed(0.0) > 0.01:
        warnings.append("The part of the normal distribution that lies below zero is left out.")
    return warnings
