"""Takes an import back, whole or not at all. The change log keeps what each record said."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from apps.core import services
from apps.core.errors import Refusal
from apps.core.models import User
from apps.imports.models import Import
from apps.imports.planning.plan import Progress
from apps.imports.record_types import record_types
from apps.imports.services import require_keeper
from plantrel.engine.numbers import counted
from plantrel.formats.tables.sheet import BATCH_ROWS


class EditedSince(Refusal):
    """Undoing would lose someone's later work, so it needs their say-so."""


@dataclass(frozen=True)
class Undone:
    records: int
    assets: int
    assets_kept: int  # because they have been edited, or other records name them


def records_of(source: Import) -> QuerySet[Any]:
    """Those that still exist."""
    return source.resource.model._default_manager.filter(pk__in=source.rows.values("record_id"))


def edited_count(source: Import) -> int:
    return records_of(source).filter(version__gt=1).count()


def require_undoable(actor: User | None, source: Import, *, force: bool) -> None:
    require_keeper(actor, source)
    if source.state != "imported":
        raise Refusal("This import has been undone already." if source.undone_at else "This file is not imported yet.")
    if not force and (edited := edited_count(source)):
        raise EditedSince(
            f"{counted(edited, source.resource.noun)} of this import had later edits, which would be lost."
        )


@transaction.atomic
def undo(
    actor: User | None,
    source: Import,
    *,
    force: bool = False,
    progress: Progress = lambda _: None,
    last_step: Callable[[], None] = lambda: None,
) -> Undone:
    services.lock_plant(source.plant)
    source.undone_at = Import.objects.select_for_update().values_list("undone_at", flat=True).get(pk=source.pk)
    require_undoable(actor, source, force=force)
    note = f"Import of {source.file_name} undone"
    keys = list(records_of(source).order_by("-pk").values_list("pk", flat=True))
    model = source.resource.model
    links = [*filter(None, [model.plant_path]), *(field.name for field in model._meta.fields if field.is_relation)]
    assets = _unedited_assets(source)
    for start in range(0, len(keys), BATCH_ROWS):
        batch = model._default_manager.filter(pk__in=keys[start : start + BATCH_ROWS]).order_by("-pk")
        if record_types()[source.record_type].is_log:
            assert source.plant
            services.delete_independent(actor, source.plant, list(batch.prefetch_related(*links)), note)
        else:
            for record in batch:
                # A component that the import drafted may stand between two that it listed.
                for asset in [each for each in assets if type(each) is model and each.pk > record.pk]:
                    assets.remove(asset)
                    services.delete_record(actor, asset, note)
                services.delete_record(actor, record, note)
        progress(start / len(keys))
    kept = 0
    for asset in assets:
        if services.dependants(asset):
            kept += 1
        else:
            services.delete_record(actor, asset, note)
    kept += sum(
        apps.get_model(label).objects.filter(pk=key, version__gt=1).exists() for label, key in source.created_assets
    )
    undone = Undone(len(keys), len(source.created_assets) - kept, kept)
    source.rows.all().delete()
    source.undone_at, source.saved_mapping = timezone.now(), None
    source.report = (source.report or {}) | {"undone": vars(undone)}
    source.save(update_fields=["undone_at", "saved_mapping", "report"])
    last_step()
    return undone


def _unedited_assets(source: Import) -> list[Any]:
    """Those that the import created beside its rows, the latest first."""
    found = (apps.get_model(label).objects.filter(pk=key, version=1).first() for label, key in source.created_assets)
    return [asset for asset in found if asset][::-1]
