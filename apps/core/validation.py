"""The checks that every record passes, whether it comes from a form, the API or a file."""

import math
from datetime import date, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from apps.core import clock
from apps.core.models import Record

LARGEST_NUMBER = 1e12


def validate_alone(record: Record) -> None:
    """Everything but the rules on series. Times without an offset become instants in the plant's zone."""
    errors: dict[str, ValidationError] = {}
    links = [field for field in record._meta.fields if isinstance(field, models.ForeignKey)]
    for link in links:
        if not link.null and getattr(record, link.attname) is None:
            raise ValidationError({link.name: f"The {link.verbose_name} is missing."})
    # Django would check each link with a query of its own; `may_link` needs none.
    record.clean_fields(exclude={link.name for link in links})
    for field in record._meta.fields:
        try:
            _check_value(record, field)
        except ValidationError as error:
            errors[field.name] = error
    if errors:
        raise ValidationError(errors)
    record.check_rules()
    if record._meta.constraints:
        record.validate_constraints()


def may_link(record: Record, target: Record) -> bool:
    """A link stays within the plant, and between two records of a unit, within the unit."""
    if record.owner_field == target.owner_field:
        return record.owner == target.owner
    return target.owning_plant in (None, record.owning_plant)


def _check_value(record: Record, field: "models.Field[Any, Any]") -> None:
    value = getattr(record, field.name)
    if isinstance(value, Record) and not may_link(record, value):
        raise ValidationError(f"“{value}” belongs to {value.owner}, and this record does not.")
    if isinstance(value, float) and not (math.isfinite(value) and abs(value) <= LARGEST_NUMBER):
        raise ValidationError(f"{value:g} is not a usable number.")
    if isinstance(value, str) and "\0" in value:
        raise ValidationError("The text holds a null character.")
    if isinstance(value, date):
        clock.check_year(value)
    if isinstance(value, datetime) and field.editable:
        setattr(record, field.name, clock.to_instant(value, record.zone))
