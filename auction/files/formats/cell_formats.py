"""The unit that a cell's format shows. Typing £34,000 or 15% in a spreadsheet stores 34000 or 0.15, and no sign."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from auction.files import limits
from auction.files.cells import units
from auction.files.cells.cell import Cell
from auction.files.cells.numbers import Numeral, numeral

_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|general|(.)', re.IGNORECASE | re.DOTALL)
_FIGURES = re.compile(r"\d(?:[\d.,'\s]*\d)?")
_SIGNS = {"eur": "€", "gbp": "£", "usd": "$"}


class ShownUnit(NamedTuple):
    """What a cell's format shows before and after its figures."""

    before: str
    after: str
    factor: float  # from the stored number to the one that is shown

    def of(self, cell: Cell) -> Cell:
        """A number as its cell shows it, but never with three decimals, which could pass for thousands."""
        if not isinstance(cell, int | float) or not abs(cell) <= limits.PRICE:
            return cell
        whole, _, decimals = f"{cell * self.factor:.{limits.PLACES}f}".partition(".")
        decimals = decimals.rstrip("0")
        if len(decimals) == 3:
            decimals += "0"
        figures = f"{whole}.{decimals}" if decimals else whole
        return f"{self.before}{figures}{self.after}"


@lru_cache(maxsize=256)
def from_code(code: str) -> ShownUnit | None:
    """The unit of a format such as #,##0," MW", whose last comma divides by a thousand."""
    text = ""  # what it shows, with a space for each figure
    marks = ""  # its characters that are not quoted
    for piece in _PIECE.finditer(code[:255]):
        quoted, escaped, currency, mark = piece.groups(default="")
        if mark == ";":  # the formats of negative numbers and text follow
            break
        marks += mark
        if quoted or escaped or currency:
            text += quoted + escaped + currency
        elif mark in "0#?.,@Ee+-()":
            text += " "
        else:
            text += mark

    factor = 100.0 if "%" in marks else 1.0
    trailing_commas = re.search(r"[0#?](,+)(?![,0#?])", marks)
    if trailing_commas:
        factor /= 1000 ** min(3, len(trailing_commas[1]))
    return _unit(text, factor)


def from_text(shown: str, stored: float, *, is_percentage: bool) -> ShownUnit | None:
    """The unit of a cell whose file holds the text that it shows.

    Args:
        shown: That text.
        stored: The cell's number.
        is_percentage: Whether the file marks it as a percentage.
    """
    if is_percentage:
        return _unit("%", 100.0)
    figures = _FIGURES.search(shown)
    if not figures:
        return None
    text = _FIGURES.sub(" ", shown, 1)
    if not _unit(text, 1.0):
        return None

    read = numeral(" ".join(figures[0].split()))
    readings = read.readings if isinstance(read, Numeral) else []
    for factor in (1.0, 1e-3, 1e-6):
        if any(abs(abs(stored) * factor - reading) <= 0.5 for reading in readings):
            return _unit(text, factor)
    return _unit(text, 1.0)


@lru_cache(maxsize=256)
def _unit(text: str, factor: float) -> ShownUnit | None:
    """A euro sign alone says nothing: it is often the format of a whole column, sterling rows and all."""
    words = units.words(text[:100])
    known = [word for word in words if word in units.UNITS]
    has_stranger = bool(units.stranger(text))
    if not known or (known == ["eur"] and not has_stranger):
        return None

    signs = "".join(_SIGNS.get(word, "") for word in dict.fromkeys(known))
    kept = words if has_stranger else known
    rest = ["k" if word == "000" else word for word in kept if word not in _SIGNS]
    after = f" {'/'.join(rest)}" if rest else ""
    return ShownUnit(signs, after, factor)
