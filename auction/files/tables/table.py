"""The one reader of tables. It reads row by row; `bulk` reads millions of rows by the same rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from auction.files.cells import times, units
from auction.files.cells.cell import Cell
from auction.files.cells.numbers import COMMA
from auction.files.formats.grid import Grid, TableSource, grid
from auction.files.problem_log import ProblemLog
from auction.files.tables.body import Located, read_values, rows_to_skip
from auction.files.tables.columns import TableSpec, Time
from auction.files.tables.headings import Header, find_header


class Table(Located):
    """Values by column. A cell that could not be read is None."""

    def __init__(self, spec: TableSpec, log: ProblemLog) -> None:
        super().__init__(spec, log)
        self.columns: dict[str, list[Any]] = {column.name: [] for column in spec.columns}
        self.currencies: dict[str, list[str | None]] = {}  # the sign in each cell, of columns that may be sterling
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
    below = enumerate(cells.rows[header.first_row :], header.first_row + 1)
    body = _Rows({number: row for number, row in below if row.count("") < len(row)})
    table.row_numbers = body.numbers
    if skipped := rows_to_skip(table, header, body, cells.dialect):
        body = _Rows({number: body.rows[i] for i, number in enumerate(body.numbers) if i not in skipped})
        table.row_numbers = body.numbers

    written = {name: body.column(match.position) for name, match in header.matches.items()}
    distinct = {name: list(dict.fromkeys(column)) for name, column in written.items()}
    table.columns = {column.name: [column.fallback] * len(table) for column in spec.columns}
    for name, read in read_values(table, header, body, distinct, cells.dialect).items():
        table.columns[name] = _spread(written[name], distinct[name], read.values)
        if any(read.currencies):
            table.currencies[name] = _spread(written[name], distinct[name], read.currencies)
        table.is_undecided |= read.is_undecided
    for column in spec.columns:
        if isinstance(column.kind, Time):
            _settle_repeated_hour(table, table[column.name])


class _Rows:
    """A `Body` held row by row."""

    def __init__(self, numbered: dict[int, Sequence[Cell]]) -> None:
        self.numbers, self.rows = list(numbered), list(numbered.values())
        self.width = max(map(len, self.rows), default=0)

    def column(self, position: int) -> list[Cell]:
        try:
            return [row[position] for row in self.rows]
        except IndexError:  # rows typed by hand may stop short
            return [row[position] if position < len(row) else "" for row in self.rows]

    def row(self, index: int) -> Sequence[Cell]:
        return self.rows[index]

    def cell(self, index: int, position: int) -> Cell:
        return row[position] if position < len(row := self.rows[index]) else ""

    def where(self, position: int, test: Callable[[Cell], bool]) -> list[int]:
        found = set(filter(test, set(column := self.column(position))))
        return [index for index, cell in enumerate(column) if cell in found] if found else []

    def tally(self, position: int, without: Collection[int]) -> Iterable[tuple[Cell, int]]:
        return Counter(cell for index, cell in enumerate(self.column(position)) if index not in without).items()

    def longer(self, width: int) -> Iterable[tuple[int, Sequence[Cell]]]:
        return (entry for entry in zip(self.numbers, self.rows, strict=True) if len(entry[1]) > width)


def is_other_table(spec: TableSpec, header: Header) -> bool:
    """Whether so little of the header fits that its rows would only add noise to the errors."""
    return len(header.matches) < 2 and any(c.required and c.name not in header.matches for c in spec.columns)


def _spread(written: list[Cell], distinct: list[Cell], values: list[Any]) -> list[Any]:
    return list(map(dict(zip(distinct, values, strict=True)).__getitem__, written))


def _settle_repeated_hour(table: Table, column: list[Any]) -> None:
    indices = [index for index, time in enumerate(column) if isinstance(time, times.Repeated)]
    repeated = [(index, tuple(table[name][index] for name in table.spec.series), column[index]) for index in indices]
    plain = [time for time in column if isinstance(time, datetime)] if repeated else []
    for index, time in times.resolve(repeated, newest_first=bool(plain) and plain[0] > plain[-1]).items():
        column[index] = time
