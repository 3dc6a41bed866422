from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from apps.core.requests import user_of
from apps.grid import services
from apps.runs.views import or_back_to_run


@require_POST
def open_tree(request: HttpRequest, pk: int) -> HttpResponse:
    return or_back_to_run(request, pk, lambda run: redirect(services.tree_of_screening(user_of(request), run)))
