"""A component's entries as the model reads them: reports of its state, and work, each at a step's time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from plantrel.engine.condition.clock import Clock
from plantrel.engine.condition.entries import (
    ACTIONS,
    FAILED,
    GOOD,
    MINIMAL_REPAIR,
    NOT_INSPECTED,
    REPAIR,
    REPLACEMENT,
    Entry,
    grouped,
)
from plantrel.engine.condition.model import MOST_ENTRIES, Model
from plantrel.engine.errors import DataError

BEFORE_WORK, AT_WORK, AFTER_WORK = range(3)  # the order within one step


class Report(NamedTuple):
    time: float
    phase: int
    entry: Entry
    twins: tuple[str, ...] = ()  # of a logged failure: the sources whose inspections found it too

    @property
    def failed(self) -> bool:
        return self.entry.result == FAILED

    def weight(self, model: Model) -> float:
        """A logged failure is worth one inspection, together with those that found it."""
        source = self.entry.origin
        return max(1 - sum(map(model.weight, self.twins)), 0) if source is None else model.weight(source)


class Job(NamedTuple):
    time: float
    moment: float
    action: str
    number: int  # of a repair, since the component was new
    entries: tuple[Entry, ...]

    @property
    def phase(self) -> int:
        return AT_WORK


class Cycle(NamedTuple):
    """From the start or a job, up to the next job."""

    start: float
    reports: list[Report]
    closed: bool

    @property
    def failure(self) -> Report | None:
        """One that is logged, or that was found and then mended. A false alarm leads to no repair."""
        if logged := [report for report in self.reports if report.entry.from_log]:
            return logged[0]
        if not (self.closed and self.reports):
            return None
        finders = {each.entry.origin for each in self.reports if each.time == self.reports[-1].time and each.failed}
        # It dates from when all who found it had begun to say so.
        first = None
        for report in reversed([each for each in self.reports if each.entry.origin in finders]):
            if not report.failed and report.time < self.reports[-1].time:
                break
            first = report if report.failed else first
        return first


@dataclass(frozen=True)
class History:
    name: str
    began: float
    start: float  # the time at which that counts
    worn: bool  # its damage at the start is unknown, not zero
    reports: Sequence[Report]
    jobs: Sequence[Job]
    end: float  # of its last entry

    @classmethod
    def of(
        cls, name: str, entries: Sequence[Entry], clock: Clock, start: float = 0, worn: bool = False, window: float = 0
    ) -> "History":
        """No entry is before `start`. Those up to `window` apart may tell of the same job or failure."""
        if len(entries) > MOST_ENTRIES:
            raise DataError(f"There are {len(entries):,} records of {name}, and the limit is {MOST_ENTRIES:,}.")
        jobs = list(_jobs(entries, clock, window))
        reports = sorted(_reports(entries, jobs, clock, window), key=lambda each: (*each[:2], each.entry.moment))
        end = max((entry.last_moment for entry in entries), default=start)
        return cls(name, start, clock.place(start), worn, reports, jobs, clock.place(end))

    @cached_property
    def sources(self) -> Counter[str]:
        return Counter(source for report in self.reports if (source := report.entry.origin))

    @cached_property
    def in_order(self) -> list[Report | Job]:
        """All that tells of the damage or changes it."""
        happenings: list[Report | Job] = [*self.reports, *(job for job in self.jobs if job.action != MINIMAL_REPAIR)]
        return sorted(happenings, key=lambda each: (each.time, each.phase))

    @cached_property
    def cycles(self) -> list[Cycle]:
        cycles = [Cycle(self.start, [], False)]
        for each in self.in_order:
            if isinstance(each, Report):
                cycles[-1].reports.append(each)
            else:
                cycles[-1:] = [cycles[-1]._replace(closed=True), Cycle(each.time, [], False)]
        return cycles

    @cached_property
    def foreseeable(self) -> list[tuple[float, Report]]:
        """Each failure that has reports before its cycle, with the time at which that cycle starts."""
        known = next((place for place, cycle in enumerate(self.cycles) if cycle.reports), len(self.cycles))
        return [(cycle.start, failure) for cycle in self.cycles[known + 1 :] if (failure := cycle.failure)]

    @property
    def failures_found(self) -> Counter[str]:
        """By source: the recorded failures that it still reported at its last look before the repair."""
        last_words = ({each.entry.origin: each for each in cycle.reports} for cycle in self.cycles if cycle.failure)
        return Counter(source for said in last_words for source, report in said.items() if source and report.failed)

    @property
    def alarms_withdrawn(self) -> Counter[str]:
        """By source: how often it reported good after failed, with no work between."""
        withdrawn: Counter[str] = Counter()
        for cycle in self.cycles:
            alarmed: dict[str | None, bool] = {}
            for report in cycle.reports:
                if (source := report.entry.origin) and alarmed.get(source) and not report.failed:
                    withdrawn[source] += 1
                alarmed[source] = report.failed
        return withdrawn

    def obstacle(self, model: Model) -> str | None:
        """Without an inspection, a result would only repeat the priors."""
        if not self.sources:
            return f"No inspection of {self.name} has a result, good or failed, so there is nothing to learn from."
        if not any(map(model.weight, self.sources)):
            return f"Every source of {self.name} has the weight 0, so there is nothing to learn from."
        return None


def _jobs(entries: Sequence[Entry], clock: Clock, window: float) -> Iterator[Job]:
    groups = grouped((entry for entry in entries if entry.action or entry.implies_repair), window)
    number = 0
    for moment, group in sorted(((max(e.last_moment for e in each), each) for each in groups), key=lambda job: job[0]):
        action = max((entry.action for entry in group if entry.action), key=ACTIONS.index, default=REPAIR)
        number = 0 if action == REPLACEMENT else number + (action == REPAIR)
        yield Job(clock.place(moment), moment, action, number * (action == REPAIR), tuple(group))


def _reports(entries: Sequence[Entry], jobs: list[Job], clock: Clock, window: float) -> Iterator[Report]:
    """A step's inspections come before its repair, but for a good one dated after it: that checks the repair."""
    mended = {job.time: job.moment for job in jobs if job.action != MINIMAL_REPAIR}
    for entry in entries:
        if entry.result != NOT_INSPECTED and not entry.from_log:
            time = clock.place(entry.moment)
            checks = entry.result == GOOD and entry.moment > mended.get(time, entry.moment)
            yield Report(time, AFTER_WORK if checks else BEFORE_WORK, entry)
    failures = [entry for entry in entries if entry.result == FAILED]
    for group in grouped(failures, window) if any(entry.from_log for entry in failures) else ():
        if logged := next((entry for entry in group if entry.from_log), None):
            twins = tuple(source for entry in group if (source := entry.origin))
            yield Report(clock.place(logged.moment), BEFORE_WORK, logged, twins)
