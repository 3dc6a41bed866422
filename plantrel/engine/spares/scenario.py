"""What a plan is made from. Inside the engine a day is a whole number, counted from the scenario's `as_of`."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from plantrel.engine.spares.money import to_cents

Json = dict[str, Any]
YEAR_DAYS = 365.25
LIFE_TOLERANCE = 1 + 1e-9  # three runs of 8,000 fit a life of 24,000, however they were summed


class Wear(NamedTuple):
    eoh: float = 0.0
    starts: float = 0.0

    def plus(self, other: "Wear") -> "Wear":
        return Wear(self.eoh + other.eoh, self.starts + other.starts)

    def times(self, factor: float) -> "Wear":
        return Wear(self.eoh * factor, self.starts * factor)

    def worst(self, other: "Wear") -> "Wear":
        return Wear(max(self.eoh, other.eoh), max(self.starts, other.starts))

    def within(self, life: "Wear") -> bool:
        return self.eoh <= life.eoh * LIFE_TOLERANCE and self.starts <= life.starts * LIFE_TOLERANCE


UNWORN = Wear()


def good_pieces(sent: int, share_returned: float) -> int:
    return math.floor(sent * share_returned + 1e-9)


class Repair(NamedTuple):
    """What one shop asks and gives for one repair of a set."""

    shop: str
    days: int
    cost: Decimal
    share_returned: float

    def good_pieces(self, sent: int) -> int:
        return good_pieces(sent, self.share_returned)

    @property
    def days_away(self) -> int:
        """A set never goes back in at the overhaul at which it came out."""
        return max(self.days, 1)


@dataclass(frozen=True)
class Hazard:
    """A life model's cumulative hazard, at even steps of EOH from zero to the part's life."""

    cumulative: tuple[float, ...]
    repairs_keep_age: bool = False


@dataclass(frozen=True)
class Part:
    code: str
    name: str
    pieces: int
    life: Wear  # with infinite starts where the maker sets no limit
    repairs: tuple[tuple[Repair, ...], ...]  # the offers for the first, second, ... repair; the usual shop first
    lead_days: int
    price: Decimal
    piece_lead_days: int
    piece_price: Decimal | None = None
    units: tuple[str, ...] = ()  # none: all
    changed_at: tuple[str, ...] = ()  # the scopes of overhaul; none: all
    spares: int = 0
    only_shop: str = ""  # does every repair that it offers, except those that are ordered elsewhere
    hazard: Hazard | None = None  # of early failure; only the risk uses it

    def offers(self, repairs_done: int, booked_at: str = "") -> tuple[Repair, ...]:
        """For a set's next repair."""
        offers = self.repairs[repairs_done] if repairs_done < len(self.repairs) else ()
        chosen = tuple(offer for offer in offers if offer.shop == (booked_at or self.only_shop))
        return chosen if chosen or booked_at else offers

    def cost_of_pieces(self, count: int) -> Decimal:
        return to_cents(self.price * count / self.pieces if self.piece_price is None else self.piece_price * count)

    def covers(self, wear: Wear, run: Wear) -> bool:
        return wear.plus(run).within(self.life)


class Pin(NamedTuple):
    day: int
    scope: str = ""


@dataclass(frozen=True)
class Unit:
    name: str
    interval: Wear  # with infinite starts where they do not call for an overhaul
    pins: tuple[Pin, ...] = ()
    cycle: tuple[str, ...] = ()  # the scopes of its overhauls in turn, from the next
    per_day: Wear | None = None  # without a rate, every run adds the interval
    starts_per_day: float | None = None  # for a unit without a rate
    keeps_pinned_pace: bool = False  # without a rate: whether more overhauls follow the pinned ones
    last_overhaul: int | None = None
    read_on: int | None = None  # the day up to which `run_so_far` is known
    run_so_far: Wear = UNWORN
    overhauls_done: int = 0
    retires: int | None = None
    interval_spread: float | None = None  # of its past intervals, as a share of their mean


@dataclass(frozen=True)
class PartSet:
    id: str
    part: str
    pieces: int
    wear: Wear = UNWORN
    repairs: int = 0
    installed_in: str = ""
    since: int | None = None  # the day that an installed set's wear is of; otherwise the day it went in
    ready: int = 0
    awaits_repair: bool = False
    booked_at: str = ""  # the shop with which its next repair is ordered
    promised: int = 0  # that repair is not back sooner
    spare: bool = False
    loose: bool = False  # pieces in store, which are no set of their own
    scrapped: bool = False  # listed only so that no new set takes its name

    @property
    def on_shelf(self) -> bool:
        """Fit for use, now or from the day that it is ready."""
        return not (self.installed_in or self.awaits_repair or self.scrapped)


class Commitment(NamedTuple):
    """What is still to pay for an open order."""

    part: str
    day: int
    cost: Decimal


@dataclass(frozen=True)
class Scenario:
    as_of: date
    horizon: int
    parts: tuple[Part, ...]
    units: tuple[Unit, ...]
    sets: tuple[PartSet, ...]
    commitments: tuple[Commitment, ...] = ()
    discount_rate: float = 0.0
    currency: str = ""

    def date_of(self, day: int) -> str:
        return (self.as_of + timedelta(days=day)).isoformat()

    def day_of(self, text: str) -> int:
        return (date.fromisoformat(text) - self.as_of).days

    def discount(self, day: int) -> float:
        return float((1 + self.discount_rate) ** (-day / YEAR_DAYS))

    def units_of(self, part: Part) -> list[Unit]:
        return [unit for unit in self.units if unit.name in part.units or not part.units]
