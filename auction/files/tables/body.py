"""The one policy for the rows beneath a header, whichever reader holds them: which to skip, and which to refuse."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from typing import Any, Protocol

from auction.domain.problems import InputError, Problem, SkippedRow
from auction.files import limits
from auction.files.cells.cell import Cell, Fault, column_letters, is_blank, shown, tidy
from auction.files.cells.values import PYTHON
from auction.files.problem_log import ProblemLog
from auction.files.tables import rows
from auction.files.tables.columns import Number, TableSpec, Text
from auction.files.tables.header import Header
from auction.files.tables.rows import Role

_SPLIT = re.compile(r"[-€£]?[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?")


class Located:
    """Rows that know where they came from, so that a later check can name the place."""

    def __init__(self, spec: TableSpec, log: ProblemLog) -> None:
        self.spec, self.log = spec, log
        self.file = spec.name
        self.ok = False  # it was found, and read without error
        self.header: Header | None = None
        self.row_numbers: Any = ()
        self.faulty: set[tuple[int, str]] = set()  # by index and column
        self.skipped: list[SkippedRow] = []
        self.notes: list[str] = []  # the text of the notes among them
        self.unread_figures: list[str] = []  # the headings of columns of numbers that are not read

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, column: str) -> bool:
        return self.header is not None and column in self.header.matches

    def row(self, index: int) -> int:
        """The row's number, as a spreadsheet shows it."""
        return int(self.row_numbers[index])

    def error(self, index: int | None, column: str | None, message: str, cure: str = "") -> None:
        self.ok = False
        self.log.error(self._problem(index, column, message, cure))

    def refuse(self, column: str, indices: Sequence[int], faults: Iterable[Fault]) -> None:
        """An error for each of these cells. Those past the most that are listed are only counted."""
        for index, fault in zip(indices[: limits.PROBLEMS], faults, strict=False):
            self.error(index, column, fault.message, fault.cure)
        self.log.error_count += max(0, len(indices) - limits.PROBLEMS)
        self.faulty.update((index, column) for index in indices[: limits.ROWS])

    def warn(self, index: int | None, column: str | None, message: str, cure: str = "", *, code: str = "") -> None:
        problem = self._problem(index, column, message, cure)
        self.log.warn(replace(problem, code=code))

    def at_header(self, message: str, cure: str) -> Problem:
        return Problem(message, cure, self.file, self.header.row + 1 if self.header else None)

    def _problem(self, index: int | None, column: str | None, message: str, cure: str) -> Problem:
        return Problem(message, cure, self.file, None if index is None else self.row(index), column)


class Body(Protocol):
    """The rows that are not blank, by their index in `Located.row_numbers`."""

    width: int

    def drop(self, indices: Collection[int], row_numbers: Any) -> Any:
        """Leave these rows out, and give the numbers of the others."""

    def join(self, position: int, others: Sequence[int]) -> None:
        """If there are others, each cell at `position` becomes a tuple: itself, then theirs in its row."""

    def distinct(self, position: int) -> Sequence[Any]: ...

    def row(self, index: int) -> Sequence[Cell]: ...

    def cell(self, index: int, position: int) -> Cell: ...

    def where(self, position: int, test: Callable[[Cell], bool]) -> Sequence[int]: ...

    def tally(self, position: int, without: Collection[int]) -> Iterable[tuple[Cell, int]]:
        """Cells and their counts, which add up as the column does without these rows."""

    def longer(self, width: int) -> Iterable[tuple[int, Sequence[Cell]]]:
        """The number and the cells, as typed, of each row with more cells than this, even blank ones."""


def keep_data(table: Located, header: Header, body: Body, dialect: str) -> None:
    """Drop the rows that are not data, and note the faults of the others' shape."""
    most = table.spec.most_rows or len(table)
    skipped = _not_data(table, header, body) if 0 < len(table) <= most + limits.HEADER_ROW else {}
    if len(table) - len(skipped) > most:
        table.row_numbers = ()
        raise InputError(Problem(f"more than {most:,} rows", "that is the limit", table.file))
    if dialect != PYTHON:
        _check_strays(table, header, body, set(skipped), dialect)
    if dialect == ",":
        _check_split_numbers(table, header, body, {table.row(index) for index in skipped})
    drop(table, body, skipped)


def drop(table: Located, body: Body, reasons: Mapping[int, str]) -> None:
    if reasons:
        table.skipped += [SkippedRow(table.row(index), why) for index, why in islice(reasons.items(), limits.PROBLEMS)]
        table.row_numbers = body.drop(reasons.keys(), table.row_numbers)


