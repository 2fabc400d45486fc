"""The one reader of tables. It reads row by row; `bulk` reads millions of rows by the same rules."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from functools import cache
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells import times, units
from auction.files.cells.cell import Cell, Fault, column_letters, is_blank, shown
from auction.files.cells.names import odd_names
from auction.files.cells.numbers import COMMA
from auction.files.cells.values import PYTHON, Values, read_columns
from auction.files.formats.grid import Grid, TableSource, grid
from auction.files.problem_log import ProblemLog
from auction.files.tables import rows
from auction.files.tables.columns import Column, Number, TableSpec, Text, Time
from auction.files.tables.headings import Header, find_header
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

    def warn(self, index: int | None, column: str | None, message: str, cure: str = "") -> None:
        self.log.warn(self._problem(index, column, message, cure))

    def _problem(self, index: int | None, column: str | None, message: str, cure: str) -> Problem:
        return Problem(message, cure, self.file, None if index is None else self.row(index), column)


class Table(Located):
    """Values by column. A cell that could not be read is None."""

    def __init__(self, spec: TableSpec, log: ProblemLog) -> None:
        super().__init__(spec, log)
        self.columns: dict[str, list[Any]] = {column.name: [] for column in spec.columns}
        self.currencies: dict[str, list[str | None]] = {}  # the sign in each cell, of columns that may be sterling
        self.faulty: set[tuple[int, str]] = set()  # by index and column
        self.is_undecided = False  # a cell such as 1,234 was refused

    def __getitem__(self, column: str) -> list[Any]:
        return self.columns[column]

    def records(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, values, strict=True)) for values in zip(*self.columns.values(), strict=True))

    def heading_currency(self, column: str) -> str | None:
        return units.currency(self.header.matches[column].heading.units) if self.header and self.has(column) else None


def read_table(source: TableSource | None, spec: TableSpec, log: ProblemLog) -> Table:
    """Read a table, noting its faults in `log`. With no source, it is empty and not `ok`."""
    table, before = Table(spec, log), log.error_count
    if source is not None:
        with log.collecting():
            _fill(table, grid(source, spec))
        table.ok = log.error_count == before
    return table


def read_tables(sources: Sequence[tuple[TableSource | None, TableSpec]], log: ProblemLog) -> list[Table]:
    """Tables that were saved together, so that a decimal mark which any of them proves serves them all."""
    grids: list[Grid | None] = [None] * len(sources)
    for place, (source, spec) in enumerate(sources):
        with log.collecting():
            grids[place] = None if source is None else grid(source, spec)
    forget = log.checkpoint()
    tables = [read_table(cells, spec, log) for cells, (_, spec) in zip(grids, sources, strict=True)]
    is_surprising = COMMA in log.decimal_marks.get(",", ())  # between commas, 1.234 was taken to have a point
    if is_surprising or (any(table.is_undecided for table in tables[:-1]) and any(log.decimal_marks.values())):
        forget()
        tables = [read_table(cells, spec, log) for cells, (_, spec) in zip(grids, sources, strict=True)]
    return tables


def _fill(table: Table, cells: Grid) -> None:
    spec, log = table.spec, table.log
    table.file = cells.file
    header = table.header = find_header(cells.rows, spec, cells.file, log)
    if is_other_table(spec, header):
        return
    numbered = [
        (number, row)
        for number, row in enumerate(cells.rows[header.first_row :], header.first_row + 1)
        if row.count("") < len(row)
    ]
    if spec.most_rows is not None and len(numbered) > spec.most_rows + limits.HEADER_ROW:
        raise _too_many(table)
    numbered = _data_rows(table, header, numbered)
    if spec.most_rows is not None and len(numbered) > spec.most_rows:
        raise _too_many(table)
    table.row_numbers = [number for number, _ in numbered]
    if cells.dialect != PYTHON:
        check_strays(table, header, numbered, cells.dialect)
    if cells.dialect == ",":
        _check_split_numbers(table, header, numbered)

    written = {name: _column(numbered, match.position) for name, match in header.matches.items()}
    distinct = {name: list(dict.fromkeys(column)) for name, column in written.items()}
    read = read_columns(distinct, header.matches, cells.dialect, log.decimal_marks.setdefault(cells.dialect, set()))
    for column in spec.columns:
        if column.name in read:
            _spread(table, column, written[column.name], distinct[column.name], read[column.name])
        else:
            table.columns[column.name] = [column.fallback] * len(table)
    for column in spec.columns:
        if isinstance(column.kind, Time):
            _settle_repeated_hour(table, table[column.name])


def _too_many(table: Table) -> InputError:
    return InputError(Problem(f"more than {table.spec.most_rows:,} rows", "that is the limit", table.file))


Numbered = list[tuple[int, Sequence[Cell]]]


def _column(numbered: Numbered, position: int) -> list[Cell]:
    try:
        return [row[position] for _, row in numbered]
    except IndexError:  # rows typed by hand may stop short
        return [row[position] if position < len(row) else "" for _, row in numbered]


def is_other_table(spec: TableSpec, header: Header) -> bool:
    """Whether so little of the header fits that its rows would only add noise to the errors."""
    return len(header.matches) < 2 and any(c.required and c.name not in header.matches for c in spec.columns)


def _data_rows(table: Table, header: Header, numbered: Numbered) -> Numbered:
    last = len(numbered) - 1
    suspects = {last} if numbered else set()
    needed = {match.position for match in header.matches.values() if match.column.needs_value}
    for position in {0, *(match.position for match in header.matches.values())}:
        column = _column(numbered, position)
        if odd := {cell for cell in set(column) if rows.is_suspect(cell, header.texts[position], position in needed)}:
            suspects.update(index for index, cell in enumerate(column) if cell in odd)

    @cache
    def sums(name: str) -> set[Fraction]:
        totals = {index for index in suspects if rows.could_be_total(numbered[index][1], index == last)}
        column = _column(numbered, header.matches[name].position)
        return rows.sums(Counter(cell for index, cell in enumerate(column) if index not in totals).items())

    @cache
    def names() -> Counter[Cell]:
        texts = [match.position for match in header.matches.values() if isinstance(match.column.kind, Text)]
        return Counter(cell for position in texts for cell in _column(numbered, position))

    skipped = set()
    for index in sorted(suspects):
        number, row = numbered[index]
        role = rows.role(row, header, is_last=index == last, sums=sums, uses=lambda cell: names()[cell])
        if note_role(table, role, number, row):
            skipped.add(index)
    return [entry for index, entry in enumerate(numbered) if index not in skipped] if skipped else numbered


def note_role(table: Located, role: Role, number: int, row: Sequence[Cell]) -> bool:
    """Tell the user of a row that is not data, and say whether to skip it."""
    if role in (Role.DATA, Role.NOTHING):
        return role is Role.NOTHING
    first = shown(next(cell for cell in row if not is_blank(cell)))
    if role is Role.DOUBTFUL_TOTAL:
        message = f"{first} looks like a totals row, but is not the sum of the others"
        table.log.error(Problem(message, "delete the row, or give it another name", table.file, number))
    else:
        what = "a totals row" if role is Role.TOTAL else f"the note {first}"
        table.log.warn(Problem(f"skipped {what}", "", table.file, number))
    return True


def check_strays(table: Located, header: Header, numbered: Numbered, dialect: str) -> None:
    """Cells under no heading. Past the header's end, they show that a delimiter inside a value has shifted the row."""
    width = len(header.texts)
    unheaded = {position for position, text in enumerate(header.texts) if not text and position}
    for number, row in numbered:
        if len(row) > width and (extra := [cell for cell in row[width:] if not is_blank(cell)]):
            message = f"{len(row)} cells under {width} headings, with {shown(extra[0])} left over"
            cure = f"put quotation marks around any value that holds {shown(dialect)}, or head the last column"
            table.log.error(Problem(message, cure, table.file, number))
        for position in [position for position in unheaded if position < len(row) and not is_blank(row[position])]:
            unheaded.remove(position)
            message = f"not read: {shown(row[position])}, in a column with no heading"
            table.log.warn(Problem(message, "", table.file, number, column_letters(position)))


