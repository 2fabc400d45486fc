"""Numbers as people write them, read exactly."""

from __future__ import annotations

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from auction.files import limits
from auction.files.cells import units
from auction.files.cells.cell import Cell, Fault, shown

POINT, COMMA = ".", ","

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
        return COMMA if self.with_point is None else POINT if self.with_comma is None else None

    @property
    def is_ambiguous(self) -> bool:
        return self.with_point is not self.with_comma and self.mark is None


def numeral(cell: Cell) -> Numeral | Fault:
    """Read a tidy cell that is not blank."""
    if isinstance(cell, Fault):
        return cell
    if isinstance(cell, str):
        if len(cell) <= limits.DIGITS and (plain := _PLAIN.fullmatch(cell)):
            whole, part = plain.groups()
            if part is None:
                value = Fraction(int(whole))
                return Numeral(value, value)
            digits = int(whole + part)
            grouped = len(part) == 3 and len(lead := whole.lstrip("-")) <= 3 and lead[0] != "0"
            return Numeral(Fraction(digits, 10 ** len(part)), Fraction(digits) if grouped else None)
        return _dressed(cell)
    if isinstance(cell, int | Fraction):
        number = Fraction(cell) if -_TOO_LARGE < cell < _TOO_LARGE else None
    elif isinstance(cell, float | Decimal):
        number = exact(Decimal(str(cell)))
    else:
        return Fault(f"{shown(cell)} is a date, not a number", "format the cell as a number, and type it again")
    return _too_large(cell) if number is None else Numeral(number, number)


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
    if _NO_MONEY.fullmatch(text):
        text = text.replace("-", "0")
    found = _DRESSED.fullmatch(text.translate(_TYPOGRAPHY).lower()) if len(text) <= 100 else None
    if not found or not found["digits"].strip(".,' "):
        return _not_a_number(text)
    signs = [sign for sign in found.group("minus", "minus2", "minus3", "open", "open2") if sign]
    closes = [bracket for bracket in found.group("close", "close2") if bracket]
    if len(signs) > 1 or len(closes) != signs.count("(") or (found["before"] and found["after"]):
        return _not_a_number(text)
    power = max(-999, min(999, int(found["power"] or 0)))
    minus = "-" if signs and signs != ["+"] else ""
    readings: list[Fraction | None] = []
    for mark in (POINT, COMMA):
        parts = _GROUPED[mark].fullmatch(found["digits"])
        if not parts or (parts[2] and found["power"]):
            readings.append(None)
            continue
        whole = parts[1].replace(parts[2], "") if parts[2] else parts[1]
        if (value := exact(Decimal(f"{minus}0{whole}.{parts[3] or 0}e{power}"))) is None:
            return _too_large(text)
        readings.append(value)
    point, comma = readings
    if point is None and comma is None:
        return _not_a_number(text)
    sign = found["before"] or found["after"]
    currency = ("EUR" if sign[0] in "€e" else "GBP") if sign else units.currency(units.words(found["unit"] or ""))
    return Numeral(point, point if point == comma else comma, currency, (found["unit"] or "").strip())


def _not_a_number(text: str) -> Fault:
    if text.startswith("="):
        return Fault(f"{shown(text)} is a formula with no saved value", "type the value")
    if any(map(str.isdigit, text)) and not units.OTHER_CURRENCIES.isdisjoint(units.words(text[:100])):
        return Fault(f"{shown(text)} is not a number of euro or of sterling", "convert it")
    return Fault(f"{shown(text)} is not a number", "write it in figures, such as 1234.5")


def _too_large(cell: Cell) -> Fault:
    return Fault(f"{shown(cell)} is out of range", "check the figure")
