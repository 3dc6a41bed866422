"""Availability indices from a unit's log, after IEEE 762 and NERC GADS. Times are POSIX seconds.

    AF   = available/period                     FOR  = FOH/(FOH + SH)
    EAF  = (available - derated)/period         EFOR = (FOH + EFDH)/(FOH + SH + EFDH in reserve)

FOH are forced outage hours, SH service hours, and EFDH equivalent forced derated hours.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from plantrel.engine.life.figures import Json
from plantrel.engine.meters import HOUR_METER_SLACK, Meter


class State(StrEnum):
    FORCED_OUTAGE = "forced_outage"
    MAINTENANCE_OUTAGE = "maintenance_outage"
    PLANNED_OUTAGE = "planned_outage"
    FORCED_DERATE = "forced_derate"
    PLANNED_DERATE = "planned_derate"
    RESERVE = "reserve"
    EXCLUDED = "excluded"


OUTAGES = (State.FORCED_OUTAGE, State.MAINTENANCE_OUTAGE, State.PLANNED_OUTAGE)
DERATES = (State.FORCED_DERATE, State.PLANNED_DERATE)
FORCED = (State.FORCED_OUTAGE, State.FORCED_DERATE)


class Span(NamedTuple):
    start: float
    end: float
    state: str
    lost_mw: float | None = None
    work_order: str = ""  # derates that share one are rows of one derate, and do not add up


@dataclass(frozen=True)
class UnitLog:
    spans: Sequence[Span]
    begin: float
    end: float
    capacity_mw: float | None = None
    meter: Meter | None = None  # of operating hours
    reserve_logged: bool = False  # so where no meter says otherwise, it ran whenever it could


@dataclass
class Hours:
    """Derated hours are equivalent ones: weighted by the share of the capacity that was lost."""

    period: float = 0.0
    forced_outage: float = 0.0
    maintenance_outage: float = 0.0
    planned_outage: float = 0.0
    reserve: float = 0.0
    forced_derate: float = 0.0
    planned_derate: float = 0.0
    unsized_derate: float = 0.0  # clock hours under a derate of unknown size
    # The two rates rest on the part of the period whose service hours are known.
    rated: float = 0.0
    service: float = 0.0
    rated_forced_outage: float = 0.0
    rated_forced_derate: float = 0.0
    rated_forced_derate_in_reserve: float = 0.0
    rated_unsized_derate: float = 0.0

    @classmethod
    def total(cls, parts: Sequence["Hours"]) -> "Hours":
        return cls(*(sum(getattr(part, each.name) for part in parts) for each in fields(cls)))

    def add(self, name: str, hours: float) -> None:
        setattr(self, name, getattr(self, name) + hours)

    def indices(self) -> Json:
        available = max(self.period - self.forced_outage - self.maintenance_outage - self.planned_outage, 0)
        derated, wanted = self.forced_derate + self.planned_derate, self.rated_forced_outage + self.service
        efor = _ratio(self.rated_forced_outage + self.rated_forced_derate, wanted + self.rated_forced_derate_in_reserve)
        hours = {str(name): getattr(self, name) for name in ("period", *OUTAGES, "reserve")}
        hours |= {str(name): None if self.unsized_derate else getattr(self, name) for name in DERATES}
        return {
            "af": _ratio(available, self.period),
            "eaf": None if self.unsized_derate else _ratio(max(available - derated, 0), self.period),
            "for": _ratio(self.rated_forced_outage, wanted),
            "efor": None if self.rated_unsized_derate else efor,
            "rated_share": _ratio(self.rated, self.period),
            "hours": hours | {"available": available, "service": self.service if self.rated else None},
        }


@dataclass
class Tally:
    periods: list[Hours]
    lost: dict[int, float] = field(default_factory=lambda: defaultdict(float))  # equivalent hours, by span
    meter_too_fast: bool = False  # it shows more hours than the log leaves
    derated_in_reserve: bool = False  # more derated hours than service hours, so some must have been idle


class _Stretch(NamedTuple):
    """A time over which nothing changes."""

    start: float
    hours: float
    outage: int | None
    derates: list[tuple[int, float | None]]  # each with its share of the capacity
    reserve: bool
    excluded: bool

    @property
    def free_to_run(self) -> bool:
        return self.outage is None and not self.reserve


def tally(log: UnitLog, edges: Sequence[float]) -> Tally:
    """The hours of each period between two edges."""
    readings = log.meter.times if log.meter else ()
    stretches = list(_stretches(log, [*edges, log.begin, log.end, *readings]))
    result = Tally([Hours() for _ in edges[1:]])
    running = _running_shares(log, stretches, result)
    for stretch in stretches:
        if max(log.begin, edges[0]) <= stretch.start < min(log.end, edges[-1]) and not stretch.excluded:
            share = running.get(bisect_right(readings, stretch.start), 1.0 if log.reserve_logged else None)
            _count(stretch, log.spans, share, result.periods[bisect_right(edges, stretch.start) - 1], result)
    for hours in result.periods:
        if (idle := hours.rated_forced_derate - hours.service) > hours.rated_forced_derate_in_reserve + 1e-6:
            hours.rated_forced_derate_in_reserve, result.derated_in_reserve = idle, True
    return result


def pareto(losses: Iterable[tuple[str, bool, float]]) -> list[Json]:
    """From name, whether forced, and hours: the names in falling order, with the running share."""
    groups: dict[str, Json] = {}
    for name, forced, hours in losses:
        group = groups.setdefault(" ".join(name.casefold().split()), {"name": name, "forced": 0.0, "scheduled": 0.0})
        group["forced" if forced else "scheduled"] += hours
    rows = [group | {"hours": group["forced"] + group["scheduled"]} for group in groups.values()]
    rows = sorted((row for row in rows if row["hours"]), key=lambda row: (-row["hours"], row["name"]))
    total, so_far = sum(row["hours"] for row in rows), 0.0
    for row in rows:
        so_far += row["hours"]
        row |= {"share": row["hours"] / total, "cumulative_share": min(so_far / total, 1)}
    return rows


def _stretches(log: UnitLog, cuts: Iterable[float]) -> Iterator[_Stretch]:
    spans, order = log.spans, list(State)
    waiting = sorted(
        range(len(spans)), key=lambda i: (spans[i].start, order.index(State(spans[i].state))), reverse=True
    )
    active: list[int] = []
    state = None
    for start, end in pairwise(sorted({*cuts, *(time for span in spans for time in span[:2])})):
        while waiting and spans[waiting[-1]].start <= start:
            active.append(waiting.pop())
        active = [index for index in active if spans[index].end > start]
        # An outage keeps its kind for as long as it lasts, in however many rows; one that begins under it waits.
        outages = [index for index in active if spans[index].state in OUTAGES]
        outage = next((index for index in outages if spans[index].state == state), outages[0] if outages else None)
        state = None if outage is None else spans[outage].state
        states = {spans[index].state for index in active}
        derates = [] if outages else _derate_shares(log, [index for index in active if spans[index].state in DERATES])
        reserve = State.RESERVE in states and not outages
        yield _Stretch(start, (end - start) / 3600, outage, derates, reserve, State.EXCLUDED in states)


def _derate_shares(log: UnitLog, active: list[int]) -> list[tuple[int, float | None]]:
    """Derates add up, the earliest first, until no capacity is left."""
    largest: dict[str | int, int] = {}
    for index in active:
        key = log.spans[index].work_order or index
        if key not in largest or (log.spans[index].lost_mw or 0) > (log.spans[largest[key]].lost_mw or 0):
            largest[key] = index
    shares: list[tuple[int, float | None]] = []
    left = 1.0
    for index in largest.values():
        lost = log.spans[index].lost_mw
        share = min(lost / log.capacity_mw, left) if lost is not None and log.capacity_mw else None
        shares.append((index, share))
        left -= share or 0
    return shares


def _running_shares(log: UnitLog, stretches: list[_Stretch], result: Tally) -> dict[int, float]:
    """Before each reading: the share of the hours free to run that the meter says were run.

    So the hours between two readings are never spread over an outage or a reserve shutdown.
    """
    times, totals = (log.meter.times, log.meter.totals) if log.meter else ((), ())
    free: dict[int, float] = defaultdict(float)
    for stretch in stretches:
        free[bisect_right(times, stretch.start)] += stretch.hours * stretch.free_to_run
    shares = {}
    for index in range(1, len(times)):
        run = totals[index] - totals[index - 1]
        result.meter_too_fast |= run > free[index] + HOUR_METER_SLACK
        shares[index] = min(run / free[index], 1) if free[index] else 0.0
    return shares


def _count(stretch: _Stretch, spans: Sequence[Span], running: float | None, hours: Hours, result: Tally) -> None:
    length, rated = stretch.hours, running is not None
    hours.period += length
    hours.rated += length * rated
    hours.reserve += length * stretch.reserve
    hours.service += length * stretch.free_to_run * (running or 0)
    if stretch.outage is not None:
        hours.add(spans[stretch.outage].state, length)
        hours.rated_forced_outage += length * (rated and spans[stretch.outage].state in FORCED)
        result.lost[stretch.outage] += length
    for index, share in stretch.derates:
        counts_in_rate = rated and spans[index].state in FORCED
        if share is None:
            hours.unsized_derate += length
            hours.rated_unsized_derate += length * counts_in_rate
        else:
            hours.add(spans[index].state, length * share)
            hours.rated_forced_derate += length * share * counts_in_rate
            hours.rated_forced_derate_in_reserve += length * share * (counts_in_rate and stretch.reserve)
            result.lost[index] += length * share


def _ratio(part: float, whole: float) -> float | None:
    return min(part / whole, 1.0) if whole > 0 else None
