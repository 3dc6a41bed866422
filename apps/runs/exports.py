"""One run as a download."""

import json

from django.core.serializers.json import DjangoJSONEncoder
from django.http import HttpResponse

from apps.core.errors import Refusal
from apps.core.exports import download, download_sheets
from apps.runs.kinds import KINDS
from apps.runs.models import Run
from apps.runs.services import is_stale


def export_run(run: Run, extension: str) -> HttpResponse:
    if run.state != Run.State.SUCCEEDED:
        raise Refusal(f"The run has no result to export: it is {run.state}.")
    about = {
        "id": run.pk,
        "kind": run.kind,
        "title": run.title,
        "plant": run.plant.name,
        "simulated": run.simulated,
        "stale": is_stale(run),
        "requested_by": run.requested_by and run.requested_by.username,
        "created_at": run.created_at.astimezone(run.zone).isoformat(timespec="seconds"),
        "engine_version": run.engine_version,
        "format_version": run.format_version,
        "seed": run.seed,
        "inputs_hash": run.inputs_hash,
    }
    if extension == "json":
        document = about | {"parameters": run.parameters, "result": run.result, "inputs": run.inputs}
        content = json.dumps(document, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1).encode()
        return download(content, f"run-{run.pk}", "json")
    settings = [
        (name, json.dumps(value) if isinstance(value, list) else value) for name, value in run.parameters.items()
    ]
    sheets = {
        **KINDS[run.kind].sheets(run.inputs, run.result),
        "Run": [("name", "value"), *about.items(), *settings],
    }
    return download_sheets(sheets, f"run-{run.pk}")
