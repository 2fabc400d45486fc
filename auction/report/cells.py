"""The cells of a table as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from auction.domain import words
from auction.domain.columns import Column, Measure
from auction.domain.table import Row, Table

_LONGEST_NAME = 30  # a longer cell is read as prose
_SIGNS = ("€", "£")


class TextColumn(NamedTuple):
    """One column, ready to print."""

    name: str
    heading: str  # with its unit, unless each cell shows that
    right: bool  # aligned to the right, as figures are
    cells: list[str]


class TableWording(NamedTuple):
    """The words of a table that a glossary may need to define."""

    texts: list[str]
    meanings: list[tuple[str, str]]  # the heading and the meaning of each column that has one


def keys(rows: Iterable[Row]) -> list[str]:
    """The names of the columns that any of these rows has, in order."""
    shapes = dict.fromkeys(map(tuple, rows))  # most rows have the same keys
    return list(dict.fromkeys(key for shape in shapes for key in shape))


def as_text(value: Any) -> str:
    """A cell that is not a number, as the input files would spell it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return "; ".join(map(_item_as_text, value))
    return str(value)


def _item_as_text(item: Any) -> str:
    """One item of a list. A list within a list is a range."""
    if isinstance(item, list):
        return " to ".join(map(as_text, item))
    return as_text(item)


def in_words(column: Column, value: Any) -> str:
    """A cell's `value` as text, or the words that its `column` has for that code."""
    text = as_text(value)
    return column.words.get(text, text)


def plain_column(name: str, values: Iterable[Any]) -> Column:
    """A column that a user named, and whose unit we do not know. It is of numbers if all its `values` are."""
    numeric = all(value is None or type(value) in (int, float) for value in values)
    return Column(name, name, Measure.NUMBER if numeric else Measure.TEXT)


def texts(table: Table, rows: Sequence[Row]) -> list[TextColumn]:
    """Some `rows` of a `table` as text, column by column."""
    columns = [_text_column(column, rows, table.to_the_cent) for column in table.filled(rows)]
    if table.across and columns:
        return _transposed(columns)
    return columns


def _text_column(column: Column, rows: Sequence[Row], to_the_cent: bool) -> TextColumn:
    values = [row.get(column.name) for row in rows]
    as_cell = _formatter(column, [value for value in values if value is not None], to_the_cent)
    cells = ["" if value is None else as_cell(value) for value in values]

    heading = column.heading
    unit = column.measure.unit
    if unit and not unit.startswith((*_SIGNS, "%")):
        heading += f", {unit}"
    return TextColumn(name=column.name, heading=heading, right=column.measure.numeric, cells=cells)


def _transposed(columns: list[TextColumn]) -> list[TextColumn]:
    """Each row as a column, headed by its first cell, beside a column of the headings."""
    first, *rest = columns
    transposed = [TextColumn(name="", heading="", right=False, cells=[column.heading for column in rest])]
    for place, name in enumerate(first.cells):
        cells = [column.cells[place] for column in rest]
        transposed.append(TextColumn(name=name, heading=name, right=True, cells=cells))
    return transposed


def _formatter(column: Column, values: list[Any], to_the_cent: bool) -> Callable[[Any], str]:
    """The function that writes a cell of a column that has these values."""
    measure = column.measure
    if measure is Measure.TIME:
        return _time
    if column.words or not measure.numeric or measure is Measure.LABEL:
        return partial(in_words, column)
    if measure is Measure.SHARE:
        return partial(_share, signed=column.signed)
    if measure is Measure.NUMBER:
        return partial(words.number, places=measure.most_places, signed=column.signed)

    currency = measure.currency
    if currency and not to_the_cent and any(abs(value) >= 1e6 for value in values):
        return lambda amount: words.millions(round(amount), currency, signed=column.signed)

    # A column shows its decimals throughout or not at all, so that its figures line up.
    places = measure.most_places
    if not to_the_cent and all(value % 1 == 0 for value in values):
        places = 0
    symbol = measure.unit[0] if measure.unit.startswith(_SIGNS) else ""
    return partial(_figure, places=places, symbol=symbol, signed=column.signed)


def _time(iso: str) -> str:
    """2027-01-12T17:30:00+00:00 as 2027-01-12 17:30+00:00."""
    return f"{iso[:10]} {iso[11:16]}{iso[19:]}"


def _share(share: float, *, signed: bool) -> str:
    sign = "+" if signed and share > 0 else ""
    return sign + words.percent(share)


def _figure(value: float, *, places: int, symbol: str, signed: bool) -> str:
    text = f"{symbol}{abs(value):,.{places}f}"
    if round(value, places) == 0:
        return text
    if value < 0:
        return f"-{text}"
    return f"+{text}" if signed else text


def wording(table: Table, rows: Sequence[Row], columns: Sequence[Column]) -> TableWording:
    """Our own words in part of a table, as against its names and figures.

    Args:
        table: the table.
        rows: those of its rows that are shown.
        columns: those of its columns that are shown.
    """
    phrases: set[str] = set()
    for column in columns:
        if column.words:
            phrases.update(in_words(column, row.get(column.name)) for row in rows)
        if column.measure is Measure.TEXT:
            cells = {as_text(row.get(column.name)) for row in rows}
            phrases.update(cell for cell in cells if len(cell) > _LONGEST_NAME)
    if table.sentence:
        phrases.update(row.get(table.sentence) or "" for row in rows)

    headings = [column.heading for column in columns]
    meanings = [(column.heading, column.meaning) for column in columns if column.meaning]
    return TableWording([table.title, *headings, *phrases], meanings)
