from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from apps.assets.models import Unit
from apps.core.models import Plant
from apps.core.requests import user_of
from apps.core.resources import RESOURCES
from apps.logs.models import Event
from apps.runs.models import Run

MOST_UNITS = 12


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    units = Unit.visible_to(user).filter(retired_on=None)
    shown = list(units.select_related("plant")[:MOST_UNITS])
    failures = Event.objects.filter(unit__in=shown, kind=Event.Kind.FAILURE).order_by()
    failure_counts = dict(failures.values_list("unit").annotate(Count("pk")))
    context = {
        "plant_count": Plant.visible_to(user).count(),
        "unit_count": units.count(),
        "event_count": Event.visible_to(user).count(),
        "run_count": Run.visible_to(user).filter(state=Run.State.SUCCEEDED).count(),
        "units": [(unit, failure_counts.get(unit.pk, 0), unit.writable_by(user)) for unit in shown],
        "events": RESOURCES[Event].rows(user)[:6],
    }
    return render(request, "dashboard/home.html", context)
