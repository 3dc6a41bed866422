"""The sweeper: finds runs whose worker or message has vanished."""

import time
from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from apps.runs.models import Run
from apps.runs.services import prompt

SILENT_WORKER = timedelta(seconds=10)
MOST_ATTEMPTS = 3
FIRST_WAIT, LONGEST_WAIT = timedelta(seconds=5), timedelta(minutes=5)
MOST_PROMPTS = 20


def sweep() -> None:
    if _writers_were_held_up():
        return
    now = timezone.now()
    orphans = Run.objects.filter(state=Run.State.RUNNING, heartbeat_at__lt=now - SILENT_WORKER)
    for run_id, attempts in orphans.values_list("pk", "attempts"):
        orphan = orphans.filter(pk=run_id, attempts=attempts)
        if attempts >= MOST_ATTEMPTS:
            error = f"The worker stopped {attempts} times while computing this run, so it is not tried again."
            orphan.update(state=Run.State.FAILED, finished_at=now, error=error)
        elif orphan.update(state=Run.State.QUEUED, progress=0, prompts=1, prompted_at=now):
            prompt(run_id)

    queued = Run.objects.filter(state=Run.State.QUEUED)
    for run_id, prompts, prompted_at in queued.order_by("pk").values_list("pk", "prompts", "prompted_at"):
        if now - prompted_at < min(FIRST_WAIT * 2 ** min(prompts - 1, 10), LONGEST_WAIT):
            continue
        waiting = queued.filter(pk=run_id, prompts=prompts)
        # While some worker is alive the run is only waiting its turn, however long that takes.
        if prompts >= MOST_PROMPTS and not Run.objects.filter(heartbeat_at__gt=now - LONGEST_WAIT).exists():
            error = "No worker took this run in over an hour. Check that a worker is running, then run it again."
            waiting.update(state=Run.State.FAILED, finished_at=now, error=error)
        elif waiting.update(prompts=F("prompts") + 1, prompted_at=now):
            prompt(run_id)


def _writers_were_held_up() -> bool:
    """SQLite has one writer, so during a long import even a healthy worker cannot write its heartbeat."""
    started = time.monotonic()
    if Run.objects.filter(state=Run.State.RUNNING).exists():
        with transaction.atomic():  # waits for the write lock
            pass
    return time.monotonic() - started > 1


def prompt_all_waiting() -> None:
    """For a worker that has just started: its predecessor may have taken messages to its grave."""
    for run_id in Run.objects.filter(state=Run.State.QUEUED).order_by("pk").values_list("pk", flat=True):
        prompt(run_id)
