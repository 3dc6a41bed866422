"""A record's values as a page shows them."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import ObjectDoesNotExist
from django.db import models
from django.utils.html import format_html
from django.utils.text import capfirst

from apps.core.clock import local_text
from apps.core.models import Change, PlantScoped, User
from plantrel.engine.numbers import exact

EMPTY = format_html('<span class="text-faint">{}</span>', "—")
# Choices that are shown as a badge, which static/plantrel.css colours by value.
BADGED_FIELDS = ("kind", "state", "result")


def value_of(record: PlantScoped, name: str) -> Any:
    try:
        return getattr(record, name)
    except ObjectDoesNotExist:  # the change log outlives a deleted plant
        return None


def shown(record: PlantScoped, name: str, *, link: bool = True) -> str:
    """Plain text, or HTML marked safe."""
    value = value_of(record, name)
    if name in ("user", "requested_by", "submitted_by"):
        return str(value or "System")
    if name == "duration_hours" and value is not None:
        return f"{value:,.1f}"
    if isinstance(value, PlantScoped) and link and not isinstance(value, User):
        return format_html('<a href="{}">{}</a>', value.get_absolute_url(), value)
    if value and (choice := getattr(record, f"get_{name}_display", None)):
        if name in BADGED_FIELDS:
            return format_html('<span class="tag tag-{}">{}</span>', value, choice())
        return str(choice())
    return plain(value, record.zone)


def plain(value: Any, zone: ZoneInfo) -> str:
    if value is None or value == "":
        return EMPTY
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, datetime):
        return format_html(
            '<time datetime="{}" title="{}">{}</time>', value.isoformat(), zone.key, local_text(value, zone)
        )
    if isinstance(value, date):
        return format_html("<time>{}</time>", value.isoformat())
    if isinstance(value, Decimal):
        return f"{value:,}"
    return exact(value) if isinstance(value, int | float) else str(value)


def differences(change: Change) -> list[tuple[str, str, str]]:
    """Label, before and after."""
    fields = {field.name: field for field in change.record_model._meta.fields}
    return [
        (
            capfirst(str(fields[name].verbose_name) if name in fields else name),
            *(_logged(value, fields.get(name), change.zone) for value in (old, new)),
        )  # type: ignore[misc]
        for name, old, new in change.differences()
    ]


def _logged(value: Any, field: "models.Field[Any, Any] | None", zone: ZoneInfo) -> str:
    if isinstance(value, dict) and "name" in value:
        value = value["name"]
    elif value and isinstance(field, models.DateTimeField):
        value = datetime.fromisoformat(value)
    elif field and field.choices:
        value = dict(field.flatchoices).get(value, value)
    return plain(value, zone)
