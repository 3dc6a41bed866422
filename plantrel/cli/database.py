"""For the commands that use the database."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import Error, connection

from apps.core.errors import Refusal
from plantrel import __version__
from plantrel.cli.console import warn
from plantrel.engine.errors import DataError

ADVISORY_LOCK = int.from_bytes(b"plantrel")


@contextmanager
def application() -> Iterator[None]:
    """Starts Django on a migrated database."""
    with django_started():
        from apps.core.credentials import ensure_admin

        with schema_lock():
            _migrate()
            ensure_admin()
        yield


@contextmanager
def django_started() -> Iterator[None]:
    """Whatever the application refuses becomes the command's error message."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "plantrel.site.settings"
    django.setup()
    try:
        yield
    except ValidationError as error:
        raise DataError(" ".join(error.messages)) from None
    except Refusal as error:
        raise DataError(str(error)) from None
    except Error as error:
        raise DataError(f"The database {settings.DATABASES['default']['NAME']} cannot be used: {error}") from None


@contextmanager
def schema_lock() -> Iterator[None]:
    """Two commands may start at once, and with PostgreSQL on two machines."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [ADVISORY_LOCK])
        try:
            yield
        finally:
            connection.close()  # which releases it
    else:
        with (settings.DATA_DIR / "migrate.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield


def refuse_newer_database() -> None:
    from apps.operations.backups import schema

    if later := schema.unknown(schema.applied()):
        raise DataError(
            f"The database {settings.DATABASES['default']['NAME']} has been upgraded by a newer plantrel than this one "
            f"({__version__}), which lacks its migration {'.'.join(later[0])}. Use that newer release."
        )


def _migrate() -> None:
    from apps.operations.backups import restoring, schema, writing

    refuse_newer_database()
    if schema.pending():
        if connection.vendor == "sqlite" and restoring.holds_data():
            warn([f"The database is being upgraded. It is backed up in {writing.safety_backup('upgrade')}."])
        call_command("migrate", verbosity=0, skip_checks=True)
