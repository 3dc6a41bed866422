"""A worker's part: claim a run, keep its heartbeat, and write how it ended, once."""

import json
import logging
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import DatabaseError, close_old_connections
from django.db.models import F
from django.utils import timezone

from apps.runs.isolation import Abandoned, Failed, Limits, run_isolated
from apps.runs.kinds import KINDS, Job
from apps.runs.models import Run
from plantrel import __version__

logger = logging.getLogger(__name__)


def execute(run_id: int) -> None:
    """Does nothing unless the run is waiting, so a message may arrive twice, or late."""
    run = Run.objects.filter(pk=run_id, state=Run.State.QUEUED).first()
    if run is None:
        return
    now = timezone.now()
    claimed = Run.objects.filter(pk=run_id, state=Run.State.QUEUED, attempts=run.attempts).update(
        state=Run.State.RUNNING,
        attempts=F("attempts") + 1,
        started_at=now,
        heartbeat_at=now,
        engine_version=__version__,
    )
    if not claimed:
        return
    # Matches nothing once the run is cancelled, or given to another worker because this one seemed dead.
    mine = Run.objects.filter(pk=run_id, state=Run.State.RUNNING, attempts=run.attempts + 1)

    def heartbeat(progress: float) -> bool:
        try:
            return bool(mine.update(heartbeat_at=timezone.now(), progress=progress))
        except DatabaseError:
            logger.warning("Run %s missed a heartbeat", run_id, exc_info=True)
            close_old_connections()
            return True

    limits = Limits(settings.RUN_SECONDS, settings.RUN_MEMORY_MB)
    try:
        outcome = json.loads(run_isolated(lambda report: _analyse(run, report), limits, heartbeat))
    except Abandoned:
        return
    except Failed as failure:
        mine.update(state=Run.State.FAILED, finished_at=timezone.now(), error=str(failure))
    else:
        mine.update(state=Run.State.SUCCEEDED, finished_at=timezone.now(), progress=1, **outcome)


def _analyse(run: Run, report: Callable[[float], None]) -> str:
    kind = KINDS[run.kind]
    job = Job(run.parameters, run.inputs["data"], run.inputs["context"], run.seed, lambda done: report(0.9 * done))
    result = kind.compute(job)
    report(0.9)
    outcome: dict[str, Any] = {"result": result, "figures": kind.draw(job, result)}
    return json.dumps(outcome, allow_nan=False)
