"""One set's whole history on one page, so that a stay can be put into the middle of it, or taken out."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.assets.models import PartSet, SetMovement
from apps.assets.services import BadMovement, change_history
from apps.core.errors import Refusal
from apps.core.forms import RecordForm, form_field, show_errors
from apps.core.requests import user_of
from apps.core.services import require_write
from plantrel.engine.spares.history import KINDS

COLUMNS = ("day", "kind", "unit", "shop", "source", "pieces", "run_eoh")
EMPTY_ROWS, MOST_ROWS = 4, 1000


def edit_history(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(PartSet.visible_to(user_of(request)), pk=pk)
    require_write(user_of(request), record)

    class RowForm(RecordForm):
        def __init__(self, *args: Any, instance: SetMovement | None = None, **kwargs: Any) -> None:
            super().__init__(*args, instance=instance or SetMovement(plant=record.plant, part_set=record), **kwargs)
            source: Any = self.fields["source"]
            source.queryset = source.queryset.filter(part_type=record.part_type).exclude(pk=record.pk)

    formset: Any = forms.modelformset_factory(
        SetMovement,
        RowForm,
        form_field,
        fields=COLUMNS,
        extra=EMPTY_ROWS,
        can_delete=True,
        can_delete_extra=False,
        max_num=MOST_ROWS,
    )
    stored = record.movements.order_by("day", Case(*(When(kind=kind, then=turn) for turn, kind in enumerate(KINDS))))
    rows = formset(request.POST if request.method == "POST" else None, queryset=stored)
    problems: list[str] = []
    try:
        if rows.is_bound and rows.is_valid():
            _save(request, rows)
            return redirect(record)
    except (Refusal, ValidationError) as error:
        problems = [] if isinstance(error, BadMovement) else getattr(error, "messages", [str(error)])
    context = {"record": record, "rows": rows, "problems": [*problems, *rows.non_form_errors()]}
    return render(request, "procurement/history.html", context, status=400 if rows.is_bound else 200)


def _save(request: HttpRequest, rows: Any) -> None:
    for row in rows.initial_forms:
        if not row.instance.pk:
            raise Refusal("Someone deleted one of these movements in the meantime. Reload the page.")
        row.instance.version = row.cleaned_data.get("version", 0)
    changed = [row for row in rows if set(row.changed_data) & set(COLUMNS) and row not in rows.deleted_forms]
    try:
        change_history(
            user_of(request), [row.instance for row in changed], [row.instance for row in rows.deleted_forms]
        )
    except BadMovement as error:
        show_errors(changed[error.place], error)
        raise
    messages.success(request, "History saved.")
