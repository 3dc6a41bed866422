"""Lists and results as downloads."""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.http import content_disposition_header

from apps.core.display import value_of
from apps.core.models import PlantScoped, Record
from apps.core.resources import Listing
from plantrel.formats.export import Rows, write_csv, write_xlsx

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}


def download(content: bytes, name: str, extension: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=f"{name}.{extension}")
    return HttpResponse(content, CONTENT_TYPES[extension], headers={"Content-Disposition": disposition or ""})


def download_sheets(sheets: Mapping[str, Rows], name: str) -> HttpResponse:
    return download(write_xlsx(sheets), name, "xlsx")


def export_list(listing: Listing, records: QuerySet[Any], extension: str) -> HttpResponse:
    rows = _rows(listing, records.defer(*listing.deferred).iterator(2000))
    if extension == "xlsx":
        return download_sheets({listing.title: rows}, listing.slug)
    return download(write_csv(rows), listing.slug, "csv")


def _rows(listing: Listing, records: Iterable[PlantScoped]) -> Iterator[list[Any]]:
    """Headed by the field names that the importer and the API use. Times are in the plant's zone."""
    names = list(listing.fields)
    with_plant = bool(listing.model.plant_path) and "plant" not in names
    with_zone = listing.time_field is not None
    yield [*["plant"] * with_plant, *names, *["time_zone"] * with_zone]
    for record in records:
        values = [_cell(record, value_of(record, name)) for name in names]
        yield [*[str(record.owning_plant)] * with_plant, *values, *[record.zone.key] * with_zone]


def _cell(record: PlantScoped, value: Any) -> Any:
    if isinstance(value, datetime):
        return value.astimezone(record.zone)
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    return str(value) if isinstance(value, Record) else value
