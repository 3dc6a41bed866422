"""Pages of a list, which take no longer as the list grows."""

from functools import cached_property
from typing import Any

from django.core.paginator import EmptyPage, InvalidPage, Page, Paginator
from django.db.models import QuerySet

MOST_COUNTED = 100_000
LAST_PAGE = 10**9


def count_up_to_limit(rows: QuerySet[Any]) -> int | None:
    """None for a list that is longer, since counting reads every row."""
    count = rows.order_by().values("pk")[: MOST_COUNTED + 1].count()
    return count if count <= MOST_COUNTED else None


class OpenEndedPaginator(Paginator[Any]):
    """It learns whether a page has a next one by reading one row more. `count` is only as far as it has looked."""

    def page(self, number: Any) -> Page[Any]:
        self.count = LAST_PAGE * self.per_page  # type: ignore[misc]
        number = self.validate_number(number)
        before = (number - 1) * self.per_page
        rows = list(self.object_list[before : before + self.per_page + 1])
        if number > 1 and not rows:
            raise EmptyPage(self.error_messages["no_results"])
        self.count, self._ends_here = before + len(rows), len(rows) <= self.per_page  # type: ignore[misc]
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
        return count_up_to_limit(self.object_list) if isinstance(self.object_list, QuerySet) else len(self.object_list)
