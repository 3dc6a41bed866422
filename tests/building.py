"""Short ways to make records and files, through the same services as users."""

import html
from pathlib import Path

from apps.core.models import Change, Membership, User
from apps.core.resources import RESOURCES
from apps.core.services import save_record
from apps.imports import services as imports
from apps.imports.models import ImportedRow
from apps.imports.options import Options, mapping_options
from apps.life.analyses import FIT
from apps.runs.execution import execute
from apps.runs.services import submit

PUBLISHED = Path(__file__).parent / "data" / "published"


def add(model, **values):
    return save_record(None, model(**values))


def change(record, **values):
    for name, value in values.items():
        setattr(record, name, value)
    return save_record(None, record)


def member(plant, role):
    user = add(User, username=f"{role}-{plant.pk}", password="!")
    add(Membership, plant=plant, user=user, role=role)
    return user


def run_parameters(kind=FIT, **given):
    def key(value):
        return [*map(key, value)] if isinstance(value, list) else getattr(value, "pk", value)

    return kind.form.from_json({name: key(value) for name, value in given.items()}, None).parameters()


def queued_fit(kind=FIT, **given):
    return submit(None, kind, run_parameters(kind, **given), seed=1)


def finished_fit(kind=FIT, **given):
    run = queued_fit(kind, **given)
    execute(run.pk)
    run.refresh_from_db()
    return run


def text_of(response):
    return html.unescape(response.content.decode())


def load(plant, content, record_type="events", *, dry_run=False, actor=None, name="log.csv", **options):
    """The report of importing a file. `map`, `set` and `value` are lists, as on the command line."""
    mapped = mapping_options(*(options.pop(option, ()) for option in ("map", "set", "value")))
    source = imports.upload(actor, plant, record_type, name, content.encode() if isinstance(content, str) else content)
    step = imports.preview if dry_run else imports.commit
    attempt = step(actor, source, Options(**{"create_assets": True} | mapped | options))
    if attempt.problem:
        raise attempt.problem
    return attempt.report | {"source": source}


def everything():
    return {model: model.objects.count() for model in (*RESOURCES, Change, ImportedRow)}


def merged_episodes(events):
    """Their number and hours, once each unit's overlapping or touching rows are joined."""
    merged = []
    for unit, start, end in events.order_by("unit_id", "start").values_list("unit", "start", "end"):
        if merged and merged[-1][0] == unit and start <= merged[-1][2]:
            merged[-1][2] = max(merged[-1][2], end)
        else:
            merged.append([unit, start, end])
    return len(merged), round(sum((end - start).total_seconds() for _, start, end in merged) / 3600, 3)
