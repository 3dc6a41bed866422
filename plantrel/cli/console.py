"""Files in, and tables, JSON and warnings out."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from plantrel.engine.errors import DataError
from plantrel.formats.tables import MAX_FILE_BYTES


@contextmanager
def reading(path: Path) -> Iterator[bytes]:
    """The file's bytes. Any complaint about them gains the file's name."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}.") from None
    try:
        yield data
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *values in rows:
        cells = (value.rjust(width) for value, width in zip(values, widths[1:], strict=True))
        print("  ".join([label.ljust(widths[0]), *cells]))
