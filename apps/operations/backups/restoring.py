"""Brings a backup in: the tables as they were then, its rows, and the migrations since, all in one transaction."""

import base64
from collections.abc import Callable, Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import Any
from uuid import UUID

from django.db import DataError as UnfitValue
from django.db import IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from apps.core.bulk import insert_rows
from apps.core.credentials import ADMIN
from apps.operations.backups import schema
from apps.operations.backups.reading import Archive, damage_refused
from plantrel.engine.errors import DataError

BATCH = 200
PARSERS: list[tuple[type, Callable[[str], Any]]] = [
    (models.DateTimeField, datetime.fromisoformat),
    (models.DateField, date.fromisoformat),
    (models.DecimalField, Decimal),
    (models.UUIDField, UUID),
    (models.BinaryField, base64.b64decode),
]


def holds_data() -> bool:
    """More than the user `admin`, which every start makes. It reads the tables of any release."""
    if "core_change" not in connection.introspection.table_names():
        return False
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT EXISTS(SELECT 1 FROM core_plant) OR EXISTS(SELECT 1 FROM core_user WHERE username <> %s) "
            "OR EXISTS(SELECT 1 FROM core_change WHERE plant_id IS NOT NULL)",
            [ADMIN],
        )
        return bool(cursor.fetchone()[0])


def restore(archive: Archive) -> None:
    """Whatever the database held is replaced."""
    try:
        with connection.constraint_checks_disabled(), transaction.atomic():
            _drop_tables()
            _migrate(archive.migrations)
            for name in archive.tables:
                with damage_refused(archive.path):
                    _load(archive, name)
            connection.check_constraints()
            _migrate(None)
    except (IntegrityError, UnfitValue) as error:
        raise DataError(f"{archive.path} does not fit this database: {error}. Nothing was changed.") from None


def _drop_tables() -> None:
    tables = (*schema.every_table(), *schema.every_table(schema.applied()))
    ours = {"django_migrations", *(table._meta.db_table for table in tables)}
    cascade = " CASCADE" * (connection.vendor == "postgresql")
    with connection.cursor() as cursor:
        for name in sorted(ours):
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(name)}{cascade}")


def _migrate(migrations: list[schema.Migration] | None) -> None:
    """Up to those, or else all the way."""

    def settle(action: str, *_: Any) -> None:
        # PostgreSQL alters no table while checks of its rows are pending.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    last_of_each_app = list(dict(sorted(migrations or [])).items())
    executor.migrate(last_of_each_app or executor.loader.graph.leaf_nodes())


def _load(archive: Archive, name: str) -> None:
    table, described = archive.tables[name], archive.described[name]
    fields = {field.column: field for field in table._meta.fields}
    rows = _prepared(archive.rows(name), [fields[column] for column in described["columns"]])
    while batch := list(islice(rows, BATCH)):
        insert_rows(name, described["columns"], batch)
    if key := described["last_key"]:
        schema.set_last_key(table, key)


def _prepared(rows: Iterator[list[Any]], fields: list["models.Field[Any, Any]"]) -> Iterator[list[Any]]:
    database = connection.ops.connection
    parsed = [
        (place, field, parse)
        for place, field in enumerate(fields)
        if (parse := next((parse for kind, parse in PARSERS if isinstance(field, kind)), None))
    ]
    for row in rows:
        if len(row) != len(fields):
            raise ValueError("a row has the wrong number of values")
        for place, field, parse in parsed:
            if row[place] is not None:
                value = parse(row[place])
                row[place] = value if isinstance(value, bytes) else field.get_db_prep_save(value, database)
        yield row
