"""Rows that are not data: blanks, notes, repeated headings and totals."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from fractions import Fraction

from auction.files.cells.cell import Cell, Fault, is_blank, tidy
from auction.files.cells.numbers import numeral
from auction.files.cells.times import is_time
from auction.files.tables.columns import Day, Number, Text, Time
from auction.files.tables.header import Header

_TOTAL = re.compile(r"\s*(?:(?:grand|sub)[- ]?)?(?:totals?|sum)\s*:?\s*", re.IGNORECASE)
_NOTE = re.compile(r"\s*(?:#|\*|//|(?:notes?|sources?|nb|n\.b\.|comments?)\s*:)", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(r"(?:(?:grand|sub)[- ]?)?(?:totals?|sum)\b.*|.* (?:sub-?)?totals?:?", re.IGNORECASE)
_HINT = re.compile(r"total|sum|[#*]|//|[a-z.] ?:|[-=_~`]{3}| .* .* .* | .*\.$", re.IGNORECASE)
_RULED = re.compile(r"\s*[-=_~`]{3,}\s*")
_SENTENCE = re.compile(r"(?:\S+ ){4}| \S+\.$|: |\d[-/.]\d\d?[-/.]\d")
_ROUNDING = Fraction(1, 100)


class Role(Enum):
    DATA = "data"
    NOTHING = "blank"
    HEADINGS = "the headings again"
    NOTE = "a note"
    TOTAL = "a total"
    DOUBTFUL_TOTAL = "like a total"  # labelled as one, but complete as data, and not the sum


def role(
    row: Sequence[Cell],
    header: Header,
    *,
    is_last: bool,
    sums: Callable[[str], set[Fraction]],
    uses: Callable[[Cell], int],
) -> Role:
    """What a row is. `sums` gives what a column's other rows may add up to, and `uses` how often a name occurs."""
    filled = [cell for cell in row if not is_blank(cell)]
    cells = {
        name: row[match.position]
        for name, match in header.matches.items()
        if match.position < len(row) and not is_blank(row[match.position])
    }
    if cells and all(_repeats(cell, header, name) for name, cell in cells.items()):
        return Role.HEADINGS
    if all(isinstance(cell, str) and _RULED.fullmatch(cell) for cell in filled):
        return Role.NOTHING
    if not cells:
        return Role.NOTE
    label = tidy(filled[0])[:200] if isinstance(filled[0], str) else ""
    kinds = {name: header.matches[name].column.kind for name in cells}
    figures = {
        name: read
        for name, cell in cells.items()
        if isinstance(kinds[name], Number)
        and not isinstance(read := numeral(tidy(cell) if isinstance(cell, str) else cell), Fault)
    }
    needed = [name for name, match in header.matches.items() if match.column.needs_value]
    is_complete = all(name in figures or (name in cells and not isinstance(kinds[name], Number)) for name in needed)
    others = [name for name in cells if name not in figures and cells[name] is not filled[0]]

    def is_sum(*, even_zero: bool = False) -> bool:
        return any(
            abs(figure - total) <= _ROUNDING
            for name, read in figures.items()
            for figure in (read.with_point, read.with_comma)
            if figure is not None and (figure or even_zero)
            for total in sums(name)
        )

    if _MENTIONS_TOTAL.fullmatch(label):
        is_name = any(cell is filled[0] and isinstance(kinds[name], Text) for name, cell in cells.items())
        misplaced = not is_name and any(cell is filled[0] for cell in cells.values())
        # "Total Energy 1", with a quantity and a price, is an offer that lacks a cell.
        is_offer = is_name and len(figures) > 1 and not _TOTAL.fullmatch(label) and not is_sum()
        if (not is_complete or misplaced) and (not others or _TOTAL.fullmatch(label)) and not is_offer:
            return Role.TOTAL
        if not others and figures and _TOTAL.fullmatch(label) and uses(filled[0]) <= 1:
            return Role.TOTAL if is_sum(even_zero=True) else Role.DOUBTFUL_TOTAL
    if not figures and not others and _NOTE.match(label) and (":" in label or not is_complete):
        return Role.NOTE
    if any(isinstance(kinds[name], Time | Day) and is_time(tidy(str(cell))) for name, cell in cells.items()):
        return Role.DATA
    if is_complete:  # where a name alone is a whole row, only a sentence is a note
        return Role.NOTE if len(filled) == 1 and _SENTENCE.search(label) else Role.DATA
    if not figures and (_NOTE.match(label) or (len(filled) == 1 and _is_prose(label))):
        return Role.NOTE
    return Role.TOTAL if is_last and len(figures) == len(cells) and is_sum() else Role.DATA


def is_suspect(cell: Cell, heading: str | None, needs_value: bool) -> bool:
    """A quick test, true of some cell in every row that is not data."""
    if not isinstance(cell, str) or cell.replace(".", "", 1).isdigit():
        return False
    return bool(cell and (cell == heading or _HINT.search(cell[:100]))) or (needs_value and is_blank(cell))


def sums(counted: Iterable[tuple[Cell, int]]) -> set[Fraction]:
    """What cells, each with its count, add up to under either decimal mark."""
    with_point = with_comma = Fraction(0)
    for cell, count in counted:
        if not isinstance(read := numeral(tidy(cell) if isinstance(cell, str) else cell), Fault):
            with_point += (read.with_point or 0) * count
            with_comma += (read.with_comma or 0) * count
    return {with_point, with_comma}


def could_be_total(row: Sequence[Cell], is_last: bool) -> bool:
    label = next((cell for cell in row if not is_blank(cell)), "")
    return is_last or (isinstance(label, str) and bool(_MENTIONS_TOTAL.fullmatch(tidy(label)[:200])))


def _repeats(cell: Cell, header: Header, name: str) -> bool:
    text = header.texts[header.matches[name].position]
    return len(header.matches) > 1 and isinstance(cell, str) and tidy(cell).casefold() == text.casefold()


def _is_prose(label: str) -> bool:
    """Words, not a lone name or time, nor a row with another delimiter."""
    return " " in label and not label[0].isdigit() and label.count(";") < 2 and label.count(",") <= label.count(", ")
