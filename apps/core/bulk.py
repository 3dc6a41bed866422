"""Rows into a table without model instances, which would cost several times the database's own work."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.db import connection, models

VALUES_PER_STATEMENT = 999  # the least that any SQLite takes
Adapter = Callable[[Any], Any]


def insert_columns(model: type[models.Model], columns: Mapping[str, Sequence[Any]], **same: Any) -> list[int]:
    """Gives the new keys, in order. `same` holds the fields that are equal in every row; a link is its key."""
    count = len(next(iter(columns.values())))
    fields = {field.name: field for field in model._meta.fields}
    prepared = [_prepared(fields[name], values) for name, values in columns.items()]
    prepared += [[fields[name].get_db_prep_save(value, connection)] * count for name, value in same.items()]
    quote, width = connection.ops.quote_name, len(prepared)
    names = ", ".join(quote(str(fields[name].column)) for name in (*columns, *same))
    values = [value for row in zip(*prepared, strict=True) for value in row]
    step, keys = VALUES_PER_STATEMENT // width * width, []
    with connection.cursor() as cursor:
        for start in range(0, len(values), step):
            chunk = values[start : start + step]
            rows = ", ".join([f"({', '.join(['%s'] * width)})"] * (len(chunk) // width))
            cursor.execute(f"INSERT INTO {quote(model._meta.db_table)} ({names}) VALUES {rows} RETURNING id", chunk)
            # Keys rise in the order of the rows, whatever order they come back in.
            keys += sorted(key for (key,) in cursor.fetchall())
    return keys


def _prepared(field: "models.Field[Any, Any]", values: Sequence[Any]) -> Sequence[Any]:
    if isinstance(field, models.DateField | models.DecimalField | models.JSONField):
        database = connection.ops.connection  # the proxy costs more per call than the conversion
        return [field.get_db_prep_save(value, database) for value in values]
    return values
