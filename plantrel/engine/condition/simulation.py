"""Simulated histories with a known truth, for the demo, the benchmark and the tests."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from plantrel.engine.condition.entries import FAILED, GOOD, REPAIR, REPLACEMENT, Entry


class Source(NamedTuple):
    name: str
    every: int  # months
    first: int
    guesses: float = 0  # the share of its reports that are the toss of a coin
    acted_on: bool = True  # a failure that it reports is mended


def simulate(
    truth: Mapping[str, float],
    recovery: float,
    months: int,
    sources: Sequence[Source],
    rng: np.random.Generator,
    repairs_allowed: int = 3,
) -> tuple[list[Entry], list[float]]:
    """The entries, and the damage at the end of each month from 0. After the repairs allowed, it is replaced."""
    entries, damages, repairs = [], [0.0], 0
    for month in range(1, months + 1):
        damage, action = damages[-1] + truth["size"] * rng.poisson(truth["rate"]), ""
        seen = (1 + math.tanh(truth["sharpness"] * (damage - 1) / 2)) / 2
        for source in (each for each in sources if month >= each.first and (month - each.first) % each.every == 0):
            failed = rng.random() < source.guesses / 2 + (1 - source.guesses) * seen
            if mended := failed and source.acted_on:
                action = REPAIR if repairs < repairs_allowed else REPLACEMENT
            entries.append(Entry(month, FAILED if failed else GOOD, action if mended else "", source.name))
        if action:
            repairs = repairs + 1 if action == REPAIR else 0
            damage *= 1 - recovery ** (truth["fading"] * repairs)
        damages.append(damage)
    return entries, damages
