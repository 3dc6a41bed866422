"""The real server and a real Celery worker."""

import signal
import socket
import sqlite3
import time
from contextlib import closing

import psutil
import pytest

from apps.runs.recovery import SILENT_WORKER
from tests.processes import Server, alive, command, wait_for


def slow_run(server):
    """Simulating the bounds of this many failures takes a few seconds."""
    plant = server.api("plants/", {"name": "North"})
    rows = [{"time": age, "count": 5000} for age in range(1, 101)]
    sample = server.api("life-samples/", {"plant": plant["id"], "name": "Many", "rows": rows})
    run = server.api("runs/", {"kind": "life_fit", "parameters": {"life_sample": sample["id"], "method": "rry"}})
    return server.run_when(run, lambda now: now["progress"] > 0)


def test_the_demo_opens_with_finished_runs_and_ctrl_c_stops_everything(tmp_path):
    with Server(tmp_path, "--demo") as server:
        assert (server.get("/healthz"), len(server.password)) == (b"ok\n", 16)
        runs = server.api("runs/")["results"]
        assert (len(runs), {(run["state"], run["stale"]) for run in runs}) == (37, {("succeeded", False)})
        processes = server.descendants()
        assert len(processes) >= 3
        assert server.stop(signal.SIGINT) == 0
        assert not any(map(alive, processes))
        assert server.output.endswith("Ctrl-C stops it.\n")
    with Server(tmp_path, "--demo") as again:
        assert (again.password, again.api("runs/")["count"]) == (None, 37)
        processes = again.descendants()
        assert (again.stop(signal.SIGTERM), any(map(alive, processes))) == (0, False)


def test_a_run_survives_kill_9_of_its_worker_and_then_of_the_server(tmp_path):
    with Server(tmp_path) as server:
        run = slow_run(server)
        assert run["state"] == "running"
        processes = server.descendants()
        psutil.Process(server.process.pid).children()[0].kill()
        server.run_when(run, lambda now: now["attempts"] == 2)
        assert not any(map(alive, processes))

        processes = server.descendants()
        server.stop(signal.SIGKILL)
        wait_for(lambda: not any(map(alive, processes)))
    with Server(tmp_path) as again:
        done = again.run_when(run, lambda now: now["finished_at"])
        assert (done["state"], done["attempts"], done["result"]["failures"]) == ("succeeded", 3, 500_000)


def test_a_large_import_survives_kill_9_and_is_applied_once(tmp_path):
    text = "unit,start,notes\n" + "".join(f"GT1,2021-01-01,{number:040}\n" for number in range(25_000))
    with Server(tmp_path) as server:
        plant = server.api("plants/", {"name": "North"})
        url = f"imports/{server.api('imports/', {'plant': plant['id'], 'text': text, 'create_assets': True})['id']}/"
        wait_for(lambda: server.api(url)["job"]["progress"] > 0)
        processes = server.descendants()
        server.stop(signal.SIGKILL)
        wait_for(lambda: not any(map(alive, processes)))
    with Server(tmp_path) as again:
        assert again.api("events/")["count"] in (0, 25_000)
        wait_for(lambda: again.api(url)["job"]["state"] == "succeeded")
        assert (again.api(url)["state"], again.api("events/")["count"]) == ("imported", 25_000)


def test_a_long_write_by_someone_else_does_not_make_a_worker_look_dead(tmp_path):
    with Server(tmp_path) as server:
        run = slow_run(server)
        with closing(sqlite3.connect(tmp_path / "data" / "plantrel.sqlite3", timeout=30)) as database:
            database.execute("BEGIN IMMEDIATE")
            time.sleep(SILENT_WORKER.total_seconds() + 3)
        done = server.run_when(run, lambda now: now["finished_at"])
        assert (done["state"], done["attempts"]) == ("succeeded", 1)


@pytest.mark.parametrize("port", [None, 70000])
def test_a_port_that_cannot_be_used_is_refused_before_anything_is_made(tmp_path, port):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = command(tmp_path, "serve", "--port", port or taken.getsockname()[1])
    assert (refused.returncode, "Cannot listen" in refused.stderr, list(tmp_path.iterdir())) == (2, True, [])
