"""A unit's meters, gathered from every record that reports one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from apps.core import clock
from plantrel.engine.meters import Conflict, Mark, Meter, conflicts, fill_between, meter_from, weighted_sum
from plantrel.engine.numbers import exact

if TYPE_CHECKING:
    from apps.assets.models import Unit, UnitRecord

METERS = {
    "hours": "Operating hours",
    "starts": "Starts",
    "trips": "Trips",
    "peak_hours": "Peak-firing hours",
    "eoh": "EOH",
}
HOUR_METERS = ("hours", "peak_hours")
UnitMark: TypeAlias = "Mark[UnitRecord | None]"  # none: the zero at first firing
R = TypeVar("R", bound="UnitRecord")


def meters_of(unit: "Unit") -> dict[str, Meter]:
    """Lifetime totals. A meter that was never read is empty."""
    marks = _marks(unit, _stored(unit))
    meters = {name: meter_from(marks[name]) for name in METERS}
    computed = weighted_sum([(factor, meters[name]) for name, factor in unit.eoh_factors.items()])
    meters["eoh"] = fill_between(meters["eoh"], computed)
    return meters


def first_problem(
    unit: "Unit", including: "UnitRecord | None" = None, without: "UnitRecord | None" = None
) -> str | None:
    """Why the unit's readings could not all be true after such a change."""
    records = [record for record in _stored(unit) if record not in (including, without)]
    for meter, marks in _marks(unit, [*records, *filter(None, [including])]).items():
        for conflict in conflicts(marks, counts_hours=meter in HOUR_METERS, doubtful=lambda _: False):
            return _explain(meter, conflict)
    return None


def contradictions(records: Sequence[R]) -> Iterator[tuple[R, ValidationError]]:
    """The new or edited records that contradict each other or what is stored."""
    doubted = set(map(id, records))  # by identity, since unsaved records have no key
    for _, group in groupby(sorted(records, key=lambda record: record.unit_id), lambda record: record.unit_id):
        changed = {id(record): record for record in group}
        unit = next(iter(changed.values())).unit
        replaced = {record for record in changed.values() if record.pk}
        series = [record for record in _stored(unit) if record not in replaced]
        series.extend(changed.values())

        taken: set[object] = set()
        for record in series:
            slots = {(type(record), record.time, meter) for meter in record.marks() or [""]}
            if id(record) in changed and slots & taken:
                message = f"{unit} has another {record._meta.verbose_name} at this very time."
                yield changed.pop(id(record)), ValidationError({record.time_field: message})
            taken |= slots

        for meter, marks in _marks(unit, series).items():
            for conflict in conflicts(
                marks, counts_hours=meter in HOUR_METERS, doubtful=lambda source: id(source) in doubted
            ):
                for mark in (conflict.earlier, conflict.later):
                    if blamed := changed.pop(id(mark.source), None):
                        field = meter if hasattr(blamed, meter) else NON_FIELD_ERRORS
                        yield blamed, ValidationError({field: _explain(meter, conflict)})


def _stored(unit: "Unit") -> list["UnitRecord"]:
    records = [record for rows in unit.dated_records() if rows.model.metered for record in rows]
    for record in records:
        record.unit = unit
    return records


def _marks(unit: "Unit", records: Iterable["UnitRecord"]) -> dict[str, list[UnitMark]]:
    marks: dict[str, list[UnitMark]] = defaultdict(list)
    for record in records:
        for meter, mark in record.marks().items():
            marks[meter].append(mark)
    if unit.first_firing:
        origin = clock.start_of_day(unit.first_firing, unit.zone).timestamp()
        for series in marks.values():
            series.append(Mark(origin, 0, None, lifetime=True))
    return marks


def _explain(meter: str, conflict: "Conflict[UnitRecord | None]") -> str:
    earlier, later = conflict.earlier, conflict.later
    shown = earlier.value if earlier.restarts_at is None else earlier.restarts_at
    step = f"from {exact(shown)} ({_origin(earlier)}) to {exact(later.value)} ({_origin(later)})"
    if conflict.too_fast:
        elapsed = (later.time - earlier.time) / 3600
        return f"{METERS[meter]} would run faster than the clock: {step}, in {elapsed:,.0f} hours."
    return (
        f"The meter would run backwards: {METERS[meter]} {step}. "
        "Correct the value, or record a meter replacement between the two."
    )


def _origin(mark: UnitMark) -> str:
    return f"{mark.source._meta.verbose_name} of {mark.source.local_time}" if mark.source else "first firing"
