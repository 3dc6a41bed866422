"""A run that is split over the workers."""

import os
import time
from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from apps.life.models import LifeSample
from apps.runs import chunks, dispatch, recovery, services
from apps.runs.execution import execute
from apps.runs.kinds import KINDS, Split
from apps.runs.models import Chunk, Run
from plantrel.engine.errors import DataError
from tests.building import add, queued_fit


@pytest.fixture
def split(plant, monkeypatch):
    """A queued run of three chunks, whose result lists theirs."""

    def run_of(compute=lambda job, index: {"square": index**2}):
        changes = {"split": Split(lambda job: 3, compute), "compute": lambda job: {"chunks": job.chunks}}
        monkeypatch.setitem(KINDS, "life_fit", replace(KINDS["life_fit"], draw=lambda *_: [], **changes))
        return queued_fit(life_sample=add(LifeSample, plant=plant, name="Seals", rows=[{"time": 3}, {"time": 5}]))

    return run_of


def ended(run):
    execute(run.pk)
    assert not Chunk.objects.exists()
    return Run.objects.get(pk=run.pk)


@pytest.mark.parametrize("helped", [False, True])
def test_the_result_is_the_same_whether_or_not_other_workers_help(split, monkeypatch, helped):
    offered = []

    def offer(task, arguments, queue):
        offered.append(queue)
        if helped:
            chunks.execute(*arguments)

    monkeypatch.setattr(dispatch.current_app, "send_task", offer)
    assert (ended(split()).result["chunks"], offered) == ([{"square": 0}, {"square": 1}, {"square": 4}], ["long"] * 2)


def test_a_finished_chunk_outlives_its_worker_and_an_orphaned_one_is_done_again(split):
    run = split()
    Chunk.objects.create(run=run, index=0, state="succeeded", progress=1, result={"square": "kept"})
    Chunk.objects.create(
        run=run, index=1, state="running", attempts=1, heartbeat_at=timezone.now() - timedelta(minutes=1)
    )
    recovery.sweep()
    assert [each["square"] for each in ended(run).result["chunks"]] == ["kept", 1, 4]


def refuse(job, index):
    raise DataError("No good.")


@pytest.mark.parametrize(("compute", "error"), [(refuse, "No good."), (lambda *_: os._exit(9), "")])
def test_a_chunk_that_fails_fails_the_run(split, compute, error):
    run = ended(split(compute))
    assert (run.state, run.result, run.error.startswith(error), bool(run.error)) == ("failed", None, True, True)


def test_cancelling_stops_the_chunk_at_work(split, engineer, monkeypatch):
    run, isolated = split(lambda *_: time.sleep(600)), dispatch.run_isolated

    def cancelled_meanwhile(*arguments):
        services.cancel(engineer, run)
        return isolated(*arguments)

    monkeypatch.setattr(dispatch, "run_isolated", cancelled_meanwhile)
    assert ended(run).state == "cancelled"