def _check_split_numbers(table: Table, header: Header, numbered: Numbered) -> None:
    """Without quotation marks 46,150 is two cells. In a row that ends with a blank, only its length shows that."""
    width = len(header.texts)
    longer = [(index, row) for index, (_, row) in enumerate(numbered) if len(row) > width]
    is_habit = len(longer) == len(numbered) and len({len(row) for _, row in longer}) == 1  # every row ends with a comma
    numbers = {name: match.position for name, match in header.matches.items() if isinstance(match.column.kind, Number)}
    for index, row in longer:
        for name, position in numbers.items():
            if _SPLIT.fullmatch(text := f"{row[position]},{row[position + 1]}") and all(map(is_blank, row[width:])):
                message = f"{len(row)} cells under {width} headings, so {shown(text)} may be one number"
                cure = "write it without the comma, or end the row where the headings end"
                (table.warn if is_habit else table.error)(index, name, message, cure)
                if is_habit:
                    return


def _spread(table: Table, column: Column, written: list[Cell], distinct: list[Cell], read: Values) -> None:
    name = column.name
    values = table.columns[name] = list(map(dict(zip(distinct, read.values, strict=True)).__getitem__, written))
    if any(read.currencies):
        table.currencies[name] = list(map(dict(zip(distinct, read.currencies, strict=True)).__getitem__, written))
    table.is_undecided |= read.is_undecided
    odd = odd_names(name, [None if type(value) is Fault else value for value in read.values], table.log)
    if doubts := [*((place, guess, "") for place, guess in read.guesses), *odd]:
        first = {cell: index for index, cell in reversed(list(enumerate(written)))}
        for place, message, cure in doubts:
            table.warn(first[distinct[place]], name, message, cure)
    if any(type(value) is Fault for value in read.values):
        for index, value in enumerate(values):
            if type(value) is Fault:
                values[index] = None
                table.faulty.add((index, name))
                table.error(index, name, value.message, value.cure)


def _settle_repeated_hour(table: Table, column: list[Any]) -> None:
    repeated = [
        (index, tuple(table[name][index] for name in table.spec.series), time)
        for index, time in enumerate(column)
        if isinstance(time, times.Repeated)
    ]
    if repeated:
        plain = [time for time in column if isinstance(time, datetime)]
        for index, time in times.resolve(repeated, newest_first=bool(plain) and plain[0] > plain[-1]).items():
            column[index] = time
