"""Files in, and tables, JSON and warnings out."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from plantrel.engine.errors import DataError
from plantrel.formats.options import ReadOptions
from plantrel.formats.questions import Ambiguous
from plantrel.formats.tables import limits


@contextmanager
def reading(path: Path) -> Iterator[bytes]:
    """The file's bytes. Any complaint about them gains the file's name."""
    try:
        with path.open("rb") as file:
            limits.check_file_size(os.fstat(file.fileno()).st_size)
            data = file.read(limits.MAX_FILE_BYTES + 1)  # a pipe has no size to check
    except (OSError, DataError) as error:
        raise DataError(f"{path}: {f'{error.strerror}.' if isinstance(error, OSError) else error}") from None
    try:
        yield data
    except Ambiguous as error:
        flag = error.option.replace("_", "-")
        raise DataError(f"{path}: {str(error).removesuffix('.')}. Pass {error.advice(f'--{flag} {{}}')}.") from None
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def read_options(arguments: Namespace) -> dict[str, Any]:
    return {field.name: getattr(arguments, field.name) for field in fields(ReadOptions) if field.name in arguments}


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def print_json(document: Mapping[str, Any]) -> None:
    json.dump(document, sys.stdout, indent=2, allow_nan=False)  # in pieces: it may list a million bad rows
    print()


def print_table(rows: Sequence[Sequence[str]], left: Collection[int] = (0,)) -> None:
    """`left` are the columns of words; the others are set right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = ((cell.ljust if place in left else cell.rjust)(widths[place]) for place, cell in enumerate(row))
        print("  ".join(cells).rstrip())
