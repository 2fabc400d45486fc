"""Figures and lists as a reader wants them, the same in the terminal, the page and the workbook."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

Number: TypeAlias = float | Fraction

_SIGNS = {"EUR": "€", "GBP": "£"}


def number(value: Number, places: int = 3, *, signed: bool = False) -> str:
    """A number with thousands separators, and only the decimals that it needs: 7,412 and 0.001.

    Args:
        value: the number.
        places: the most decimals to show.
        signed: whether a number above zero gets a plus sign.
    """
    digits = f"{abs(float(value)):,.{places}f}"
    if places:
        digits = digits.rstrip("0").rstrip(".")
    return _sign(value, digits, signed) + digits


def megawatts(value: Number, *, signed: bool = False) -> str:
    """A quantity in MW, to the kW, since a missing kW can decide an auction."""
    return f"{number(value, signed=signed)} MW"


def money(amount: Number, currency: str = "EUR", *, signed: bool = False) -> str:
    """An amount or a price, with its cents unless it has none: €46,150 and -€0.50.

    Args:
        amount: in that currency.
        currency: EUR or GBP.
        signed: whether an amount above zero gets a plus sign.
    """
    digits = f"{abs(float(amount)):,.2f}".removesuffix(".00")
    return _sign(amount, digits, signed) + _SIGNS[currency] + digits


def millions(amount: Number, currency: str = "EUR", *, signed: bool = False) -> str:
    """An amount for a headline: €14.2 million. Below a million it is exact.

    Args:
        amount: in that currency.
        currency: EUR or GBP.
        signed: whether an amount above zero gets a plus sign.
    """
    figure, scale = scaled_money(amount, currency, signed=signed)
    return f"{figure} {scale}" if scale else figure


def scaled_money(amount: Number, currency: str, *, signed: bool) -> tuple[str, str]:
    """The two parts of `millions`: the figure, and the word for its scale if it has one.

    Args:
        amount: in that currency.
        currency: EUR or GBP.
        signed: whether an amount above zero gets a plus sign.
    """
    if abs(float(amount)) < 1e6:
        return money(amount, currency, signed=signed), ""
    digits = f"{abs(float(amount)) / 1e6:,.1f}"
    return f"{_sign(amount, digits, signed)}{_SIGNS[currency]}{digits}", "million"


def percent(share: Number) -> str:
    """A share of one, as a percentage. It shows as 0% or 100% only when it is."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 <= share < 1:
        return "over 99.9%"
    return f"{number(share * 100, 1)}%"


def moves(change: Number, unit: str = "") -> str:
    """A change in words: rises by €9.2 million; falls by 400 MW. With no unit it is money."""
    if not change:
        return "does not change"
    verb = "rises" if change > 0 else "falls"
    size = abs(float(change))
    if unit:
        return f"{verb} by {number(size)} {unit}"
    return f"{verb} by {millions(size)}"


def more_or_less(change: float) -> str:
    """What consumers pay, against another case: €3.1 million more."""
    if not change:
        return "the same"
    direction = "more" if change > 0 else "less"
    return f"{millions(abs(change))} {direction}"


def count(how_many: int, noun: str, plural: str = "") -> str:
    """A count with its noun: 1 pair, 1,200 pairs.

    Args:
        how_many: the count.
        noun: in the singular.
        plural: the plural, unless it just adds an s.
    """
    if how_many != 1:
        noun = plural or f"{noun}s"
    return f"{how_many:,} {noun}"


def capital(text: str) -> str:
    """The text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def listed(names: Iterable[str], most: int = 5) -> str:
    """Names as a list in words: A, B and C. Past `most`, the rest are counted."""
    shown = list(names)
    if len(shown) > most:
        shown = [*shown[:most], f"{len(shown) - most:,} more"]
    if len(shown) <= 1:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def _sign(value: Number, digits: str, signed: bool) -> str:
    """What goes before a number's digits. One that is shown as zero has no sign."""
    if digits == "0":
        return ""
    if value < 0:
        return "-"
    return "+" if signed else ""
