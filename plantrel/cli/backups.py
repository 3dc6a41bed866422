"""`plantrel backup` and `plantrel restore`."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError

from plantrel.cli.console import warn
from plantrel.cli.database import application, django_started, refuse_newer_database, schema_lock
from plantrel.cli.stopping import stop_on_signals
from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted


def back_up(arguments: Namespace) -> None:
    path: Path = arguments.file
    stop_on_signals()  # so that no half-written file is left
    with application():
        from apps.operations.backups.writing import write_backup
        from apps.operations.models import Backup

        attempt = Backup(file=str(path.absolute()).encode(errors="replace").decode())
        try:
            _require_free(path, arguments.force)
            tables = write_backup(path.resolve())["tables"]
            attempt.size = path.stat().st_size
        except DataError as error:
            attempt.error = str(error).encode(errors="replace").decode()
            raise
        finally:
            with suppress(DatabaseError):  # its disk may be the full one
                if attempt.size or attempt.error:
                    attempt.save()
    if not tables["core_plant"]["rows"]:
        warn([f"This installation has no plant. Is {settings.DATABASES['default']['NAME']} the right database?"])
    print(f"Wrote {path}: {_contents(tables)}, in {attempt.size / 1e6:,.1f} MB.")


def _require_free(path: Path, force: bool) -> None:
    try:
        exists, regular = path.exists(), path.is_file()
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}.") from None
    if exists and not regular:
        raise DataError(f"{path} is not a regular file. Give the name of a file to write.")
    if exists and str(path.resolve()).startswith(str(Path(settings.DATABASES["default"]["NAME"]).resolve())):
        raise DataError(f"{path} is the database itself.")
    if exists and not force:
        raise DataError(f"{path} exists already. Choose another name, or pass --force to replace it.")


def restore(arguments: Namespace) -> None:
    with django_started():
        from apps.operations.backups import restoring
        from apps.operations.backups.reading import opened
        from apps.operations.backups.writing import safety_backup

        with opened(arguments.file) as archive, schema_lock():
            refuse_newer_database()
            if restoring.holds_data():
                if not arguments.force:
                    raise DataError(
                        f"The database {settings.DATABASES['default']['NAME']} holds data already, so "
                        f"{arguments.file} was not restored. Use an empty installation, or overwrite it with --force."
                    )
                warn([f"What the installation held until now is kept in {safety_backup('restore')}."])
            restoring.restore(archive)
    print(f"Restored the backup of {archive.taken_at}: {_contents(archive.described)}.")


def _contents(tables: dict[str, dict[str, int]]) -> str:
    named = {"plant": "core_plant", "event": "logs_event", "run": "runs_run", "user": "core_user"}
    return ", ".join(counted(tables[table]["rows"], noun) for noun, table in named.items() if table in tables)
