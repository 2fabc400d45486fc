"""The one reader of tables. It reads row by row; `bulk` reads millions of rows by the same rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import nullcontext
from datetime import datetime
from typing import Any

from auction.domain.problems import Problem, SkippedRow
from auction.files.cells import times
from auction.files.cells.cell import Cell, is_blank
from auction.files.cells.numbers import COMMA
from auction.files.cells.values import NOTHING
from auction.files.formats.grid import Grid, TableSource, grid
from auction.files.problem_log import ProblemLog
from auction.files.tables.body import Located, keep_data
from auction.files.tables.columns import TableSpec, Time
from auction.files.tables.header import Header, find_header
from auction.files.tables.meaning import read_values
from auction.files.tables.renaming import as_written
from auction.files.tables.surroundings import says_cumulative

_OF_A_PAIR = ("price", "mw", "cumulative_mw")


class ReadTable(Located):
    """Values by column. A cell that could not be read is None."""

    def __init__(self, spec: TableSpec, log: ProblemLog) -> None:
        super().__init__(spec, log)
        self.columns: dict[str, list[Any]] = {column.name: [] for column in spec.columns}
        self.currencies: dict[str, list[str | None]] = {}  # the sign in each cell, of columns that may be sterling
        self.is_undecided = False  # a cell such as 1,234 was refused
        self.lengths: list[int | None] = []  # of each row's period in seconds, where the table states it
        self.pairs: list[int] = []  # in a wide table, which of the header's pairs each row is

    def __getitem__(self, column: str) -> list[Any]:
        return self.columns[column]

    def records(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, values, strict=True)) for values in zip(*self.columns.values(), strict=True))

    def heading_currency(self, column: str) -> str | None:
        return self.header.matches[column].currency if self.header and self.has(column) else None

    def sterling(self, column: str) -> list[bool]:
        """Whether each figure is in pounds: by its own sign, or else its heading, or else its row's currency."""
        none, headed = [None] * len(self), self.heading_currency(column)
        pairs = zip(self.currencies.get(column, none), self.columns.get("currency", none), strict=True)
        return [(sign or headed or currency) == "GBP" for sign, currency in pairs]

    def _problem(self, index: int | None, column: str | None, message: str, cure: str) -> Problem:
        if (
            self.header
            and self.pairs
            and index is not None
            and (one := self.header.pairs[self.pairs[index]].get(column or ""))
        ):
            column = self.header.texts[one.position]
        return super()._problem(index, column, message, cure)


def read_table(source: TableSource | None, spec: TableSpec, log: ProblemLog) -> ReadTable:
    """Read a table, noting its faults in `log`. With no source, it is empty and not `ok`."""
    table, before = ReadTable(spec, log), log.error_count
    if source is not None:
        with log.collecting():
            _fill(table, grid(source, spec))
        table.ok = log.error_count == before
    return table


def read_tables(sources: Sequence[tuple[TableSource | None, TableSpec]], log: ProblemLog) -> list[ReadTable]:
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


def _fill(table: ReadTable, cells: Grid) -> None:
    spec, log = table.spec, table.log
    table.file = cells.file
    with as_written() if cells.is_ours else nullcontext():
        header = table.header = find_header(cells.rows, spec, cells.file, log)
    if is_other_table(spec, header):
        return
    below = enumerate(cells.rows[header.first_row :], header.first_row + 1)
    numbered = {number: row for number, row in below if row.count("") < len(row)}
    body, table.row_numbers = _Rows(numbered), list(numbered)
    keep_data(table, header, body, cells.dialect)
    if header.pairs:
        _lengthen(table, header, body)
    values = read_values(table, header, body, cells.dialect, cells.looks)
    table.columns, table.lengths = {c.name: [c.fallback] * len(table) for c in spec.columns}, [None] * len(table)
    for name, read in values.items():
        position = header.matches[name].position
        table.columns[name] = body.spread(position, read.values)
        if any(read.currencies):
            table.currencies[name] = body.spread(position, read.currencies)
        if any(read.lengths):
            table.lengths = body.spread(position, read.lengths)
        table.is_undecided |= read.is_undecided
    for column in spec.columns:
        if isinstance(column.kind, Time):
            _settle_repeated_hour(table, table[column.name])


