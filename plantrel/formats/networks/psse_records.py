"""A PSS/E .raw file of version 32 or 33 as sections of records."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from plantrel.engine.errors import DataError
from plantrel.formats.networks.figures import figure, whole

_ITEM = re.compile(r"""\s*(?:('[^']*'|"[^"]*"|[^\s,/]+)\s*,?|,)""")
VERSIONS = (32, 33)


class Line(NamedTuple):
    number: int
    items: list[str]  # one that is left out is empty

    @classmethod
    def of(cls, number: int, text: str) -> "Line":
        items, position = [], 0
        while item := _ITEM.match(text, position):
            items.append(item[1] or "")
            position = item.end()
        return cls(number, items)

    def text(self, place: int) -> str:
        return "".join(self.items[place : place + 1]).strip("'\"").strip()[:60]

    def figure(self, place: int, name: str, default: float | None = 0.0) -> float:
        return self._read(figure, place, name, default)

    def whole(self, place: int, name: str, default: int | None = None) -> int:
        return int(self._read(whole, place, name, default))

    def fault(self, message: str) -> DataError:
        return DataError(f"Line {self.number}: {message}.")

    def _read(self, read: Callable[[str, str], float], place: int, name: str, default: float | None) -> float:
        try:
            if text := self.text(place):
                return read(text, name)
            if default is None:
                raise DataError(f"{name} is missing")
        except DataError as error:
            raise self.fault(str(error)) from None
        return default


def _device_lines(first: Line) -> int:
    terminals = first.whole(2, "NTERM", 1)
    return 2 + sum(math.ceil(first.whole(3 + terminals + place, "a count", 0) / 10) for place in range(3))


# In the file's order, with the number of lines in a record where that is not one.
SECTIONS: dict[str, Callable[[Line], int] | None] = {
    **dict.fromkeys(("bus", "load", "fixed shunt", "generator", "branch")),
    "transformer": lambda first: 5 if first.whole(2, "K", 0) else 4,
    "area": None,
    "two-terminal DC line": lambda _: 3,
    "VSC DC line": lambda _: 3,
    "impedance correction": None,
    "multi-terminal DC line": lambda first: 1 + sum(first.whole(place, "a count", 0) for place in (1, 2, 3)),
    **dict.fromkeys(("multi-section line", "zone", "inter-area transfer", "owner", "FACTS device", "switched shunt")),
    "GNE device": _device_lines,
    "induction machine": None,
}
Record = list[Line]


def read_sections(text: str) -> tuple[float, dict[str, list[Record]]]:
    """The base MVA, and the records of every section."""
    lines = text.lstrip().split("\n")
    skipped = text[: len(text) - len(text.lstrip())].count("\n")
    header = next(Line.of(skipped + at, line) for at, line in enumerate(lines, 1) if not line.startswith("@!"))
    if (version := header.whole(2, "the version", 0)) not in VERSIONS:
        found = f"of version {version}" if version else "without a version in its first line"
        raise DataError(f"This is a PSS/E file {found}. Save it as version 32 or 33.")
    if header.whole(0, "IC"):
        raise DataError("The file holds changes to another case (IC is 1). Save the whole case.")
    if not (base := header.figure(1, "SBASE", 100)) > 0:
        raise header.fault("the base MVA must be above 0")
    body = (line for at, each in enumerate(lines[3:], skipped + 4) if (line := Line.of(at, each)).items)
    sections: dict[str, list[Record]] = {name: [] for name in SECTIONS}
    for name in list(SECTIONS)[: len(SECTIONS) - (version == 32)]:
        if not _read_section(name, body, sections[name]):
            break
    return base, sections


def _read_section(name: str, body: Iterator[Line], records: list[Record]) -> bool:
    """False at the end of the data."""
    for first in body:
        if first.items[0] in ("0", "Q", "q"):
            return first.items[0] == "0"
        count = lines_of(first) if (lines_of := SECTIONS[name]) else 1
        records.append([first, *(line for _, line in zip(range(count - 1), body, strict=False))])
        if len(records[-1]) < count:
            break
    if records or name not in ("GNE device", "induction machine"):
        raise DataError(f"The file ends in its {name} data, without a closing 0 or Q. It may be cut short.")
    return False
