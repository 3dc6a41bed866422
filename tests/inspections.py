"""Inspection records for tests, and the model by brute force: month by month, with nothing summed out."""

from pathlib import Path

import numpy as np

from plantrel.engine.condition.clock import Clock
from plantrel.engine.condition.entries import Entry
from plantrel.engine.condition.history import History
from plantrel.engine.condition.model import Model
from plantrel.engine.condition.study import Component, Study

SEAL = Path(__file__).parent / "data" / "condition" / "seal.csv"
TRUTH = {"size": 0.03, "rate": 0.7, "sharpness": 15, "fading": 0.5}


def entries_of(text):
    """From such as "6 good, 12 failed repair @diver"."""
    entries = []
    for row in text.split(","):
        said, _, source = row.partition("@")
        month, *words = said.split()
        entries.append(Entry(float(month), *words, source=source.strip()))
    return entries


def study_of(*records, model=None, worn=False, today=None):
    records = [entries_of(each) if isinstance(each, str) else each for each in records]
    components = [
        Component(History.of(f"part {place}", entries, Clock(), worn=worn), model or Model())
        for place, entries in enumerate(records, 1)
    ]
    return Study(components, Clock(), today or max((each.moment for record in records for each in record), default=0))


def brute_force(entries, model, months, worn=False, count=400_000):
    """The damage per month, and the chance of being failed in each month: before its work, and after."""
    rng = np.random.default_rng(0)
    size, rate, sharpness, fading = (rng.uniform(*model.priors[name], count) for name in TRUTH)
    damage, log_weights, repairs = rng.random(count) * worn, np.zeros(count), 0
    failed = [(damage > 1, damage > 1)]
    for month in range(1, months + 1):
        damage = damage + size * rng.poisson(rate)
        before, todays = damage > 1, [each for each in entries if each.moment == month]
        for entry in (each for each in todays if each.result != "none"):
            sign = 1 if entry.result == "failed" else -1
            log_weights -= model.weights.get(entry.source, 1) * np.logaddexp(0, -sign * sharpness * (damage - 1))
        if any(each.action == "replacement" for each in todays):
            damage, repairs = np.zeros(count), 0
        elif any(each.action == "repair" for each in todays):
            repairs += 1
            damage = damage * (1 - model.recovery ** (fading * repairs))
        failed.append((before, damage > 1))
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    assert 1 / (weights @ weights) > 4000, "too few effective draws to serve as a reference"
    return weights @ (size * rate), [[weights[each].sum() for each in pair] for pair in failed]
