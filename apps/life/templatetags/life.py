from collections import Counter
from typing import Any

from django import template
from django.core.paginator import Paginator

from plantrel.engine.life.options import METHODS
from plantrel.engine.numbers import rounded

register = template.Library()
ROWS_PER_PAGE = 100
ENDINGS = {
    "failed": "Failure",
    "overhauled": "Overhaul",
    "renewed": "Suspension: renewed",
    "excluded": "Suspension: excluded period",
    "running": "Suspension: still running",
    "failure": "Failure",
    "suspension": "Suspension",
    "left": "Failed earlier",
    "interval": "Failed in between",
}


@register.filter
def method_name(method: str) -> str:
    return METHODS[method]


@register.filter
def span(bounds: list[float | None]) -> str:
    return " to ".join(rounded(bound, 3) for bound in bounds)


@register.filter
def record_name(reference: str) -> str:
    return reference.replace("excludedperiod", "period").replace(":", " ")


@register.filter
def minute(time: str) -> str:
    return time[:16].replace("T", " ")


@register.inclusion_tag("life/_sample.html", takes_context=True)
def sample_table(context: template.Context, snapshot: dict[str, Any]) -> dict[str, Any]:
    rows, origins = snapshot["data"]["rows"], snapshot["context"]["origins"]
    request = context["request"]
    page = Paginator(range(len(rows)), ROWS_PER_PAGE).get_page(request.GET.get("page"))
    tally: Counter[bool] = Counter()
    for row in rows:
        tally[row["status"] == "suspension"] += int(row.get("count", 1))
    return {
        "request": request,
        "page": page,
        "rows": [rows[i] | origins[i] | {"label": ENDINGS[origins[i].get("ending", rows[i]["status"])]} for i in page],
        "from_log": not rows or bool(origins[0]),
        "ending": "overhaul" if any(origin.get("ending") == "overhauled" for origin in origins) else "failure",
        "failures": tally[False],
        "suspensions": tally[True],
        "truncated": any(row["entry"] for row in rows),
        "time_unit": snapshot["data"]["time_unit"],
        "left_out": snapshot["context"]["left_out"],
    }
