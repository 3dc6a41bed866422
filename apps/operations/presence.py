"""How workers and schedulers show that they are alive."""

import logging
import os
import socket
from contextlib import suppress
from datetime import timedelta

from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone

from apps.core.errors import UNREACHABLE
from apps.operations.models import Process
from plantrel import __version__

logger = logging.getLogger(__name__)
BEAT_SECONDS, SILENCE = 5, timedelta(seconds=20)


class Presence:
    def __init__(self, role: str, slots: int = 0) -> None:
        self._who = {"role": role, "host": socket.gethostname(), "pid": os.getpid(), "started_at": timezone.now()}
        self._slots = slots

    def beat(self) -> None:
        try:
            if not Process.objects.filter(**self._who).update(seen_at=(now := timezone.now())):
                Process.objects.filter(seen_at__lt=now - timedelta(days=1)).delete()
                Process.objects.create(**self._who, version=__version__, slots=self._slots, seen_at=now)
        except Exception as error:
            logger.warning("The %s cannot reach the database: %s", self._who["role"], error)
            connection.close()

    def leave(self) -> None:
        with suppress(*UNREACHABLE):
            Process.objects.filter(**self._who).delete()


def living() -> QuerySet[Process]:
    return Process.objects.filter(seen_at__gt=timezone.now() - SILENCE)
