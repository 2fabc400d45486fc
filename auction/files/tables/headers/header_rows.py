"""Which rows are a table's header: the likeliest one, with any that completes its names or gives their units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from auction.files import limits
from auction.files.cells import units
from auction.files.cells.cell import Cell, shown_bare, tidy
from auction.files.cells.time_headings import time_heading
from auction.files.tables.columns import TableSpec, Time
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.headings import Match, heading
from auction.files.tables.headers.matching import match_heading
from auction.files.tables.headers.rewording import leaves_it_to_cells


class HeaderRow(NamedTuple):
    """The row that is most like a table's header."""

    columns_named: int
    place: int  # its index among the rows


def row_texts(row: Sequence[Cell]) -> list[str]:
    """A row's cells as headings."""
    return [tidy(cell) if isinstance(cell, str) else shown_bare(cell) for cell in row[: limits.COLUMNS]]


def row_matches(texts: Iterable[str], spec: TableSpec) -> list[Match]:
    """A match for each of these headings that names a column of the table."""
    matches = []
    for position, text in enumerate(texts):
        match = match_heading(text, position, spec) if text else None
        if match:
            matches.append(match)
    return matches


def _names(texts: Iterable[str], spec: TableSpec) -> set[str]:
    return {match.column.name for match in row_matches(texts, spec)}


def _is_filled(row: Sequence[Cell]) -> bool:
    return any(cell != "" for cell in row)


def best_row(rows: Iterable[Sequence[Cell]], spec: TableSpec) -> HeaderRow:
    """The first of these rows that names all that the table needs, or else the one that names most."""
    needed = {column.name for column in spec.columns if column.required}
    best = HeaderRow(columns_named=0, place=0)
    filled = ((index, row) for index, row in enumerate(rows) if _is_filled(row))
    for index, row in islice(filled, limits.HEADER_ROW):
        named = _names(row_texts(row), spec)
        if len(named) > 1 and needed <= named:
            return HeaderRow(len(named), index)
        if len(named) > best.columns_named:
            best = HeaderRow(len(named), index)
    return best


def assembled(rows: Sequence[Sequence[Cell]], index: int, spec: TableSpec) -> Header:
    """A header with no matches yet: one row, any row above or below that completes its names, and any row of units.

    Args:
        rows: The first rows of the file or sheet.
        index: The row that is most like a header.
        spec: The table's declaration.
    """

    def texts_of(row: int) -> list[str]:
        return row_texts(rows[row]) if 0 <= row < len(rows) else []

    texts = texts_of(index)
    top = index
    bottom = index
    group_titles: list[str] = []
    for upper in (index, index - 1):
        stacked, passed_over = _stacked(texts_of(upper), texts_of(upper + 1), spec)
        if _says_more(stacked, texts, spec):
            texts = stacked
            top = upper
            bottom = upper + 1
            group_titles = passed_over
            break

    above = texts_of(top - 1)
    below = texts_of(bottom + 1)
    spanned = _spanned(texts, below)
    if _holds_only_units(below, spanned, spec):
        texts = _with_units(spanned, below)
        bottom += 1
    elif any(above[1:]) and _holds_only_units(above, texts, spec):  # a first cell alone is a title
        texts = _with_units(texts, above)
        top -= 1

    titles = [" ".join(filter(None, row_texts(row))) for row in rows[:top] if _is_filled(row)]
    return Header(table=spec.name, row=index, first_row=bottom + 1, texts=tuple(texts), titles=[*titles, *group_titles])


def _says_more(stacked: Sequence[str], single: Sequence[str], spec: TableSpec) -> bool:
    """Whether headings of two rows name more columns than one row's, or number more pairs."""
    named_by_one = _names(single, spec)
    named_by_two = _names(stacked, spec)
    if named_by_two == named_by_one:
        return _count_numbered(stacked, spec) > _count_numbered(single, spec) + 1
    return named_by_two > named_by_one


def _count_numbered(texts: Sequence[str], spec: TableSpec) -> int:
    return len([match for match in row_matches(texts, spec) if match.pair is not None])


def _stacked(upper: Sequence[str], lower: Sequence[str], spec: TableSpec) -> tuple[list[str], list[str]]:
    """Headings of two rows, and the upper words that they leave out. An upper one spans the blanks to its right."""
    texts = []
    passed_over = []
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        whole = f"{group} {below}".strip()
        if below in ("", above):
            texts.append(above)
        elif match_heading(whole, 0, spec) or not _stands_alone(below, spec):
            texts.append(whole)
        else:
            texts.append(below)
            passed_over.append(group)
    return texts, passed_over


def _stands_alone(text: str, spec: TableSpec) -> bool:
    """Whether a lower heading can name a column without the one above it."""
    if match_heading(text, 0, spec):
        return True
    return any(leaves_it_to_cells(heading(text), column, spec) for column in spec.columns)


def _spanned(texts: Sequence[str], below: Sequence[str]) -> list[str]:
    """Headings, where one that is merged across, as Price over EUR and GBP, stands over each."""
    spanned: list[str] = []
    for position, (text, unit) in enumerate(zip_longest(texts, below[: len(texts) + 1], fillvalue="")):
        if not text and position > 0 and unit.strip("-") and below[position - 1]:
            spanned.append(spanned[-1])
        else:
            spanned.append(text)
    if any(spanned[len(texts) :]):
        return spanned
    return spanned[: len(texts)]


def _holds_only_units(row: Sequence[str], texts: Sequence[str], spec: TableSpec) -> bool:
    """Whether a row gives the headings' units. A dash is no unit, and a heading merged down stands under itself."""
    has_times = any(isinstance(column.kind, Time) for column in spec.columns)
    marks = set()
    for cell, text in zip_longest(row, texts, fillvalue=""):
        if not cell or cell == text:
            continue
        mark = cell[:200]
        is_zone_or_date_form = has_times and time_heading(text).part and not time_heading(mark).stem
        if not (is_zone_or_date_form or _is_unit(mark)):
            return False
        marks.add(mark)
    return marks == {"-"} or any(map(units.words, marks))


def _is_unit(text: str) -> bool:
    words = units.words(text)
    return units.UNITS.issuperset(words) and words != ["000"]


def _with_units(texts: Sequence[str], written: Sequence[str]) -> list[str]:
    headings = []
    for text, unit in zip_longest(texts, written[: len(texts)], fillvalue=""):
        if text and unit.strip("-") not in ("", text):
            headings.append(f"{text} ({unit.strip('()[]')})")
        else:
            headings.append(text)
    return headings
