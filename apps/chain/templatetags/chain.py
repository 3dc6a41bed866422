from itertools import groupby
from typing import Any

from django import template
from django.db.models import QuerySet

from apps.chain.following import check, followed, latest_repeat
from apps.chain.proposals import proposals, replans
from apps.core.models import ANALYSTS, Plant, User
from apps.runs.kinds import Json
from apps.runs.models import Run

register = template.Library()
register.filter("latest_repeat", latest_repeat)
CHECK_SECONDS, BACKGROUND_SECONDS = 0.4, 3


def _runs(user: User, plant: Plant | None) -> QuerySet[Run]:
    return Run.visible_to(user).filter(plant=plant) if plant else Run.visible_to(user)


@register.inclusion_tag("chain/_outdated.html", takes_context=True)
def outdated_results(context: template.Context, plant: Plant | None = None, most: int = 1000) -> Json:
    """What cannot be checked at once, the page asks for again in the background."""
    request: Any = context["request"]
    runs = followed(_runs(request.user, plant))
    outdated, unchecked = check(runs, BACKGROUND_SECONDS if "HX-Request" in request.headers else CHECK_SECONDS)
    plants = groupby(sorted(outdated, key=lambda run: run.plant.name), lambda run: run.plant)
    groups = [(each, list(own), request.user.has_role(each, ANALYSTS)) for each, own in plants]
    return {"groups": groups, "followed": len(runs), "unchecked": unchecked, "most": most, "request": request}


@register.inclusion_tag("chain/_proposals.html", takes_context=True)
def awaiting_acceptance(
    context: template.Context, plant: Plant | None = None, only_plans: bool = False, most: int = 20
) -> Json:
    user: Any = context["request"].user
    found = (replans if only_plans else proposals)(_runs(user, plant))
    return {"most": most, "proposals": [(each, user.has_role(each.replaces.plant, ANALYSTS)) for each in found]}


@register.simple_tag
def nightly_plants(user: User) -> list[tuple[Plant, bool]]:
    return [(plant, plant.writable_by(user)) for plant in Plant.visible_to(user).filter(retired_on=None)]
