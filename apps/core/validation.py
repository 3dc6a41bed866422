"""The checks that every record passes, whether it comes from a form, the API or a file."""

import math
from datetime import date, datetime
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from apps.core import clock
from apps.core.models import PlantScoped, Record
from plantrel.formats.values.text import normal_text

LARGEST_NUMBER = 1e12


def validate_alone(record: Record) -> None:
    """Everything but the rules on series. Times without an offset become instants in the plant's zone."""
    links, fields = _checked_fields(record._meta.model)
    values = record.__dict__
    for link in links:
        if not link.null and values[link.attname] is None:
            raise ValidationError({link.name: f"The {link.verbose_name} is missing."})
    errors: dict[str, ValidationError] = {}
    # Not `clean_fields`, which would check each link with a query of its own.
    for field in fields:
        value = getattr(record, field.attname)
        if not (field.blank and value in (None, "")):
            try:
                values[field.attname] = _checked(record, field, field.clean(value, record))
            except ValidationError as error:
                errors[field.name] = error
    for link in links:
        if link.name != record.owner_field and values[link.attname] is not None:
            target = getattr(record, link.name)
            if not may_link(record, target):
                errors[link.name] = ValidationError(f"“{target}” belongs to {target.owner}, and this record does not.")
    if errors:
        raise ValidationError(errors)
    record.check_rules()
    if record._meta.constraints:
        record.validate_constraints()


def may_link(record: Record, target: PlantScoped) -> bool:
    """A link stays within the plant, and between two records of a unit, within the unit."""
    if isinstance(target, Record) and record.owner_field == target.owner_field:
        return record.owner == target.owner
    return target.owning_plant in (None, record.owning_plant)


@cache
def _checked_fields(model: type[Record]) -> tuple[list["models.ForeignKey[Any, Any]"], list["models.Field[Any, Any]"]]:
    fields = [field for field in model._meta.fields if field.name not in ("id", "version", "updated_at")]
    links = [field for field in fields if isinstance(field, models.ForeignKey)]
    return links, [field for field in fields if field not in links]


def _checked(record: Record, field: "models.Field[Any, Any]", value: Any) -> Any:
    if isinstance(value, str):
        if "\0" in value or (not value.isascii() and value.encode(errors="replace").decode() != value):
            raise ValidationError("The text holds a null or broken character.")
        return normal_text(value)
    if isinstance(value, float) and not (math.isfinite(value) and abs(value) <= LARGEST_NUMBER):
        raise ValidationError(f"{value:g} is not a usable number.")
    if isinstance(value, date):
        clock.check_year(value)
    return clock.to_instant(value, record.zone) if isinstance(value, datetime) and field.editable else value
