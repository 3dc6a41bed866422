"""The application's refusals as API answers."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView, exception_handler

from apps.core.errors import Refusal
from plantrel.engine.errors import DataError


def messages_by_field(error: ValidationError) -> dict[str, list[str]]:
    messages = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    return {"non_field_errors" if name == NON_FIELD_ERRORS else name: texts for name, texts in messages.items()}


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return Response({"detail": str(error)}, 409)
    if isinstance(error, DataError):
        return Response({"non_field_errors": [str(error)]}, 400)
    if isinstance(error, ValidationError):
        return Response(messages_by_field(error), 400)
    return exception_handler(error, context)


@extend_schema(exclude=True)
class UnknownRoute(APIView):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise exceptions.NotFound("There is no such route. /api/v1/ lists them.")
