"""`plantrel fit`. It needs no database."""

from argparse import Namespace
from typing import Any

from plantrel.cli.console import print_json, print_table, read_options, reading, warn
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import METHODS, FitOptions
from plantrel.engine.life.report import estimates, report
from plantrel.engine.life.sample import Sample
from plantrel.engine.numbers import counted, rounded
from plantrel.formats.life_data import read_life_data
from plantrel.formats.options import ReadOptions, field_pairs


def fit_file(arguments: Namespace) -> None:
    options = FitOptions(arguments.method, arguments.positions, arguments.confidence, arguments.shape)
    mapping = field_pairs(arguments.map, "COLUMN")
    with reading(arguments.file) as data:
        life_data = read_life_data(data, ReadOptions(**read_options(arguments)), mapping)
        sample = Sample.of(life_data.observations)
        result = report(fit(sample, options), sample)
    result["warnings"] = [*life_data.warnings, *result["warnings"]]
    warn(result["warnings"])
    if arguments.json:
        print_json(result)
    else:
        _print_result(result)


def _print_result(result: dict[str, Any]) -> None:
    print(
        f"Weibull, {METHODS[result['method']]}: {counted(result['failures'], 'failure')}, "
        f"{counted(result['suspensions'], 'suspension')}\n"
    )
    rows = [(name, *(rounded(value, 6) for value in values)) for name, *values in estimates(result)]
    print_table([("", "Estimate", "Low", "High"), *rows])
    print(f"\nBounds: {100 * result['confidence']:g}% two-sided, {result['bounds_method']}")
    print(f"Log-likelihood: {rounded(result['loglik'], 7)}")
    print(result["summary"])
