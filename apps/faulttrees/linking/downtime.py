"""A unit's forced outages, by component, over the hours that are analysed."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Q

from apps.assets.models import Component, Unit
from apps.core import clock
from apps.life.sampling.coverage import log_start
from apps.life.sampling.items import retirement
from apps.life.sampling.outages import records_begin
from apps.life.sampling.remarks import SUSPICIOUS_LEAD
from apps.logs.models import Event, ExcludedPeriod
from apps.runs.kinds import Json
from plantrel.engine.errors import DataError

Span = tuple[float, float]
ASSUMPTION = (
    "Logged downtime is that of failures and forced outages, as a share of the calendar hours analysed. Rows that "
    "overlap or touch are one outage. Derates, planned work and excluded periods are left out."
)


class Row(NamedTuple):
    record: str
    start: float
    end: float | None
    component: int | None
    failure_mode: str


@dataclass
class Outages:
    data: Json  # as `Downtime` takes it
    rows: list[Row]


class UnitLog:
    def __init__(self, unit: Unit, since: str | None, end: datetime) -> None:
        typed = clock.start_of_day(date.fromisoformat(since), unit.zone) if since else None
        first = log_start(unit.plant, end)
        starts = [each for each in (typed, records_begin(unit, typed or first.assumed)) if each]
        if not starts:
            raise DataError(
                f"nothing tells when the log of {unit} begins. Give the unit's first firing, or a first day"
            )
        retired_on = retirement(unit)
        self.unit, self.start = unit, max(starts)
        self.end = min(end, clock.end_of_day(retired_on, unit.zone)) if retired_on else end
        silence = (first.first_entry or end) - self.start
        self.starts_silent = not (unit.records_begin or typed) and silence > SUSPICIOUS_LEAD * (self.end - self.start)
        forced = Q(kind=Event.Kind.FAILURE) | Q(kind=Event.Kind.OUTAGE, forced=True)
        events = unit.events.filter(forced, start__lt=self.end).order_by("start", "pk")
        self.rows = [
            Row(f"event:{pk}", start.timestamp(), end.timestamp() if end else None, component, mode.casefold())
            for pk, start, end, component, mode in events.values_list("pk", "start", "end", "component", "failure_mode")
        ]
        periods = ExcludedPeriod.on(unit).order_by("start").values_list("start", "end")
        self.excluded = _joined((start.timestamp(), end.timestamp()) for start, end in periods)

    def outages(
        self, components: Collection[int | None] | None, mode: str = "", of: Component | None = None
    ) -> Outages:
        """Logged on these components, or on any; while `of` was in service."""
        start, end = self.start.timestamp(), self.end.timestamp()
        if of and of.installed_on:
            start = max(start, clock.start_of_day(of.installed_on, self.unit.zone).timestamp())
        if of and of.retired_on:
            end = min(end, clock.end_of_day(of.retired_on, self.unit.zone).timestamp())

        def hours(first: float, last: float) -> float:
            first, last = max(first, start), min(last, end)
            left_out = sum(max(min(last, until) - max(first, since), 0) for since, until in self.excluded)
            return max(last - first - left_out, 0) / 3600

        def counts(first: float, last: float) -> bool:
            return hours(first, max(last, first + 1)) > 0

        if not hours(start, end):
            raise DataError(f"{of or self.unit} was not in service in the period that is analysed")
        rows = [row for row in self.rows if components is None or row.component in components]
        rows = [row for row in rows if mode.strip().casefold() in ("", row.failure_mode)]
        spans = _joined((row.start, row.end or row.start) for row in rows)
        outages = [[hours(*span), (span[1] - span[0]) / 3600] for span in spans if counts(*span)]
        counted = [row for row in rows if counts(row.start, row.end or row.start)]
        return Outages({"hours": hours(start, end), "outages": outages}, counted)


def _joined(spans: Iterable[Span]) -> list[Span]:
    """They come in order of their start."""
    joined: list[Span] = []
    for start, end in spans:
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined
