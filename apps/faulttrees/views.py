"""The pages around the editor. The editor itself is the tree's own page, and works through the API."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from apps.assets.models import Unit
from apps.core.errors import Refusal
from apps.core.forms import show_errors
from apps.core.requests import user_of
from apps.faulttrees import services
from apps.faulttrees.catalogue import TREES
from apps.faulttrees.comparing import differences
from apps.faulttrees.downloads import Shown, number_in
from apps.faulttrees.models import FaultTree
from apps.faulttrees.uploads import ImportForm, contents
from plantrel.charts.tree_drawing import page_drawings
from plantrel.engine.errors import DataError


@require_POST
def start(request: HttpRequest) -> HttpResponse:
    unit = get_object_or_404(Unit.visible_to(user_of(request)), pk=number_in(request.POST, "unit"))
    return redirect(services.start_from_unit(user_of(request), unit))


def import_files(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    TREES.require_addable(user)
    form = ImportForm(
        user, *((request.POST, request.FILES) if request.method == "POST" else ()), initial=request.GET.dict()
    )
    if form.is_valid():
        try:
            plant, files, name, top = (form.cleaned_data[field] for field in form.fields)
            tree, warnings = services.import_files(user, plant, contents(files), name, top)
        except DataError as error:
            form.add_error(None, str(error))
        except ValidationError as error:
            show_errors(form, error)
        else:
            for warning in warnings:
                messages.warning(request, warning)
            return redirect(tree)
    return render(request, "faulttrees/import.html", {"form": form}, status=400 if form.is_bound else 200)


@require_safe
def revisions(request: HttpRequest, pk: int) -> HttpResponse:
    tree = _tree(request, pk)
    rows = tree.revisions.select_related("user").defer("document")
    return render(request, "faulttrees/revisions.html", {"record": tree, "revisions": rows})


def revision(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """A GET compares it with another, and a POST restores or merges it."""
    user, tree = user_of(request), _tree(request, pk)
    shown = get_object_or_404(tree.revisions, number=number)
    if request.method == "POST":
        try:
            action = request.POST.get("action", "")
            prefer = action if action in ("mine", "theirs") else None
            made = services.restore(user, shown) if action == "restore" else services.merge(user, shown, prefer)
        except (Refusal, DataError) as refusal:
            messages.error(request, str(refusal))
            return redirect(request.path)
        messages.success(request, f"Revision {made.number} is now the current one.")
        return redirect(tree)
    since = number_in(request.GET, "since")
    since = shown.base if since is None else since
    try:
        changes = differences(tree.document(since), shown.document)
    except DataError:
        raise Http404 from None
    context = {
        "record": tree,
        "revision": shown,
        "since": since,
        "changes": changes,
        "writable": tree.writable_by(user),
    }
    context |= {"numbers": tree.revisions.values_list("number", flat=True), "merged_as": services.merged_as(shown)}
    context["clash"] = services.clash(shown) if shown.set_aside else None
    return render(request, "faulttrees/revision.html", context)


@require_safe
def export(request: HttpRequest, pk: int, extension: str) -> HttpResponse:
    tree = _tree(request, pk)
    try:
        shown = Shown.asked_for(tree, request.GET)
        if extension != "html":
            return shown.as_download(extension)
    except DataError as error:
        messages.error(request, f"It cannot be exported. {error}")
        return redirect(tree)
    pages = [(shown.tree.label(name), drawing) for name, drawing in page_drawings(shown.tree, shown.result)]
    return render(request, "faulttrees/print.html", {"shown": shown, "pages": pages})


def _tree(request: HttpRequest, pk: int) -> FaultTree:
    return get_object_or_404(TREES.rows(user_of(request)), pk=pk)  # type: ignore[no-any-return]
