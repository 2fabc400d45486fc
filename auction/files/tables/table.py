"""The one reader of tables. It reads row by row; `bulk` reads millions of rows by the same rules."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from typing import Any, NamedTuple

from auction.domain.cures import Remedy, offer
from auction.domain.problems import Problem, SkippedRow
from auction.files.cells.cell import Cell, is_blank, shown_bare
from auction.files.cells.numbers import COMMA, figure
from auction.files.cells.values import NOTHING, Values
from auction.files.formats.grid import Grid, TableSource, grid
from auction.files.problem_log import ProblemLog
from auction.files.tables.body import keep_data
from auction.files.tables.columns import QUANTITIES, TableSpec
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.header_search import find_header
from auction.files.tables.located import Located
from auction.files.tables.meaning import read_values
from auction.files.tables.renaming import as_written
from auction.files.tables.split_columns import second_columns
from auction.files.tables.titles import says_cumulative

ASSUMED_NOTE = "Price assumed: it comes from the beliefs"  # our own mark on a row that we write
_ZERO = re.compile(r"[€£]?(?:0(?:[.,]0*)?|[-–—])")


class ReadTable(Located):
    """A table's values, by column. A cell that could not be read is None."""

    def __init__(self, spec: TableSpec, log: ProblemLog) -> None:
        super().__init__(spec, log)
        self.columns: dict[str, list[Any]] = {column.name: [] for column in spec.columns}
        self.currencies: dict[str, list[str | None]] = {}  # the sign in each cell, of columns that may be sterling
        self.assumed_rows: list[int] = []  # those that bear our note that their price is assumed
        self.is_ours = False  # we laid it out, from values that were checked before
        self.is_undecided = False  # a cell such as 1,234 was refused
        self.lengths: list[int | None] = []  # of each row's period in seconds, where the table states it
        self.pairs: list[int] = []  # in a wide table, which of the header's pairs each row is

    def __getitem__(self, column: str) -> list[Any]:
        return self.columns[column]

    def records(self) -> Iterator[dict[str, Any]]:
        """Each row's values, by column."""
        for values in zip(*self.columns.values(), strict=True):
            yield dict(zip(self.columns, values, strict=True))

    def keep(self, indices: Sequence[int]) -> None:
        """Hold only these rows, in this order. One that is named twice is copied."""
        self.columns = {name: [values[index] for index in indices] for name, values in self.columns.items()}
        self.currencies = {name: [signs[index] for index in indices] for name, signs in self.currencies.items()}
        self.row_numbers = [self.row(index) for index in indices]
        faulty: set[tuple[int, str]] = set()
        for place, index in enumerate(indices):
            faulty.update((place, name) for name in self.columns if (index, name) in self.faulty)
        self.faulty = faulty

    def sterling(self, column: str) -> list[bool]:
        """Whether each figure is in pounds: by its own sign, or else its heading, or else its row's currency."""
        unstated = [None] * len(self)
        signs = self.currencies.get(column, unstated)
        headed = self.heading_currency(column)
        by_row = self.columns.get("currency", unstated)
        return [(sign or headed or currency) == "GBP" for sign, currency in zip(signs, by_row, strict=True)]

    def _problem(self, index: int | None, column: str | None, message: str, cure: str) -> Problem:
        """In a wide table, a problem names the pair's own heading, such as P2."""
        if self.header and self.pairs and index is not None:
            pair = self.header.pairs[self.pairs[index]]
            if column in pair:
                column = self.header.texts[pair[column].position]
        return super()._problem(index, column, message, cure)


def read_table(source: TableSource | None, spec: TableSpec, log: ProblemLog) -> ReadTable:
    """Read a table, row by row.

    Args:
        source: A file, a sheet or a DataFrame. With None, the table is empty and not `ok`.
        spec: The table's declaration.
        log: Takes its faults.
    """
    table = ReadTable(spec, log)
    if source is None:
        return table
    errors_before = log.error_count
    with log.collecting():
        _fill(table, grid(source, spec))
    if any(len(values) != len(table) for values in table.columns.values()):  # reading stopped short
        table.row_numbers = ()
    table.ok = log.error_count == errors_before
    return table


def read_tables(sources: Sequence[tuple[TableSource | None, TableSpec]], log: ProblemLog) -> list[ReadTable]:
    """Read tables that were saved together, so that a decimal mark which any of them proves serves them all."""
    grids: list[Grid | None] = [None] * len(sources)
    for place, (source, spec) in enumerate(sources):
        if source is not None:
            with log.collecting():
                grids[place] = grid(source, spec)

    def read_all() -> list[ReadTable]:
        return [read_table(cells, spec, log) for cells, (_, spec) in zip(grids, sources, strict=True)]

    forget_problems = log.checkpoint()
    tables = read_all()
    is_surprising = COMMA in log.decimal_marks.get(",", ())  # between commas, 1.234 was taken to have a point
    may_be_decided_since = any(table.is_undecided for table in tables[:-1]) and any(log.decimal_marks.values())
    if is_surprising or may_be_decided_since:
        forget_problems()
        tables = read_all()
    return tables


