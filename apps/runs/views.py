from collections.abc import Callable
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from apps.core.errors import Refusal
from apps.core.requests import user_of
from apps.runs import services
from apps.runs.catalogue import RUNS
from apps.runs.exports import export_run
from apps.runs.kinds import KINDS
from apps.runs.models import Run
from plantrel.engine.errors import DataError


@require_safe
def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request, pk)
    kind = KINDS[run.kind]
    given = {name: value for name, value in run.parameters.items() if value is not None}
    context = {
        "run": run,
        "method": kind.method,
        "writable": run.writable_by(user_of(request)),
        "setup_url": f"{reverse(kind.setup_route)}?{urlencode(given, doseq=True)}",
    }
    return render(request, kind.template, context)


@require_safe
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.visible_to(user_of(request)).defer(*RUNS.deferred), pk=pk)
    return HttpResponseClientRefresh() if run.finished else render(request, "runs/_progress.html", {"run": run})


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    def action(run: Run) -> HttpResponse:
        services.cancel(user_of(request), run)
        return redirect(run)

    return or_back_to_run(request, pk, action)


@require_POST
def repeat(request: HttpRequest, pk: int) -> HttpResponse:
    return or_back_to_run(request, pk, lambda run: redirect(services.repeat(user_of(request), run)))


@require_safe
def export(request: HttpRequest, pk: int, extension: str) -> HttpResponse:
    return or_back_to_run(request, pk, lambda run: export_run(run, extension))


def _run(request: HttpRequest, pk: int) -> Run:
    return get_object_or_404(RUNS.rows(user_of(request)), pk=pk)  # type: ignore[no-any-return]


def or_back_to_run(request: HttpRequest, pk: int, action: Callable[[Run], HttpResponse]) -> HttpResponse:
    run = _run(request, pk)
    try:
        return action(run)
    except (DataError, Refusal) as error:
        messages.error(request, str(error))
    except ValidationError as error:
        messages.error(request, f"Its settings no longer hold. {' '.join(error.messages)}")
    return redirect(run)
