"""`plantrel tree`. It needs no database."""

import secrets
import time
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from plantrel.charts.tree_drawing import whole_drawing
from plantrel.cli.console import print_json, reading, warn
from plantrel.cli.tree_report import print_report
from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.budget import FEWEST_NODES, MOST_NODES
from plantrel.engine.faulttree.checks import problems, require_none
from plantrel.engine.faulttree.document import LONGEST_MISSION
from plantrel.engine.faulttree.encoding import forced_by
from plantrel.engine.faulttree.evaluation import Wanted, evaluate, probability_only
from plantrel.engine.faulttree.fuzzy import fuzzy
from plantrel.engine.faulttree.monte_carlo import simulate, summarise
from plantrel.engine.faulttree.options import FEWEST_SAMPLES, MOST_CUT_SETS, MOST_SAMPLES, Options, Sampling
from plantrel.engine.faulttree.tree import Tree
from plantrel.engine.faulttree.warm_up import warm_up
from plantrel.engine.numbers import LARGEST_SEED, require_within
from plantrel.formats.openpsa.writing import write_model
from plantrel.formats.trees import read_tree, write_json

Json = dict[str, Any]
RANGES = {
    "mission_time": (0, LONGEST_MISSION),
    "fuzzy": (0, 1),
    "error_factor": (1, 1000),
    "samples": (FEWEST_SAMPLES, MOST_SAMPLES),
    "seed": (0, LARGEST_SEED),
    "cut_sets": (0, MOST_CUT_SETS),
    "node_budget": (FEWEST_NODES, MOST_NODES),
}


def evaluate_files(arguments: Namespace) -> None:
    _check(arguments)
    files = []
    for path in arguments.files:
        with reading(path) as data:
            files.append((str(path), data))
    model = read_tree(files, arguments.top)
    tree = model.tree if arguments.mission_time is None else replace(model.tree, mission_hours=arguments.mission_time)
    warn(model.warnings)
    method = (arguments.approximation or "exact").replace("-", "_")
    try:
        options = Options(method, forced_by(tree, arguments.on, arguments.off), arguments.node_budget)
        require_none((each for each in problems(tree, {}) if each.blocking), model.places)
    except DataError as error:
        raise DataError(error if str(error).startswith(files[0][0]) else f"{files[0][0]}: {error}") from None

    warm_up()
    started = time.perf_counter()
    try:
        result = _compute(Analysis(tree, options, {}), arguments)
    except DataError as error:
        raise DataError(f"{files[0][0]}: {error}") from None
    result["compute_seconds"] = time.perf_counter() - started
    if arguments.export:
        result["warnings"] += export_tree(arguments.export, tree, model.title, result)
    warn(result["warnings"])
    result["warnings"][:0] = model.warnings
    (print_json if arguments.json else print_report)(result)


def _check(arguments: Namespace) -> None:
    for name, limits in RANGES.items():
        if (value := getattr(arguments, name)) is not None:
            require_within(f"--{name.replace('_', '-')}", value, limits)
    if arguments.probability_only and (arguments.gates or arguments.fussell_vesely):
        raise DataError("--probability-only leaves out what --gates and --fussell-vesely ask for.")
    if (target := arguments.export) and target.suffix.lower() not in (".xml", ".json", ".svg"):
        raise DataError(f"{target}: --export writes .xml (Open-PSA), .json or .svg.")
    if target and target.exists():
        raise DataError(f"{target} exists already, and is not overwritten.")


def _compute(analysis: Analysis, arguments: Namespace) -> Json:
    if arguments.probability_only:
        result: Json = probability_only(analysis) | {"cut_set_count": None, "importance": {}}
    else:
        result = evaluate(analysis, Wanted(arguments.gates, arguments.cut_sets, arguments.fussell_vesely))
    if arguments.fuzzy is not None:
        result["fuzzy"] = fuzzy(analysis, arguments.fuzzy)
        for name, measures in result["fuzzy"].pop("importance").items():
            result["importance"].setdefault(name, {}).update(measures)
    if arguments.samples:
        seed = secrets.randbits(32) if arguments.seed is None else arguments.seed
        deviate = arguments.uncertainty or ("none" if arguments.fuzzy is None else "triangular")
        sampling = Sampling(
            arguments.samples, seed, not arguments.plain_sampling, deviate, error_factor=arguments.error_factor
        )
        sampling = sampling if arguments.fuzzy is None else replace(sampling, spread=arguments.fuzzy)
        result["monte_carlo"] = summarise(
            [simulate(analysis, sampling, each) for each in range(sampling.chunks)], sampling
        )
        result["warnings"] += result["monte_carlo"].pop("warnings")
    return result


def export_tree(target: Path, tree: Tree, title: str, result: Json) -> list[str]:
    notes: list[str] = []
    if target.suffix.lower() == ".xml":
        content, notes = write_model(tree, title, {})
    elif target.suffix.lower() == ".svg":
        content = whole_drawing(tree, title, result).encode()
    else:
        content = write_json(tree)
    try:
        with target.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise DataError(f"{target}: {error.strerror}.") from None
    return notes
