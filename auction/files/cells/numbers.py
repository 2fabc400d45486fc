"""Numbers as people write them, read exactly."""

from __future__ import annotations

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from auction.files import limits
from auction.files.cells import units
from auction.files.cells.cell import Cell, Fault, shown, tidy

POINT = "."
COMMA = ","

_PLAIN = re.compile(r"(-?[0-9]{1,15})(?:\.([0-9]{1,12}))?")
_SIGN = r"€|£|euros?|eur|gbp|stg"
_DRESSED = re.compile(
    rf"(?P<open>\()? ?(?P<minus>[-+])? ?(?P<before>{_SIGN})? ?(?P<open2>\()?(?P<minus2>[-+])? ?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?:e(?P<power>[-+]?[0-9]+))?(?P<minus3>-(?![a-z]))?(?P<close2>\))?"
    rf" ?(?P<after>{_SIGN})? ?(?P<unit>%|[-/]? ?[a-z¢][a-z/ .]*)? ?(?P<close>\))?"
)
_NO_MONEY = re.compile("[€£] ?-|- ?[€£]")  # zero, in the accounting format
_GROUPED = {
    POINT: re.compile(r"([0-9]*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:\.([0-9]*))?"),
    COMMA: re.compile(r"([0-9]*|[1-9][0-9]{0,2}([.' ])[0-9]{3}(?:\2[0-9]{3})*)(?:,([0-9]*))?"),
}
_TYPOGRAPHY = str.maketrans("−–‑’", "---'")
_SIGNIFICANT = Context(prec=limits.DIGITS, rounding=ROUND_HALF_UP)
_LAST_PLACE = Decimal(1).scaleb(-limits.PLACES)
_MOST_FIGURES = 20
_TOO_LARGE = 10**_MOST_FIGURES


class Numeral(NamedTuple):
    """What a cell means if the decimal mark is a point, and if it is a comma. None where it cannot be."""

    with_point: Fraction | None
    with_comma: Fraction | None
    currency: str | None = None
    unit: str = ""  # what follows the figures, such as "mw" or "%"

    @property
    def mark(self) -> str | None:
        """The decimal mark that this cell proves."""
        if self.with_point is None:
            return COMMA
        if self.with_comma is None:
            return POINT
        return None

    @property
    def is_ambiguous(self) -> bool:
        """Whether it is one number with a decimal point, and another with a decimal comma."""
        return self.with_point is not self.with_comma and self.mark is None

    @property
    def readings(self) -> list[Fraction]:
        """The numbers that it may be."""
        return [number for number in (self.with_point, self.with_comma) if number is not None]


def untidy_numeral(cell: Cell) -> Numeral | Fault:
    """Read a cell as it stands in its table as a number."""
    return numeral(tidy(cell) if isinstance(cell, str) else cell)


def numeral(cell: Cell) -> Numeral | Fault:
    """Read a tidy cell that is not blank as a number."""
    if isinstance(cell, Fault):
        return cell
    if isinstance(cell, str):
        plain = _PLAIN.fullmatch(cell) if len(cell) <= limits.DIGITS else None
        if plain is None:
            return _dressed(cell)
        whole, decimals = plain.groups()
        if decimals is None:
            value = Fraction(int(whole))
            return Numeral(value, value)
        digits = int(whole + decimals)
        with_comma = Fraction(digits) if len(decimals) == 3 and _could_be_thousands(whole) else None
        return Numeral(Fraction(digits, 10 ** len(decimals)), with_comma)

    if isinstance(cell, int | Fraction):
        number = Fraction(cell) if -_TOO_LARGE < cell < _TOO_LARGE else None
    elif isinstance(cell, float | Decimal):
        number = exact(Decimal(str(cell)))
    else:
        return Fault(f"{shown(cell)} is a date, not a number", "format the cell as a number, and type it again")
    return _too_large(cell) if number is None else Numeral(number, number)


def _could_be_thousands(whole: str) -> bool:
    """Whether these figures could stand before a separator of thousands, as the 46 of 46.150 could."""
    figures = whole.lstrip("-")
    return len(figures) <= 3 and not figures.startswith("0")


