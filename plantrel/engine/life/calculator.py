"""Reliability at an age, life at a reliability, and the chance of surviving a further stretch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.engine.life.curves import plotted_points
from plantrel.engine.life.figures import Json, band, listed, with_bounds
from plantrel.engine.life.fitting import Estimate, Fit
from plantrel.engine.life.sample import Floats


@dataclass(frozen=True)
class Questions:
    age: float | None = None
    reliability: float | None = None
    present_age: float | None = None
    mission: float | None = None  # a further stretch, from the present age


def calculate(estimates: Sequence[Estimate], asked: Questions) -> list[Json]:
    """The answers for each model, and its curves over ages that all of them share."""
    last = max(_furthest_age(asked) * 1.1, *(_last_worth_drawing(estimate) for estimate in estimates))
    ages = np.linspace(last / 200, last, 200)
    return [
        _answers(estimate, asked) | {"curves": _curves(estimate, ages), "points": _points(estimate)}
        for estimate in estimates
    ]


def _answers(estimate: Estimate, asked: Questions) -> Json:
    answers = with_bounds("mttf", estimate.mttf())
    if asked.age is not None:
        answers |= with_bounds("reliability", estimate.reliability(asked.age))
    if asked.reliability is not None:
        answers |= with_bounds("life", estimate.life(asked.reliability))
    if asked.mission is not None:
        rows = estimate.conditional_reliability(asked.present_age or 0.0, asked.mission)
        answers |= with_bounds("conditional_reliability", rows)
    furthest = max(_furthest_age(asked), float(estimate.model.life(asked.reliability or 1)))
    return answers | {
        "bounds_method": estimate.uncertainty and estimate.uncertainty.name,
        "extrapolated": isinstance(estimate, Fit) and furthest > estimate.sample.oldest,
    }


def _curves(estimate: Estimate, ages: Floats) -> Json:
    return (
        {"age": ages.tolist()} | band("failed", estimate.failed(ages)) | {"hazard": listed(estimate.model.hazard(ages))}
    )


def _points(estimate: Estimate) -> Json:
    return plotted_points(estimate) if isinstance(estimate, Fit) else {"age": [], "failed": []}


def _furthest_age(asked: Questions) -> float:
    return max(asked.age or 0, (asked.present_age or 0) + (asked.mission or 0))


def _last_worth_drawing(estimate: Estimate) -> float:
    limit = 3 * estimate.sample.oldest if isinstance(estimate, Fit) else 1e100
    return min(max(float(estimate.model.life(0.01)), 1e-100), limit)
