"""Asking for runs, cancelling them, and telling whether they are out of date."""

import secrets
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.core.exceptions import PermissionDenied
from django.db import transaction

from apps.core.errors import TooMany
from apps.core.models import Plant, User
from apps.runs.dispatch import enqueue, stop
from apps.runs.kinds import KINDS, Inputs, Kind
from apps.runs.models import Run, RunSource
from apps.runs.topics import topic_of
from plantrel import __version__
from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted


def submit(
    actor: User | None, kind: Kind, parameters: dict[str, Any], seed: int | None = None, inputs: Inputs | None = None
) -> Run:
    """`parameters` come from the kind's form, which has checked that the actor may see what they name.

    A caller that has just gathered their `inputs` can pass them in.
    """
    inputs = inputs or kind.gather(parameters, None)
    run = Run(
        plant=inputs.plant,
        kind=kind.name,
        lane=kind.lane,
        topic=topic_of(kind, parameters),
        title=inputs.title,
        subject=inputs.subject,
        parameters=parameters,
        inputs=inputs.snapshot,
        inputs_hash=inputs.hash,
        simulated=inputs.simulated,
        engine_version=__version__,
        seed=secrets.randbits(32) if seed is None else seed,
        requested_by=actor,
    )
    require_analyst(actor, run)
    if inputs.obstacle:
        raise DataError(inputs.obstacle)
    with transaction.atomic():
        if actor:
            _require_room(actor)
        enqueue(run)
        run.other_plants.set(inputs.other_plants)
    return run


def _require_room(actor: User) -> None:
    User.objects.select_for_update(no_key=True).filter(pk=actor.pk).values("pk").first()  # so requests count in turn
    if actor.runs.filter(state__in=Run.UNFINISHED).count() >= settings.QUEUED_RUNS:
        raise TooMany(
            f"You have {counted(settings.QUEUED_RUNS, 'run')} waiting or running, which is the limit. "
            "Wait for one to end, or cancel one."
        )


def repeat(actor: User, run: Run) -> Run:
    """A new run with the same parameters and seed, on today's records."""
    require_analyst(actor, run)
    kind = KINDS[run.kind]
    return submit(actor, kind, kind.form.from_json(run.parameters, actor).parameters(), run.seed)


def cancel(actor: User, run: Run) -> None:
    """Takes effect at once; the worker stops computing at its next heartbeat."""
    require_analyst(actor, run)
    stop(actor, run)


def require_analyst(actor: User | None, run: Run) -> None:
    if actor and not run.writable_by(actor):
        raise PermissionDenied(f"Only engineers and administrators of {run.plant} can start or cancel its runs.")


def _pooled_by_models(plant: Plant) -> set[int]:
    """A fit that pools other plants goes out of date with them, and so does whatever rests on it."""

    def pooled() -> set[int]:
        return set(RunSource.objects.filter(run__plant=plant).values_list("plant", flat=True))

    return cache.get_or_set(f"pooled:{plant.revision}", pooled, 3600) or set()


def is_stale(run: Run, **instead: Any) -> bool:
    """Whether today's inputs differ, with its parameters or with some `instead` of them.

    The answer is kept until a record of one of its plants changes.
    """
    plants = [run.plant, *run.other_plants.all()]
    revisions = [plant.revision for plant in plants]
    if pooled := _pooled_by_models(run.plant):
        revisions += Plant.objects.filter(pk__in=pooled).values_list("revision", flat=True)

    def differs() -> bool:
        try:
            return KINDS[run.kind].gather(run.parameters | instead, run.inputs["context"]).hash != run.inputs_hash
        except DataError:  # what it analysed is gone, or no longer gives a sample
            return True

    # The hour's limit catches planned work that was logged ahead and has since begun.
    return bool(cache.get_or_set(f"stale:{run.pk}:{hash((*revisions, *instead.items()))}", differs, 3600))
