"""What a kind of analysis supplies. State, progress, cancelling, history, API and export are shared."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from apps.core.models import Plant, PlantScoped
from apps.runs.models import Run
from apps.runs.parameters import ParametersForm
from plantrel.engine.errors import DataError
from plantrel.formats.export import Rows

Json = dict[str, Any]
P = TypeVar("P", bound=PlantScoped)


@dataclass(frozen=True)
class Inputs:
    title: str
    subject: str
    plant: Plant
    data: Json  # all that the numbers depend on; the run is out of date when this differs
    context: Json  # names, links and remarks, which may change without outdating the run
    other_plants: list[Plant] = field(default_factory=list)
    simulated: bool = False
    obstacle: str | None = None  # why it cannot be run, though the inputs can be shown

    @property
    def snapshot(self) -> Json:
        return {"data": self.data, "context": self.context}

    @property
    def hash(self) -> str:
        return hashlib.sha256(json.dumps(self.data, sort_keys=True, allow_nan=False).encode()).hexdigest()


@dataclass(frozen=True)
class Job:
    """All that `compute` and `draw` may use. They run in a process of their own, without the database."""

    parameters: Json
    data: Json
    context: Json
    seed: int
    report_progress: Callable[[float], None]
    chunks: Sequence[Json] = ()  # the results of a split kind's chunks, in order

    @classmethod
    def of(cls, run: Run, report_progress: Callable[[float], None], chunks: Sequence[Json] = ()) -> "Job":
        return cls(run.parameters, run.inputs["data"], run.inputs["context"], run.seed, report_progress, chunks)


class Split(NamedTuple):
    """Work that is spread over the workers before `compute`. A chunk's result must depend only on its index."""

    count: Callable[[Job], int]
    compute: Callable[[Job, int], Json]


@dataclass(frozen=True)
class Kind:
    name: str
    form: type[ParametersForm]
    # From the parameters, and from a run's context when asking whether that run is out of date.
    gather: Callable[[Json, Json | None], Inputs]
    compute: Callable[[Job], Json]
    draw: Callable[[Job, Json], list[Json]]
    sheets: Callable[[Json, Json], Mapping[str, Rows]]  # the snapshot and the result, for a workbook
    method: str  # a sentence or two, for its page and for reports
    template: str
    setup_route: str  # the page that takes the parameters
    warm_up: Callable[[], None] = lambda: None  # slow imports and compilation, which a worker does once, at its start
    split: Split | None = None
    lane: str = Run.Lane.QUICK
    stage: int = 0  # when a plant is recomputed, it comes after every kind of a lower one
    feeds_others: bool = False  # its latest result is an input of other kinds, whose runs a new one outdates


KINDS: dict[str, Kind] = {}


def register(kind: Kind) -> None:
    KINDS[kind.name] = kind


def stored(model: type[P], pk: int) -> P:
    """For `gather`: a record that the parameters name, and that may have gone since."""
    if record := model._default_manager.filter(pk=pk).first():
        return record
    raise DataError(f"The {model._meta.verbose_name} has been deleted.")
