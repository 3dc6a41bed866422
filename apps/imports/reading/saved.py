"""The mapping of a committed import, offered to the plant's next file with much the same columns.

Constants, the date order and the decimal mark are not kept: they describe one file, and carried
over to another they would be silent guesses.
"""

from dataclasses import dataclass, field

from apps.imports.models import Import
from plantrel.formats.values.text import name_key

RECALLED = 200
LEAST_OVERLAP = 0.7


@dataclass(frozen=True)
class SavedMapping:
    file_name: str = ""
    columns: list[str] = field(default_factory=list)
    mapping: dict[str, list[str]] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    duration_unit: str = ""


def saved_mappings(source: Import) -> list[SavedMapping]:
    """The newest first. An import that was undone has none."""
    earlier = Import.objects.filter(plant=source.plant, record_type=source.record_type, saved_mapping__isnull=False)
    rows = earlier.order_by("-committed_at").values_list("saved_mapping", flat=True)[:RECALLED]
    return [SavedMapping(**saved) for saved in rows if saved]


def best_fit(candidates: list[SavedMapping], columns: list[str]) -> SavedMapping:
    present = set(map(name_key, columns))

    def overlap(saved: SavedMapping) -> float:
        theirs = set(map(name_key, saved.columns))
        needed = {name_key(column) for joined in saved.mapping.values() for column in joined}
        return len(theirs & present) / len(theirs | present) if needed <= present else 0

    best = max(candidates, key=overlap, default=SavedMapping())
    return best if best.columns and overlap(best) >= LEAST_OVERLAP else SavedMapping()
