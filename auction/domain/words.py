"""Figures and lists as a reader wants them, the same in the terminal, the page and the workbook."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

Number: TypeAlias = float | Fraction

UNPROVEN = "The time limit came before the proof in some clearings, so these findings may be wrong."
_SIGNS = {"EUR": "€", "GBP": "£"}


def number(value: Number, places: int = 3, *, signed: bool = False) -> str:
    """With thousands separators, and only the decimals that it needs: 7,412 and 0.001."""
    digits = f"{abs(float(value)):,.{places}f}"
    digits = digits.rstrip("0").rstrip(".") if places else digits
    return _sign(value, digits, signed) + digits


def megawatts(value: Number, *, signed: bool = False) -> str:
    """To the kW, since a missing kW can decide an auction."""
    return f"{number(value, signed=signed)} MW"


def money(amount: Number, currency: str = "EUR", *, signed: bool = False) -> str:
    """An amount or a price, with its cents unless it has none: €46,150 and -€0.50."""
    digits = f"{abs(float(amount)):,.2f}".removesuffix(".00")
    return _sign(amount, digits, signed) + _SIGNS[currency] + digits


def millions(amount: Number, currency: str = "EUR", *, signed: bool = False) -> str:
    """An amount for a headline: €14.2 million. Below a million it is exact."""
    if abs(float(amount)) < 1e6:
        return money(amount, currency, signed=signed)
    digits = f"{abs(float(amount)) / 1e6:,.1f}"
    return f"{_sign(amount, digits, signed)}{_SIGNS[currency]}{digits} million"


def percent(share: Number) -> str:
    """A share of one. It shows as 0% or 100% only when it is."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 else f"{number(share * 100, 1)}%"


def moves(change: Number, unit: str = "") -> str:
    """Rises by €9.2 million; falls by 400 MW. With no unit it is money."""
    if not change:
        return "does not change"
    size = f"{number(abs(float(change)))} {unit}" if unit else millions(abs(float(change)))
    return f"{'rises' if change > 0 else 'falls'} by {size}"


def more_or_less(change: float) -> str:
    """What consumers pay, against another case."""
    return f"{millions(abs(change))} {'more' if change > 0 else 'less'}" if change else "the same"


def count(how_many: int, noun: str, plural: str = "") -> str:
    """1 pair, 1,200 pairs."""
    return f"{how_many:,} {noun if how_many == 1 else plural or noun + 's'}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(names: Iterable[str], most: int = 5) -> str:
    """A, B and C; past `most`, the rest are counted."""
    shown = list(names)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def _sign(value: Number, digits: str, signed: bool) -> str:
    if digits == "0":
        return ""
    return "-" if value < 0 else "+" * signed
