"""A unit's meters: lifetime totals across meter replacements, and values between readings.

Times are POSIX seconds.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

Source = TypeVar("Source")
# Readings are often dated but not timed, so an hour meter may lead the calendar by a day.
HOUR_METER_SLACK = 24.0


@dataclass(frozen=True)
class Mark(Generic[Source]):
    """What one record says of one meter."""

    time: float
    value: float
    source: Source
    restarts_at: float | None = None  # set when the meter was replaced: the new meter's first value
    lifetime: bool = False  # the value is a lifetime total, not what the present meter shows


@dataclass(frozen=True)
class Conflict(Generic[Source]):
    earlier: Mark[Source]
    later: Mark[Source]
    too_fast: bool  # otherwise the meter runs backwards


@dataclass(frozen=True)
class Meter:
    """Lifetime totals at strictly increasing times."""

    times: tuple[float, ...]
    totals: tuple[float, ...]

    def at(self, time: float) -> float | None:
        """Linear between readings. Outside them nothing is known, so nothing is extrapolated."""
        if not self.times or not self.times[0] <= time <= self.times[-1]:
            return None
        after = bisect_left(self.times, time)
        if self.times[after] == time:
            return self.totals[after]
        share = (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1])
        return self.totals[after - 1] + share * (self.totals[after] - self.totals[after - 1])


def lifetime_totals(marks: Iterable[Mark[Source]]) -> Iterator[tuple[Mark[Source], float]]:
    """Each mark in time order with its total. A reading at the moment of a replacement is the new meter's."""
    offset = 0.0
    for mark in sorted(marks, key=lambda mark: (mark.time, mark.restarts_at is None, mark.value)):
        yield mark, mark.value if mark.lifetime else mark.value + offset
        if mark.restarts_at is not None:
            offset += mark.value - mark.restarts_at


def meter_from(marks: Iterable[Mark[Source]]) -> Meter:
    totals = {mark.time: total for mark, total in lifetime_totals(marks)}
    return Meter(tuple(totals), tuple(totals.values()))


def conflicts(
    marks: Iterable[Mark[Source]], *, counts_hours: bool, doubtful: Callable[[Source], bool]
) -> Iterator[Conflict[Source]]:
    """Neighbouring marks that cannot both be true.

    A doubtful mark that is in a conflict is set aside, so that the marks left agree with each other.
    """
    kept: list[tuple[Mark[Source], float]] = []
    for later, after in lifetime_totals(marks):
        while kept:
            earlier, before = kept[-1]
            too_fast = counts_hours and after - before > (later.time - earlier.time) / 3600 + HOUR_METER_SLACK
            if after >= before - 1e-6 and not too_fast:
                kept.append((later, after))
                break
            yield Conflict(earlier, later, too_fast)
            if doubtful(earlier.source):
                kept.pop()
            elif not doubtful(later.source):
                kept.append((later, after))
                break
            if doubtful(later.source):
                break
        else:
            kept.append((later, after))


def weighted_sum(terms: Sequence[tuple[float, Meter]]) -> Meter:
    """Σ factor × meter, over the time that all the meters cover."""
    totals = {}
    for time in sorted({time for _, meter in terms for time in meter.times}):
        parts = [factor * value for factor, meter in terms if (value := meter.at(time)) is not None]
        if len(parts) == len(terms):
            totals[time] = sum(parts)
    return Meter(tuple(totals), tuple(totals.values()))


def fill_between(recorded: Meter, computed: Meter) -> Meter:
    """Recorded EOH, completed by the EOH computed from the unit's factors.

    Recorded values always stand. Between two of them the computed meter says how the difference
    was spread, and beyond them what was added, so the two scales never mix into a jump.
    """
    if not recorded.times:
        return computed
    totals = dict(zip(recorded.times, recorded.totals, strict=True))
    for time, value in zip(computed.times, computed.totals, strict=True):
        if time in totals:
            continue
        after = bisect_left(recorded.times, time)
        first, last = max(after - 1, 0), min(after, len(recorded.times) - 1)
        at_first, at_last = computed.at(recorded.times[first]), computed.at(recorded.times[last])
        if at_first is None or at_last is None:
            continue
        if first == last:
            totals[time] = recorded.totals[first] + value - at_first
        elif at_last > at_first:
            share = (value - at_first) / (at_last - at_first)
            totals[time] = recorded.totals[first] + share * (recorded.totals[last] - recorded.totals[first])
    times = sorted(totals)
    return Meter(tuple(times), tuple(totals[time] for time in times))