def _not_data(table: Located, header: Header, body: Body) -> dict[int, str]:
    last, matches = len(table) - 1, header.matches.values()
    needed = {match.position for match in matches if match.column.needs_value}
    suspects = {last}
    for at in {0, *(match.position for match in matches)}:
        suspects.update(body.where(at, partial(rows.is_suspect, heading=header.texts[at], needs_value=at in needed)))
    if len(suspects) > limits.ROWS // 10:  # a hint in a name, such as "Total"; notes and totals lack a value
        suspects = {last, *(index for at in needed for index in body.where(at, is_blank)[: limits.ROWS // 10])}

    @cache
    def sums(name: str) -> set[Fraction]:
        totals = {index for index in suspects if rows.could_be_total(body.row(index), index == last)}
        return rows.sums(body.tally(header.matches[name].position, totals))

    @cache
    def uses(cell: Cell) -> int:
        texts = (match.position for match in matches if isinstance(match.column.kind, Text))
        return sum(len(body.where(at, lambda other: other == cell)) for at in texts)

    roles = {i: rows.role(body.row(i), header, is_last=i == last, sums=sums, uses=uses) for i in sorted(suspects)}
    skipped = {index: role.value for index, role in roles.items() if role is not Role.DATA}
    for index in skipped:
        filled, role = [tidy(str(cell)) for cell in body.row(index) if not is_blank(cell)], roles[index]
        if role is Role.DOUBTFUL_TOTAL:
            message = f"{shown(filled[0])} looks like a totals row, but is not the sum of the others"
            table.error(index, None, message, "delete the row, or give it another name")
        elif role is Role.TOTAL:
            table.warn(index, None, "skipped a totals row")
        elif role is Role.NOTE:
            table.warn(index, None, f"skipped the note {shown(filled[0])}")
            table.notes += [" ".join(filled)][: limits.HEADER_ROW - len(table.notes)]
    again = [index for index in skipped if roles[index] is Role.HEADINGS]
    if again and any(index not in skipped for index in range(again[0], len(table))):
        message = "the headings come again, and the rows beneath them are read as more of the same table"
        table.warn(again[0], None, message, "if they are a second table, move it elsewhere")
    return skipped


def _check_strays(table: Located, header: Header, body: Body, skipped: set[int], dialect: str) -> None:
    """Cells under no heading. Past the header's end, they show that a delimiter inside a value has shifted the row."""
    width, shifted = len(header.texts), dict[int, Cell]()
    unheaded = {at for at, text in enumerate(header.texts) if not text} - {m.position for m in header.matches.values()}
    for at in range(1, min(body.width, limits.COLUMNS + 1)):
        filled = body.where(at, lambda cell: not is_blank(cell)) if at >= width or at in unheaded else ()
        found = [index for index in filled[: limits.PROBLEMS + len(skipped)] if index not in skipped]
        if at >= width:
            shifted = {index: body.cell(index, at) for index in found} | shifted
        elif found:
            message = f"not read: {shown(body.cell(found[0], at))}, in a column with no heading"
            table.warn(found[0], column_letters(at), message)
    for index, cell in shifted.items():
        message = f"{len(body.row(index))} cells under {width} headings, with {shown(cell)} left over"
        cure = f"put quotation marks around any value that holds {shown(dialect)}, or head the last column"
        table.error(index, None, message, cure)


def _check_split_numbers(table: Located, header: Header, body: Body, skipped: set[int]) -> None:
    """Without quotation marks 46,150 is two cells. In a row that ends with a blank, only its length shows that."""
    width, lengths, found = len(header.texts), list[int](), list[Problem]()
    numbers = {name: match.position for name, match in header.matches.items() if isinstance(match.column.kind, Number)}
    for number, row in (entry for entry in body.longer(width) if entry[0] not in skipped):
        lengths.append(len(row))
        for name, at in numbers.items() if len(found) < limits.PROBLEMS else ():
            if _SPLIT.fullmatch(text := f"{row[at]},{row[at + 1]}") and all(map(is_blank, row[width:])):
                message = f"{len(row)} cells under {width} headings, so {shown(text)} may be one number"
                cure = "write it without the comma, or end the row where the headings end"
                found.append(Problem(message, cure, table.file, number, name))
    is_habit = lengths == lengths[:1] * (len(table) - len(skipped))  # every row ends with a comma
    for problem in found[:1] if is_habit else found:
        (table.log.warn if is_habit else table.log.error)(problem)
