"""CSV and its kin: commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import IO

from plantrel.engine.errors import DataError
from plantrel.formats.tables.header import Recognises, find_header
from plantrel.formats.tables.sheet import RawRow, Sheet, filled_rows
from plantrel.formats.values.text import FORMULA_START, Cell

DELIMITERS = ",;\t|"
DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[ \t]*[\r\n]*', re.IGNORECASE)
ONE_COLUMN = "\x1f"  # a separator that no text holds
SAMPLE_CHARACTERS = 200_000
csv.field_size_limit(2**21)


def read_delimited(text: IO[str], recognises: Recognises) -> tuple[Sheet, str]:
    """The sheet and its delimiter, which is "" for a single column."""
    if declared := DECLARATION.fullmatch(text.readline(20)):
        return Sheet("", _rows(text, declared[1])), declared[1]
    text.seek(0)
    sample = text.read(SAMPLE_CHARACTERS)
    delimiter = max([ONE_COLUMN, *DELIMITERS], key=lambda candidate: _fit(sample, candidate, recognises))
    text.seek(0)
    return Sheet("", _rows(text, delimiter)), delimiter.replace(ONE_COLUMN, "")


def _fit(sample: str, delimiter: str, recognises: Recognises) -> tuple[int, int, int, bool]:
    rows: list[RawRow] = []
    with suppress(DataError):  # the sample may end inside a quotation
        rows.extend(islice(filled_rows(_rows(io.StringIO(sample, newline=""), delimiter, strict=False)), 200))
    if not rows:
        return -1, 0, 0, False
    header = find_header(rows, recognises)
    width = len(rows[header.index][1])
    lengths = [len(cells) for _, cells in rows[header.index + 1 :]]
    return header.known, lengths.count(width) * (width > 1), width, max(lengths, default=0) <= width


def _rows(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Iterator[RawRow]:
    number = 0
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict)
        for number, cells in enumerate(reader, 1):
            yield number, [_unguarded(cell) if cell[:1] in "'=" else cell for cell in cells]
    except csv.Error as error:
        raise DataError(f"Row {number + 1}: a quotation mark is misplaced or never closed ({error}).") from None


def _unguarded(cell: str) -> Cell:
    """Without the marks by which exports keep =A1 and 007 as text."""
    if cell.startswith("'") and FORMULA_START.match(cell, 1):
        return cell[1:]
    return text[1] if (text := re.fullmatch(r'="([^"]*)"\s*', cell)) else cell
