"""What can be imported, and which headers each field is recognised by."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Field

from apps.core.resources import RESOURCES, Resource
from plantrel.engine.errors import DataError
from plantrel.formats.tables import Table, name_key

# Beyond a field's own name and label. Earlier ones win.
OTHER_HEADERS = {
    "unit": ("unit_name", "unit_id", "turbine", "turbine_id", "asset"),
    "component": ("component_name", "equipment", "subsystem"),
    "kind": ("event_type", "type"),
    "start": ("start_time", "start_date", "started", "timestamp", "datetime", "date"),
    "end": ("end_time", "end_date", "ended", "restored"),
    "read_at": ("timestamp", "datetime", "date"),
    "description": ("remarks", "remark", "comments", "comment", "notes"),
    "notes": ("remarks", "comments", "description"),
    "eoh": ("cumulative_eoh",),
    "capacity_mw": ("capacity", "mw"),
    "installed_on": ("installed", "installation_date"),
}


@dataclass(frozen=True)
class RecordType:
    resource: Resource

    @property
    def fields(self) -> dict[str, "Field[Any, Any]"]:
        return {name: field for name, field in self.resource.editable_fields.items() if name != "plant"}

    @property
    def required(self) -> list[str]:
        return [name for name, field in self.fields.items() if not field.blank and not field.has_default()]

    def proposed_mapping(self, table: Table) -> dict[str, str]:
        """Field to column."""
        mapping: dict[str, str] = {}
        for name in self.fields:
            others = (self.resource.name,) if name == "name" else OTHER_HEADERS.get(name, ())
            for header in (name, self.resource.label(name), *others):
                position = table.column(header)
                if position is not None and table.columns[position] not in mapping.values():
                    mapping[name] = table.columns[position]
                    break
        return mapping

    def positions(self, table: Table, mapping: Mapping[str, str]) -> dict[str, list[int]]:
        """Field to the columns that are joined to give it. An empty column name leaves the field out."""
        if unknown := sorted(mapping.keys() - self.fields.keys()):
            raise DataError(f"There is no field “{unknown[0]}”. The fields are {', '.join(self.fields)}.")
        columns = ", ".join(f"“{column}”" for column in table.columns)
        positions = {}
        for name, source in mapping.items():
            parts = [source] if table.column(source) is not None else source.split("+")
            found = [position for part in parts if (position := table.column(part)) is not None]
            if name_key(source) and len(found) < len(parts):
                raise DataError(f"There is no column “{source}” for {name}. The columns are {columns}.")
            if found:
                positions[name] = found
        if missing := [name for name in self.required if name not in positions]:
            raise DataError(f"No column is mapped to {' or '.join(missing)}. The header (first row) has {columns}.")
        return positions


def record_types() -> dict[str, RecordType]:
    return {resource.slug: RecordType(resource) for resource in RESOURCES.values() if resource.importable}


def parse_mapping(pairs: Iterable[str]) -> dict[str, str]:
    """From FIELD=COLUMN pairs."""
    mapping = {}
    for pair in pairs:
        name, equals, column = pair.partition("=")
        if not equals or name_key(name) in mapping:
            raise DataError(f"The mapping “{pair}” must read FIELD=COLUMN, and each field can be mapped once.")
        mapping[name_key(name)] = column.strip()
    return mapping
