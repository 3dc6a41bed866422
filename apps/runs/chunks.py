"""Spreads a run over the workers.

The run's own worker takes chunks too, so a run ends even if no other is free. If that worker dies, the next one
finds the finished chunks and does the rest.
"""

import json
import time
from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet

from apps.runs.dispatch import alive, claim, fail, limits, patiently, prompt, succeed, supervise
from apps.runs.kinds import KINDS, Job, Json
from apps.runs.models import Chunk, Run, Work

SHARE_OF_RUN, WAIT_SECONDS = 0.8, 0.1


def compute_all(run: Run, mine: QuerySet[Run]) -> list[Json] | None:
    """The chunks' results in order; or None if the run has ended, or has gone to another worker."""
    split, chunks = KINDS[run.kind].split, Chunk.objects.filter(run=run)
    if not (count := split.count(Job.of(run, lambda _: None)) if split else 0):
        return []
    Chunk.objects.bulk_create([Chunk(run=run, index=index) for index in range(count)], ignore_conflicts=True)
    waiting, deadline = (
        chunks.filter(state=Work.State.QUEUED).values_list("pk", flat=True),
        time.monotonic() + limits().seconds,
    )
    prompt(chunks.exclude(pk=waiting.first() or 0))

    def wanted() -> bool:
        rows = patiently(lambda: list(chunks.values_list("progress", "error")))
        errors = [error for _, error in rows if error] + [limits().too_long] * (time.monotonic() > deadline)
        if errors:
            fail(mine, errors[0])
        return alive(mine, SHARE_OF_RUN * sum(progress for progress, _ in rows) / count)

    while wanted():
        if chunks.filter(state=Work.State.SUCCEEDED).count() == count:
            return [each or {} for each in chunks.values_list("result", flat=True)]
        if first := waiting.first():
            execute(first, wanted)
        else:
            time.sleep(WAIT_SECONDS)
    return None


def execute(chunk_id: int, wanted: Callable[[], bool] = lambda: True) -> None:
    """When its run ends the chunk is deleted, so its heartbeat finds no row and the computation is stopped."""
    if not (claimed := claim(Chunk, chunk_id)):
        return
    chunk, mine = claimed
    run, split = chunk.run, KINDS[chunk.run.kind].split
    assert split

    def compute(report: Callable[[float], None]) -> Any:
        return json.dumps(split.compute(Job.of(run, report), chunk.index), allow_nan=False)

    if outcome := supervise(mine, compute, wanted):
        patiently(lambda: succeed(mine, result=json.loads(outcome)))


def drop_spent() -> None:
    spent = Chunk.objects.exclude(run__state__in=Work.UNFINISHED)
    if spent.exists():  # a delete would take SQLite's write lock even for no rows
        spent.delete()
