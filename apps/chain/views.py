from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from apps.chain import services
from apps.chain.catalogue import RECOMPUTATIONS
from apps.core.models import Plant
from apps.core.requests import user_of
from apps.core.views.refusals import refusals_as_messages
from apps.runs.models import Run
from apps.runs.views import or_back_to_run


@require_safe
def recomputation_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    found = get_object_or_404(RECOMPUTATIONS.rows(user), pk=pk)
    context = {"recomputation": found, "steps": found.steps_for(user), "writable": found.writable_by(user)}
    return render(request, "chain/recomputation.html", context)


@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    plant = get_object_or_404(Plant.visible_to(user_of(request)), pk=pk)
    with refusals_as_messages(request):
        return redirect(services.start(user_of(request), plant, "add_forecasts" in request.POST))
    return redirect("recomputation-list")


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(RECOMPUTATIONS.rows(user_of(request)), pk=pk)
    with refusals_as_messages(request):
        services.cancel(user_of(request), found)
    return redirect(found)


@require_POST
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    def action(run: Run) -> HttpResponse:
        models, recomputation = services.accept_refit(user_of(request), run)
        messages.success(request, f"“{models[0]}” is now the current model. What rests on it is being recomputed.")
        return redirect(recomputation)

    return or_back_to_run(request, pk, action)


@require_POST
def unfollow(request: HttpRequest, pk: int) -> HttpResponse:
    def action(run: Run) -> HttpResponse:
        services.unfollow(user_of(request), run)
        messages.success(request, f"“{run}” is no longer kept up to date. Run it again to take it up.")
        return redirect("recomputation-list")

    return or_back_to_run(request, pk, action)