def _lengthen(table: ReadTable, header: Header, body: _Rows) -> None:
    """A row for each pair of a wide table, in the columns of its first pair. Unused pairs may be filled with zeros."""
    first, rows, numbers, places = header.pairs[0], list[Sequence[Cell]](), list[int](), list[int]()
    for index, number in enumerate(table.row_numbers):
        cells = [{name: body.cell(index, one.position) for name, one in pair.items()} for pair in header.pairs]
        used = [n for n, pair in enumerate(cells) if not all(_is_unused(pair.get(name, "")) for name in _OF_A_PAIR)]
        if not used:
            table.warn(index, None, "skipped a row with no pairs")
            table.skipped.append(SkippedRow(number, "no pairs"))
        for place in used:
            own = {first[name].position: cell for name, cell in cells[place].items() if name in first}
            rows.append([own.get(at, body.cell(index, at)) for at in range(body.width)])
            numbers.append(number)
            places.append(place)
    if len(rows) > (table.spec.most_rows or len(rows)):
        table.error(None, None, f"more than {table.spec.most_rows:,} pairs", "that is the limit")
    body.replace(rows)
    table.row_numbers, table.pairs = numbers, places
    if "mw" in first and not first["mw"].is_told_own and says_cumulative([*header.titles, *table.notes]):
        column = next(column for column in table.spec.columns if column.name == "cumulative_mw")
        for pair in (pair for pair in (header.matches, *header.pairs) if "mw" in pair):
            pair[column.name] = pair.pop("mw")._replace(column=column)


def _is_unused(cell: Cell) -> bool:
    return is_blank(cell) or str(cell).strip().casefold() in ("0", "0.0", "0.00", "-", *NOTHING)


class _Rows:
    """A `Body` held row by row."""

    def __init__(self, numbered: dict[int, Sequence[Cell]]) -> None:
        self.numbered = numbered
        self.width = max(map(len, numbered.values()), default=0)
        self._joined: dict[int, Sequence[int]] = {}
        self.replace(list(numbered.values()))

    def replace(self, rows: list[Sequence[Cell]]) -> None:
        self.rows = rows
        self._columns: dict[int, tuple[list[Any], list[Any]]] = {}  # each one's cells, and those that are distinct

    def drop(self, indices: Collection[int], row_numbers: Sequence[int]) -> list[int]:
        self.replace([row for index, row in enumerate(self.rows) if index not in indices])
        return [number for index, number in enumerate(row_numbers) if index not in indices]

    def join(self, position: int, others: Sequence[int]) -> None:
        if others:
            self._joined[position] = (position, *others)
            self._columns.pop(position, None)

    def _column(self, position: int) -> tuple[list[Any], list[Any]]:
        if position not in self._columns:
            parts = [self._cells(at) for at in self._joined.get(position, [position])]
            cells = parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))
            self._columns[position] = cells, list(dict.fromkeys(cells))
        return self._columns[position]

    def _cells(self, position: int) -> list[Any]:
        try:
            return [row[position] for row in self.rows]
        except IndexError:  # rows typed by hand may stop short
            return [row[position] if position < len(row) else "" for row in self.rows]

    def distinct(self, position: int) -> list[Any]:
        return self._column(position)[1]

    def spread(self, position: int, values: Sequence[Any]) -> list[Any]:
        """From a value for each distinct cell to one for each row."""
        cells, distinct = self._column(position)
        return list(map(dict(zip(distinct, values, strict=True)).__getitem__, cells))

    def row(self, index: int) -> Sequence[Cell]:
        return self.rows[index]

    def cell(self, index: int, position: int) -> Cell:
        cell: Cell = self._column(position)[0][index]
        return cell

    def where(self, position: int, test: Callable[[Cell], bool]) -> list[int]:
        cells, distinct = self._column(position)
        found = set(filter(test, distinct))
        return [index for index, cell in enumerate(cells) if cell in found] if found else []

    def tally(self, position: int, without: Collection[int]) -> Iterable[tuple[Cell, int]]:
        return Counter(cell for index, cell in enumerate(self._column(position)[0]) if index not in without).items()

    def longer(self, width: int) -> Iterable[tuple[int, Sequence[Cell]]]:
        return (entry for entry in self.numbered.items() if len(entry[1]) > width)


def is_other_table(spec: TableSpec, header: Header) -> bool:
    """Whether so little of the header fits that its rows would only add noise to the errors."""
    return len(header.matches.keys() - {"currency"}) < 2 and any(
        c.required and c.name not in header.matches for c in spec.columns
    )


def _settle_repeated_hour(table: ReadTable, column: list[Any]) -> None:
    indices = [index for index, time in enumerate(column) if isinstance(time, times.Repeated)]
    repeated = [(index, tuple(table[name][index] for name in table.spec.series), column[index]) for index in indices]
    plain = [time for time in column if isinstance(time, datetime)] if repeated else []
    for index, time in times.resolve(repeated, newest_first=bool(plain) and plain[0] > plain[-1]).items():
        column[index] = time
