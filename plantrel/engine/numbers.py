"""Numbers as people and JSON readers are given them."""

import math


def finite_or_none(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def rounded(value: float | None, digits: int = 4) -> str:
    """`digits` significant figures, keeping every digit before the decimal point."""
    if value is None or not math.isfinite(value):
        return "∞"
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    if not -4 <= magnitude < 10:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def exact(value: float) -> str:
    """A recorded value in full, without binary noise or trailing zeros."""
    return f"{value:,.12g}"


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"
