"""One component's inspections and events, as the engine's entries."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime

from apps.assets.models import Component
from apps.life.sampling.items import component_items
from apps.life.sampling.rules import Place
from apps.logs.models import Event, ExcludedPeriod
from plantrel.engine.condition.clock import day_at, moment_of
from plantrel.engine.condition.entries import FAILED, GOOD, NOT_INSPECTED, Entry
from plantrel.engine.numbers import counted


@dataclass
class Reading:
    component: Component
    begin: date | None  # of its records, if somebody has said
    until: datetime
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.unit = self.component.unit
        self.item = component_items([self.component])[0]
        self._excluded = list(ExcludedPeriod.on(self.unit).values_list("start", "end"))
        self._left_out = 0
        every = sorted([*self._inspections(), *self._events()], key=lambda entry: entry.moment)
        self.start, self.worn = self._opening(every)
        self.entries = list(_with_evident_repairs([entry for entry in every if entry.moment >= self.start]))
        if early := len(every) - len(self.entries):
            self.warnings.append(f"Left out as before {day_at(self.start)}: {counted(early, 'record')}.")
        if self._left_out:
            self.warnings.append(f"Left out as in an excluded period: {counted(self._left_out, 'report')}.")
        if (retired_on := self.item.retired_on) and retired_on < self.until.astimezone(self.unit.zone).date():
            self.warnings.append(f"It was retired on {retired_on}. The result is as if it had stayed in service.")

    @property
    def assumption(self) -> str:
        if not self.worn:
            inherited = ", as nothing else dates it" * self.item.undated
            return f"It was new on {day_at(self.start)}{inherited}, and every repair since is on record."
        why = "its record begins" if self.item.born else "its record begins, and nothing says when it was new"
        return f"Its damage on {day_at(self.start)}, when {why}, is unknown: anything from new to nearly failed."

    def _opening(self, entries: list[Entry]) -> tuple[float, bool]:
        """When the record starts, and whether the component may have been worn by then."""
        born, begin, logged = self.item.born, self.begin, self.unit.records_begin
        first = entries[0].moment if entries else self._moment(self.until)
        if not begin and logged and moment_of(logged) <= first:
            begin = logged
        if born and not (begin and begin > born):
            return moment_of(born), False
        return (moment_of(begin) if begin else first), True

    def _moment(self, time: datetime) -> float:
        return moment_of(time.astimezone(self.unit.zone))

    def _result(self, result: str, time: datetime) -> str:
        if result != NOT_INSPECTED and any(start <= time < end for start, end in self._excluded):
            self._left_out += 1
            return NOT_INSPECTED
        return result

    def _inspections(self) -> Iterator[Entry]:
        above = [key for key, place in self.item.places.items() if place is Place.ASSEMBLY]
        rows = self.unit.inspections.filter(inspected_at__lt=self.until).order_by("inspected_at", "pk")
        for each in rows.filter(component=self.component):
            result = self._result(each.result, each.inspected_at)
            if result != NOT_INSPECTED or each.action:
                yield Entry(self._moment(each.inspected_at), result, each.action, each.source, record=each.reference)
        for each in rows.filter(component__in=above, action=Event.Action.REPLACEMENT):
            yield Entry(self._moment(each.inspected_at), action=each.action, from_log=True, record=each.reference)

    def _events(self) -> Iterator[Entry]:
        events = self.unit.events.filter(component__in=list(self.item.places), start__lt=self.until)
        of_parts = 0
        for event in events.order_by("start", "pk"):
            place = self.item.places[event.component_id]
            fails = event.kind == Event.Kind.FAILURE or (event.kind == Event.Kind.OUTAGE and event.forced)
            if place is Place.PART:
                of_parts += bool(fails or event.action)
            elif place is Place.ITSELF or event.action == Event.Action.REPLACEMENT:
                result = self._result(FAILED if fails and place is Place.ITSELF else NOT_INSPECTED, event.start)
                under_way = event.end is not None and event.end >= self.until
                ended = self._moment(event.end) if event.end and not under_way else None
                if (action := "" if under_way else event.action) or result == FAILED:
                    yield Entry(self._moment(event.start), result, action, "", True, ended, event.reference)
        if of_parts:
            self.warnings.append(f"Left out as logged on its parts, not on itself: {counted(of_parts, 'event')}.")


def _with_evident_repairs(entries: list[Entry]) -> Iterator[Entry]:
    """A logged failure with no end was put right all the same, if it is next found good, or fails anew."""
    for place, entry in enumerate(entries):
        mended = False
        for later in entries[place + 1 :] if entry.from_log and entry.ended is None and not entry.action else ():
            mended = later.result == GOOD or (later.from_log and later.result == FAILED)
            if mended or later.action:
                break
        yield entry._replace(ended=entry.moment) if mended else entry
