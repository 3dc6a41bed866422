from typing import Any

from django import template

from apps.assets.models import Unit
from apps.logs.timeline import MOST_ENTRIES, strip, timeline

register = template.Library()


@register.inclusion_tag("logs/_timeline.html")
def unit_timeline(unit: Unit) -> dict[str, Any]:
    entries = timeline(unit)
    return {
        "unit": unit,
        "latest": entries[:8],
        "strip": strip(entries) if entries else None,
        "cut_at": MOST_ENTRIES if len(entries) == MOST_ENTRIES else None,
    }
