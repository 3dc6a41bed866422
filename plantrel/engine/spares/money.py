"""Money is decimal, to the cent. Results hold it as text, which no JSON reader rounds."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

CENT = Decimal("0.01")


class Money(str):
    """An amount in a result. The type lets a workbook or the command write it as a number."""


def to_cents(amount: Decimal) -> Decimal:
    return amount.quantize(CENT, ROUND_HALF_UP) + 0  # the sum drops the sign of a zero


def money(amount: Decimal | str | int) -> Money:
    return Money(to_cents(Decimal(amount)))


def total(amounts: Iterable[Decimal | str]) -> Money:
    return money(sum(map(Decimal, amounts), Decimal()))


def in_full(amount: Decimal | str, currency: str = "") -> str:
    """For people: 1,200,000 USD, with cents only where there are some."""
    return f"{f'{Decimal(amount):,.2f}'.removesuffix('.00')} {currency}".strip()


def in_whole(amount: Decimal | str, currency: str = "") -> str:
    return in_full(Decimal(amount).quantize(Decimal(1), ROUND_HALF_UP) + 0, currency)
