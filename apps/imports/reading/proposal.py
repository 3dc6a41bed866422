"""Which columns give each field, going by their headers and, for dates and times, their first cells."""

from collections.abc import Collection
from itertools import islice

from apps.imports.record_types import RecordType
from apps.imports.targets import Holds, Target
from apps.imports.vocabulary import STATION_HEADERS
from plantrel.engine.errors import DataError
from plantrel.formats.header_names import keys_of
from plantrel.formats.tables.table import Table
from plantrel.formats.values.durations import unit_in_header
from plantrel.formats.values.moments import SERIAL, has_time_of_day, to_clock
from plantrel.formats.values.text import Cell, ascii_signs, is_blank, name_key

Positions = dict[str, list[int]]
SAMPLED_ROWS = 2000


class Proposer:
    def __init__(self, record_type: RecordType, table: Table) -> None:
        self.record_type, self.table = record_type, table
        self._rows = [row.cells for row in islice(table.rows(), SAMPLED_ROWS)]

    def propose(self, settled: Positions, taken: Collection[int], *, likely: bool) -> Positions:
        """For the fields that are not settled, from the columns that are not taken."""
        # Of two columns with one name, neither is the obvious one.
        free = [at for at, name in enumerate(self.table.columns) if at not in taken and name not in self.table.repeated]
        found: Positions = {}
        targets = [target for name, target in self.record_type.targets.items() if name not in settled]
        # A field's own name comes before another field's synonym.
        own = {name_key(target.name): target.name for target in targets}
        for target in targets:
            allowed = [at for at in free if own.get(name_key(self.table.columns[at]), target.name) == target.name]
            if columns := self._pick(target, self._matches(target, allowed, likely), settled | found):
                found[target.name] = columns
                free = [position for position in free if position not in columns]
        return found

    def station_column(self, unit: int, taken: Collection[int]) -> int | None:
        """The column of stations, if one unit's name stands under several of them."""
        for position, name in enumerate(self.table.columns):
            if position not in taken and name_key(name) in keys_of(STATION_HEADERS):
                pairs = {
                    (cells[position], cells[unit]) for cells in self._rows if "" not in (cells[position], cells[unit])
                }
                if len(pairs) > len({name for _, name in pairs}):
                    return position
        return None

    def _matches(self, target: Target, columns: list[int], likely: bool) -> list[int]:
        ranks = {at: self.record_type.header_rank(target, self.table.columns[at], likely=likely) for at in columns}
        return [position for _, position in sorted((rank, at) for at, rank in ranks.items() if rank is not None)]

    def _pick(self, target: Target, matches: list[int], known: Positions) -> list[int]:
        if target.holds is Holds.DURATION and known.get("end"):
            # Beside an end it is only a fallback, not worth a question about its unit.
            matches = [position for position in matches if unit_in_header(self.table.columns[position])]
        if target.holds is not Holds.MOMENT:
            return matches[:1]
        # 停機時間 is the time of a stop in one log, and its length in another.
        matches = [at for at in matches if not self._holds_amounts(at)] or matches
        clocks = [position for position in matches if self._holds_only_times(position)]
        days = [position for position in matches if position not in clocks]
        if days and clocks and not any(map(has_time_of_day, self._cells(days[0]))):
            return [days[0], clocks[0]]
        if clocks and not days and target.name == "end" and len(known.get("start", ())) == 2:
            return [known["start"][0], clocks[0]]
        return (days or clocks)[:1]

    def _cells(self, position: int) -> list[Cell]:
        return [cells[position] for cells in self._rows if not is_blank(cells[position])][:50]

    def _holds_only_times(self, position: int) -> bool:
        cells = self._cells(position)
        return 2 * sum(map(_is_clock, cells)) > len(cells)

    def _holds_amounts(self, position: int) -> bool:
        texts = [ascii_signs(cell) for cell in self._cells(position)]
        short = [text for text in texts if len(text) < 6 and text.replace(".", "").isdecimal()]
        return bool(texts) and 2 * sum(not (SERIAL.fullmatch(text) or _is_clock(text)) for text in short) > len(texts)


def _is_clock(cell: Cell) -> bool:
    try:
        to_clock(cell)
    except DataError:
        return False
    return True
