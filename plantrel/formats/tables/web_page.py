"""HTML tables, which web applications export under an .xls name. Each table is a sheet."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import IO

from plantrel.engine.errors import DataError
from plantrel.formats.tables import limits
from plantrel.formats.tables.grid import Grid, span
from plantrel.formats.tables.sheet import BATCH_ROWS, RawRow, Sheet, Spool

MOST_TABLES = 1000


def read_web_page(text: IO[str]) -> list[Sheet]:
    parser = _TableParser()
    while chunk := text.read(65_536):
        parser.feed(chunk)
    parser.close()
    if parser.open_tables:
        raise DataError("The web page ends inside a table, so it may have been cut short.")
    if not parser.tables:
        raise DataError("The file is XML or a web page, and holds no table. Save it as XLSX or CSV.")
    return [Sheet(f"Table {number}", table.spool) for number, table in enumerate(parser.tables, 1)]


@dataclass
class _Table:
    """End tags are optional in HTML, so a cell or row ends when the next begins."""

    grid: Grid = field(default_factory=Grid)
    spool: Spool[RawRow] = field(default_factory=Spool)
    rows: list[RawRow] = field(default_factory=list)
    text: list[str] | None = None  # of the open cell
    spans: tuple[int, int] = (1, 1)
    in_row: bool = False

    def end_cell(self) -> None:
        if self.text is not None:
            self.grid.skip_spanned()
            self.grid.put(re.sub(r" *\n[ \n]*", "\n", re.sub(" +", " ", "".join(self.text))), *self.spans)
        self.text = None

    def end_row(self, *, last: bool = False) -> None:
        self.end_cell()
        if self.in_row:
            self.rows += self.grid.end_row()
        self.in_row = False
        if last or len(self.rows) >= BATCH_ROWS:
            self.spool.append(self.rows)
            self.rows = []
            limits.check_shape(rows=len(self.spool))


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            if len(self.tables) == MOST_TABLES:
                raise DataError(f"The web page has more than {MOST_TABLES:,} tables.")
            self.tables.append(_Table())
            self.open_tables.append(self.tables[-1])
        elif self.open_tables:
            table = self.open_tables[-1]
            if tag == "tr":
                table.end_row()
            elif tag in ("td", "th"):
                table.end_cell()
                table.text, table.spans = [], (span(dict(attrs).get("colspan")), span(dict(attrs).get("rowspan")))
            elif tag in ("br", "p", "div", "li") and table.text is not None:
                table.text.append("\n")
            table.in_row |= tag in ("tr", "td", "th")

    def handle_endtag(self, tag: str) -> None:
        if self.open_tables:
            if tag in ("td", "th"):
                self.open_tables[-1].end_cell()
            elif tag == "tr":
                self.open_tables[-1].end_row()
            elif tag == "table":
                self.open_tables.pop().end_row(last=True)

    def handle_data(self, data: str) -> None:
        if self.open_tables and (text := self.open_tables[-1].text) is not None and not self.cdata_elem:
            text.append(re.sub(r"[\t\r\n\xa0]", " ", data))
