"""One cell of a table, and how its text is tidied on the way in and made harmless on the way out."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Fault:
    """What stands for a cell that has no usable value: what is wrong, and how to mend it."""

    message: str
    cure: str = ""
    code: str = ""  # what kind of fault it is, wherever logic needs to know


# Blank is "". A true or false cell is the text TRUE or FALSE, since True and 1 would be one key in a dict.
Cell: TypeAlias = str | int | float | Fraction | Decimal | datetime | date | Fault

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
# The error values of Excel in English, German, French, Spanish, Italian and Dutch, and of LibreOffice.
_ERROR = re.compile(
    r"#(N/A|N/D|NV|N/B|NAME\?|NOM\?|NOME\?|NAAM\?|GETTING_DATA|[¡¿]?[A-ZÄÖÜ/.]{3,14}0?[!?])|Err:\d{3}|#{3,}"
)


def tidy(text: str) -> str:
    """Text without stray, doubled or invisible spaces, and with one spelling of each accented letter."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def is_blank(cell: Cell) -> bool:
    """Whether a cell shows nothing."""
    if not isinstance(cell, str):
        return False
    visible = cell.strip() if cell.isascii() else tidy(cell)
    return not visible


def prepared(cell: Cell, *, from_csv: bool = False) -> Cell:
    """A cell ready to parse: tidy, freed of what kept it as text in a CSV file, or a fault if it shows an error."""
    if not isinstance(cell, str):
        return cell
    text = tidy(cell)
    if not text:
        return text

    initial = text[0]  # tested first, since this runs for every distinct cell
    if initial in "#E" and _ERROR.fullmatch(text):
        return Fault(f"the cell shows {text}", "mend its formula, or type the value")
    if from_csv and initial == "=":
        quoted = _TEXT_FORMULA.fullmatch(text)
        if quoted:
            return tidy(quoted[1])
    if from_csv and initial == "'" and _FORMULA.match(text):
        return text.removeprefix("'")
    return text


def neutralise(text: str) -> str:
    """Text for a CSV cell, which no spreadsheet will run as a formula. `prepared` undoes it."""
    return f"'{text}" if _FORMULA.match(text) else text


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Write text to a worksheet, where it stays text.

    Args:
        sheet: An XlsxWriter worksheet.
        row: The cell's row, from 0.
        column: Its column, from 0.
        text: What it should show.
        style: Its XlsxWriter format, if any.
    """
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes this for its own markup, and would not escape it. In pieces, it does.
        styles = [style] if style else []
        sheet.write_rich_string(row, column, "<", "r", text.removeprefix("<r"), *styles)
    else:
        sheet.write_string(row, column, text, style)


def shown(cell: object) -> str:
    """A cell as a message quotes it: `shown_bare`, in quotation marks."""
    return f"'{shown_bare(cell)}'"


def shown_bare(cell: object) -> str:
    """A cell's text, cut short, and with nothing that a terminal would obey."""
    try:
        text = repr(float(cell)) if isinstance(cell, Fraction) and cell.denominator > 1 else str(cell)
    except (ValueError, OverflowError):
        text = "a huge number"
    if isinstance(cell, float):
        text = text.removesuffix(".0")
    text = "".join(letter if letter.isprintable() else ascii(letter).strip("'") for letter in text[:61])
    return f"{text[:60]}…" if len(text) > 60 else text


def column_letters(index: int) -> str:
    """A column's letters in a spreadsheet: A for 0, AA for 26."""
    last = chr(ord("A") + index % 26)
    if index < 26:
        return last
    return column_letters(index // 26 - 1) + last
