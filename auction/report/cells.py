"""The cells of a table as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from auction.domain import words
from auction.domain.columns import Column, Measure
from auction.domain.table import Row
from auction.report.view import Table

_LONGEST_NAME = 30  # a longer cell is read as prose
_SIGNS = ("€", "£")


class Texts(NamedTuple):
    """One column, ready to print."""

    name: str
    heading: str  # with its unit, unless each cell shows that
    right: bool
    cells: list[str]


def keys(rows: Sequence[Row]) -> list[str]:
    """The names of a table's columns. A row may lack some."""
    return list(dict.fromkeys(key for shape in dict.fromkeys(map(tuple, rows)) for key in shape))


def as_text(value: Any) -> str:
    """A cell that is not a number, as the input files would spell it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return "; ".join(" to ".join(map(as_text, item)) if isinstance(item, list) else as_text(item) for item in value)
    return "" if value is None else str(value)


def in_words(column: Column, value: Any) -> str:
    text = as_text(value)
    return column.words.get(text, text)


def plain_column(name: str, values: Iterable[Any]) -> Column:
    """For a column that a user named, which has no unit that we know of."""
    numeric = all(value is None or type(value) in (int, float) for value in values)
    return Column(name, name, Measure.NUMBER if numeric else Measure.TEXT)


def texts(table: Table, rows: Sequence[Row]) -> list[Texts]:
    """Some rows of a table, column by column."""
    columns = []
    for column in table.filled(rows):
        values, unit = [row.get(column.name) for row in rows], column.measure.unit
        style = _style(column, [value for value in values if value is not None], table.to_the_cent)
        heading = f"{column.heading}, {unit}" if unit and not unit.startswith((*_SIGNS, "%")) else column.heading
        cells = ["" if value is None else style(value) for value in values]
        columns.append(Texts(column.name, heading, column.measure.numeric, cells))
    if not (table.across and columns):
        return columns
    first, *rest = columns
    sides = (Texts(name, name, True, [one.cells[i] for one in rest]) for i, name in enumerate(first.cells))
    return [Texts("", "", False, [one.heading for one in rest]), *sides]


def _style(column: Column, values: list[Any], to_the_cent: bool) -> Callable[[Any], str]:
    measure = column.measure
    if measure is Measure.TIME:
        return lambda time: f"{time[:10]} {time[11:16]}{time[19:]}"
    if column.words or not measure.numeric or measure is Measure.LABEL:
        return lambda value: in_words(column, value)
    if measure is Measure.SHARE:
        return lambda share: "+" * (column.signed and share > 0) + words.percent(share)
    if (code := measure.currency) and not to_the_cent and any(abs(value) >= 1e6 for value in values):
        return lambda amount: words.millions(round(amount), code, signed=column.signed)
    if measure is Measure.NUMBER:
        return lambda value: words.number(value, measure.places[1], signed=column.signed)
    # A column shows its decimals throughout or not at all, so that its figures line up.
    places = 0 if all(value % 1 == 0 for value in values) and not to_the_cent else measure.places[1]
    currency = measure.unit[0] if measure.unit.startswith(_SIGNS) else ""

    def figure(value: float) -> str:
        sign = "" if not round(value, places) else "-" if value < 0 else "+" * column.signed
        return f"{sign}{currency}{abs(value):,.{places}f}"

    return figure


def wording(table: Table, rows: Sequence[Row], columns: Sequence[Column]) -> tuple[list[str], list[tuple[str, str]]]:
    """Our own words in these rows and columns, and what each column means: the arguments of `Glossary.define`."""
    codes = {in_words(column, row.get(column.name)) for column in columns if column.words for row in rows}
    sentences = (row.get(table.sentence) or "" for row in rows if table.sentence)
    cells = {as_text(row.get(one.name)) for one in columns if one.measure is Measure.TEXT for row in rows}
    prose = (cell for cell in cells if len(cell) > _LONGEST_NAME)
    meanings = [(column.heading, column.meaning) for column in columns if column.meaning]
    return [table.title, *(column.heading for column in columns), *codes, *sentences, *prose], meanings
