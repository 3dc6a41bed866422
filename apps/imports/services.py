"""Imports. A preview is the real import, rolled back, so the two cannot disagree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from apps.assets.models import Component, Unit
from apps.core import services
from apps.core.errors import Refusal
from apps.core.models import Plant, Record, User
from apps.core.validation import validate_alone
from apps.imports.models import Import, ImportedRow
from apps.imports.outcome import Outcome, report_of
from apps.imports.record_types import record_types
from apps.imports.register import AssetRegister
from apps.imports.rows import RowReader, reason_of
from plantrel.engine.errors import DataError
from plantrel.formats.tables import read_table

MOST_ROWS = 100_000
STAGED_FOR = timedelta(days=1)


@dataclass(frozen=True)
class Options:
    mapping: Mapping[str, str] = field(default_factory=dict)  # overrides what the headers suggest
    create_assets: bool = False
    skip_bad_rows: bool = False
    dry_run: bool = False


def upload(actor: User | None, plant: Plant, record_type: str, file_name: str, content: bytes) -> Import:
    """Not yet saved."""
    source = Import(plant=plant, record_type=record_type, file_name=file_name[-255:], content=content, user=actor)
    services.require_write(actor, source)
    return source


@transaction.atomic
def stage(source: Import) -> None:
    """Keeps a readable file while its user settles the mapping."""
    read_table(bytes(source.content))
    Import.objects.filter(committed_at=None, uploaded_at__lt=timezone.now() - STAGED_FOR).delete()
    source.save()


@transaction.atomic
def run_import(actor: User | None, source: Import, options: Options) -> Outcome:
    """Saves every good row, or nothing. `report["saved"]` tells which."""
    services.require_write(actor, source)
    services.lock_plant(source.plant)
    if source.pk and not Import.objects.filter(pk=source.pk, committed_at=None).exists():
        raise Refusal("This upload has been imported already.")
    record_type, table = record_types()[source.record_type], source.table
    if len(table.rows) > MOST_ROWS:
        raise DataError(f"The file has {len(table.rows):,} rows; split it into files of {MOST_ROWS:,} at most.")
    proposed = record_type.proposed_mapping(table)
    mapping = {name: column for name, column in proposed.items() if column not in options.mapping.values()}
    mapping |= options.mapping
    reader = RowReader(record_type, table, record_type.positions(table, mapping))

    with transaction.atomic():
        outcome = _load(actor, source, reader, options, {})
        # A bad row must not leave behind an asset that only it names.
        reload = bool(outcome.rejected and outcome.new_assets)
        transaction.set_rollback(reload)
    if reload:
        outcome = _load(actor, source, reader, options, outcome.rejected)

    saved = not options.dry_run and (options.skip_bad_rows or not outcome.rejected)
    outcome.report = report_of(outcome, reader, source.plant) | {"saved": saved}
    outcome.report["mapping"] = {name: mapping[name] for name in reader.positions}
    if saved:
        _commit(actor, source, outcome)
    transaction.set_rollback(not saved)
    return outcome


def _load(actor: User | None, source: Import, reader: RowReader, options: Options, bad: dict[int, str]) -> Outcome:
    note = _note(source)
    register = AssetRegister(source.plant, actor, may_create=options.create_assets, note=note)
    outcome = Outcome(rejected=dict(bad), new_assets=register.created)
    known = _imported_before(source, reader.model)
    repeats: dict[int, str] = {}
    for row in reader.table.rows:
        if row.number in bad:
            continue
        fingerprint = reader.fingerprint(row)
        if not row.problem and (fingerprint in known or fingerprint in outcome.accepted):
            repeats[row.number] = fingerprint
            continue
        try:
            record = reader.record(row, register)
            if isinstance(record, Unit | Component):  # saved at once, since later rows may name it
                services.save_record(actor, record, note)
                if isinstance(record, Component):
                    register.remember(record)
            else:
                validate_alone(record)
            outcome.accepted[fingerprint] = row.number, record
        except (DataError, ValidationError) as error:
            outcome.rejected[row.number] = reason_of(error)

    fingerprints = {id(record): fingerprint for fingerprint, (_, record) in outcome.accepted.items()}
    reasons = {
        fingerprints[id(record)]: reason_of(error) for record, error in reader.model.check_together(outcome.records)
    }
    outcome.rejected |= {outcome.accepted.pop(fingerprint)[0]: reason for fingerprint, reason in reasons.items()}
    outcome.rejected |= {
        number: reasons[fingerprint] for number, fingerprint in repeats.items() if fingerprint in reasons
    }
    outcome.duplicates = len(repeats.keys() - outcome.rejected.keys())
    return outcome


def _imported_before(source: Import, model: type[Record]) -> set[str]:
    """A row whose record has since been deleted may come in again."""
    rows = ImportedRow.objects.filter(
        source__plant=source.plant,
        source__record_type=source.record_type,
        record_id__in=model._default_manager.values("pk"),
    )
    return set(rows.values_list("fingerprint", flat=True))


def _commit(actor: User | None, source: Import, outcome: Outcome) -> None:
    services.insert_validated(actor, [record for record in outcome.records if record.pk is None], _note(source))
    source.content, source.report = b"", outcome.report
    source.user, source.committed_at = actor, timezone.now()
    source.save()
    rows = (
        ImportedRow(source=source, fingerprint=key, record_id=record.pk)
        for key, (_, record) in outcome.accepted.items()
    )
    ImportedRow.objects.bulk_create(rows, batch_size=1000)


def _note(source: Import) -> str:
    return f"Imported from {source.file_name}"
