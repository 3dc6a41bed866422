"""One pass over a file, from its bytes to a plan and a report."""

import zlib
from dataclasses import asdict
from typing import Any

from apps.assets.models import Unit
from apps.core.models import Plant, User
from apps.imports import reports
from apps.imports.downloads import bad_rows_file
from apps.imports.models import Import
from apps.imports.options import Options
from apps.imports.planning.logs import LogPlan
from apps.imports.planning.one_by_one import OneByOnePlan
from apps.imports.planning.plan import Plan, Progress
from apps.imports.reading.mapping import FileMapping, own_columns
from apps.imports.reading.register import Register
from apps.imports.reading.rows import RowReader
from apps.imports.reading.saved import SavedMapping, best_fit, saved_mappings
from apps.imports.record_types import record_types
from plantrel.engine.errors import DataError
from plantrel.formats.questions import Ambiguous
from plantrel.formats.tables.reader import read_table
from plantrel.formats.values.text import name_key


class Attempt:
    """The report says as much as was learnt before any problem, so that a page can offer the remedy."""

    def __init__(self, actor: User | None, source: Import, options: Options) -> None:
        self.actor, self.source, self.options = actor, source, options
        self.record_type = record_types()[source.record_type]
        self.report: dict[str, Any] = reports.blank_report()
        self.problem: DataError | None = None
        self.plan: Plan | None = None
        self._mapping: FileMapping | None = None

    @property
    def may_save(self) -> bool:
        return self.plan is not None and (self.options.skip_bad_rows or not self.plan.rejected)

    def read(self) -> None:
        try:
            self._mapping = self._map_columns()
        except DataError as error:
            self._note(error)

    def make_plan(self, progress: Progress) -> None:
        """Against the plant's records as they are now."""
        if self._mapping is None:
            return
        self.plan = None
        plant = Plant.objects.filter(pk=self.source.plant_id).first() if self.source.plant_id else None
        # A purchaser may import part sets, but not add the units that they name.
        may_add = not self.actor or (plant is not None and Unit(plant=plant).writable_by(self.actor))
        may_create = self.options.create_assets and may_add
        try:
            reader = RowReader(self._mapping, self.options, plant, Register(plant, may_create=may_create))
            plan = (LogPlan if self.record_type.is_log else OneByOnePlan)(self.actor, self.source, reader)
            plan.work_out(progress)
        except DataError as error:
            self._note(error)
        else:
            self.plan = plan
            self.report |= reports.describe_plan(plan)

    def packed_bad_rows(self) -> bytes:
        if not (self.plan and self.plan.rejected):
            return b""
        return zlib.compress(bad_rows_file(self.plan.reader, self.plan.rejected), 1)

    def mapping_to_save(self) -> dict[str, Any]:
        assert self.plan
        reader, mapping = self.plan.reader, self.plan.reader.mapping
        values = {name: saved for name, translator in reader.translators.items() if (saved := translator.to_save)}
        columns = own_columns(reader.table)
        return asdict(
            SavedMapping(self.source.file_name, columns, mapping.columns_by_field, values, mapping.duration_unit)
        )

    def _map_columns(self) -> FileMapping:
        saved = [] if self.options.ignore_saved_mapping else saved_mappings(self.source)
        mappings = [self.options.mapping, *(each.mapping for each in saved)]
        named = [column for each in mappings for columns in each.values() for column in columns]
        keys = {name_key(part) for column in named for part in (column, *column.split("+"))}
        table = read_table(
            self.source.content, self.options, lambda text: self.record_type.recognises(text) or name_key(text) in keys
        )
        self.report |= reports.describe_table(table)
        table.require_sure_encoding(())
        mapping = FileMapping(
            self.record_type, table, self.options, best_fit(saved, own_columns(table)), self.source.file_name
        )
        self.report |= reports.describe_mapping(mapping)
        table.require_sure_encoding(mapping.used)
        mapping.require_complete()
        table.require_rows()
        return mapping

    def _note(self, error: DataError) -> None:
        self.problem, self.report["problem"] = error, str(error)
        if isinstance(error, Ambiguous):
            choices = [{"value": value, "meaning": meaning} for value, meaning in error.choices.items()]
            self.report["question"] = {"option": error.option, "choices": choices}
