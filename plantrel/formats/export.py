"""Tables out, as CSV or XLSX. Text stays text: a spreadsheet must never run it as a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from plantrel.engine.errors import DataError
from plantrel.formats.values.moments import in_repeated_hour
from plantrel.formats.values.text import FORMULA_START

Rows = Iterable[Sequence[Any]]  # the header first
XLSX_ROWS, XLSX_CELL_LENGTH = 1_048_576, 32_767


def write_csv(rows: Rows, delimiter: str = ",") -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    output = io.BytesIO()
    with io.TextIOWrapper(output, "utf-8-sig", "replace", newline="", write_through=True) as text:
        csv.writer(text, delimiter=delimiter).writerows([_csv_cell(value) for value in row] for row in rows)
        return output.getvalue()


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True, "remove_timezone": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name[:31])
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, 30, 20)
            for line, row in enumerate(rows):
                if line == XLSX_ROWS:
                    raise DataError(f"A sheet holds {XLSX_ROWS:,} rows at most. Filter the list, or export CSV.")
                for column, value in enumerate(row):
                    if isinstance(value, str):
                        if len(value) > XLSX_CELL_LENGTH:
                            raise DataError(f"Row {line + 1} has a text too long for a workbook's cell. Export CSV.")
                        if value:
                            sheet.write_string(line, column, value, None if line else bold)
                    elif isinstance(value, date) and (value.year < 1901 or in_repeated_hour(value)):
                        sheet.write_string(line, column, _csv_cell(value))
                    elif isinstance(value, date):
                        sheet.write_datetime(line, column, value, moment if isinstance(value, datetime) else day)
                    elif value is not None:
                        sheet.write(line, column, value)
    return output.getvalue()


def _csv_cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if FORMULA_START.match(value) else value
    if isinstance(value, datetime):
        return (value if in_repeated_hour(value) else value.replace(tzinfo=None)).isoformat(" ", "seconds")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value).removesuffix(".0")
