"""The arrays that the simulation reads and writes. Days count from today, and money is in cents."""

from typing import Any, NamedTuple

import numpy as np

Table = Any  # a structured array
NONE = -1
RETIRE = -2  # in place of a shop
GONE, SHELVED, INSTALLED = range(3)  # a set that is on its way counts as shelved, from the day that it is ready
FROM_SUPPLIER, FROM_SHOP = 1, 2


def _record(whole: str, real: str) -> np.dtype[Any]:
    return np.dtype([*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())])


PART = _record(
    "pieces price piece_lead lead horizon last_planned keeps_age random_yield spare_pieces most_failures",
    "life_eoh life_starts shortest_eoh shortest_starts piece_price hazard_step",
)
# `shop` repairs it next, by order or by plan. `order` is its place among the plan's orders.
SET = _record("state repairs missing spare order shop booked coming", "eoh starts ready")
# `today` and `change` are its columns in the drawn calendar, and `slot` to `end` its slots.
UNIT = _record("set today change slot end", "starts_per_eoh planned_eoh age fails_on left_eoh run_ends")
# By the plan, `set` goes in, and `leaves` comes out for `shop`. `late` is its `order`, if that cannot be in time.
SLOT = _record("at until planned set leaves shop late order", "")
OFFER = _record("open usual days cost", "share")
ORDER = _record("set pieces lead cost", "placed needed")
LOT = _record("pieces order", "day")
# What a future counts while it is played.
COUNTS = _record(
    "sets lots first_lot installs repairs deliveries spare_pieces "
    "failures uncovered extra_sets extra_pieces unplanned overflow",
    "",
)


class Model(NamedTuple):
    part: Table
    sets: Table
    units: Table
    slots: Table
    offers: Table  # by the repairs that a set has had, and by shop
    losses: Table  # likewise: the chance of losing at most so many pieces
    orders: Table
    lots: Table  # pieces in store or on open orders
    hazard: Table
    year_of: Table  # by day; the last entry stands for all later ones


class Scratch(NamedTuple):
    sets: Table
    units: Table
    lots: Table
    arrivals: Table  # of the plan's orders


class Outcome(NamedTuple):
    """A row for each future."""

    waits: Table  # by slot: the days without a set
    spares_used: Table  # by slot
    latest: Table  # by order: the last day on which placing it would have done
    unplanned: Table  # likewise, for the first, second, ... set that a planned overhaul needed and no order gave
    spent: Table  # by year
    counts: Table
