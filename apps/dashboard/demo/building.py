from typing import Any, TypeVar

from apps.core.models import Record
from apps.core.services import save_record
from apps.runs.execution import execute
from apps.runs.kinds import Kind
from apps.runs.models import Run
from apps.runs.services import submit

R = TypeVar("R", bound=Record)
NOTE = "Demo data"


def add(record: R) -> R:
    return save_record(None, record, NOTE)


def run(kind: Kind, **parameters: Any) -> Run:
    return submit(None, kind, kind.form.from_json(parameters, None).parameters(), seed=1)


def finished(kind: Kind, **parameters: Any) -> Run:
    """Computed here and now, for what builds on its result."""
    made = run(kind, **parameters)
    execute(made.pk)
    made.refresh_from_db()
    return made
