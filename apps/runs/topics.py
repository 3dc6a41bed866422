"""A topic is what a run is about, whatever its method: the life of one type of component, say, or a plant's parts.

The latest result of a topic is the one that stands. What-ifs and looks at a past day have none.
"""

import hashlib
import json
from typing import Any

from django import forms
from django.db.models import Max, QuerySet

from apps.runs.kinds import Json, Kind
from apps.runs.models import Run


def topic_of(kind: Kind, parameters: Json) -> str:
    if kind.form.is_aside(parameters):
        return ""
    names = [name for name, field in kind.form.base_fields.items() if isinstance(field, forms.ModelChoiceField)]
    about = {name: parameters[name] for name in (*names, *kind.form.topical) if parameters.get(name)}
    for name, keys in runs_named(kind, parameters).items():
        about[name] = sorted(Run.objects.filter(pk__in=keys).values_list("topic", flat=True))
        if "" in about[name]:
            return ""
    return hashlib.sha256(json.dumps([kind.name, about], sort_keys=True).encode()).hexdigest()


def runs_named(kind: Kind, parameters: Json) -> dict[str, list[int]]:
    """The runs that it builds on, by parameter."""
    fields: dict[str, Any] = kind.form.base_fields
    return {
        name: value if isinstance(value, list) else [value]
        for name, value in parameters.items()
        if value and isinstance(fields.get(name), forms.ModelChoiceField) and fields[name].queryset.model is Run
    }


def standing(runs: QuerySet[Run], by: tuple[str, ...] = ("topic",)) -> QuerySet[Run]:
    """Those that are the latest result of their topic."""
    results = runs.filter(state=Run.State.SUCCEEDED).exclude(topic="")
    return runs.filter(pk__in=results.order_by().values(*by).annotate(latest=Max("pk")).values("latest"))
