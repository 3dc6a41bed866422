"""The `plantrel` command: its arguments. Each subcommand's module is imported only when it runs."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from plantrel import __version__
from plantrel.engine.errors import DataError

IMPORT_TYPES = ("events", "overhauls", "meter-readings", "excluded-periods", "units", "components")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="plantrel", description="Reliability management for power plants.")
    parser.add_argument("--version", action="version", version=f"plantrel {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")

    def command(name: str, handler: str, summary: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        subparser.set_defaults(handler=handler)
        return subparser

    serve = command("serve", "serve:serve", "Start the web application and its worker.")
    serve.add_argument("--demo", action="store_true", help="load the demonstration plants, once")
    serve.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    serve.add_argument("--port", type=int, default=8000, help="0 takes any free port (default: %(default)s)")

    fit = command("fit", "fit:fit_file", "Fit a Weibull to a CSV or XLSX file of life data.")
    fit.add_argument("file", type=Path, help="columns: time, and optionally status, time_upper, count, entry")
    fit.add_argument("--distribution", choices=["weibull"], default="weibull")
    fit.add_argument("--method", choices=["mle", "rry", "rrx", "moments"], default="mle")
    fit.add_argument("--positions", choices=["benard", "hazen"], default="benard", help="for rry and rrx")
    fit.add_argument("--confidence", type=float, default=0.95, help="two-sided (default: %(default)s)")
    fit.add_argument("--shape", type=float, help="fix the shape and estimate only the scale")
    fit.add_argument("--json", action="store_true", help="print one JSON document")

    load = command("import", "importing:import_file", "Import records from a CSV or XLSX file, all or none.")
    load.add_argument("record_type", choices=IMPORT_TYPES)
    load.add_argument("file", type=Path)
    load.add_argument("--plant", required=True, metavar="NAME")
    load.add_argument("--timezone", metavar="ZONE", help="of a plant that is created (default: UTC)")
    load.add_argument(
        "--map",
        action="append",
        default=[],
        metavar="FIELD=COLUMN",
        help="A+B joins two columns; FIELD= reads none",
    )
    load.add_argument("--create-assets", action="store_true", help="create a missing plant, units, components")
    load.add_argument("--skip-bad-rows", action="store_true", help="import the good rows and list the rest")
    load.add_argument("--dry-run", action="store_true", help="report what would happen, and save nothing")
    load.add_argument("--json", action="store_true", help="print one JSON document")

    token = command("token", "accounts:new_token", "Print a new API token for a user.")
    token.add_argument("user")
    token.add_argument("--write", action="store_true", help="allow changes too (default: read only)")
    token.add_argument("--days", type=int, default=90, help="until it expires (default: %(default)s)")

    password = command("password", "accounts:new_password", "Give a user a new generated password.")
    password.add_argument("user")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    module, _, function = arguments.handler.partition(":")
    try:
        getattr(importlib.import_module(f"plantrel.cli.{module}"), function)(arguments)
        sys.stdout.flush()
    except DataError as error:
        print(f"plantrel: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return 0
