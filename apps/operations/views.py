from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.requests import user_of
from apps.operations.status import status


def _status_for(request: HttpRequest) -> dict[str, Any]:
    if not user_of(request).is_superuser:
        raise PermissionDenied("Only site administrators can see the status.")
    return status()


@require_safe
def status_page(request: HttpRequest) -> HttpResponse:
    return render(request, "operations/status.html", {"status": _status_for(request)})


class StatusView(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """Workers, queue and the last backup. `problems` is empty when all is well. For site administrators."""
        return Response(_status_for(request))
