from datetime import datetime
from typing import Any

from django import template

from apps.assets.models import Component, Unit
from apps.assets.models.components import PATH_SEPARATOR
from apps.assets.usage import METERS, meters_of

register = template.Library()


@register.simple_tag
def component_tree(unit: Unit) -> list[Component]:
    """Each component directly above its own parts."""
    return sorted(unit.components.select_related("type"), key=lambda c: c.path.casefold().split(PATH_SEPARATOR))


@register.simple_tag
def meter_totals(unit: Unit) -> list[dict[str, Any]]:
    return [
        {
            "label": METERS[name],
            "total": f"{meter.totals[-1]:,.0f}",
            "day": datetime.fromtimestamp(meter.times[-1], unit.zone).date().isoformat(),
        }
        for name, meter in meters_of(unit).items()
        if meter.times
    ]
