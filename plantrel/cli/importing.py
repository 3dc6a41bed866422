"""`plantrel import`."""

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from django.db import transaction

from plantrel.cli.console import print_json, print_table, reading, warn
from plantrel.cli.database import application
from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted

if TYPE_CHECKING:
    from apps.core.models import Plant

LISTED_ROWS = 20


def import_file(arguments: Namespace) -> None:
    with application(), transaction.atomic():
        from apps.imports import services
        from apps.imports.record_types import parse_mapping

        options = services.Options(
            parse_mapping(arguments.map), arguments.create_assets, arguments.skip_bad_rows, arguments.dry_run
        )
        plant, warnings = _plant(arguments)
        with reading(arguments.file) as content:
            source = services.upload(None, plant, arguments.record_type, arguments.file.name, content)
            report = services.run_import(None, source, options).report
        transaction.set_rollback(not report["saved"])  # a new plant goes with its rows

    report["warnings"] = [*warnings, *report["warnings"]]
    warn(report["warnings"])
    bad_rows = [f"Row {row['row']}: {row['reason']}" for row in report["rejected"]]
    if bad_rows and not arguments.skip_bad_rows:
        if arguments.json:
            print_json(report)
        more = [f"And {len(bad_rows) - LISTED_ROWS:,} more."] if len(bad_rows) > LISTED_ROWS else []
        summary = f"{counted(len(bad_rows), 'bad row')}, so nothing was saved. Mend the file, or pass --skip-bad-rows."
        raise DataError("\n".join([f"{arguments.file}: {summary}", *bad_rows[:LISTED_ROWS], *more]))
    if arguments.json:
        print_json(report)
    else:
        _print_report(report, bad_rows)


def _plant(arguments: Namespace) -> tuple["Plant", list[str]]:
    from apps.core.models import Plant
    from apps.core.services import save_record

    name = arguments.plant.strip()
    if plant := Plant.objects.filter(name__iexact=name).first():
        if arguments.timezone not in (None, plant.timezone):
            raise DataError(
                f"{plant} keeps the time zone {plant.timezone}, not {arguments.timezone}. Leave out --timezone."
            )
        return plant, []
    if not arguments.create_assets:
        raise DataError(f"There is no plant “{name}”. Pass --create-assets to create it.")
    plant = save_record(None, Plant(name=name, timezone=arguments.timezone or "UTC"))
    return plant, [] if arguments.timezone else [f"The new plant “{name}” is in UTC. Pass --timezone for another zone."]


def _print_report(report: dict[str, Any], bad_rows: list[str]) -> None:
    print_table(
        [
            *((name.capitalize(), f"{report[name]:,}") for name in ("rows", "created", "duplicates")),
            ("Rejected", f"{len(bad_rows):,}"),
            ("Units", f"{report['units']:,}"),
            *((f"New {noun}", f"{count:,}") for noun, count in report["new_assets"].items()),
            ("First start", report["first_start"] or "-"),
            ("Last start", report["last_start"] or "-"),
            ("Summed hours", f"{report['summed_hours']:,.2f}"),
            *((f"Column for {name}", column) for name, column in report["mapping"].items()),
        ]
    )
    print(*bad_rows, "Saved." if report["saved"] else "A dry run: nothing was saved.", sep="\n")
