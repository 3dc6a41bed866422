"""What a logged event means for an item's life."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from enum import Enum
from typing import Any, NamedTuple

from apps.life.time_bases import TIME_BASES, TimeBase
from apps.logs.models import Event
from plantrel.engine.life.history import Entry

SUBJECTS = ("unit", "component", "component_type", "life_sample")


class Logged(NamedTuple):
    """The columns of an event that a sample depends on."""

    pk: int
    unit_id: int
    component_id: int | None
    kind: str
    forced: bool
    action: str
    start: datetime
    end: datetime | None
    failure_mode: str


class Place(Enum):
    """Where an event was logged, seen from the item."""

    ITSELF = "itself"
    PART = "part"
    ASSEMBLY = "assembly"  # what the item is part of


@dataclass(frozen=True)
class Rules:
    base: TimeBase
    overhaul_intervals: bool
    since: date | None
    until: date | None
    repairs_keep_age: bool
    overhauls_renew: bool
    count_derates: bool
    ignore_forced_outages: bool
    continuous: bool  # one process from first to last, which nothing renews

    @classmethod
    def of(cls, parameters: Mapping[str, Any], *, continuous: bool = False) -> "Rules":
        """A switch that an analysis does not have is off."""
        since, until = (date.fromisoformat(day) if day else None for day in (parameters["since"], parameters["until"]))
        switches = ("overhauls_renew", "count_derates", "ignore_forced_outages")
        return cls(
            TIME_BASES[parameters["time_base"]],
            parameters.get("intervals") == "overhauls",
            since,
            until,
            repairs_keep_age=continuous or bool(parameters.get("repairs_keep_age")),
            continuous=continuous,
            **{name: bool(parameters.get(name)) for name in switches},
        )

    def is_failure(self, event: Logged) -> bool:
        if event.kind == Event.Kind.OUTAGE:
            return event.forced and not self.ignore_forced_outages
        if event.kind == Event.Kind.DERATE:
            return event.forced and self.count_derates
        return event.kind == Event.Kind.FAILURE

    def entry(self, event: Logged, place: Place) -> Entry | None:
        failure = place is not Place.ASSEMBLY and self.is_failure(event)
        renews: bool | None = None
        if event.action == Event.Action.REPLACEMENT and place is not Place.PART:
            renews = not self.continuous
        elif event.action and (failure or place is Place.ITSELF):
            # Replacing a failed part is, for the whole, a repair.
            renews = event.action != Event.Action.MINIMAL_REPAIR and not self.repairs_keep_age
        prolongs = place is not Place.ASSEMBLY and event.kind == Event.Kind.OUTAGE
        if not (failure or renews or prolongs):
            return None
        return Entry(
            f"event:{event.pk}",
            event.start.timestamp(),
            (event.end or event.start).timestamp(),
            failure,
            renews,
            event.failure_mode,
        )
