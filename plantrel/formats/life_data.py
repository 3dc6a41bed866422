"""Life-data files: `time`, and optionally `status`, `time_upper`, `count` and `entry`."""

from dataclasses import dataclass
from typing import Any

from plantrel.engine.errors import DataError
from plantrel.engine.life.options import STATUSES
from plantrel.engine.life.sample import Observation
from plantrel.formats.tables import Row, Table, name_key, read_table
from plantrel.formats.values import require_plain_points, to_number, to_text

COLUMNS = ("time", "status", "time_upper", "count", "entry")
STATUS_WORDS = {"f": "failure", "failed": "failure", "s": "suspension", "suspended": "suspension"}
# Passing over a column such as these would turn survivors into failures, or a group into one item.
LOOKALIKES = {
    "status": ("event", "state", "censored", "censor", "censoring", "failed", "failure", "suspended", "f/s"),
    "count": ("quantity", "qty", "counts", "frequency", "freq", "weight", "n"),
}


@dataclass(frozen=True)
class LifeData:
    observations: tuple[Observation, ...]
    warnings: tuple[str, ...]


def read_life_data(data: bytes) -> LifeData:
    table = read_table(data)
    positions = {name: position for name in COLUMNS if (position := table.column(name)) is not None}
    if "time" not in positions:
        raise DataError(f"The first row must be the header. It has no column “time”; it has {_quoted(table.columns)}.")
    unused = [name for position, name in enumerate(table.columns) if position not in positions.values()]
    _refuse_lookalikes(table, positions)
    for position in positions.values():
        require_plain_points(table, position)

    observations, problems = [], []
    for row in table.rows:
        try:
            observations.append(_observation(row, positions))
        except DataError as error:
            problems.append(f"Row {row.number}: {error}.")
    if problems:
        more = [f"And {len(problems) - 5:,} more rows."] if len(problems) > 5 else []
        raise DataError(" ".join(problems[:5] + more))

    warnings = list(table.warnings)
    if unused:
        assumption = "" if "status" in positions else " With no column “status”, every row is a failure."
        warnings.append(f"Columns not used: {_quoted(unused)}.{assumption}")
    return LifeData(tuple(observations), tuple(warnings))


def _refuse_lookalikes(table: Table, positions: dict[str, int]) -> None:
    for wanted, lookalikes in LOOKALIKES.items():
        for column in table.columns:
            if wanted not in positions and name_key(column) in lookalikes:
                raise DataError(
                    f"The column “{column}” looks like the {wanted} of each row, but only a column named "
                    f"“{wanted}” is read as that. Rename it, or remove it."
                )


def _observation(row: Row, positions: dict[str, int]) -> Observation:
    if row.problem:
        raise DataError(row.problem)
    values: dict[str, Any] = {}
    for name, position in positions.items():
        cell = row.cells[position]
        if cell == "":
            if name in ("time", "status"):
                raise DataError(f"{name} is empty")
        elif name == "status":
            word = name_key(to_text(cell))
            values[name] = word if word in STATUSES else STATUS_WORDS.get(word, to_text(cell))
        else:
            try:
                values[name] = to_number(cell)
            except DataError as error:
                raise DataError(f"{name} {error}") from None
    return Observation(**values)


def _quoted(names: tuple[str, ...] | list[str]) -> str:
    return ", ".join(f"“{name}”" for name in names)