def is_other_table(spec: TableSpec, header: Header) -> bool:
    """Whether so little of the header fits the table that its rows would only add noise to the errors."""
    named = header.matches.keys() - {"currency"}
    lacks_a_column = any(column.required and column.name not in header.matches for column in spec.columns)
    return len(named) < 2 and lacks_a_column


def _fill(table: ReadTable, cells: Grid) -> None:
    table.file = cells.file
    table.encoding = cells.encoding
    table.is_ours = cells.is_ours
    with as_written() if cells.is_ours else nullcontext():
        header = find_header(cells.rows, table.spec, cells.file, table.log)
    table.header = header
    if is_other_table(table.spec, header):
        return

    beneath = enumerate(cells.rows[header.first_row :], header.first_row + 1)
    filled = {number: row for number, row in beneath if row.count("") < len(row)}
    table.row_numbers = list(filled)
    body = _RowBody(filled)
    keep_data(table, header, body, cells.dialect)
    sterling_rows = _fill_blanks(header, body, table.spec)
    if "cumulative_mw" in table.columns:
        _follow_cumulative_title(table, header)
    if header.pairs:
        _lengthen(table, header, body)

    for position in header.dropped:
        table.assumed_rows += body.where(position, lambda cell: cell == ASSUMED_NOTE)
    _store(table, header, body, read_values(table, header, body, cells.dialect, cells.looks))
    for index in sterling_rows if "currency" in table.columns and not table.has("currency") else ():
        table["currency"][index] = "GBP"


def _fill_blanks(header: Header, body: _RowBody, spec: TableSpec) -> list[int]:
    """Move values from a second column into the blank cells of the first. Gives the rows that are so in sterling."""
    sterling_rows = []
    for position, second in second_columns(header, spec).items():
        blanks = [index for index in body.where(position, is_blank) if not is_blank(body.cell(index, second.position))]
        if blanks:
            header.seconds.add(second.position)
            body.move(blanks, second.position, position, second.sign)
        if second.sign:
            sterling_rows += blanks
    return sterling_rows


def _store(table: ReadTable, header: Header, body: _RowBody, values: Mapping[str, Values]) -> None:
    """Give each row the values of its cells. A column that is absent has its default."""
    table.columns = {column.name: [column.fallback] * len(table) for column in table.spec.columns}
    table.lengths = [None] * len(table)
    for name, read in values.items():
        position = header.matches[name].position
        table.columns[name] = body.spread(position, read.values)
        for index, time in read.settled.items():
            table.columns[name][index] = time
        if any(read.currencies):
            table.currencies[name] = body.spread(position, read.currencies)
        if any(read.lengths):
            table.lengths = body.spread(position, read.lengths)
        if read.is_undecided:
            table.is_undecided = True


def _lengthen(table: ReadTable, header: Header, body: _RowBody) -> None:
    """Make a row for each pair of a wide table, in the columns of its first pair."""
    first_pair = header.pairs[0]
    rows: list[Sequence[Cell]] = []
    row_numbers = []
    pair_places = []
    for index, number in enumerate(table.row_numbers):
        used_pairs = _used_pairs(table, header, body, index)
        if not used_pairs:
            table.warn(index, None, "skipped a row with no pairs")
            table.skipped.append(SkippedRow(number, "no pairs"))
        for place, cells in used_pairs.items():
            moved = {first_pair[name].position: cell for name, cell in cells.items() if name in first_pair}
            rows.append([moved.get(position, body.cell(index, position)) for position in range(body.width)])
            row_numbers.append(number)
            pair_places.append(place)

    most = table.spec.most_rows
    if most and len(rows) > most:
        table.error(None, None, f"more than {most:,} pairs", "that is the limit")
    body.replace(rows)
    table.row_numbers = row_numbers
    table.pairs = pair_places


def _used_pairs(table: ReadTable, header: Header, body: _RowBody, index: int) -> dict[int, dict[str, Cell]]:
    """The cells of each pair that a row uses, by the pair's place. An unused pair offers no MW, or repeats the last."""
    used = {}
    last: dict[str, Cell] = {}
    for place, pair in enumerate(header.pairs):
        cells = {name: body.cell(index, match.position) for name, match in pair.items()}
        quantities = [cells[name] for name in QUANTITIES if name in cells]
        # An offer of energy may have a point at 0 MW, and one of capacity may not.
        is_point = "cumulative_mw" not in table.columns and not _is_unused(cells.get("price", ""))
        if all(map(_is_unused, quantities)) and not is_point:
            if all(map(is_blank, quantities)) and not _is_unused(cells.get("price", "")):
                table.warn(index, None, f"skipped pair {place + 1}, which has a price and no quantity")
        elif _keeps_total(last, cells):
            continue
        elif cells == last:
            table.warn(index, None, f"skipped pair {place + 1}, which repeats the one before")
        else:
            used[place] = cells
            last = cells
    return used


