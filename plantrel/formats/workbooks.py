"""The cells of an XLSX workbook, as its user sees them."""

import io
import re
import zipfile
import zlib
from datetime import date, time, timedelta
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from plantrel.engine.errors import DataError

Cell = str | int | float | bool | date | time | timedelta
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_CELLS = 20_000_000
CELL = rb"<(?:\w+:)?c\s(?:[^>]*?\s)??"
ADDRESS = re.compile(CELL + rb"""r=["']([A-Za-z]{1,7})(\d{1,10})["'][^>]*(?<!/)>""")
ERROR_CELL = re.compile(CELL + rb"""t=["']e["'][^>]*>""")
# Scripts save formulas without their values. Text formulas may rightly be empty.
UNCALCULATED_CELL = re.compile(rb"""<c\s(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>""")
DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, RuntimeError, ValueError, EOFError)


def read_first_sheet(data: bytes) -> tuple[list[list[Cell]], tuple[str, ...]]:
    """The rows of the first visible sheet that has any, and warnings."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise DataError(f"The workbook unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB.")
            parts = _sheet_parts(archive)
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
            visible = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
            filled = [name for name in visible if re.search(CELL + rb"[^>]*(?<!/)>", archive.read(parts[name]))]
            if not filled:
                return [], ()
            rows = _rows(workbook, filled[0], archive.read(parts[filled[0]]))
    except DataError:
        raise
    except DAMAGE as error:
        raise DataError(f"The file is damaged, or is not an XLSX workbook ({error}).") from None
    others = ", ".join(f"“{name}”" for name in filled[1:])
    return rows, (f"Only the sheet “{filled[0]}” was read, not {others}.",) if others else ()


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's file in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((targets[value] for key, value in sheet.attrib.items() if key.endswith("}id")), "")
        parts[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def _rows(workbook: CalamineWorkbook, name: str, xml: bytes) -> list[list[Cell]]:
    # calamine lays the whole rectangle out in memory, and aborts the process if that fails.
    height, letters = 0, set()
    for address in ADDRESS.finditer(xml):
        height = max(height, int(address[2]))
        letters.add(address[1])
    if height * max(map(_column_number, letters), default=0) > MAX_CELLS:
        raise DataError(f"The sheet “{name}” spans more than {MAX_CELLS:,} cells. Is there a stray cell far out?")

    sheet = workbook.get_sheet_by_name(name)
    rows: list[list[Cell]] = [list(row) for row in sheet.to_python(skip_empty_area=False)]
    # calamine gives these as empty cells, which would then take a default.
    for pattern, text in ((ERROR_CELL, "#ERROR!"), (UNCALCULATED_CELL, "#UNCALCULATED!")):
        for cell in pattern.finditer(xml):
            if not (place := ADDRESS.match(cell[0])):
                raise DataError(f"The sheet “{name}” holds a formula without a value.")
            row, column = int(place[2]), _column_number(place[1])
            rows += [[] for _ in range(row - len(rows))]
            rows[row - 1] += [""] * (column - len(rows[row - 1]))
            rows[row - 1][column - 1] = text
    # A cell merged downwards holds for every row that it spans.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if column < len(cells):
                cells[column] = rows[top][column]
    return rows


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))
