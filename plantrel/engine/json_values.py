"""Readers of single JSON values. Each gives the value, or raises a DataError that says what it must be."""

import math
import re
from collections.abc import Callable, Collection
from typing import Any

from plantrel.engine.errors import DataError

Reader = Callable[[Any], Any]
LONGEST_TEXT = 10_000
UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def text(value: Any) -> str:
    if not isinstance(value, str) or len(value) > LONGEST_TEXT or UNWRITABLE.search(value):
        raise DataError(f"must be text of at most {LONGEST_TEXT:,} characters, without control characters")
    return value


def number(value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) <= 1e308:
        raise DataError("must be a finite number")
    return float(value)


def between(low: float, high: float, whole: bool = False) -> Reader:
    def read(value: Any) -> float:
        if not low <= number(value) <= high or (whole and value != math.floor(value)):
            raise DataError(f"must be a {'whole ' * whole}number from {low:,.12g} to {high:,.12g}")
        return int(value) if whole else float(value)

    return read


def flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise DataError("must be true or false")
    return value


def one_of(choices: Collection[str]) -> Reader:
    def read(value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise DataError(f"must be one of {', '.join(filter(None, choices))}")
        return value

    return read


def list_of(each: Reader) -> Reader:
    def read(value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list):
            raise DataError("must be a list")
        return tuple(map(each, value))

    return read
