"""Response times with 200 units at 100,000 and at 1,000,000 simulated events; then 50 users at once.

    .venv/bin/python -m benchmarks.load
    .venv/bin/python -m tests.services .venv/bin/python -m benchmarks.load    # on PostgreSQL and Redis

Both sizes are served at the same time and asked in turn, so that a noisy machine slows them alike.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from http.client import HTTPConnection
from importlib import import_module
from os import environ
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.serving import Site, served

SIZES, REPEATS, CROWD_SECONDS, PAUSE_SECONDS = (100_000, 1_000_000), 40, 60, 1.0
PATHS = (
    *("/", "/units/", "/units/{unit}/", "/events/", "/events/?page=20", "/events/?unit={unit}", "/events/?kind=derate"),
    *("/events/?date_from={month}", "/events/?q=leak", "/events/add/?unit={unit}", "/changes/", "/api/v1/units/"),
    *("/api/v1/events/", "/api/v1/events/?unit={unit}", "/api/v1/units/{unit}/timeline/", "/api/v1/changes/"),
)
# These read the whole log, so they have no target.
SCANNING = ("/events/?q=nowhere", "/events/?ordering=duration_hours")


@dataclass
class Loaded:
    site: Site
    users: list[dict[str, Any]]  # engineers of one plant each, and last the site administrator
    month: date
    log: Path


class Visitor:
    def __init__(self, loaded: Loaded, user: dict[str, Any], seed: int) -> None:
        self.loaded, self.user, self.rng = loaded, user, random.Random(seed)
        self.link = HTTPConnection(loaded.site.url.split("/")[2], timeout=180)

    def unit(self) -> int:
        return int(self.rng.choice(self.user["units"]))

    def ask(self, path: str, body: dict[str, Any] | None = None) -> tuple[float, int, bytes]:
        login = {"Cookie": f"sessionid={self.user['session']}"}
        if path.startswith("/api/"):
            login = {"Authorization": f"Bearer {self.user['token']}", "Content-Type": "application/json"}
        started, path = time.perf_counter(), path.format(unit=self.unit(), month=self.loaded.month)
        self.link.request("POST" if body else "GET", path, json.dumps(body) if body else None, login)
        answer = self.link.getresponse()
        content = answer.read()
        return time.perf_counter() - started, answer.status, content

    def log_a_failure(self) -> tuple[float, int, bytes]:
        return self.ask("/api/v1/events/", {"unit": self.unit(), "start": f"{self.loaded.month}T08:00"})


@contextmanager
def loaded_site(events: int) -> Iterator[Loaded]:
    with tempfile.TemporaryDirectory() as folder, (path := Path(folder, "log")).open("w") as log:
        settings = {"PLANTREL_DATA_DIR": folder, "PLANTREL_DATABASE_URL": "", "PLANTREL_REDIS_URL": ""}
        if "TEST_POSTGRES_URL" in environ:
            settings |= import_module("tests.services").new_installation()
        command = [sys.executable, "-m", "benchmarks.simulated_log", str(events)]
        made = json.loads(subprocess.check_output(command, env=environ | settings))
        with served(settings, log) as site:
            yield Loaded(site, made["users"], date.fromisoformat(made["last_day"]) - timedelta(30), path)


def percentiles(sites: list[Loaded], path: str, repeats: int) -> list[float]:
    """At each size, the worse of an engineer's and the administrator's. A write before each leaves no cache warm."""
    visitors = [Visitor(each, user, 1) for each in sites for user in (each.users[0], each.users[-1])]
    times = np.empty((repeats + 1, len(visitors)))
    for repeat, place in np.ndindex(times.shape):
        assert visitors[place].log_a_failure()[1] == 201
        times[repeat, place], status, _ = visitors[place].ask(path)
        assert status == 200, (path, status)
    return list(np.percentile(times[1:], 95, axis=0).reshape(len(sites), 2).max(axis=1))


def visit(visitor: Visitor) -> list[tuple[str, float, int]]:
    deadline, done = time.monotonic() + CROWD_SECONDS, []
    while time.monotonic() < deadline:
        time.sleep(visitor.rng.expovariate(1 / PAUSE_SECONDS))
        deed = visitor.rng.choices(["read", "write", "run"], [75, 20, 5])[0]
        if deed == "run":
            answer = visitor.ask("/api/v1/runs/", {"kind": "life_fit", "parameters": {"unit": visitor.unit()}})
        else:
            answer = visitor.log_a_failure() if deed == "write" else visitor.ask(visitor.rng.choice(PATHS))
        done.append((deed, *answer[:2]))
    return done


def crowd(loaded: Loaded) -> bool:
    visitors = [Visitor(loaded, user, seed) for seed, user in enumerate(loaded.users[:-1])]
    with ThreadPoolExecutor(len(visitors)) as pool:
        done = [each for visits in pool.map(visit, visitors) for each in visits]
    deadline = time.monotonic() + 600
    while any(lane["waiting"] + lane["running"] for lane in loaded.site.api("status/")["queue"]):
        assert time.monotonic() < deadline
        time.sleep(1)
    deeds, errors = Counter(deed for deed, _, _ in done), sum(status >= 300 for _, _, status in done)
    succeeded = loaded.site.api("runs/?state=succeeded&page_size=1")["count"]
    median, high = np.percentile([seconds for _, seconds, _ in done], [50, 95])
    print(f"{len(visitors)} users for {CROWD_SECONDS} s: {dict(deeds)}; median {median:.2f} s, 95% within {high:.2f} s")
    print(f"  {errors} errors, {succeeded} runs succeeded; the server's log: {loaded.log.read_text() or 'empty'}")
    return not errors and succeeded == deeds["run"] and "locked" not in loaded.log.read_text()


def main() -> None:
    with ExitStack() as stack:
        sites, met = [stack.enter_context(loaded_site(size)) for size in SIZES], True
        print(f"{'95th percentile, in ms':40}{SIZES[0]:>10,}{SIZES[1]:>11,}  ratio")
        for path in (*PATHS, *SCANNING):
            small, large = percentiles(sites, path, 5 if path in SCANNING else REPEATS)
            print(f"{path:40}{1000 * small:10.0f}{1000 * large:11.0f}{large / small:7.2f}", flush=True)
            met &= path in SCANNING or large <= 2 * small
        met &= crowd(sites[-1])
    raise SystemExit(0 if met else "A target is missed.")


if __name__ == "__main__":
    main()
