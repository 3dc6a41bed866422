from typing import Any, TypeVar

from apps.core.models import Record
from apps.core.services import save_record
from apps.life.analyses import WEIBULL
from apps.runs.services import submit

R = TypeVar("R", bound=Record)
NOTE = "Demo data"


def add(record: R) -> R:
    return save_record(None, record, NOTE)


def fit(**parameters: Any) -> None:
    submit(None, WEIBULL, WEIBULL.form.from_json(parameters, None).parameters(), seed=1)