def exact(number: Decimal) -> Fraction | None:
    """A number without float noise: at most 15 significant digits and 12 places. None if it is out of all range."""
    if not number.is_finite() or (number and number.adjusted() >= _MOST_FIGURES):
        return None
    if not number or number.adjusted() < -limits.PLACES - 1:
        return Fraction(0)
    if number.adjusted() < limits.DIGITS - limits.PLACES:
        return Fraction(number.quantize(_LAST_PLACE, context=Context(prec=30, rounding=ROUND_HALF_UP)))
    return Fraction(number if number == number.to_integral_value() else _SIGNIFICANT.plus(number))


def decimal_text(number: Fraction | int) -> str:
    """A number in plain figures, which read back as the same number wherever a decimal can hold it."""
    context = Context(prec=30)
    return f"{context.divide(number.numerator, number.denominator).normalize(context):f}"


def _dressed(text: str) -> Numeral | Fault:
    """Read a number with more than plain figures: separators, a currency, a unit, brackets or a power of ten."""
    if _NO_MONEY.fullmatch(text):
        text = text.replace("-", "0")
    parts = _DRESSED.fullmatch(text.translate(_TYPOGRAPHY).lower()) if len(text) <= 100 else None
    if not parts or not parts["digits"].strip(".,' "):
        return _not_a_number(text)
    signs = [sign for sign in parts.group("minus", "minus2", "minus3", "open", "open2") if sign]
    closes = [bracket for bracket in parts.group("close", "close2") if bracket]
    if len(signs) > 1 or len(closes) != signs.count("(") or (parts["before"] and parts["after"]):
        return _not_a_number(text)

    minus = "-" if signs and signs != ["+"] else ""
    readings = {}
    for mark in (POINT, COMMA):
        magnitude = _magnitude(parts["digits"], parts["power"], mark)
        if magnitude is not None:
            readings[mark] = exact(Decimal(minus + magnitude))
            if readings[mark] is None:
                return _too_large(text)
    if not readings:
        return _not_a_number(text)

    with_point = readings.get(POINT)
    with_comma = readings.get(COMMA)
    if with_comma == with_point:
        with_comma = with_point  # one object, so that the quick `is` shows that they agree
    unit = parts["unit"] or ""
    currency = _currency(parts["before"] or parts["after"], unit)
    return Numeral(with_point=with_point, with_comma=with_comma, currency=currency, unit=unit.strip())


def _magnitude(digits: str, power: str | None, mark: str) -> str | None:
    """Figures as `Decimal` reads them, if they can have this decimal mark."""
    grouped = _GROUPED[mark].fullmatch(digits)
    if not grouped:
        return None
    whole, separator, decimals = grouped.groups()
    if separator and power:
        return None
    if separator:
        whole = whole.replace(separator, "")
    exponent = max(-999, min(999, int(power or 0)))
    return f"0{whole}.{decimals or 0}e{exponent}"


def figure(cell: Cell) -> Fraction:
    """A cell's number under either decimal mark, or 0: enough to compare it with others."""
    read = untidy_numeral(cell)
    if isinstance(read, Fault):
        return Fraction(0)
    return read.with_point or read.with_comma or Fraction(0)


def _currency(sign: str | None, unit: str) -> str | None:
    if not sign:
        return units.currency(units.words(unit))
    return "EUR" if sign.startswith(("€", "eur")) else "GBP"


def _not_a_number(text: str) -> Fault:
    if text.startswith("="):
        return Fault(f"{shown(text)} is a formula with no saved value", "type the value")
    if any(map(str.isdigit, text)) and not units.OTHER_CURRENCIES.isdisjoint(units.words(text[:100])):
        return Fault(f"{shown(text)} is not a number of euro or of sterling", "convert it")
    return Fault(f"{shown(text)} is not a number", "write it in figures, such as 1234.5")


def _too_large(cell: Cell) -> Fault:
    return Fault(f"{shown(cell)} is out of range", "check the figure")
