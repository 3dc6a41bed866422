from typing import Any, TypeVar

from apps.core.models import Record
from apps.core.services import save_record
from apps.runs.kinds import Kind
from apps.runs.services import submit

R = TypeVar("R", bound=Record)
NOTE = "Demo data"


def add(record: R) -> R:
    return save_record(None, record, NOTE)


def run(kind: Kind, **parameters: Any) -> None:
    submit(None, kind, kind.form.from_json(parameters, None).parameters(), seed=1)
