"""The whole result of a condition run, as JSON."""

from collections.abc import Callable

import numpy as np

from plantrel.engine.condition.cautions import about_the_fit
from plantrel.engine.condition.clock import Clock, spoken
from plantrel.engine.condition.curves import Course, Grid, curves, trace
from plantrel.engine.condition.model import FURTHEST, PARAMETERS, Json, Options, Range, months_text
from plantrel.engine.condition.outlook import Series, learn
from plantrel.engine.condition.posterior import Posterior
from plantrel.engine.condition.study import Component, Study
from plantrel.engine.condition.timeline import Floats
from plantrel.engine.numbers import probability

BINS = 20
SHORTEST_CURVE, LONGEST_CURVE = 60, 360  # months ahead, unless more are asked for
LARGE_ERROR = 0.01


def assess(study: Study, options: Options, progress: Callable[[float], None] = lambda _: None) -> Json:
    """The figures at the top are those of the components in series."""
    study.require_sound()
    clock, now, count = study.clock, study.now, len(study.components)
    streams = np.random.default_rng(options.seed).spawn(count)
    learned = []
    for component, rng in zip(study.components, streams, strict=True):
        learned.append(learn(*component, options.draws, rng))
        progress(0.6 * len(learned) / count)
    whole = _outlook(Series(learned), study, options)
    longest = whole["remaining_life"]["bounds"][1]
    span = max(*options.ahead, SHORTEST_CURVE, min(LONGEST_CURVE if longest is None else 1.25 * longest, LONGEST_CURVE))
    grid = Grid.spanning([each.history for each in learned], now, now + np.ceil(span), clock)
    parts, courses, warnings = [], [], []
    for component, each, rng in zip(study.components, learned, streams, strict=True):
        course, likelihoods = trace(each, grid, rng)
        part = _component(component, each.posterior, clock, options)
        part |= _outlook(Series([each]), study, options) if count > 1 else whole
        doubts = list(about_the_fit(each, component.model, clock, likelihoods, part["damage_per_month_bounds"]))
        part["doubts"] = [*study.doubts(component), *doubts]
        parts.append(part | {"curves": curves(course, grid, now, clock, options.tails)})
        warnings += study.remarks_on(component, doubts)
        courses.append(course)
        progress(0.6 + 0.4 * len(parts) / count)
    if (error := whole["monte_carlo_error"]) > LARGE_ERROR:
        warnings.append(f"The Monte Carlo error is {error:.3f} in a probability. Run it again with more draws.")
    return {
        "summary": _summary(whole, study, options),
        "as_of": clock.label(study.today),
        **{name: parts[0][name] if count == 1 else None for name in ("damage_per_month", "damage_per_month_bounds")},
        **whole,
        "effective_samples": round(min(each.posterior.effective for each in learned)),
        "confidence": options.confidence,
        "risk_level": options.risk_level,
        "step": clock.step,
        "seed": options.seed,
        "components": parts,
        "curves": curves(Course.in_series(courses), grid, now, clock, options.tails),
        "warnings": warnings,
    }


def _outlook(series: Series, study: Study, options: Options) -> Json:
    now = study.now

    def point(months: float) -> Json:
        chance, error = series.chance(now + months)
        bounds = series.bounds(now + months, options.tails)
        when = study.label(now + months)
        return {"months": months, "at": when, "probability": chance, "bounds": bounds, "error": error}

    def months_to(time: float | None) -> float | None:
        return None if time is None else round(time - now, 2)

    present, *ahead = map(point, (0.0, *options.ahead))
    median, *ends = (series.reaching(level, now) for level in (0.5, *options.tails))
    due = series.reaching(options.risk_level, max(member.history.end for member in series.members))
    return {
        "failure_probability": {f"{each['months']:g}": each["probability"] for each in ahead},
        "present": present,
        "ahead": ahead,
        "remaining_life": {
            "median": months_to(median),
            "bounds": list(map(months_to, ends)),
            "at": None if median is None else study.label(median),
        },
        "next_inspection": {
            "months": months_to(due),
            "at": None if due is None else study.label(due),
            "overdue": due is not None and due <= now,
        },
        "monte_carlo_error": max(each["error"] for each in (present, *ahead)),
    }


def _component(component: Component, posterior: Posterior, clock: Clock, options: Options) -> Json:
    history, model = component
    damage = posterior.damage_per_month
    return {
        "name": history.name,
        "damage_per_month": posterior.mean(damage),
        "damage_per_month_bounds": posterior.quantiles(damage, options.tails),
        "damage_per_month_error": posterior.error(damage),
        "effective_samples": round(posterior.effective),
        "draws": len(damage),
        "recovery": model.recovery,
        "parameters": {
            name: _parameter(posterior, values, model.priors[name], options)
            for name, values in zip(PARAMETERS, posterior.parameters.T, strict=True)
        },
        **component.record(clock),
    }


def _parameter(posterior: Posterior, values: Floats, prior: Range, options: Options) -> Json:
    found = {"mean": posterior.mean(values), "bounds": posterior.quantiles(values, options.tails)}
    low, high = posterior.quantiles(values, (0.002, 0.998))
    margin = (high - low) / 2
    if margin < 1e-9:
        return found | {"prior_bounds": list(prior), "edges": [], "density": []}
    edges = np.linspace(max(low - margin, prior[0]), min(high + margin, prior[1]), BINS + 1)
    density = np.histogram(values, edges, weights=posterior.weights)[0] / np.diff(edges)
    return found | {"prior_bounds": list(prior), "edges": edges.tolist(), "density": density.tolist()}


def _summary(outlook: Json, study: Study, options: Options) -> str:
    who = study.components[0].history.name if len(study.components) == 1 else "at least one component"
    due, life, level = outlook["next_inspection"], outlook["remaining_life"], f"{100 * options.risk_level:g}%"
    said = f"As of {spoken(study.clock.label(study.today))}, the chance that {who} has failed is "
    said += f"{probability(outlook['present']['probability'])}."
    if due["at"] is None:
        return f"{said} It stays below {level} for over {FURTHEST // 12} years."
    if due["overdue"]:
        said += f" That is past the level of {level}, so an inspection is due now."
    else:
        said += f" It passes {level} by {spoken(due['at'])}: inspect by then."
    return (
        f"{said} The median remaining life is {months_text(life['median'])} months."
        if (life["median"] or 0) > 1.5
        else said
    )
