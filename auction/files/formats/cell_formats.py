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
    before: str
    after: str
    factor: float  # from the stored number to the one that is shown

    def of(self, cell: Cell) -> Cell:
        """A number as its cell shows it, but never with three decimals, which could pass for thousands."""
        if not isinstance(cell, int | float) or not abs(cell) <= limits.PRICE:
            return cell
        whole, _, part = f"{cell * self.factor:.{limits.PLACES}f}".partition(".")
        part = part.rstrip("0")
        return f"{self.before}{whole}.{part}{'0' * (len(part) == 3)}".rstrip(".") + self.after


@lru_cache(maxsize=256)
def from_code(code: str) -> ShownUnit | None:
    """Of a format such as #,##0," MW", whose last comma divides by a thousand."""
    text = marks = ""
    for piece in _PIECE.finditer(code[:255]):
        if (plain := piece[4] or "") == ";":
            break
        marks += plain
        text += piece[1] or piece[2] or piece[3] or (" " if plain in "0#?.,@Ee+-()" else plain)
    thousands = re.search(r"[0#?](,+)(?![,0#?])", marks)
    return _unit(text, 100.0 ** ("%" in marks) / 1000 ** len(thousands[1][:3] if thousands else ""))


def from_text(shown: str, stored: float, *, is_percentage: bool) -> ShownUnit | None:
    """Of a cell whose file holds the text that it shows."""
    if is_percentage:
        return _unit("%", 100.0)
    if not (figures := _FIGURES.search(shown)) or not _unit(text := _FIGURES.sub(" ", shown, 1), 1.0):
        return None
    read = numeral(" ".join(figures[0].split()))
    readings = [one for one in read[:2] if one is not None] if isinstance(read, Numeral) else []
    fitting = (size for size in (1.0, 1e-3, 1e-6) if any(abs(abs(stored) * size - one) <= 0.5 for one in readings))
    return _unit(text, next(fitting, 1.0))


@lru_cache(maxsize=256)
def _unit(text: str, factor: float) -> ShownUnit | None:
    """A euro sign alone says nothing: it is often the format of a whole column, sterling rows and all."""
    words = units.words(text[:100])
    known = [word for word in words if word in units.UNITS]
    if not known or (known == ["eur"] and not units.stranger(text)):
        return None
    rest = ["k" if word == "000" else word for word in (words if units.stranger(text) else known) if word not in _SIGNS]
    return ShownUnit(
        "".join(_SIGNS.get(word, "") for word in dict.fromkeys(known)), " " * bool(rest) + "/".join(rest), factor
    )
