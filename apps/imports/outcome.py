"""What an import did, or would do."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from apps.assets.models import Unit
from apps.core.models import Plant, Record
from apps.imports.rows import RowReader
from apps.logs.models import Event
from plantrel.engine.numbers import counted


@dataclass
class Outcome:
    accepted: dict[str, tuple[int, Record]] = field(default_factory=dict)  # row and record, by fingerprint
    rejected: dict[int, str] = field(default_factory=dict)
    duplicates: int = 0
    new_assets: list[Record] = field(default_factory=list)
    report: dict[str, Any] = field(default_factory=dict)

    @property
    def records(self) -> list[Record]:
        return [record for _, record in self.accepted.values()]


def report_of(outcome: Outcome, reader: RowReader, plant: Plant) -> dict[str, Any]:
    records = outcome.records
    starts = [start for record in records if (start := getattr(record, "start", getattr(record, "time", None)))]
    units = {record.pk if isinstance(record, Unit) else getattr(record, "unit_id", None) for record in records}
    warnings = list(reader.table.warnings)
    if "kind" in reader.fields and "kind" not in reader.positions:
        warnings.append("No column gives the kind, so every event is a failure.")
    elif "forced" in reader.fields and "forced" not in reader.positions:
        warnings.append("No column says forced or planned, so every event is forced.")
    if lookalikes := _already_logged(records, plant):
        warnings.append(
            f"The log already has an entry of the same unit and start for {counted(lookalikes, 'row')}. "
            "They are not equal to rows imported before, so they count as new."
        )
    if reader.unused_columns:
        warnings.append(f"Columns not used: {', '.join(f'“{name}”' for name in reader.unused_columns)}.")
    return {
        "rows": len(reader.table.rows),
        "created": len(records),
        "duplicates": outcome.duplicates,
        "rejected": [{"row": number, "reason": reason} for number, reason in sorted(outcome.rejected.items())],
        "units": len(units - {None}),
        "first_start": min(starts).astimezone(plant.zone).isoformat() if starts else None,
        "last_start": max(starts).astimezone(plant.zone).isoformat() if starts else None,
        "summed_hours": sum(getattr(record, "duration_hours", None) or 0.0 for record in records),
        "new_assets": dict(Counter(str(asset._meta.verbose_name_plural) for asset in outcome.new_assets)),
        "warnings": warnings,
    }


def _already_logged(records: list[Record], plant: Plant) -> int:
    """As when a plant's own export is imported into it again."""
    slots = [(record.unit_id, record.start) for record in records if isinstance(record, Event)]
    if not slots:
        return 0
    starts = [start for _, start in slots]
    logged = Event.objects.filter(unit__plant=plant, start__range=(min(starts), max(starts)))
    taken = set(logged.values_list("unit", "start"))
    return sum(slot in taken for slot in slots)
