from apps.core.resources import Resource, register
from apps.grid.models import OutageRate

register(
    Resource(
        model=OutageRate,
        slug="outage-rates",
        icon="utility-pole",
        intro="How often each line, transformer and generator of a network fails, and how long it takes to repair.",
        fields=(
            *("plant", "network", "element", "index", "from_bus", "to_bus"),
            *("failures_per_year", "repair_hours", "notes"),
        ),
        columns=("network", "plant", "element", "index", "from_bus", "to_bus", "failures_per_year", "repair_hours"),
        search=("network", "notes"),
        filters=("element",),
    )
)
