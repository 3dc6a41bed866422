from typing import Any

from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response

from apps.core.paging import OpenEndedPaginator, counting_limit


class Pages(PageNumberPagination):
    last_page_strings = ()
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def django_paginator_class(self, rows: Any, per_page: int) -> OpenEndedPaginator:  # type: ignore[override]
        return OpenEndedPaginator(rows, per_page, counting_limit(self.request.query_params if self.request else {}))

    def get_paginated_response(self, data: Any) -> Response:
        page: Any = self.page
        links = {"next": self.get_next_link(), "previous": self.get_previous_link()}
        return Response({"count": page.paginator.total, **links, "results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        paged["properties"]["count"] |= {"nullable": True, "description": "Null for a list too long to count quickly."}
        return paged
