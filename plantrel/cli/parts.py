"""`plantrel parts`. It needs no database."""

import secrets
from argparse import Namespace
from dataclasses import fields
from decimal import Decimal
from pathlib import Path
from typing import Any

from plantrel.cli.console import print_json, print_table, reading, warn
from plantrel.engine.errors import DataError
from plantrel.engine.spares.changes import Planned, changes
from plantrel.engine.spares.comparing import side_by_side
from plantrel.engine.spares.ledger import ledger
from plantrel.engine.spares.money import Money
from plantrel.engine.spares.options import NO_RANDOMNESS, RISK_RANGES, Planning, Uncertainty
from plantrel.engine.spares.planning import make_plan
from plantrel.engine.spares.problem import Problem
from plantrel.engine.spares.purchases import with_advice
from plantrel.engine.spares.scenario import Json
from plantrel.engine.spares.what_if import WhatIf
from plantrel.formats import plan_tables as tables
from plantrel.formats.deadlines import deadline_of, write_calendar
from plantrel.formats.export import write_xlsx
from plantrel.formats.scenarios import read_scenario

PRINTED = (
    "Schedule",
    "Mixes",
    "Purchases",
    "Shortages",
    "Budget",
    "Ledger",
    "Order dates",
    "Extra sets",
    "Risk by overhaul",
    "Budget range",
    "Side by side",
    "What changed",
    "What moved",
)
EXTENSIONS = (".xlsx", ".html", ".ics")


def plan_file(arguments: Namespace) -> None:
    settings, what_if = Planning(**_given(arguments, Planning)), WhatIf(**_given(arguments, WhatIf))
    uncertainty = _uncertainty(arguments)
    if not settings.optimise and _given(arguments, Planning):
        raise DataError("--time-limit and --pay-to-avoid-shortages go with --optimise.")
    if wrong := [path for path in arguments.export if path.suffix.lower() not in EXTENSIONS]:
        raise DataError(f"{wrong[0]}: the name must end in {', '.join(EXTENSIONS)}.")
    problem = _problem(arguments.file, what_if)
    other = _problem(arguments.against or arguments.file, WhatIf()) if arguments.against or str(what_if) else None
    result = plan = make_plan(problem, settings)
    sheets: dict[str, tables.Table] = {}
    if uncertainty:
        result["risk"] = _risk(problem, plan, uncertainty)
        result["purchases"] = with_advice(plan["purchases"], result["risk"])
        sheets |= tables.risk_tables(result["risk"])
    if other:
        before = make_plan(other, settings)
        result["comparison"] = side_by_side([before, plan])
        result["changes"] = changes(Planned(other.scenario, before), Planned(problem.scenario, plan))
        names = [(arguments.against or arguments.file).name, str(what_if) or arguments.file.name]
        sheets |= {
            "Side by side": tables.comparison_table(result["comparison"], names),
            **tables.change_tables(result["changes"]),
        }
    result["ledger"] = ledger(problem.scenario, plan, arguments.ledger or "year")
    sheets = tables.plan_tables(plan) | {"Ledger": tables.ledger_table(result["ledger"])} | sheets
    results = [plan, *filter(None, [result.get("risk")])]
    for path in arguments.export:
        _export(path, " with ".join(filter(None, [arguments.file.stem, str(what_if)])), results, sheets)
    warn(text for each in (*results, result.get("comparison", {})) for text in each.get("warnings", ()))
    if arguments.json:
        print_json(_with_numbers(result))
    else:
        _print(results, {name: rows for name, rows in sheets.items() if name != "Ledger" or arguments.ledger})


def _given(arguments: Namespace, kind: Any) -> Json:
    values = {field.name: getattr(arguments, field.name, None) for field in fields(kind)}
    return {name: value for name, value in values.items() if value is not None}


def _uncertainty(arguments: Namespace) -> Uncertainty | None:
    given = _given(arguments, Uncertainty)
    if not arguments.risk:
        if named := sorted(given.keys() & {*RISK_RANGES, "seed"}) + ["no_randomness"] * arguments.no_randomness:
            raise DataError(f"--{named[0].replace('_', '-')} goes with --risk.")
        return None
    given.setdefault("seed", secrets.randbits(32))
    return Uncertainty(**(NO_RANDOMNESS | given if arguments.no_randomness else given))


def _problem(path: Path, what_if: WhatIf) -> Problem:
    with reading(path) as data:
        document, remarks = read_scenario(data)
        problem = Problem.of(what_if.applied_to(document))
    problem.remarks.extend(remarks)
    return problem


def _risk(problem: Problem, plan: Json, given: Uncertainty) -> Json:
    from plantrel.engine.spares.risk.simulation import simulate
    from plantrel.engine.spares.risk.summary import summarise

    parts = (simulate(problem, plan, given, index) for index in range(len(problem.demands)))
    return summarise(problem, plan, given, parts) | {"seed": given.seed}


def _export(path: Path, title: str, results: list[Json], sheets: dict[str, tables.Table]) -> None:
    plan, extension = results[0], path.suffix.lower()
    if extension == ".xlsx":
        content = write_xlsx(sheets | {"Notes": tables.notes_table(results)})
    elif extension == ".ics":
        content = write_calendar(deadline_of(line, plan["currency"], title, title) for line in plan["purchases"])
    else:
        from plantrel.charts.parts_report import report

        content = report(f"Parts plan: {title}", [], results, sheets, tables.as_text)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}.") from None


def _with_numbers(value: Any) -> Any:
    """Amounts as JSON numbers. Up to 15 digits, a float prints the very digits that it was made from."""
    if isinstance(value, Money):
        return int(Decimal(value)) if value.endswith(".00") else float(value)
    if isinstance(value, dict):
        return {key: _with_numbers(each) for key, each in value.items()}
    return [_with_numbers(each) for each in value] if isinstance(value, list) else value


def _print(results: list[Json], sheets: dict[str, tables.Table]) -> None:
    for name in PRINTED:
        if (rows := sheets.get(name, []))[1:]:
            columns = [column for column in zip(*rows, strict=True) if any(map(tables.as_text, column[1:]))]
            words = {
                place for place, column in enumerate(columns) if any(isinstance(value, str) for value in column[1:])
            }
            print(name)
            print_table([[tables.as_text(value) for value in row] for row in zip(*columns, strict=True)], words)
            print()
    if found := results[0]["optimiser"]:
        print(f"Optimality gap: {found['gap']:.2%}")
    print(*(each["summary"] for each in results), sep="\n")
