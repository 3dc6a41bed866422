"""Rows into a table without model instances, which would cost several times the database's own work."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import connection, models


def insert_columns(model: type[models.Model], columns: Mapping[str, Sequence[Any]], **same: Any) -> None:
    """`same` holds the fields that are equal in every row. A link is given by its key."""
    count = len(next(iter(columns.values())))
    fields = {field.name: field for field in model._meta.fields}
    prepared = [_prepared(fields[name], values) for name, values in columns.items()]
    prepared += [[fields[name].get_db_prep_save(value, connection)] * count for name, value in same.items()]
    names = [str(fields[name].column) for name in (*columns, *same)]
    insert_rows(model._meta.db_table, names, list(zip(*prepared, strict=True)))


def insert_rows(table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Of values as the database takes them."""
    target = f"{connection.ops.quote_name(table)} ({', '.join(map(connection.ops.quote_name, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            # A row a statement: for one of many rows, SQLite journals every index page that it touches.
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)


def new_keys(model: type[models.Model], count: int) -> list[int]:
    """For rows that this transaction inserts next. They have never been used, even by a deleted row."""
    assert connection.in_atomic_block  # so on SQLite, nobody else is writing
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)", [table, count]
            )
            return [key for (key,) in cursor.fetchall()]
        cursor.execute("SELECT coalesce(max(seq), 0) + 1 FROM sqlite_sequence WHERE name = %s", [table])
        (first,) = cursor.fetchone()
        return list(range(first, first + count))


def _prepared(field: "models.Field[Any, Any]", values: Sequence[Any]) -> Sequence[Any]:
    if isinstance(field, models.DateField | models.DecimalField | models.JSONField):
        database = connection.ops.connection  # the proxy costs more per call than the conversion
        return [field.get_db_prep_save(value, database) for value in values]
    return values
