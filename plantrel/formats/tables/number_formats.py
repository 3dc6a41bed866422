"""A workbook keeps the serial number 007 as 7, with a format that pads it."""

import re

from plantrel.formats.values.text import Cell


def pads_with_zeros(number_format: str) -> bool:
    return bool(re.fullmatch("0{2,30}", number_format))


def as_shown(cell: Cell, number_format: str) -> Cell:
    if isinstance(cell, float) and cell.is_integer() and cell >= 0 and pads_with_zeros(number_format):
        return f"{cell:0{len(number_format)}.0f}"
    return cell
