"""`plantrel import` on simulated event logs, beside a bare `bulk_create` of the same rows.

    .venv/bin/python benchmarks/import_events.py [ROWS ...] [--xlsx]

Each measurement is a new process on a new SQLite database. The import is timed whole, from start-up
to exit. `bulk_create` is timed alone, on objects that are already built.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import chain
from pathlib import Path
from statistics import median, median_low
from typing import Any

from plantrel.formats.export import write_csv, write_xlsx

HEADER = ("unit", "component", "start", "end", "kind", "cause", "description")
UNITS = [f"GT{number}" for number in range(1, 101)]
COMPONENTS = ("Feed pump", "Compressor", "Generator", "Fuel valve", "Lube oil cooler")
REPEATS = 3  # of the short measurements, whose median counts
PEER_ROWS, MOST_TIMES_PEER, MOST_MB = 100_000, 5, 1000


def simulated_rows(count: int) -> Iterator[tuple[Any, ...]]:
    draw = random.Random(1)
    for number in range(count):
        start = datetime(2000, 1, 1) + timedelta(minutes=draw.randrange(24 * 365 * 1440))
        end = start + timedelta(minutes=draw.randrange(1, 4000))
        kind, cause = draw.choice(("failure", "outage", "derate")), draw.choice(("wear", "fouling", "control fault"))
        yield draw.choice(UNITS), draw.choice(COMPONENTS), start, end, kind, cause, f"Simulated work order {number}"


def measure(folder: Path, *arguments: str) -> tuple[str, float, float]:
    """Output, seconds and peak megabytes of a Python process."""
    started = time.perf_counter()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PLANTREL_")}
    environment["PLANTREL_DATA_DIR"] = str(folder)
    with subprocess.Popen([sys.executable, *arguments], env=environment, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return output, time.perf_counter() - started, usage.ru_maxrss / 1024


def time_import(rows: int, xlsx: bool) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as name:
        folder, log = Path(name), f"{name}/log"
        # In a process of its own, since a child's peak memory starts from its parent's.
        measure(folder, __file__, str(rows), "--write", log, *["--xlsx"] * xlsx)
        (folder / "plant.csv").write_text("name,timezone\nSimulated,Asia/Taipei\n")
        measure(folder, "-m", "plantrel", "import", "plants", f"{name}/plant.csv")
        command = ("import", "events", log, "--plant", "Simulated", "--create-assets", "--set", "forced=yes", "--json")
        output, seconds, megabytes = measure(folder, "-m", "plantrel", *command)
    if json.loads(output)["created"] != rows:
        sys.exit("The import lost rows")
    return seconds, megabytes


def time_peer() -> float:
    with tempfile.TemporaryDirectory() as name:
        return float(measure(Path(name), __file__, str(PEER_ROWS), "--peer")[0])


def bulk_create(rows: int) -> float:
    from plantrel.cli.database import application

    with application():
        from apps.assets.models import Component, Unit
        from apps.core.models import Plant
        from apps.logs.models import Event

        plant = Plant.objects.create(name="Simulated")
        units = {name: Unit.objects.create(plant=plant, name=name) for name in UNITS}
        parts = {(u, c): Component.objects.create(unit=units[u], name=c) for u in UNITS for c in COMPONENTS}
        events = [
            Event(
                unit=units[unit],
                component=parts[unit, part],
                kind=kind,
                cause=cause,
                start=start.replace(tzinfo=UTC),
                end=end.replace(tzinfo=UTC),
                description=text,
            )
            for unit, part, start, end, kind, cause, text in simulated_rows(rows)
        ]
        started = time.perf_counter()
        Event.objects.bulk_create(events)
        return time.perf_counter() - started


def compare(sizes: list[int], xlsx: bool) -> bool:
    peer = median(time_peer() for _ in range(REPEATS))
    print(f"bulk_create {PEER_ROWS:>9,} rows {peer:6.1f} s", flush=True)
    met, per_row = True, []
    for rows in sorted(sizes):
        seconds, megabytes = median_low(time_import(rows, xlsx) for _ in range(REPEATS if rows <= PEER_ROWS else 1))
        per_row.append(seconds / rows)
        ratio = f"  {seconds / peer:.1f} times bulk_create" if rows == PEER_ROWS else ""
        print(
            f"import      {rows:>9,} rows {seconds:6.1f} s {1e6 * per_row[-1]:5.0f} µs a row {megabytes:5.0f} MB{ratio}"
        )
        met &= megabytes < MOST_MB and (rows != PEER_ROWS or seconds <= MOST_TIMES_PEER * peer)
    return met and per_row[-1] <= per_row[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=int, nargs="*", default=[PEER_ROWS, 1_000_000])
    parser.add_argument("--xlsx", action="store_true", help="import workbooks, not CSV")
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--peer", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.write:
        rows = chain([HEADER], simulated_rows(given.rows[0]))
        given.write.write_bytes(write_xlsx({"Log": rows}) if given.xlsx else write_csv(rows))
    elif given.peer:
        print(bulk_create(given.rows[0]))
    elif compare(given.rows, given.xlsx):
        print("The targets are met.")
    else:
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
