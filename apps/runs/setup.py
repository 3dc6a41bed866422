"""The page on which a run is set up: its parameters, beside the inputs that they give."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.core.requests import user_of
from apps.runs import services
from apps.runs.kinds import Kind
from apps.runs.parameters import INCOMPLETE, ParametersForm
from plantrel.engine.errors import DataError


def setup_page(request: HttpRequest, kind: Kind, template: str, **context: Any) -> HttpResponse:
    """A GET previews, and a POST starts the run. The template extends `runs/setup.html`."""
    user, posted = user_of(request), request.method == "POST"
    form = kind.form(request.POST if posted else request.GET, user)
    context = {"form": form, "inputs": None, "writable": user.is_analyst} | context
    try:
        parameters = form.parameters()
        context["inputs"] = inputs = kind.gather(parameters, None)
        if posted:
            return redirect(services.submit(user, kind, parameters, inputs=inputs))
    except ValidationError:
        unfinished = not posted and form.has_error(NON_FIELD_ERRORS, INCOMPLETE)
        context["prompt" if unfinished else "problem"] = _in_words(form)
    except DataError as error:
        context["problem"] = error
    return render(request, template, context, status=400 if posted else 200)


def _in_words(form: ParametersForm) -> str:
    return " ".join(
        f"{form[name].label}: {errors[0]}" if name in form.fields else str(errors[0])
        for name, errors in form.errors.items()
    )
