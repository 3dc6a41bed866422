"""What the pages of hot parts share."""

from django.db.models import Exists, OuterRef
from django.http import Http404, HttpRequest

from apps.assets.models import PartType
from apps.core.models import Plant
from apps.core.requests import user_of
from apps.procurement.models import Plan


def chosen_plant(request: HttpRequest) -> tuple[Plant | None, list[Plant]]:
    """The one in the address, or else the likeliest; and those to choose from."""
    planned, stocked = (Exists(model.objects.filter(plant=OuterRef("pk"))).desc() for model in (Plan, PartType))
    plants = list(Plant.visible_to(user_of(request)).order_by(planned, stocked, "name"))
    if wanted := request.GET.get("plant"):
        plant = next((each for each in plants if str(each.pk) == wanted), None)
        if plant is None:
            raise Http404
        return plant, plants
    return next(iter(plants), None), plants
