"""Lays out the cells of the markup formats, which give spans and repeats in place of positions."""

from plantrel.formats.tables import limits
from plantrel.formats.tables.sheet import RawRow
from plantrel.formats.values.text import Cell


class Grid:
    """A cell merged downwards holds for every row that it spans."""

    def __init__(self) -> None:
        self.number, self.column = 1, 0
        self._cells: dict[int, Cell] = {}
        self._spans: dict[int, tuple[int, Cell]] = {}  # the last row and the value, by column
        self._cell_count = 0

    def skip_spanned(self) -> None:
        while self._spans.get(self.column, (0, ""))[0] >= self.number:
            self.column += 1

    def put(self, cell: Cell, across: int = 1, down: int = 1) -> None:
        if cell != "" or down > 1:
            limits.check_shape(columns=self.column + across)
            self._cells[self.column] = cell
        if down > 1:
            for step in range(across):
                self._spans[self.column + step] = (self.number + down - 1, "" if step else cell)
        self.column += across

    def end_row(self, repeats: int = 1) -> list[RawRow]:
        cells = {column: cell for column, (last, cell) in self._spans.items() if last >= self.number} | self._cells
        first, width = self.number, max(cells, default=-1) + 1
        self.number, self.column, self._cells = first + repeats, 0, {}
        if not width:
            return []
        self._cell_count += width * repeats
        limits.check_shape(rows=repeats, cells=self._cell_count)
        row = [cells.get(column, "") for column in range(width)]
        return [(number, row) for number in range(first, first + repeats)]


def span(text: str | None, default: int = 1) -> int:
    """An attribute that counts cells. What is not a count is left out, as browsers do."""
    return max(default, int(text)) if text and text.strip().isdecimal() and len(text) < 12 else default
