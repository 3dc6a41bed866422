"""The larger deployment, and the faults of its services."""

import json
import re
import signal
import time
from urllib.error import HTTPError

import psutil
import pytest

from apps.runs.recovery import SILENT_WORKER
from tests.operations.compose import ROOT, Compose, services_with
from tests.operations.jobs import IMPORTED_ROWS, large_import, monte_carlo, quick_run, slow_run
from tests.processes import alive, only_with_services, wait_for

VISIBILITY_TIMEOUT = 3600  # kombu's, in seconds


@pytest.fixture
def site(tmp_path):
    with Compose(tmp_path) as running:
        yield running


def test_the_files_have_no_default_secret_no_root_and_no_open_database():
    with pytest.raises(KeyError, match="POSTGRES_PASSWORD"):
        services_with({})
    services, dockerfile = services_with({"POSTGRES_PASSWORD": "x"}), (ROOT / "Dockerfile").read_text()
    assert {name: each["ports"] for name, each in services.items() if "ports" in each} == {
        "web": ["127.0.0.1:8000:8000"]
    }
    assert {name for name, each in services.items() if "healthcheck" not in each} == {"migrate"}
    assert all("build" in each or each["user"] != "root" for each in services.values())
    assert re.findall(r"^USER (.*)", dockerfile, re.M) == ["10001"]
    copied = [name for line in re.findall(r"^COPY ([^-].*) \S+$", dockerfile, re.M) for name in line.split()]
    assert all((ROOT / name).exists() for name in copied)
    assert set(copied) == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))


def test_the_image_pins_what_the_tests_run_on():
    plain, server, tested = (
        set((ROOT / f"requirements{name}.txt").read_text().splitlines()) for name in ("", "-server", "-dev")
    )
    assert plain < server < tested


@only_with_services
def test_it_starts_and_another_worker_takes_over_from_one_that_is_killed(site):
    assert "Password:" in site.log("web")
    assert site.api("status/")["problems"] == ["No backup has been taken. Run “plantrel backup FILE” every night."]
    run, (first,) = slow_run(site), site.processes["worker"]
    descendants = psutil.Process(first.pid).children(recursive=True)
    first.send_signal(signal.SIGKILL)
    site.start("worker")
    done = site.ended(run)
    assert (done["state"], done["attempts"], any(map(alive, descendants))) == ("succeeded", 2, False)

    assert site.run("web", "plantrel", "backup", "nightly.zip").returncode == 0
    assert site.api("status/")["problems"] == []
    second = site.processes["worker"][1]
    second.terminate()
    assert second.wait(30) == 0
    wait_for(lambda: not site.healthy("worker"))
    assert site.api("status/")["problems"] == ["No worker is alive, so runs and large imports wait."]


@only_with_services
def test_redis_is_down_when_a_run_is_submitted_and_comes_back_empty(site):
    running = slow_run(site)
    site.redis.crash()
    waiting = quick_run(site)
    assert (waiting["state"], site.api("status/")["broker"]["reachable"]) == ("queued", False)
    site.redis.start()
    for run in (running, waiting, quick_run(site)):
        done = site.ended(run)
        assert (done["state"], done["attempts"]) == ("succeeded", 1)


@only_with_services
def test_messages_that_wait_in_redis_are_lost_with_it_and_sent_again(site):
    busy = site.run_when(monte_carlo(site), lambda now: now["progress"] > 0)  # its chunks fill the lane
    waiting = monte_carlo(site)
    assert site.redis.client.llen("long") > 0
    site.redis.crash()
    site.redis.start()
    site.api(f"runs/{busy['id']}/cancel/", {})
    assert site.run_when(waiting, lambda now: now["state"] == "running")["attempts"] == 1


@only_with_services
def test_a_run_that_outlasts_the_visibility_timeout_is_delivered_again_but_computed_once(site):
    run, redis = monte_carlo(site), site.redis.client
    started = site.run_when(run, lambda now: now["progress"] > 0)
    redis.delete("long")  # the messages of its chunks, which would keep the next worker busy
    (tag,) = [tag for tag, message in redis.hgetall("unacked").items() if b"execute_run" in message]
    redis.zincrby("unacked_index", -VISIBILITY_TIMEOUT - 1, tag)  # in place of waiting for an hour
    site.start("worker")  # which looks for such messages as it starts

    def is_in_redis():
        with redis.pipeline() as both:
            held, queued = both.hvals("unacked").lrange("long", 0, -1).execute()
        return any(b"execute_run" in message for message in held + queued)

    def make_room():
        for message in redis.lrange("long", 0, -1):
            if b"execute_chunk" in message:
                redis.lrem("long", 1, message)

    wait_for(lambda: make_room() or not is_in_redis(), 150)  # so another worker has had it, and is done with it
    now = site.api(f"runs/{run['id']}/")
    assert (now["state"], now["attempts"], now["started_at"]) == ("running", 1, started["started_at"])


@only_with_services
def test_the_database_crashes_during_a_run_and_an_import(site):
    run, url = slow_run(site), large_import(site)
    acknowledged = site.api("plants/", {"name": "Last"})
    site.database.crash()
    with pytest.raises(HTTPError) as refused:
        site.api("plants/")
    assert (refused.value.code, json.load(refused.value)["detail"][:27]) == (503, "The database is unavailable")
    assert not site.healthy("web")
    time.sleep(SILENT_WORKER.total_seconds())
    site.database.start()

    assert site.api(f"plants/{acknowledged['id']}/") == acknowledged
    done = site.ended(run)
    assert (done["state"], done["attempts"]) == ("succeeded", 1)
    wait_for(lambda: site.api(url)["job"]["state"] not in ("queued", "running"))
    assert (site.api(url)["state"], site.api("events/")["count"]) == ("imported", IMPORTED_ROWS)
    assert site.ended(quick_run(site))["state"] == "succeeded"
    assert all(process.poll() is None for each in site.processes.values() for process in each)
