from typing import Any

from django import template
from django.core.paginator import Page
from django.db.models import QuerySet
from django.urls import reverse

from apps.core.models import User
from apps.core.paging import OpenEndedPaginator
from apps.runs.catalogue import RUNS
from apps.runs.services import is_stale

register = template.Library()
ROWS_PER_PAGE = 100
register.filter("stale", is_stale)


@register.filter
def record_url(reference: str) -> str:
    name, _, pk = reference.partition(":")
    return reverse(f"{name}-detail", args=[pk])


@register.simple_tag
def latest_runs(user: User, record: Any = None, count: int = 6) -> QuerySet[Any]:
    """Of one record, or of everything that the user may see."""
    runs = RUNS.rows(user).defer(*RUNS.deferred)
    return (runs.filter(subject=record.reference) if record else runs)[:count]


@register.simple_tag(takes_context=True)
def paged(context: template.Context, rows: Any) -> Page[Any]:
    """The page of a long table that the address asks for."""
    return OpenEndedPaginator(rows, ROWS_PER_PAGE).get_page(context["request"].GET.get("page"))
