from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.core.models import Plant
from apps.core.requests import user_of
from apps.life.analyses import WEIBULL
from apps.life.parameters import WeibullParameters
from apps.life.sampling.rules import SUBJECTS
from apps.runs import services
from plantrel.engine.errors import DataError

ALWAYS_SHOWN = ("intervals", "time_base", "since", "until", "method")


def fit_page(request: HttpRequest) -> HttpResponse:
    """First the subject; then the settings beside the sample that they give."""
    user, given = user_of(request), request.POST if request.method == "POST" else request.GET
    form = WeibullParameters(given, user)
    chosen = [name for name in SUBJECTS if given.get(name)]
    if not chosen:
        return render(request, "life/choose.html", {"form": form})
    if len(chosen) > 1 or form.has_error(chosen[0]):
        raise Http404
    subject = form.cleaned_data[chosen[0]]
    form.fields[chosen[0]].widget = forms.HiddenInput()

    context: dict[str, Any] = {"form": form, "inputs": None, "subject": subject, "subject_field": form[chosen[0]]}
    context["writable"] = subject.writable_by(user)
    context["hidden"] = form.inapplicable()
    context["more_settings"] = bool(set(form.changed_data) - {*SUBJECTS, *ALWAYS_SHOWN})
    if chosen == ["component_type"]:
        others = Plant.visible_to(user).filter(component_types__name__iexact=subject.name).exclude(pk=subject.plant_id)
        form.fields["pooled_plants"].queryset = others  # type: ignore[attr-defined]
        context["can_pool"] = others.exists()
    try:
        parameters = form.parameters()
        context["inputs"] = inputs = WEIBULL.gather(parameters, None)
        if request.method == "POST":
            return redirect(services.submit(user, WEIBULL, parameters, inputs=inputs))
    except ValidationError:
        context["problem"] = " ".join(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items())
    except DataError as error:
        context["problem"] = error
    return render(request, "life/fit.html", context, status=400 if request.method == "POST" else 200)
