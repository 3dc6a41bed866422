"""A part's records as a history that the engine can replay."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError

from plantrel.engine.errors import DataError
from plantrel.engine.spares.history import History, Movement, Piece, Run, SetState, numbered, serials_in
from plantrel.engine.spares.scenario import Wear

if TYPE_CHECKING:
    from apps.assets.models import PartSet, PartType, SetMovement

_put_off: ContextVar[bool] = ContextVar("put_off", default=False)


def replay(
    part: "PartType",
    sets: Iterable["PartSet"],
    movements: Iterable["SetMovement"],
    until: date = date.max,
    run_of: Callable[[SetState, Movement], Run] = lambda *_: Run(),
) -> dict[str, SetState]:
    """By serial number."""
    sets = list(sets)
    serials = {each.pk: each.serial for each in sets}
    steps = [_step(each, serials) for each in movements]
    steps += [Movement("retire", each.retired_on, each.serial) for each in sets if each.retired_on]
    return History(part.pieces_per_set, part.max_repairs, run_of).replay(
        [_opening(part, each) for each in sets], steps, until
    )


def require_possible(part: "PartType", changed: Any = None, without: Any = None) -> None:
    """Raises ValidationError if the part's history could not have happened after such a change."""
    if _put_off.get():
        return
    from apps.assets.models import SetMovement

    stored: list[Any] = [
        part.sets.select_related("installed_in"),
        SetMovement.objects.filter(part_set__part_type=part).select_related("unit", "shop").order_by("pk"),
    ]
    sets, movements = (
        [each for each in rows if each not in (changed, without)] + [changed] * isinstance(changed, rows.model)
        for rows in stored
    )
    try:
        replay(part, sets, movements)
    except DataError as error:
        raise ValidationError(str(error)) from None


@contextmanager
def checked_at_the_end() -> Iterator[None]:
    """For several changes that are possible only together. The caller holds a transaction, and checks the parts."""
    token = _put_off.set(True)
    try:
        yield
    finally:
        _put_off.reset(token)


def _opening(part: "PartType", record: "PartSet") -> SetState:
    serials = serials_in(record.piece_serials) or numbered(record.serial, record.pieces or part.pieces_per_set)
    wear = Wear(record.eoh, record.starts)
    return SetState(
        record.serial,
        [Piece(serial, wear, record.repairs) for serial in serials],
        since=record.since or date.min,
        unit=str(record.installed_in or ""),
        awaits_repair=record.awaits_repair,
        available=record.available_on or date.min,
        loose=record.loose,
    )


def _step(record: "SetMovement", serials: dict[int, str]) -> Movement:
    return Movement(
        record.kind,
        record.day,
        serials[record.part_set_id],
        unit=str(record.unit or ""),
        shop=str(record.shop or ""),
        source=serials[record.source_id] if record.source_id else "",
        count=record.pieces,
        serials=serials_in(record.piece_serials),
        serviceable=record.serviceable,
        run_eoh=record.run_eoh,
        run_starts=record.run_starts,
    )
