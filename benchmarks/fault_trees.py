"""The exact probability of the Aralia fault trees, beside SCRAM.

    apt-get install scram
    .venv/bin/python benchmarks/fault_trees.py FOLDER [--skip NAME ...]

FOLDER has the trees and expected.csv. As on a worker, each of our evaluations is a fork of a process that has loaded
the compiled code; it is timed from the file's bytes to the probability. SCRAM's time is that of its whole command,
less that for a tree of two events. The two take turns, and each one's fastest repeat counts.
"""

import argparse
import csv
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.faulttree.diagrams.cut_sets import count_of
from plantrel.engine.faulttree.options import Options
from plantrel.engine.faulttree.warm_up import warm_up
from plantrel.formats.trees import read_tree

LARGEST, UNSOLVED = "das9701", "nus9601"
TOTAL_TARGET, LARGEST_TARGET, MEMORY_TARGET_MB, AGREEMENT = 0.5, 0.25, 2000, 1e-9
REPEATS, SCRAM_SECONDS, SCRAM_MEMORY = 5, 300, 12 * 2**30
TWO_EVENTS = """<opsa-mef><define-fault-tree name="t">
<define-gate name="g"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float


class Outcome(NamedTuple):
    cost: Cost
    probability: float | None
    cut_sets: int | None


def evaluate(path: Path, with_cut_sets: bool) -> Outcome:
    cpu, wall = time.process_time(), time.perf_counter()
    analysis = Analysis(read_tree([(path.name, path.read_bytes())]).tree, Options(), {})
    try:
        probability = analysis.probability
    except OverBudget:
        probability = None
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    count = count_of(analysis.family) if with_cut_sets and probability is not None else None
    return Outcome(Cost(cpu, wall, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000), probability, count)


def ours(path: Path, with_cut_sets: bool) -> Outcome:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as fork:
        return fork.submit(evaluate, path, with_cut_sets).result()


def limit_scram() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (SCRAM_SECONDS, SCRAM_SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (SCRAM_MEMORY, SCRAM_MEMORY))


def scram(path: Path) -> tuple[Cost, bool]:
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(path), "-o", os.devnull]
    started = time.perf_counter()
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL, preexec_fn=limit_scram)
    _, status, used = os.wait4(process.pid, 0)
    return Cost(used.ru_utime + used.ru_stime, time.perf_counter() - started, used.ru_maxrss / 1000), status == 0


def fastest(costs: list[Cost], less: Cost | None = None) -> Cost:
    cpu, wall, megabytes = zip(*costs, strict=True)
    less = less or Cost(0, 0, 0)
    return Cost(max(min(cpu) - less.cpu, 0), max(min(wall) - less.wall, 0), max(megabytes))


def compare(path: Path, expected: dict[str, str], start_up: Cost) -> tuple[Cost, Cost, bool]:
    turns = [(ours(path, not turn), scram(path)) for turn in range({LARGEST: 2, UNSOLVED: 1}.get(path.stem, REPEATS))]
    (_, probability, count), (_, solved) = turns[0]
    own, theirs = fastest([each.cost for each, _ in turns]), fastest([cost for _, (cost, _) in turns], start_up)
    right = path.stem == UNSOLVED or (
        solved
        and abs((probability or 0) / float(expected["probability"]) - 1) <= AGREEMENT
        and count == int(expected["minimal_cut_sets"])
    )
    remarks = ["WRONG"] * (not right) + ["past our budget"] * (probability is None) + ["SCRAM stopped"] * (not solved)
    show(path.stem, own, theirs, ", ".join(remarks))
    return own, theirs, right


def show(name: str, own: Cost, theirs: Cost, remark: str) -> None:
    figures = (f"{cost.cpu:9.3f}{cost.wall:9.3f}{cost.megabytes:7.0f}" for cost in (own, theirs))
    print(f"{name:10}", *figures, remark, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--skip", nargs="*", default=[])
    arguments = parser.parse_args()
    warm_up()
    with tempfile.TemporaryDirectory() as scratch:
        (trivial := Path(scratch, "two.xml")).write_text(TWO_EVENTS)
        start_up = fastest([scram(trivial)[0] for _ in range(3 * REPEATS)])
    print(f"SCRAM's start-up: {start_up.cpu:.3f} s\n{'':10} {'plantrel: CPU, wall, MB':>25} {'SCRAM':>25}")
    rows = csv.DictReader((arguments.folder / "expected.csv").read_text().splitlines())
    results = {
        row["name"]: compare(arguments.folder / f"{row['name']}.xml", row, start_up)
        for row in rows
        if row["name"] not in arguments.skip
    }
    met = all(right for *_, right in results.values())
    usual = [name for name in results if name not in (LARGEST, UNSOLVED)]
    for label, names, target in ((f"The {len(usual)}", usual, TOTAL_TARGET), (LARGEST, [LARGEST], LARGEST_TARGET)):
        if costs := [results[name][:2] for name in names if name in results]:
            own, theirs = (
                Cost(sum(c.cpu for c in side), sum(c.wall for c in side), max(c.megabytes for c in side))
                for side in zip(*costs, strict=True)
            )
            show(label, own, theirs, f"{own.cpu / theirs.cpu:.2f} (wall {own.wall / theirs.wall:.2f}); target {target}")
            met &= own.cpu <= target * theirs.cpu and own.megabytes < MEMORY_TARGET_MB
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
