"""Pages for the faults that Django would answer with a bare status."""

import sys
from collections.abc import Callable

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
    return HttpResponse(render_to_string("fault.html", {"title": title, "text": f"{cause} {CHECK}"}), status=status)


def explain_wrong_method(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """A button's address is opened like a page after logging in again, or from the browser's history."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code == 405 and not response.content:
            text = "This address belongs to a button, so nothing was done. Go back and press it again."
            response.content = render_to_string("fault.html", {"title": "This is not a page", "text": text})
        return response

    return middleware
