"""Numbers as MATLAB and Fortran write them."""

import math
import re

from plantrel.engine.errors import DataError
from plantrel.engine.grid.network import NO_LIMIT
from plantrel.formats.values.text import shortened

NEGLIGIBLE = 1e-20  # so that no quotient of two figures overflows
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?|inf|nan)", re.ASCII | re.IGNORECASE)


def figure(text: str, what: str, unlimited: bool = False) -> float:
    if not _NUMBER.fullmatch(text):
        raise DataError(f"{what} is “{shortened(text)}”, which is not a plain number")
    value = float(text.lower().replace("d", "e"))
    if math.isnan(value) or (abs(value) > NO_LIMIT and not unlimited):
        raise DataError(f"{what} is {shortened(text)}, which cannot be used")
    return 0.0 if abs(value) < NEGLIGIBLE else min(max(value, -NO_LIMIT), NO_LIMIT)


def whole(text: str, what: str) -> int:
    if not (value := figure(text, what)).is_integer():
        raise DataError(f"{what} is {shortened(text)}, which is not a whole number")
    return int(value)
