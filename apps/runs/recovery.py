"""The sweeper: finds the work whose worker or message has vanished."""

import time
from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from apps.runs.chunks import drop_spent
from apps.runs.dispatch import fail, prompt
from apps.runs.models import Work

SILENT_WORKER = timedelta(seconds=10)
MOST_ATTEMPTS = 3
FIRST_WAIT, LONGEST_WAIT = timedelta(seconds=5), timedelta(minutes=5)
MOST_PROMPTS = 20


def sweep() -> None:
    if not _writers_were_held_up():
        drop_spent()
        for model in Work.__subclasses__():
            _requeue_orphans(model)
            _prompt_again(model)


def prompt_all_waiting() -> None:
    """For a worker that has just started: its predecessor may have taken messages to its grave."""
    for model in Work.__subclasses__():
        prompt(model._default_manager.all())


def _requeue_orphans(model: type[Work]) -> None:
    now = timezone.now()
    orphans = model._default_manager.filter(state=Work.State.RUNNING, heartbeat_at__lt=now - SILENT_WORKER)
    for key, attempts in orphans.values_list("pk", "attempts"):
        orphan = orphans.filter(pk=key, attempts=attempts)
        if attempts >= MOST_ATTEMPTS:
            error = f"The worker or the database stopped {attempts} times during this job, so it is not tried again."
            fail(orphan, error)
        else:
            orphan.update(state=Work.State.QUEUED, progress=0, prompts=1, prompted_at=now)
    prompt(model._default_manager.filter(prompted_at=now))


def _prompt_again(model: type[Work]) -> None:
    now = timezone.now()
    queued = model._default_manager.filter(state=Work.State.QUEUED)
    for key, prompts, prompted_at in queued.order_by("pk").values_list("pk", "prompts", "prompted_at"):
        if now - prompted_at < min(FIRST_WAIT * 2 ** min(prompts - 1, 10), LONGEST_WAIT):
            continue
        waiting = queued.filter(pk=key, prompts=prompts)
        # While some worker is alive the job is only waiting its turn, however long that takes.
        if prompts >= MOST_PROMPTS and not _any_work(heartbeat_at__gt=now - LONGEST_WAIT):
            error = "No worker took this job in over an hour. Check that a worker is running, then run it again."
            fail(waiting, error)
        else:
            waiting.update(prompts=F("prompts") + 1, prompted_at=now)
    prompt(queued.filter(prompted_at=now))


def _writers_were_held_up() -> bool:
    """SQLite has one writer, so while an import is saved even a healthy worker cannot write its heartbeat."""
    started = time.monotonic()
    if _any_work(state=Work.State.RUNNING):
        with transaction.atomic():  # waits for the write lock
            pass
    return time.monotonic() - started > 1


def _any_work(**conditions: object) -> bool:
    return any(model._default_manager.filter(**conditions).exists() for model in Work.__subclasses__())
