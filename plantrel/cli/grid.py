"""`plantrel grid`. It needs no database."""

import sys
from argparse import Namespace
from dataclasses import fields
from itertools import islice

from plantrel.cli.console import print_json, print_table, read_options, reading, warn
from plantrel.engine.errors import DataError
from plantrel.engine.grid.cut_sets import SUB_TOP_LABELS, by_sub_top, fault_tree, outcome
from plantrel.engine.grid.network import Json, Network
from plantrel.engine.grid.nose import examine
from plantrel.engine.grid.outages import Resolved, resolve
from plantrel.engine.grid.report import ASSUMPTIONS, summarise
from plantrel.engine.grid.screening import Screener, screened
from plantrel.engine.grid.settings import GROUP_LABELS, OUTCOMES, Cases, Settings
from plantrel.engine.numbers import chance, rounded_if_known, worth
from plantrel.formats.networks.outage_table import read_outages
from plantrel.formats.networks.reader import read_network
from plantrel.formats.networks.wording import finding
from plantrel.formats.options import ReadOptions, field_pairs

PRINTED_ROWS, RANKED = 50, 10


def screen_network(arguments: Namespace) -> None:
    settings = Settings(**{field.name: getattr(arguments, field.name) for field in fields(Settings)})
    if arguments.export and (arguments.count or arguments.nose or not arguments.outages):
        raise DataError("--export needs outage data, and goes with neither --count nor --nose.")
    if arguments.export and arguments.export.suffix.lower() not in (".xml", ".json"):
        raise DataError(f"{arguments.export}: the name must end in .xml or .json.")
    with reading(arguments.case) as data:
        network = read_network(data)
    warn(network.remarks)
    result: Json
    if arguments.nose is not None:
        out = network.elements("" if arguments.nose == "base" else arguments.nose)
        result, show = examine(network, out, settings.reactive_limits) | {"warnings": []}, _print_case
    elif arguments.count:
        cases = Cases(network, settings)
        result, show = {"case_count": len(cases), "cases": cases.counts, "warnings": []}, _print_count
    else:
        result, show = _screen(Cases(network, settings), arguments), _print_screening
    warn(result["warnings"])
    result["warnings"][:0] = network.remarks
    (print_json if arguments.json else show)(result)


def _outages(network: Network, arguments: Namespace) -> Resolved:
    if not arguments.outages:
        return resolve(network, [])
    mapping = field_pairs(arguments.map, "COLUMN")
    with reading(arguments.outages) as data:
        table = read_outages(data, network, ReadOptions(**read_options(arguments)), mapping)
        resolved = resolve(network, table.rows)
    resolved.warnings[:0] = table.warnings
    return resolved


def _screen(cases: Cases, arguments: Namespace) -> Json:
    outages = _outages(cases.network, arguments)
    try:
        screener = Screener(cases.network, cases.settings)
        screener.require_sound_base()
    except DataError as error:
        raise DataError(f"{arguments.case}: {error}".replace("new violations", "new violations (--only-new)")) from None
    if cases.obstacle:
        raise DataError(cases.obstacle.replace("list of branches", "list of branches (--pair-kv, --pair-branches)"))

    def progress(share: float) -> None:
        if sys.stderr.isatty():
            print(f"{share:.0%} of {len(cases):,} cases", end="\x1b[K\r", file=sys.stderr)

    result = summarise(screener, cases, list(screened(screener, cases, 0, len(cases), progress)), outages)
    if result["missing_outage_data"] and arguments.outages:
        raise DataError(f"{arguments.outages}: {result['missing_outage_data']}")
    if arguments.export:
        from plantrel.cli.tree import export_tree

        tree = fault_tree(by_sub_top(result["contingencies"], cases.settings.chosen), result["elements"])
        result["warnings"] += export_tree(arguments.export, tree, arguments.case.stem, {})
    return result | {"warnings": [*outages.warnings, *cases.warnings, *result["warnings"]], "assumptions": ASSUMPTIONS}


def _print_count(result: Json) -> None:
    rows = [(GROUP_LABELS[group], f"{count:,}") for group, count in result["cases"].items()]
    print_table([*rows, ("In all", f"{result['case_count']:,}")])


def _print_case(result: Json) -> None:
    if result["buses"]:
        rows = [(str(each["bus"]), f"{each['voltage']:.5f}", f"{each['degrees']:.3f}") for each in result["buses"]]
        print_table([("Bus", "Voltage", "Angle"), *rows])
        print()
        flows = [
            (
                each["branch"],
                each["label"],
                f"{each['from_mw']:,.2f}",
                f"{each['from_mvar']:,.2f}",
                f"{each['loading']:.1%}" if each["rating_mva"] else "—",
            )
            for each in result["branches"]
        ]
        print_table([("Branch", "", "MW", "Mvar", "Loading"), *flows], (0, 1))
        print()
    print(result["summary"])


def _print_screening(result: Json) -> None:
    counts = [
        (GROUP_LABELS[group], *(f"{own[name]:,}" for name in OUTCOMES)) for group, own in result["counts"].items()
    ]
    print_table([("", *OUTCOMES.values()), *counts])
    if minimal := [case for case in result["contingencies"] if case["minimal"]]:
        rows = [
            (" ".join(case["out"]), OUTCOMES[outcome(case)] + " (borderline)" * case["borderline"], finding(case))
            for case in minimal[:PRINTED_ROWS]
        ]
        print()
        print_table([("Minimal cut set", "Class", ""), *rows], (0, 1, 2))
        if len(minimal) > PRINTED_ROWS:
            print(f"And {len(minimal) - PRINTED_ROWS:,} more, which --json lists.")
    if result["rrw"]:
        tops = {"Top": result} | {SUB_TOP_LABELS[name]: own for name, own in result["criteria"].items()}
        figures = [
            (
                name,
                chance(own["unavailability"], 6),
                *(rounded_if_known(own[key]) for key in ("frequency_per_year", "duration_hours")),
            )
            for name, own in tops.items()
        ]
        print()
        print_table([("", "Unavailability", "Times a year", "Hours each"), *figures])
        ranked = islice(result["rrw"].items(), RANKED)
        print()
        print_table(
            [
                ("Element", "", "RRW"),
                *((n, result["elements"][n]["label"], "∞" if r is None else worth(r)) for n, r in ranked),
            ],
            (0, 1),
        )
    print(f"\n{result['summary']}")
