"""The only way a record changes: permission, validation, the write and its log entry in one transaction.

An actor of None is the system: the command line, or the demo.
"""

import uuid
from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import PROTECT, ForeignObjectRel
from django.utils import timezone

from apps.core.errors import Outdated, Refusal
from apps.core.models import Change, Plant, PlantScoped, Record, Retirable, User
from apps.core.validation import validate_alone

R = TypeVar("R", bound=Record)


def require_write(actor: User | None, record: PlantScoped) -> None:
    if actor is not None and not record.writable_by(actor):
        raise PermissionDenied(f"Your role does not allow you to change {record._meta.verbose_name_plural} here.")


def lock_plant(plant: Plant | None) -> None:
    """Makes the plant's writers take turns, so that rules across records hold, and marks its records changed."""
    if plant is not None and plant.pk is not None:
        plant.revision = uuid.uuid4()
        Plant.objects.filter(pk=plant.pk).update(revision=plant.revision)


@transaction.atomic
def save_record(actor: User | None, record: R, note: str = "") -> R:
    """Creates or updates. `record.version` must be the version that the user saw."""
    require_write(actor, record)
    lock_plant(record.owning_plant)
    stored = None if record.pk is None else _stored(record)
    if stored and record.owner_field and stored.owner != record.owner:
        raise ValidationError({record.owner_field: f"A record cannot move to another {record.owner_field}."})
    validate_alone(record)
    for _, error in type(record).check_together([record]):
        raise error

    before = snapshot(stored) if stored else None
    if stored:
        if before == snapshot(record) and not note:
            return record
        record.version += 1
    record.updated_at = timezone.now()
    record.save()
    _change(actor, record, before, snapshot(record), note).save()
    return record


def insert_validated(actor: User | None, records: Sequence[Record], note: str) -> None:
    """The bulk form of `save_record`, for a caller that has locked the plant and validated the records."""
    if records:
        require_write(actor, records[0])
        type(records[0])._default_manager.bulk_create(records, batch_size=1000)
        changes = (_change(actor, record, None, snapshot(record), note) for record in records)
        Change.objects.bulk_create(changes, batch_size=1000)


@transaction.atomic
def delete_record(actor: User | None, record: Record) -> None:
    require_write(actor, record)
    lock_plant(record.owning_plant)
    stored = _stored(record)
    if held_by := dependants(stored):
        advice = "Retire it instead." if isinstance(record, Retirable) else "It has to stay."
        raise Refusal(f"“{record}” cannot be deleted, because other records depend on it ({held_by}). {advice}")
    stored.check_removal()
    _change(actor, stored, snapshot(stored), None, "").save()
    stored.delete()


def log_note(actor: User, record: Record, note: str) -> None:
    """Logs a change that shows in none of the logged fields."""
    _change(actor, record, snapshot(record), snapshot(record), note).save()


def dependants(record: Record) -> str:
    """Such as "3 events, 1 component"; empty if the record can go."""
    counts: Counter[Any] = Counter()
    for link in record._meta.get_fields(include_hidden=True):
        if isinstance(link, ForeignObjectRel) and link.on_delete is PROTECT:
            holder: Any = link.related_model
            counts[holder._meta] += holder._default_manager.filter(**{link.field.name: record}).count()
    return ", ".join(
        f"{count:,} {meta.verbose_name if count == 1 else meta.verbose_name_plural}"
        for meta, count in (+counts).items()
    )


def snapshot(record: Record) -> dict[str, Any]:
    """The record's fields for the change log. A link keeps its target's name, which may change or vanish."""
    values = {}
    for field in record._meta.fields:
        if field.name not in ("id", "version", "updated_at", *record.unlogged_fields):
            value = getattr(record, field.name)
            values[field.name] = {"id": value.pk, "name": str(value)} if isinstance(value, Record) else value
    return values


def _stored(record: R) -> R:
    stored = type(record)._default_manager.select_for_update(of=("self",)).filter(pk=record.pk).first()
    if stored is None:
        raise Outdated(f"Someone deleted this {record._meta.verbose_name} in the meantime.")
    if stored.version != record.version:
        raise Outdated(f"Someone changed this {record._meta.verbose_name} after you loaded it. Nothing was saved.")
    return stored


def _change(
    actor: User | None, record: Record, before: dict[str, Any] | None, after: dict[str, Any] | None, note: str
) -> Change:
    if before is None or after is None:
        action = Change.Action.CREATED if before is None else Change.Action.DELETED
    elif after.get("retired_on") and not before.get("retired_on"):
        action = Change.Action.RETIRED
    else:
        action = Change.Action.UPDATED
    return Change(
        user=actor,
        plant=record.owning_plant,
        action=action,
        record_type=record._meta.label_lower,
        record_id=record.pk,
        record_name=str(record),
        before=before,
        after=after,
        note=note,
    )
