import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from apps.core.errors import UNREACHABLE

CHECK = "A change is saved whole or not at all, so check whether yours was before you repeat it."


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the exception. It must not need the database."""
    if isinstance(sys.exception(), UNREACHABLE):
        status, title, cause = 503, "The database is unavailable", "It may be restarting, or its disk may be full."
    else:
        status, title, cause = 500, "Something went wrong", "The fault is in the server's log."
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": f"{title}. {cause} {CHECK}"}, status=status)
    return HttpResponse(render_to_string("500.html", {"title": title, "text": f"{cause} {CHECK}"}), status=status)
