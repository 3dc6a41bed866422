"""`plantrel fit`. It needs no database."""

from argparse import Namespace
from dataclasses import replace

from plantrel.cli.console import print_json, print_table, read_options, reading, warn
from plantrel.engine.errors import DataError
from plantrel.engine.life.comparison import compare
from plantrel.engine.life.figures import Json
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.goodness import doubts, goodness_of_fit
from plantrel.engine.life.modes import only_mode
from plantrel.engine.life.options import DISTRIBUTIONS, METHODS, FitOptions
from plantrel.engine.life.report import estimates, report
from plantrel.engine.life.sample import Sample
from plantrel.engine.numbers import counted, rounded
from plantrel.formats.life_data import read_life_data
from plantrel.formats.options import ReadOptions, field_pairs


def fit_file(arguments: Namespace) -> None:
    options, mapping = _options(arguments), field_pairs(arguments.map, "COLUMN")
    with reading(arguments.file) as data:
        life_data = read_life_data(data, ReadOptions(**read_options(arguments)), mapping)
        rows, remarks = list(life_data.observations), list(life_data.warnings)
        if arguments.failure_mode:
            rows, assumptions = only_mode(rows, arguments.failure_mode)
            remarks += assumptions
        result = _fit(Sample.of(rows), options, arguments.goodness_of_fit) if options else _compare(Sample.of(rows))
    result["warnings"] = [*remarks, *result["warnings"]]
    warn(result["warnings"])
    (print_json if arguments.json else _print_fit if options else _print_ranking)(result)


def _options(arguments: Namespace) -> FitOptions | None:
    """None for a comparison."""
    bounds = arguments.bounds.replace("-", "_")
    options = FitOptions(arguments.method, arguments.positions, arguments.confidence, arguments.shape, bounds=bounds)
    if arguments.distribution != "all":
        return replace(options, distribution=arguments.distribution)
    if options != FitOptions() or arguments.goodness_of_fit:
        raise DataError("--distribution all compares by maximum likelihood, and takes none of the options of one fit.")
    return None


def _fit(sample: Sample, options: FitOptions, tested: bool) -> Json:
    fitted = fit(sample, options)
    result = report(fitted)
    if tested and sample.failures:
        result["goodness_of_fit"] = tests = goodness_of_fit(fitted)
        cautions = [tests[name].get("warning") for name in ("chi_square", "anderson_darling")]
        result["warnings"] += [*doubts(fitted, tests), *filter(None, cautions)]
    return result


def _compare(sample: Sample) -> Json:
    return {key: value for key, value in compare(sample).items() if key not in ("curves", "nonparametric")}


def _print_fit(result: Json) -> None:
    print(f"{DISTRIBUTIONS[result['distribution']]}, {METHODS[result['method']]}: {_counts(result)}\n")
    rows = [
        (name, rounded(value, 6), "-∞" if low is None else rounded(low, 6), rounded(high, 6))
        for name, value, low, high in estimates(result)
    ]
    print_table([("", "Estimate", "Low", "High"), *rows])
    print(f"\nBounds: {100 * result['confidence']:g}% two-sided, {result['bounds_method']}")
    print(f"Log-likelihood: {'-∞' if result['loglik'] is None else rounded(result['loglik'], 7)}")
    if tests := result.get("goodness_of_fit"):
        if tests["r_squared"] is not None:
            print(f"R²: {tests['r_squared']:.4f}")
        for label, test in (("Chi-square", tests["chi_square"]), ("Anderson-Darling", tests["anderson_darling"])):
            print(test.get("obstacle") or f"{label}: {rounded(test['statistic'])}, p = {rounded(test['p_value'], 2)}")
    print(result["summary"])


def _print_ranking(result: Json) -> None:
    print(f"By maximum likelihood: {_counts(result)}\n")
    rows = [
        (
            DISTRIBUTIONS[each["distribution"]],
            *(rounded(each[key], 6) for key in ("aicc", "loglik", "b10", "mttf")),
            ", ".join(f"{name} {rounded(value, 6)}" for name, value in each["parameters"].items()),
        )
        for each in result["ranking"]
    ]
    print_table([("", "AICc", "Log-likelihood", "B10", "MTTF", "Parameters"), *rows])
    for each in result["unfitted"]:
        print(f"{DISTRIBUTIONS[each['distribution']]}: {each['error']}")
    print(f"\n{result['summary']}")


def _counts(result: Json) -> str:
    return f"{counted(result['failures'], 'failure')}, {counted(result['suspensions'], 'suspension')}"
