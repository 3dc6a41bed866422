"""Adding, editing, retiring and deleting any record."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import capfirst

from apps.core import clock, services
from apps.core.errors import Outdated, Refusal
from apps.core.fields import RecordChoiceField, choices_of
from apps.core.forms import RecordForm, form_field
from apps.core.models import Change, Record, Retirable
from apps.core.requests import user_of
from apps.core.resources import Resource


def add(request: HttpRequest, resource: Resource) -> HttpResponse:
    resource.require_addable(user_of(request))
    record = resource.model()
    if owner_field := resource.model.owner_field:
        # The unit or plant comes first: it decides the time zone and what the other fields can name.
        owners = choices_of(resource.owners_for(user_of(request)))
        chooser = forms.Form(request.GET if request.GET.get(owner_field) else None)
        chooser.fields[owner_field] = RecordChoiceField(owners, empty_label=None)
        if chooser.is_valid():
            setattr(record, owner_field, chooser.cleaned_data[owner_field])
        elif not chooser.is_bound and len(owners) == 1:
            setattr(record, owner_field, owners[0])
        else:
            context = {"resource": resource, "form": chooser, "owner_field": owner_field, "any": bool(owners)}
            return render(request, "core/choose_owner.html", context, status=404 if chooser.is_bound else 200)
    fields = [name for name in _editable(resource) if name != "retired_on"]
    initial: dict[str, Any] = {name: request.GET[name] for name in fields if request.GET.get(name)}
    if resource.starts_now and resource.time_field:
        initial.setdefault(resource.time_field, timezone.now().replace(second=0, microsecond=0))
    return _form_page(request, resource, _form(request, resource, record, fields, initial))


def edit(request: HttpRequest, resource: Resource, pk: int) -> HttpResponse:
    record = resource.rows(user_of(request)).filter(pk=pk).first()
    if record is None:
        return _offer_to_add_again(request, resource, pk)
    services.require_write(user_of(request), record)
    return _form_page(request, resource, _form(request, resource, record, _editable(resource)))


def remove(request: HttpRequest, resource: Resource, pk: int) -> HttpResponse:
    """Deletes the record, or retires it if others depend on it."""
    record = get_object_or_404(resource.rows(user_of(request)), pk=pk)
    services.require_write(user_of(request), record)
    dependants = services.dependants(record)
    if dependants and isinstance(record, Retirable):
        today = clock.today(record.zone)
        form = _form(request, resource, record, ["retired_on"], {"retired_on": record.retired_on or today})
        form.fields["retired_on"].required = True
        return _form_page(request, resource, form, "core/retire.html", dependants=dependants)

    context = {"resource": resource, "record": record, "dependants": dependants, "version": record.version}
    if request.method != "POST":
        return render(request, "core/delete.html", context)
    version = request.POST.get("version", "")
    record.version = int(version) if version.isdecimal() and len(version) < 10 else 0
    try:
        services.delete_record(user_of(request), record)
    except Refusal as refusal:
        return render(request, "core/delete.html", context | {"refusal": refusal}, status=409)
    messages.success(request, f"Deleted “{record}”. The change log keeps what it said.")
    return redirect(f"{resource.name}-list")


def _editable(resource: Resource) -> list[str]:
    return [name for name in resource.editable_fields if name != resource.model.owner_field]


def _form(
    request: HttpRequest,
    resource: Resource,
    record: Record,
    fields: list[str],
    initial: dict[str, Any] | None = None,
) -> RecordForm:
    base = RecordForm if fields == ["retired_on"] else resource.form
    form_class: Any = forms.modelform_factory(resource.model, base, fields, formfield_callback=form_field)
    data = (request.POST, request.FILES) if request.method == "POST" else ()
    return form_class(*data, instance=record, initial=initial)  # type: ignore[no-any-return]


def _form_page(
    request: HttpRequest, resource: Resource, form: RecordForm, template: str | None = None, **context: Any
) -> HttpResponse:
    record, user = form.instance, user_of(request)
    is_new, stored_version = record.pk is None, record.version
    context |= {"resource": resource, "record": record, "form": form, "name": "" if is_new else str(record)}
    context["back"] = _next(request) or (reverse(f"{resource.name}-list") if is_new else record.get_absolute_url())
    status = 400 if form.is_bound else 200
    try:
        if form.is_bound and "deleted_by" not in context and form.submit(user):
            messages.success(request, f"{capfirst(resource.noun)} {'added' if is_new else 'saved'}: {record}.")
            for remark in form.remarks:
                messages.warning(request, remark)
            return redirect(_next(request) or record)
    except Outdated as refusal:
        missed = max(stored_version - record.version, 1)
        context |= {"refusal": refusal, "missed": Change.about(resource.model, record.pk, user)[:missed]}
        # The user has now been shown the other change, so saving once more is a decision.
        form.data = form.data.copy()  # type: ignore[attr-defined]
        form.data["version"] = stored_version
    templates = template or [f"{record._meta.app_label}/{resource.name}_form.html", "core/form.html"]
    return render(request, templates, context, status=409 if context.keys() & {"refusal", "deleted_by"} else status)


def _offer_to_add_again(request: HttpRequest, resource: Resource, pk: int) -> HttpResponse:
    """Keeps the input of someone who was editing a record while another deleted it."""
    deletion = Change.about(resource.model, pk, user_of(request)).filter(action=Change.Action.DELETED).first()
    if request.method != "POST" or deletion is None:
        raise Http404
    record, action = resource.model(), reverse(f"{resource.name}-add")
    if owner_field := resource.model.owner_field:
        owner = get_object_or_404(resource.owners_for(user_of(request)), pk=deletion.before[owner_field]["id"])
        setattr(record, owner_field, owner)
        action += f"?{owner_field}={owner.pk}"
    form = _form(request, resource, record, _editable(resource))
    return _form_page(request, resource, form, deleted_by=deletion.user or "The system", action=action)


def _next(request: HttpRequest) -> str | None:
    url = request.GET.get("next", "")
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else None
