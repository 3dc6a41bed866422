"""The one reader of tables: delimited text and workbooks, told apart by content."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from plantrel.engine.errors import DataError
from plantrel.formats.workbooks import Cell, read_first_sheet

MAX_FILE_BYTES = 50 * 2**20
DELIMITERS = ",;\t|"
ZIP_SIGNATURE, OLD_OFFICE_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAVE_AS = "Save it as XLSX or as “CSV UTF-8”."


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet shows it
    cells: tuple[Cell, ...]  # one per column; empty cells are ""
    problem: str | None = None


@dataclass(frozen=True)
class Table:
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    warnings: tuple[str, ...] = ()
    # Semicolons between cells are the habit of countries that write one thousand as 1.000.
    points_may_group: bool = False

    def column(self, name: str) -> int | None:
        keys = [name_key(column) for column in self.columns]
        return keys.index(name_key(name)) if name_key(name) in keys else None


def name_key(name: str) -> str:
    """What two spellings of a header or a keyword have in common."""
    return re.sub(r"[\s_\-]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def read_table(data: bytes) -> Table:
    """The first row that is not empty is the header."""
    if len(data) > MAX_FILE_BYTES:
        raise DataError(f"The file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB.")
    if data.startswith(ZIP_SIGNATURE):
        return _table(*read_first_sheet(data))
    if data.startswith(OLD_OFFICE_SIGNATURE):
        raise DataError(f"The file is an old XLS workbook, or is protected by a password. {SAVE_AS}")
    return _read_text(_decode(data))


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DataError(f"Line {line} is not UTF-8 text. {SAVE_AS}") from None
    if "\0" in text:
        raise DataError(f"The file is neither a workbook nor UTF-8 text. {SAVE_AS}")
    if text.lstrip().startswith("<"):
        raise DataError(f"The file holds XML or HTML, not a plain table. {SAVE_AS}")
    return text.removesuffix("\x1a")  # the end-of-file mark of old DOS tools


def _read_text(text: str) -> Table:
    if declared := re.match(r'"?sep=(.)"?[ \t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        header = re.split(r"[\r\n]", re.sub(r'"[^"]*"', "q", text[:100_000]).lstrip("\r\n "), maxsplit=1)[0]
        delimiter = max(DELIMITERS, key=header.count)
    if delimiter == '"':
        raise DataError("The first line names the quotation mark as the separator, which it cannot be.")
    rows: list[list[str]] = []
    try:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
        rows.extend(reader)
    except csv.Error as error:
        raise DataError(f"Row {len(rows) + 1}: a quotation mark is misplaced or never closed ({error}).") from None
    return _table(rows, points_may_group=delimiter == ";")


def _table(raw_rows: Iterable[Iterable[Cell]], warnings: tuple[str, ...] = (), points_may_group: bool = False) -> Table:
    trimmed = ([cell.strip() if isinstance(cell, str) else cell for cell in cells] for cells in raw_rows)
    filled = ((number, cells) for number, cells in enumerate(trimmed, 1) if any(cell != "" for cell in cells))
    header_number, header = next(filled, (0, []))
    if not header:
        raise DataError("The file is empty.")
    names = [str(name) or f"(column {position})" for position, name in enumerate(header, 1)]
    for key, count in Counter(map(name_key, names)).items():
        if count > 1:
            raise DataError(f"Row {header_number}: the header names the column “{key}” {count} times.")
    rows = []
    for number, cells in filled:
        problem = None
        if any(cell != "" for cell in cells[len(names) :]):
            problem = (
                f"it has {len(cells)} cells, but the header (row {header_number}) has {len(names)}; "
                "look for a separator inside a value, or a title above the header"
            )
        rows.append(Row(number, (*cells[: len(names)], *[""] * (len(names) - len(cells))), problem))
    if not rows:
        raise DataError(f"There are no rows below the header (row {header_number}).")
    # A column with neither a name nor a value is only the sheet's margin.
    kept = [i for i, name in enumerate(header) if name != "" or any(row.cells[i] != "" for row in rows)]
    if len(kept) < len(names):
        rows = [Row(row.number, tuple(row.cells[i] for i in kept), row.problem) for row in rows]
    return Table(tuple(names[i] for i in kept), tuple(rows), warnings, points_may_group)