def _keeps_total(last: Mapping[str, Cell], cells: Mapping[str, Cell]) -> bool:
    """Whether a pair leaves the running total as the one before it did, at no lower price."""
    if "mw" in cells or "cumulative_mw" not in last or cells.get("cumulative_mw") != last["cumulative_mw"]:
        return False
    price = cells.get("price", "")
    return _is_unused(price) or figure(price) >= figure(last.get("price", ""))


def _is_unused(cell: Cell) -> bool:
    text = str(cell).strip().casefold()
    return is_blank(cell) or text in NOTHING or bool(_ZERO.fullmatch(text))


def _follow_cumulative_title(table: ReadTable, header: Header) -> None:
    """Take a wide table's quantities as running totals if a title says so. A long one's user must say which."""
    quantity = header.matches.get("mw")
    if quantity is None or quantity.is_told_own or "cumulative_mw" in header.matches:
        return
    if not says_cumulative([*header.titles, *table.notes]):
        return
    if not header.pairs:
        theirs = header.theirs(quantity)
        as_total = Remedy(header.table, theirs, f"cumulative_mw{quantity.told_units}", "if they are")
        as_own = Remedy(header.table, theirs, f"mw{quantity.told_units}", "if not")
        message = "a title or note speaks of cumulative quantities, but the heading does not"
        table.error(None, "mw", message, offer(as_total, as_own))
        return

    cumulative = next(column for column in table.spec.columns if column.name == "cumulative_mw")
    for matches in (header.matches, *header.pairs):
        if "mw" in matches:
            matches[cumulative.name] = matches.pop("mw")._replace(column=cumulative)


class _ColumnCells(NamedTuple):
    by_row: list[Any]
    distinct: list[Any]


class _RowBody:
    """A `Body` held row by row. Its methods are described there."""

    def __init__(self, rows_by_number: dict[int, Sequence[Cell]]) -> None:
        self.width = max(map(len, rows_by_number.values()), default=0)
        self._as_typed = rows_by_number
        self._rows = list(rows_by_number.values())
        self._joined: dict[int, Sequence[int]] = {}
        self._columns: dict[int, _ColumnCells] = {}  # those that have been asked for

    def replace(self, rows: list[Sequence[Cell]]) -> None:
        """Hold these rows instead."""
        self._rows = rows
        self._columns = {}

    def move(self, indices: Iterable[int], source: int, target: int, sign: str) -> None:
        """In these rows, move the cell at one position to another, with any sign of a currency before it."""
        rows = list(self._rows)
        for index in indices:
            cells = [self.cell(index, position) for position in range(max(self.width, target + 1))]
            cells[target] = sign + shown_bare(cells[source]).removeprefix(sign) if sign else cells[source]
            cells[source] = ""
            rows[index] = cells
        self.replace(rows)

    def drop(self, indices: Collection[int], row_numbers: Sequence[int]) -> list[int]:
        self.replace([row for index, row in enumerate(self._rows) if index not in indices])
        return [number for index, number in enumerate(row_numbers) if index not in indices]

    def join(self, position: int, others: Sequence[int]) -> None:
        if others:
            self._joined[position] = (position, *others)
            self._columns.pop(position, None)

    def _column(self, position: int) -> _ColumnCells:
        if position not in self._columns:
            if position in self._joined:
                parts = map(self._cells, self._joined[position])
                cells = list(zip(*parts, strict=True))
            else:
                cells = self._cells(position)
            self._columns[position] = _ColumnCells(cells, list(dict.fromkeys(cells)))
        return self._columns[position]

    def _cells(self, position: int) -> list[Any]:
        try:
            return [row[position] for row in self._rows]
        except IndexError:  # rows typed by hand may stop short
            return [row[position] if position < len(row) else "" for row in self._rows]

    def distinct(self, position: int) -> list[Any]:
        return self._column(position).distinct

    def spread(self, position: int, values: Sequence[Any]) -> list[Any]:
        """From a value for each distinct cell to one for each row."""
        column = self._column(position)
        value_of = dict(zip(column.distinct, values, strict=True))
        return [value_of[cell] for cell in column.by_row]

    def row(self, index: int) -> Sequence[Cell]:
        return self._rows[index]

    def cell(self, index: int, position: int) -> Cell:
        cell: Cell = self._column(position).by_row[index]
        return cell

    def where(self, position: int, test: Callable[[Cell], bool]) -> list[int]:
        column = self._column(position)
        passing = set(filter(test, column.distinct))
        if not passing:
            return []
        return [index for index, cell in enumerate(column.by_row) if cell in passing]

    def tally(self, position: int, without: Collection[int]) -> Iterable[tuple[Cell, int]]:
        cells = self._column(position).by_row
        return Counter(cell for index, cell in enumerate(cells) if index not in without).items()

    def count_distinct(self, positions: Sequence[int], without: Collection[int]) -> int:
        columns = [self._column(position).by_row for position in positions]
        indices = (index for index in range(len(self._rows)) if index not in without)
        return len({tuple(column[index] for column in columns) for index in indices})

    def longer(self, width: int) -> Iterable[tuple[int, Sequence[Cell]]]:
        return ((number, row) for number, row in self._as_typed.items() if len(row) > width)
