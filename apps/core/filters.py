"""Search, filters and sorting. A list's page, its API route and its export take the same parameters."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import partial
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django_filters import rest_framework as filters
from django_filters.filters import QuerySetRequestMixin
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from apps.core import clock
from apps.core.fields import DayField, RecordChoiceField, YesNoField, choices_of
from apps.core.models import Plant, Record, Retirable
from apps.core.requests import user_of

if TYPE_CHECKING:
    from apps.core.resources import Listing


@extend_schema_field(int)
class RecordFilter(QuerySetRequestMixin, filters.Filter):
    field_class = RecordChoiceField


@extend_schema_field(bool)
class YesNoFilter(filters.Filter):
    field_class = YesNoField


class DayFilter(filters.DateFilter):
    field_class = DayField


class InstantField(forms.Field):
    widget = forms.HiddenInput

    def to_python(self, value: Any) -> datetime | None:
        if not value:
            return None
        with suppress(ValueError):
            # A plus sign that was not escaped arrives as a space.
            instant = datetime.fromisoformat(re.sub(r"(?<=T)(\S+) ", r"\1+", value))
            if instant.tzinfo:
                clock.check_year(instant)
                return instant.astimezone(UTC)
        raise ValidationError("Give a time with its offset, such as 2026-01-31T08:00:00Z.")


@extend_schema_field(OpenApiTypes.DATETIME)
class InstantFilter(filters.Filter):
    field_class = InstantField


def matching(rows: QuerySet[Any], fields: Sequence[str], text: str) -> QuerySet[Any]:
    """Those that have each word in one of the fields."""
    for word in text.split()[:10]:
        rows = rows.filter(Q(*(_holding(rows.model, field, word) for field in fields), _connector=Q.OR))
    return rows


def _holding(model: Any, path: str, word: str) -> Q:
    """Linked records are searched once, and not again for each row that points to them."""
    link, _, rest = path.partition("__")
    if not rest:
        return Q(**{f"{link}__icontains": word})
    linked = model._meta.get_field(link).related_model
    return Q(**{f"{link}__in": linked.objects.filter(_holding(linked, rest, word)).values("pk")})


class ListFilter(filters.FilterSet):
    listing: "Listing"

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        rows: QuerySet[Any] = super().filter_queryset(queryset.alias(**self.listing.sort_keys))
        # Without a last, unique key, equal rows could swap between pages.
        return rows.order_by(*(rows.query.order_by or rows.model._meta.ordering), "-pk")

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return matching(rows, self.listing.search, text)

    def of_plant(self, rows: QuerySet[Any], name: str, plant: Plant) -> QuerySet[Any]:
        return rows.filter(self.listing.model.in_plants([plant.pk]))

    def on_or_after(self, rows: QuerySet[Any], name: str, day: date) -> QuerySet[Any]:
        return self._by_plant_day(rows, f"{name}__gte", partial(clock.start_of_day, day))

    def on_or_before(self, rows: QuerySet[Any], name: str, day: date) -> QuerySet[Any]:
        return self._by_plant_day(rows, f"{name}__lt", partial(clock.end_of_day, day))

    def _by_plant_day(self, rows: QuerySet[Any], lookup: str, limit: Callable[[ZoneInfo], Any]) -> QuerySet[Any]:
        path = self.listing.model.plant_path
        limits = {zone: limit(ZoneInfo(zone)) for zone in {"UTC", *Plant.objects.values_list("timezone", flat=True)}}
        condition = Q(**{f"{path}__isnull": True, lookup: limits["UTC"]})
        for zone, instant in limits.items():
            condition |= Q(**{f"{path}__timezone": zone, lookup: instant})
        # The widest limit adds nothing but lets an index be used.
        widest = (min if lookup.endswith("gte") else max)(limits.values())
        return rows.filter(condition if len(limits) > 1 else Q(), **{lookup: widest})


def filterset_for(listing: "Listing") -> type[ListFilter]:
    declared = {"q": filters.CharFilter(method="search", label="Search")}
    if listing.model.plant_path:
        declared["plant"] = _link_filter(Plant, listing.model.plant_path, "Plant", method="of_plant")
    for name in (*listing.filters, *listing.link_filters):
        declared[name] = _field_filter(listing, name)
    if issubclass(listing.model, Retirable):
        declared["retired"] = YesNoFilter("retired_on", label="Retired", lookup_expr="isnull", exclude=True)
    if listing.time_field:
        declared["date_from"] = DayFilter(listing.time_field, method="on_or_after", label="From")
        declared["date_to"] = DayFilter(listing.time_field, method="on_or_before", label="To")
    if listing.field(listing.changed_field):
        declared["changed_since"] = InstantFilter(listing.changed_field, lookup_expr="gte", label="Changed since")
    declared["ordering"] = filters.OrderingFilter(fields={lookup: name for name, lookup in sortable(listing).items()})
    meta = type("Meta", (), {"model": listing.model, "fields": []})
    return type(f"{listing.model.__name__}Filter", (ListFilter,), {**declared, "listing": listing, "Meta": meta})


def sortable(listing: "Listing") -> dict[str, str]:
    """Each stored column, and what it sorts by."""
    lookups = {name: name for name in ("id", *listing.sort_keys)}
    for name in listing.columns:
        if field := listing.field(name):
            target = field.related_model
            linked = isinstance(target, type) and issubclass(target, Record)
            lookups[name] = f"{name}__{target.name_field}" if linked else name  # type: ignore[union-attr]
    return lookups


def _field_filter(listing: "Listing", name: str) -> Any:
    field, label = listing.field(name), listing.label(name)
    assert field
    if isinstance(field, models.ForeignKey):
        return _link_filter(field.related_model, name, label)
    if isinstance(field, models.BooleanField):
        return YesNoFilter(name, label=label)
    if field.choices:
        return filters.ChoiceFilter(name, choices=field.choices, label=label, empty_label="All")
    if isinstance(field, models.IntegerField):
        return filters.NumberFilter(name, label=label)
    return filters.CharFilter(name, label=label)


def _link_filter(model: Any, path: str, label: str, **options: Any) -> RecordFilter:
    def visible(request: HttpRequest | None) -> QuerySet[Any]:
        if request is None or not request.user.is_authenticated:
            return model.objects.none()  # type: ignore[no-any-return]
        return choices_of(model.visible_to(user_of(request)))

    return RecordFilter(path, queryset=visible, label=label, empty_label="All", **options)
