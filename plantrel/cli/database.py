"""For the commands that use the database."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DatabaseError

from apps.core.errors import Refusal
from plantrel.engine.errors import DataError


@contextmanager
def application() -> Iterator[None]:
    """Starts Django on a migrated database. Whatever it refuses becomes the command's error message."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "plantrel.site.settings"
    django.setup()
    from apps.core.credentials import ensure_admin

    try:
        with (settings.DATA_DIR / "migrate.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # two commands may start at once
            call_command("migrate", verbosity=0, skip_checks=True)
            ensure_admin()
        yield
    except ValidationError as error:
        raise DataError(" ".join(error.messages)) from None
    except Refusal as error:
        raise DataError(str(error)) from None
    except DatabaseError as error:
        raise DataError(f"The database {settings.DATABASES['default']['NAME']} cannot be used: {error}") from None
