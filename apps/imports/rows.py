"""One row of a table to one unsaved record."""

import hashlib
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from apps.assets.models import ComponentType, Unit
from apps.core.errors import WHOLE_RECORD, messages_by_field
from apps.core.models import Record
from apps.imports.record_types import RecordType
from apps.imports.register import AssetRegister
from plantrel.engine.errors import DataError
from plantrel.formats.tables import Row, Table, name_key
from plantrel.formats.values import require_plain_points, to_boolean, to_datetime, to_number, to_text
from plantrel.formats.workbooks import Cell

FORCED_WORDS = {"forced": True, "unplanned": True, "planned": False, "scheduled": False}


class RowReader:
    def __init__(self, record_type: RecordType, table: Table, positions: dict[str, list[int]]) -> None:
        self.model, self.table = record_type.resource.model, table
        self.fields, self.required = record_type.fields, record_type.required
        # In the model's order, so that the unit is known before its component is looked up.
        self.positions = {name: positions[name] for name in self.fields if name in positions}
        self._header_keys = [name_key(column) for column in table.columns]
        self._zone_column, self._plant_column = table.column("time_zone"), table.column("plant")
        if self._plant_column is not None and len({row.cells[self._plant_column] for row in table.rows}) == 1:
            self._plant_column = None  # one plant's export may go into a plant of another name
        for name, columns in self.positions.items():
            if isinstance(self.fields[name], models.FloatField | models.IntegerField):
                require_plain_points(table, columns[0])

    @property
    def unused_columns(self) -> list[str]:
        used = {self._zone_column, self._plant_column}.union(*self.positions.values())
        return [column for position, column in enumerate(self.table.columns) if position not in used]

    def fingerprint(self, row: Row) -> str:
        """Equal for rows that are equal in every column, whichever way the file was saved."""
        cells = sorted(
            (key, _canonical(cell)) for key, cell in zip(self._header_keys, row.cells, strict=True) if cell != ""
        )
        return hashlib.blake2b(ascii(cells).encode(), digest_size=16).hexdigest()

    def record(self, row: Row, register: AssetRegister) -> Record:
        if row.problem:
            raise DataError(row.problem)
        self._require_same_plant(row, register)
        values: dict[str, Any] = {"plant": register.plant} if self.model.owner_field == "plant" else {}
        for name, columns in self.positions.items():
            cells = [row.cells[column] for column in columns]
            if "" in cells:
                # Left to a default, an empty kind would turn into a failure.
                if name in self.required or name in ("kind", "forced") or any(cell != "" for cell in cells):
                    raise DataError(f"{name}: the column “{self.table.columns[columns[cells.index('')]]}” is empty")
                continue
            try:
                cell = cells[0] if len(cells) == 1 else " ".join(map(to_text, cells))
                values[name] = self._value(self.fields[name], cell, values.get("unit"), register)
            except DataError as error:
                raise DataError(f"{name}: {error}") from None
        return self.model(**values)

    def _require_same_plant(self, row: Row, register: AssetRegister) -> None:
        plant = register.plant
        name, zone = ("" if at is None else to_text(row.cells[at]) for at in (self._plant_column, self._zone_column))
        if self._plant_column is not None and name_key(name) != name_key(plant.name):
            raise DataError(f"the row belongs to the plant “{name}”, not to {plant}")
        if zone not in ("", plant.timezone):
            raise DataError(f"the row's times are in {zone}, but {plant} keeps {plant.timezone}")

    def _value(self, field: "models.Field[Any, Any]", cell: Cell, unit: Any, register: AssetRegister) -> Any:
        if field.related_model is Unit:
            return register.unit(to_text(cell))
        if field.related_model is ComponentType:
            return register.component_type(to_text(cell))
        if field.is_relation:
            return register.component(unit, to_text(cell))
        if field.choices:
            return _choice(field, to_text(cell))
        if isinstance(field, models.BooleanField):
            word = name_key(to_text(cell))
            return FORCED_WORDS[word] if field.name == "forced" and word in FORCED_WORDS else to_boolean(cell)
        if isinstance(field, models.DateField):
            moment = to_datetime(cell)
            return moment if isinstance(field, models.DateTimeField) else moment.date()
        if isinstance(field, models.IntegerField) and not to_number(cell).is_integer():
            raise DataError(f"“{cell}” is not a whole number")
        return to_number(cell) if isinstance(field, models.FloatField | models.IntegerField) else to_text(cell)


def reason_of(error: DataError | ValidationError) -> str:
    if isinstance(error, DataError):
        return f"{str(error).removesuffix('.')}."
    by_field = messages_by_field(error).items()
    return " ".join(text if name == WHOLE_RECORD else f"{name}: {text}" for name, texts in by_field for text in texts)


def _choice(field: "models.Field[Any, Any]", text: str) -> str:
    for value, label in field.flatchoices:
        if name_key(text) in (name_key(value), name_key(str(label))):
            return str(value)
    raise DataError(f"“{text}” is not one of {', '.join(value for value, _ in field.flatchoices)}")


def _canonical(cell: Cell) -> str:
    text = to_text(cell)
    if text[:4].isdigit() and text[4:5] in ("-", "/", "."):
        with suppress(DataError):
            return to_datetime(cell).isoformat()
    return text
