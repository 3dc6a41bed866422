"""What was written down about a component, and which entries tell of the same job or the same failure."""

from collections.abc import Iterable
from typing import NamedTuple

from plantrel.engine.condition.clock import DAY
from plantrel.engine.condition.model import source_key

GOOD, FAILED, NOT_INSPECTED = "good", "failed", "none"
MINIMAL_REPAIR, REPAIR, REPLACEMENT = ACTIONS = ("minimal_repair", "repair", "replacement")  # the least first
SAME_JOB_DAYS, MOST_SAME_JOB_DAYS = 30, 365


class Entry(NamedTuple):
    """An inspection, or an event of the log. Moments are on the clock's axis."""

    moment: float
    result: str = NOT_INSPECTED
    action: str = ""
    source: str = ""
    from_log: bool = False
    ended: float | None = None  # when an event's component was back in service
    record: str = ""

    @property
    def last_moment(self) -> float:
        return self.moment if self.ended is None else self.ended

    @property
    def origin(self) -> str | None:
        return None if self.from_log else source_key(self.source)

    @property
    def implies_repair(self) -> bool:
        """A failure after which it went back into service, with nothing said of how."""
        return self.result == FAILED and self.ended is not None and not self.action


def grouped(entries: Iterable[Entry], window: float) -> list[list[Entry]]:
    """Entries that tell of one thing, the closest joined first.

    Two origins may each have written it down, up to `window` apart. One origin does so twice only within a day:
    otherwise a repair at each monthly inspection would count as one.
    """
    ordered = sorted(entries, key=lambda entry: entry.moment)
    pairs = []
    for first, one in enumerate(ordered):
        for second in range(first + 1, len(ordered)):
            if (gap := ordered[second].moment - one.last_moment) > max(window, DAY) + 1e-9:
                break
            if gap <= window + 1e-9 or _within_a_day(one, ordered[second]):
                pairs.append((gap, first, second))
    group_of = [[place] for place in range(len(ordered))]
    for _, first, second in sorted(pairs):
        ours, theirs = group_of[first], group_of[second]
        if ours is not theirs and _agree([ordered[place] for place in ours], [ordered[place] for place in theirs]):
            ours += theirs
            for place in theirs:
                group_of[place] = ours
    return [[ordered[each] for each in sorted(group)] for place, group in enumerate(group_of) if group[0] == place]


def _within_a_day(one: Entry, other: Entry) -> bool:
    return max(one.moment, other.moment) - min(one.last_moment, other.last_moment) < DAY - 1e-9


def _agree(ours: list[Entry], theirs: list[Entry]) -> bool:
    return all(
        any(one.origin == other.origin == origin and _within_a_day(one, other) for one in ours for other in theirs)
        for origin in {entry.origin for entry in ours} & {entry.origin for entry in theirs}
    )
