"""Computes a run on a worker, and writes how it ended, once."""

import json
from collections.abc import Callable
from typing import Any

from django.utils import timezone

from apps.runs.dispatch import claim, supervise
from apps.runs.kinds import KINDS, Job
from apps.runs.models import Run
from plantrel import __version__


def execute(run_id: int) -> None:
    """Does nothing unless the run is waiting, so a message may arrive twice, or late."""
    if claimed := claim(Run, run_id, engine_version=__version__):
        run, mine = claimed
        if outcome := supervise(mine, lambda report: _analyse(run, report)):
            mine.update(state=Run.State.SUCCEEDED, finished_at=timezone.now(), progress=1, **json.loads(outcome))


def _analyse(run: Run, report: Callable[[float], None]) -> str:
    kind = KINDS[run.kind]
    job = Job(run.parameters, run.inputs["data"], run.inputs["context"], run.seed, lambda done: report(0.9 * done))
    result = kind.compute(job)
    report(0.9)
    outcome: dict[str, Any] = {"result": result, "figures": kind.draw(job, result)}
    return json.dumps(outcome, allow_nan=False)
