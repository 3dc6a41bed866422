"""Any work's way to a worker: prompt, claim, heartbeat and cancelling."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

from celery import current_app
from django.conf import settings
from django.db import connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from apps.core.errors import UNREACHABLE, Refusal
from apps.core.models import User
from apps.runs.isolation import Abandoned, Failed, Limits, Task, run_isolated
from apps.runs.models import Work

logger = logging.getLogger(__name__)
W = TypeVar("W", bound=Work)
T = TypeVar("T")
PATIENCE_SECONDS = 60


def prompt(rows: QuerySet[Any]) -> None:
    """Tells the workers of those that are waiting."""
    try:
        for key, lane in rows.filter(state=Work.State.QUEUED).order_by("pk").values_list("pk", "lane"):
            current_app.send_task(rows.model.task, [key], queue=lane)
    except Exception as error:
        logger.warning("The broker took no message, so the sweeper will try again: %s", error)


def enqueue(work: Work) -> None:
    """Within the transaction that makes it."""
    work.save()
    transaction.on_commit(lambda: prompt(type(work)._default_manager.filter(pk=work.pk)))


def claim(model: type[W], key: int, **noted: Any) -> tuple[W, QuerySet[W]] | None:
    """The work, and a query that matches it only until it is cancelled or given to another worker."""
    waiting = model._default_manager.filter(pk=key, state=Work.State.QUEUED)
    work, now = waiting.first(), timezone.now()
    if work is None or not waiting.filter(attempts=work.attempts).update(
        state=Work.State.RUNNING, attempts=F("attempts") + 1, started_at=now, heartbeat_at=now, **noted
    ):
        return None
    # With the time too: after a restore, the same key and attempt may be other work.
    return work, model._default_manager.filter(
        pk=key, state=Work.State.RUNNING, attempts=work.attempts + 1, started_at=now
    )


def limits() -> Limits:
    return Limits(settings.RUN_SECONDS, settings.RUN_MEMORY_MB)


def alive(mine: QuerySet[Any], progress: float) -> bool:
    """Sends a heartbeat, and tells whether the work is still wanted from this worker."""
    try:
        return bool(mine.update(heartbeat_at=timezone.now(), progress=progress))
    except UNREACHABLE as error:
        logger.warning("A job missed a heartbeat: %s", error)
        connection.close()
        return True


def patiently(step: Callable[[], T]) -> T:
    """Outlasts a restart of the database, which would otherwise cost a finished computation."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return step()
        except UNREACHABLE:
            if time.monotonic() > deadline:
                raise
            connection.close()
            time.sleep(0.5)


def succeed(mine: QuerySet[Any], **outcome: Any) -> bool:
    return bool(mine.update(state=Work.State.SUCCEEDED, finished_at=timezone.now(), progress=1, **outcome))


def fail(mine: QuerySet[Any], error: str) -> None:
    patiently(lambda: mine.update(state=Work.State.FAILED, finished_at=timezone.now(), error=error))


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
