"""Pages of a list, which take no longer as the list grows."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.core.paginator import EmptyPage, InvalidPage, Page, Paginator
from django.db.models import QuerySet

from apps.core.models import Change

# Counting reads every row, and all of each row that a filter without an index has to test.
MOST_COUNTED, MOST_SIFTED = 100_000, 5000
INDEXED = {"page", "page_size", "ordering", "plant", "unit", "component", "date_from", "date_to"}
LAST_PAGE = 10**9


def counting_limit(query: Mapping[str, Any]) -> int:
    return MOST_COUNTED if {name for name in query if query[name]} <= INDEXED else MOST_SIFTED


def count_up_to(limit: int, rows: QuerySet[Any]) -> int | None:
    """None if there are more."""
    count = rows.order_by().values("pk")[: limit + 1].count()
    return count if count <= limit else None


def count_in_words(count: int | None, limit: int) -> str:
    return f"over {limit:,}" if count is None else f"{count:,}"


class OpenEndedPaginator(Paginator[Any]):
    """It learns whether a page has a next one by reading one row more. `count` is only as far as it has looked."""

    def __init__(self, rows: Any, per_page: int, limit: int = MOST_COUNTED) -> None:
        super().__init__(rows, per_page)
        self.rows = rows
        self.limit = (
            MOST_SIFTED if isinstance(rows, QuerySet) and rows.model is Change else limit
        )  # by role, row by row

    def page(self, number: Any) -> Page[Any]:
        self.count = LAST_PAGE * self.per_page
        number = self.validate_number(number)
        before = (number - 1) * self.per_page
        rows = self._read(slice(before, before + self.per_page + 1))
        if number > 1 and not rows:
            raise EmptyPage(self.error_messages["no_results"])
        self.count, self._ends_here = before + len(rows), len(rows) <= self.per_page
        del self.num_pages
        return Page(rows[: self.per_page], number, self)

    def get_page(self, number: Any) -> Page[Any]:
        """The first, for a number that names none."""
        try:
            return self.page(number)
        except InvalidPage:
            return self.page(1)

    @cached_property
    def total(self) -> int | None:
        if self._ends_here:
            return self.count
        return count_up_to(self.limit, self.rows) if isinstance(self.rows, QuerySet) else len(self.rows)

    @property
    def total_in_words(self) -> str:
        return count_in_words(self.total, max(self.limit, self.count - 1))

    def _read(self, part: slice) -> list[Any]:
        """The keys first, so that the database sorts an index and not whole rows with their owners."""
        if not isinstance(self.rows, QuerySet):
            return list(self.rows[part])
        keys = list(self.rows.values_list("pk", flat=True)[part])
        whole = self.rows.order_by()
        whole.query.clear_where()  # the keys have met its conditions, which could only lead to a worse index
        found = {row.pk: row for row in whole.filter(pk__in=keys)}
        return [found[key] for key in keys if key in found]
