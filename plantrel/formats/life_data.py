"""Life-data files: `time`, and optionally `status`, `time_upper`, `count`, `entry` and `mode`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from plantrel.engine.errors import DataError
from plantrel.engine.life.sample import Observation
from plantrel.formats.conventions import settle_conventions
from plantrel.formats.header_names import header_keys, keys_of
from plantrel.formats.options import ReadOptions
from plantrel.formats.tables.reader import read_table
from plantrel.formats.tables.table import Row, Table
from plantrel.formats.values.durations import UNIT_OF_WORD
from plantrel.formats.values.numbers import to_number
from plantrel.formats.values.text import is_blank, name_key, quoted, to_text

HEADERS = {
    "time": "time|time to failure|ttf|failure time|時間|失效時間|故障時間|壽命|时间|시간|고장시간|수명",
    "status": "status|狀態|状态|状態|상태",
    "time_upper": "time upper|upper time|時間上限|上限|상한|시간상한",
    "count": "count|數量|個數|数量|수량|개수",
    "entry": "entry|entry age|進入時間|진입시간",
    "mode": "mode|failure mode|故障模式|失效模式|고장모드|고장형태",
}
STATUS_WORDS = {
    "failure": "failure|f|fail|failed|故障|失效|고장",
    "suspension": "suspension|s|suspended|censored|right censored|running|survived|"
    "設限|右設限|未故障|중도절단|우측중단",
    "left": "left|left censored|左設限|좌측중단",
    "interval": "interval|interval censored|區間|區間設限|구간",
}
TIME_UNITS = (*UNIT_OF_WORD, "year", "years", "y", "months", "cycles", "starts", "eoh", "km", "年", "년")
# Passing over a column such as these would turn survivors into failures, or a group into one item.
LOOKALIKES = {
    "status": keys_of("event|state|censored|censor|censoring|failed|failure|suspended|f/s"),
    "count": keys_of("quantity|qty|counts|frequency|freq|weight|n"),
}
_FIELD_OF_HEADER = {key: name for name, headers in HEADERS.items() for key in keys_of(headers)}
_STATUS_OF_WORD = {key: status for status, words in STATUS_WORDS.items() for key in keys_of(words)}


@dataclass(frozen=True)
class LifeData:
    observations: tuple[Observation, ...]
    warnings: tuple[str, ...]


def read_life_data(data: bytes, options: ReadOptions | None = None, mapping: Mapping[str, str] = {}) -> LifeData:
    """`mapping` names the columns of fields whose headers are not known; "" reads none."""
    options, mapped = options or ReadOptions(), set(map(name_key, mapping.values()))
    table = read_table(data, options, lambda header: name_key(header) in mapped or bool(_field_of(header)))
    table.require_sure_encoding(())
    positions = _positions(table, mapping)
    table.require_rows()
    numbers = [position for name, position in positions.items() if name not in ("status", "mode")]
    conventions = settle_conventions(table, options, numbers)

    observations, problems = [], []
    for row in table.rows():
        try:
            observations.append(_observation(row, positions, conventions.decimals))
        except DataError as error:
            problems.append(f"Row {row.number}: {error}.")
    if problems:
        more = [f"And {len(problems) - 5:,} more rows."] if len(problems) > 5 else []
        raise DataError(" ".join(problems[:5] + more))

    warnings = [*table.warnings, *conventions.remarks]
    if unused := [name for position, name in enumerate(table.columns) if position not in positions.values()]:
        assumption = "" if "status" in positions else " With no column “status”, every row is a failure."
        warnings.append(f"Columns not used: {quoted(unused)}.{assumption}")
    *earlier, last = (observation.time for observation in observations)
    if len(earlier) > 2 and abs(sum(earlier) - last) <= 1e-9 * last:
        warnings.append(f"The last time, {last:g}, is the sum of the others. If it is a total, remove that row.")
    return LifeData(tuple(observations), tuple(warnings))


def _field_of(header: str) -> str | None:
    return next((_FIELD_OF_HEADER[key] for key in header_keys(header, TIME_UNITS) if key in _FIELD_OF_HEADER), None)


def _positions(table: Table, mapping: Mapping[str, str]) -> dict[str, int]:
    positions = {}
    for name, column in mapping.items():
        if name not in HEADERS:
            raise DataError(f"There is no field “{name}”. The fields are {', '.join(HEADERS)}.")
        if column and (position := table.column(column)) is None:
            raise DataError(f"There is no column “{column}” for {name}. The columns are {quoted(table.columns)}.")
        if column and position is not None:
            positions[name] = position
    for position, column in enumerate(table.columns):
        if position not in positions.values() and (field := _field_of(column)) and field not in mapping:
            if field in positions or column in table.repeated:
                raise DataError(f"Row {table.header_row}: the header has more than one column for “{field}”.")
            positions[field] = position
    if "time" not in positions:
        raise DataError(f"The header (row {table.header_row}) has no column “time”; it has {quoted(table.columns)}.")
    _refuse_lookalikes(table, {*positions, *mapping})
    _refuse_mixed_units(
        [table.columns[positions[name]] for name in ("time", "time_upper", "entry") if name in positions]
    )
    return positions


def _refuse_lookalikes(table: Table, settled: set[str]) -> None:
    for wanted, lookalikes in LOOKALIKES.items():
        for column in table.columns:
            if wanted not in settled and name_key(column) in lookalikes:
                raise DataError(
                    f"The column “{column}” looks like the {wanted} of each row, but only a column named "
                    f"“{wanted}” is read as that. Rename it, or remove it."
                )


def _refuse_mixed_units(headers: list[str]) -> None:
    words = {name_key(header).rpartition("(")[2].rstrip(")") for header in headers if "(" in name_key(header)}
    if len({UNIT_OF_WORD.get(word, word) for word in words if word in TIME_UNITS}) > 1:
        raise DataError(f"The columns {quoted(headers)} are not in one unit.")


def _observation(row: Row, positions: dict[str, int], decimals: dict[int, str]) -> Observation:
    if row.problem:
        raise DataError(row.problem)
    values: dict[str, Any] = {}
    for name, position in positions.items():
        cell = row.cells[position]
        if is_blank(cell):
            if name in ("time", "status") or (name == "count" and cell != ""):
                raise DataError(f"{name} is {f'“{cell}”' if cell else 'empty'}")
        elif name == "status":
            values[name] = _STATUS_OF_WORD.get(name_key(to_text(cell)), to_text(cell))
        elif name == "mode":
            values[name] = to_text(cell)
        else:
            try:
                values[name] = to_number(cell, decimals[position])
            except DataError as error:
                raise DataError(f"{name} {error}") from None
    return Observation(**values)
