"""Any work's way to a worker: prompt, claim, heartbeat and cancelling."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, close_old_connections
from django.db.models import F, QuerySet
from django.utils import timezone

from apps.core.errors import Refusal
from apps.core.models import User
from apps.runs.isolation import Abandoned, Failed, Limits, Task, run_isolated
from apps.runs.models import Work

logger = logging.getLogger(__name__)
W = TypeVar("W", bound=Work)


def prompt(model: type[Work], key: int) -> None:
    try:
        current_app.send_task(model.task, [key])
    except Exception:
        logger.warning("The broker took no message for %s %s; the sweeper will retry", model.task, key, exc_info=True)


def claim(model: type[W], key: int, **noted: Any) -> tuple[W, QuerySet[W]] | None:
    """The work, and a query that matches it only until it is cancelled or given to another worker."""
    waiting = model._default_manager.filter(pk=key, state=Work.State.QUEUED)
    work, now = waiting.first(), timezone.now()
    if work is None or not waiting.filter(attempts=work.attempts).update(
        state=Work.State.RUNNING, attempts=F("attempts") + 1, started_at=now, heartbeat_at=now, **noted
    ):
        return None
    return work, model._default_manager.filter(pk=key, state=Work.State.RUNNING, attempts=work.attempts + 1)


def limits() -> Limits:
    return Limits(settings.RUN_SECONDS, settings.RUN_MEMORY_MB)


def alive(mine: QuerySet[Any], progress: float) -> bool:
    """Sends a heartbeat, and tells whether the work is still wanted from this worker."""
    try:
        return bool(mine.update(heartbeat_at=timezone.now(), progress=progress))
    except DatabaseError:
        logger.warning("A job missed a heartbeat", exc_info=True)
        close_old_connections()
        return True


def fail(mine: QuerySet[Any], error: str) -> None:
    mine.update(state=Work.State.FAILED, finished_at=timezone.now(), error=error)


def supervise(mine: QuerySet[Any], task: Task, wanted: Callable[[], bool] = lambda: True) -> Any:
    """What the task returns from a process of its own; None if it was abandoned, or failed, which is recorded."""

    def heartbeat(progress: float) -> bool:
        return alive(mine, progress) and wanted()

    try:
        return run_isolated(task, limits(), heartbeat)
    except Abandoned:
        return None
    except Failed as failure:
        fail(mine, str(failure))
        return None


def stop(actor: User, work: Work) -> None:
    unfinished = type(work)._default_manager.filter(pk=work.pk, state__in=Work.UNFINISHED)
    stopped = unfinished.update(state=Work.State.CANCELLED, finished_at=timezone.now(), error=f"Cancelled by {actor}.")
    work.refresh_from_db()
    if not stopped:
        raise Refusal(f"It is too late to cancel: the job has already ended ({work.state}).")
