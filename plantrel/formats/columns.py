"""A table that a command reads directly: its columns are found by their headers, and a bad row refuses it all."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from plantrel.engine.errors import DataError
from plantrel.formats.header_names import header_keys, keys_of
from plantrel.formats.options import ReadOptions
from plantrel.formats.tables.reader import read_table
from plantrel.formats.tables.table import Row, Table
from plantrel.formats.values.text import name_key, quoted

Value = TypeVar("Value")
LISTED_ROWS = 5


@dataclass(frozen=True)
class Layout:
    """Each mapping is by field, and gives names with bars between them."""

    headers: Mapping[str, str]
    needed: Collection[Collection[str]]  # one field of each
    lookalikes: Mapping[str, str]  # to pass over such a column would give a wrong answer
    units: Collection[str] = ()  # that a header may add in brackets

    def open(self, data: bytes, options: ReadOptions, mapping: Mapping[str, str]) -> tuple[Table, dict[str, int]]:
        """And each field's column. `mapping` names the columns whose headers are not known; "" reads none."""
        mapped = set(map(name_key, mapping.values()))
        table = read_table(data, options, lambda header: name_key(header) in mapped or bool(self._field_of(header)))
        table.require_sure_encoding(())
        positions = self._positions(table, mapping)
        for names in self.needed:
            if positions.keys().isdisjoint(names):
                wanted, found = " or ".join(f"“{name}”" for name in names), quoted(table.columns)
                raise DataError(f"The header (row {table.header_row}) has no column {wanted}; it has {found}.")
        for wanted, lookalikes in self.lookalikes.items():
            for column in unused(table, positions):
                if wanted not in {*positions, *mapping} and name_key(column) in keys_of(lookalikes):
                    raise DataError(
                        f"The column “{column}” looks like the {wanted} of each row, but only a column named "
                        f"“{wanted}” is read as that. Rename it, or remove it."
                    )
        return table, positions

    @cached_property
    def _fields(self) -> dict[str, str]:
        return {key: name for name, headers in self.headers.items() for key in keys_of(headers)}

    def _field_of(self, header: str) -> str | None:
        return next((self._fields[key] for key in header_keys(header, self.units) if key in self._fields), None)

    def _positions(self, table: Table, mapping: Mapping[str, str]) -> dict[str, int]:
        positions = {}
        for name, column in mapping.items():
            if name not in self.headers:
                raise DataError(f"There is no field “{name}”. The fields are {', '.join(self.headers)}.")
            if column and (position := table.column(column)) is None:
                raise DataError(f"There is no column “{column}” for {name}. The columns are {quoted(table.columns)}.")
            if column and position is not None:
                positions[name] = position
        for position, column in enumerate(table.columns):
            if position not in positions.values() and (field := self._field_of(column)) and field not in mapping:
                if field in positions or column in table.repeated:
                    raise DataError(f"Row {table.header_row}: the header has more than one column for “{field}”.")
                positions[field] = position
        return positions


def unused(table: Table, positions: Mapping[str, int]) -> list[str]:
    return [name for position, name in enumerate(table.columns) if position not in positions.values()]


def every_row(table: Table, read: Callable[[Row], Value]) -> list[Value]:
    values, problems = [], []
    for row in table.rows():
        try:
            if row.problem:
                raise DataError(row.problem)
            values.append(read(row))
        except DataError as error:
            problems.append(f"Row {row.number}: {error}.")
    if problems:
        more = [f"And {len(problems) - LISTED_ROWS:,} more rows."] * (len(problems) > LISTED_ROWS)
        raise DataError(" ".join(problems[:LISTED_ROWS] + more))
    return values
