"""Lists and results as downloads."""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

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
    "xml": "application/xml",
    "ics": "text/calendar; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "svg": "image/svg+xml",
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
    columns = listing.file_columns
    spread, keys = listing.spread or ("", ())
    names = [name for name in (*listing.fields, "id") if name != spread]
    yield columns
    for record in records:
        zone = record.zone
        cells = {"plant": str(record.owning_plant or ""), "time_zone": zone.key}
        cells |= {name: _cell(value_of(record, name), zone) for name in names}
        for part in getattr(record, spread) if spread else [{}]:
            yield [part.get(name) if name in keys else cells[name] for name in columns]


def _cell(value: Any, zone: ZoneInfo) -> Any:
    if isinstance(value, datetime):
        return value.astimezone(zone)
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Record):
        return value.name_in_files
    return value.pk if isinstance(value, PlantScoped) else value
