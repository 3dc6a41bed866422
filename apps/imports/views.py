from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.assets.models import Component
from apps.core.errors import Refusal
from apps.core.requests import user_of
from apps.imports import services
from apps.imports.catalogue import IMPORTS
from apps.imports.forms import MappingForm, UploadForm
from apps.imports.record_types import record_types
from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted
from plantrel.formats.tables import MAX_FILE_BYTES

PREVIEW_ROWS = 10


def upload(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not user.is_analyst:
        raise PermissionDenied("Only engineers and administrators can import records.")
    data = (request.POST, request.FILES) if request.method == "POST" else ()
    form = UploadForm(user, *data, initial=request.GET.dict())
    if form.is_valid():
        plant, record_type, file = (form.cleaned_data[name] for name in ("plant", "record_type", "file"))
        source = services.upload(user, plant, record_type, file.name, file.read(MAX_FILE_BYTES + 1))
        try:
            services.stage(source)
            return redirect(source)
        except DataError as error:
            form.add_error("file", f"{file.name}: {error}")
    context = {"form": form, "record_types": record_types().values()}
    return render(request, "imports/upload.html", context, status=400 if form.is_bound else 200)


def review(request: HttpRequest, pk: int) -> HttpResponse:
    """The mapping and preview of a staged file, or the report of an imported one."""
    source = get_object_or_404(IMPORTS.rows(user_of(request)), pk=pk)
    record_type = record_types()[source.record_type]
    context: dict[str, Any] = {"source": source, "resource": record_type.resource, "report": source.report}
    if source.committed_at:
        return render(request, "imports/done.html", context)

    form = MappingForm(record_type, source.table, request.POST or None)
    committing = "commit" in request.POST
    try:
        if form.is_valid():
            outcome = services.run_import(user_of(request), source, form.options(dry_run=not committing))
            if outcome.report["saved"]:
                messages.success(request, f"Imported {counted(outcome.report['created'], record_type.resource.noun)}.")
                return redirect(source)
            context |= {
                "report": outcome.report,
                "preview": list(outcome.accepted.values())[:PREVIEW_ROWS],
                "columns": [(name, record_type.resource.label(name)) for name in outcome.report["mapping"]],
                "new_assets": [asset for asset in outcome.new_assets if not isinstance(asset, Component)],
                "refused": committing,
            }
    except (DataError, Refusal) as error:
        context["problem"] = error
    return render(request, "imports/review.html", context | {"form": form}, status=400 if committing else 200)
