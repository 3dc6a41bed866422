"""Takes a backup: a ZIP file of a manifest and a file of JSON lines for each table. See docs/backups.md."""

import base64
import json
import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.db import connection, models, transaction
from django.db.models.functions import Cast
from django.utils import timezone

from apps.operations.backups import schema
from plantrel import __version__
from plantrel.engine.errors import DataError

FORMAT, MANIFEST = 1, "manifest.json"


def write_backup(path: Path) -> dict[str, Any]:
    """The manifest. The file appears only once it is whole and on the disk, and only its owner can read it."""
    draft = None
    try:
        descriptor, draft = tempfile.mkstemp(".part", ".plantrel-", path.parent)
        with os.fdopen(descriptor, "wb") as file:
            manifest = _write_archive(file)
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    except OSError as error:
        raise DataError(f"{path} cannot be written: {error.strerror}. No backup was made.") from None
    finally:
        if draft:
            Path(draft).unlink(missing_ok=True)
    with suppress(OSError):  # some network folders cannot be synced
        os.fsync(folder := os.open(path.parent, os.O_RDONLY))
        os.close(folder)
    return manifest


def safety_backup(occasion: str) -> Path:
    """In the data folder, before a step that cannot be taken back."""
    path: Path = settings.DATA_DIR / "backups" / f"before-{occasion}-{timezone.now():%Y%m%d-%H%M%S-%f}.zip"
    with suppress(OSError):  # writing the file tells what is wrong
        path.parent.mkdir(exist_ok=True)
    try:
        write_backup(path)
    except DataError as error:
        raise DataError(f"{error} The {occasion} needs one first, so nothing was changed.") from None
    return path


def _write_archive(file: IO[bytes]) -> dict[str, Any]:
    with _one_moment(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        migrations = [each for each in schema.applied() if schema.is_ours(each[0])]
        manifest = {
            "product": "plantrel",
            "format": FORMAT,
            "version": __version__,
            "taken_at": timezone.now().isoformat(timespec="seconds"),
            "migrations": migrations,
            "tables": {name: _write_table(archive, table) for name, table in schema.kept_tables(migrations).items()},
        }
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every read sees the database as the first did, and no writer has to wait."""
    connection.ensure_connection()
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock
            try:
                yield
            finally:
                connection.rollback()


def _write_table(archive: zipfile.ZipFile, table: schema.Table) -> dict[str, Any]:
    fields, count = table._meta.fields, 0
    # JSON is copied as its text, which is exact and spares parsing it.
    columns = [
        Cast(each.name, models.TextField()) if isinstance(each, models.JSONField) else each.name for each in fields
    ]
    rows = table._base_manager.order_by("pk").values_list(*columns).iterator(200)
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    with archive.open(f"{table._meta.db_table}.jsonl", "w", force_zip64=True) as member:
        for row in rows:
            member.write(f"{encode(row)}\n".encode())
            count += 1
    return {"columns": [each.column for each in fields], "rows": count, "last_key": schema.last_key(table)}


def _as_text(value: Any) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)
