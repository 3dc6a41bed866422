import importlib
from typing import Any

from celery import shared_task, signals
from django.db import connections

from apps.runs import execution, recovery
from apps.runs.kinds import KINDS
from apps.runs.services import TASK


@shared_task(name=TASK)
def execute_run(run_id: int) -> None:
    execution.execute(run_id)


@signals.worker_init.connect
def import_engines(**_: Any) -> None:
    """Before the pool forks, so that no run pays for the imports."""
    for kind in KINDS.values():
        for module in kind.modules:
            importlib.import_module(module)


@signals.worker_ready.connect
def resume_waiting_runs(**_: Any) -> None:
    recovery.prompt_all_waiting()
    connections.close_all()  # a connection must not be inherited by a later fork
