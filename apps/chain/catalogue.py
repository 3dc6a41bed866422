from apps.chain.models import Recomputation
from apps.core.resources import Listing

RECOMPUTATIONS = Listing(
    model=Recomputation,
    slug="recomputations",
    icon="refresh-cw",
    intro="Brings results up to date in order, and shows what changed. Models and plans wait for a person to accept.",
    fields=("plant", "state", "requested_by", "night", "add_forecasts", "created_at", "finished_at", "error"),
    columns=("name", "plant", "state", "requested_by", "created_at"),
    search=("plant__name", "requested_by__username"),
    filters=("state",),
    time_field="created_at",
    changed_field="finished_at",
    related=("requested_by",),
)
