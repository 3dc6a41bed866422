"""Computes a run on a worker, and writes how it ended, once."""

import json
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from apps.core.services import lock_plant
from apps.runs import chunks
from apps.runs.dispatch import claim, patiently, succeed, supervise
from apps.runs.kinds import KINDS, Job, Json
from apps.runs.models import Run
from plantrel import __version__


def execute(run_id: int) -> None:
    """Does nothing unless the run is waiting, so a message may arrive twice, or late."""
    if claimed := claim(Run, run_id, engine_version=__version__):
        run, mine = claimed
        done = chunks.compute_all(run, mine)
        first = chunks.SHARE_OF_RUN if done else 0
        if done is not None and (outcome := supervise(mine, lambda report: _analyse(run, done, first, report))):
            patiently(lambda: _keep(run, mine, json.loads(outcome)))
        chunks.drop_spent()


@transaction.atomic
def _keep(run: Run, mine: QuerySet[Run], outcome: Json) -> None:
    if KINDS[run.kind].feeds_others:
        lock_plant(run.plant)
    succeed(mine, **outcome)


def _analyse(run: Run, done: list[Json], first: float, report: Callable[[float], None]) -> str:
    kind, job = KINDS[run.kind], Job.of(run, lambda share: report(first + (0.9 - first) * share), done)
    report(first)
    result = kind.compute(job)
    report(0.9)
    outcome: dict[str, Any] = {"result": result, "figures": kind.draw(job, result)}
    return json.dumps(outcome, allow_nan=False)
