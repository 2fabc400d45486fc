"""Exact money and quantities. Floats appear only on the way out."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, TypeAlias

Money: TypeAlias = Fraction  # euro, unless a currency stands beside it
Price: TypeAlias = Fraction  # per MW per year in the auction, per MWh in settlement
Currency: TypeAlias = Literal["EUR", "GBP"]

KW_PER_MW = 1000


def mw(kw: int) -> float:
    """A quantity as it is reported: in MW."""
    return kw / KW_PER_MW


def divide_half_away(numerator: int, denominator: int) -> int:
    """The nearest whole number, halves away from zero. The denominator is above zero."""
    whole = (2 * abs(numerator) + denominator) // (2 * denominator)
    return whole if numerator >= 0 else -whole


def cents(amount: Money) -> int:
    """An amount in whole cents, halves away from zero."""
    return divide_half_away(amount.numerator * 100, amount.denominator)


def euro(amount: Money) -> float:
    """An amount as it is reported: to the cent."""
    return cents(amount) / 100
