"""Tables of millions of rows, as exact arrays, by the rules of `table`.

Each distinct text is read once, by the same code. Only plain numbers take a shorter way, through floats: these hold 15
significant digits exactly, and no number keeps more.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from fractions import Fraction
from math import ceil, floor
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from auction.domain.problems import InputError, Problem
from auction.domain.series.decimals import Decimals
from auction.files import limits, memory
from auction.files.cells.cell import Fault
from auction.files.cells.values import PYTHON, Values, fitted
from auction.files.formats import decoding, delimited
from auction.files.formats.grid import (
    Grid,
    Looks,
    Sheet,
    TableSource,
    flat_frame,
    frame_cells,
    frame_headings,
    frame_label,
    is_workbook,
)
from auction.files.problem_log import ProblemLog
from auction.files.tables.body import keep_data
from auction.files.tables.columns import ColumnSpec, Number, TableSpec
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.header_search import find_header
from auction.files.tables.large.bulk_arrays import Coded, coded, column_array, float_decimals, with_other_cells
from auction.files.tables.large.bulk_columns import RawColumn, RawColumns, frame_columns
from auction.files.tables.large.bulk_csv import LargeCsv
from auction.files.tables.located import Located
from auction.files.tables.meaning import read_values
from auction.files.tables.table import is_other_table, read_table

if TYPE_CHECKING:
    from pandas import DataFrame

SMALL_BYTES = 300_000  # up to here, row by row is as quick
SMALL_ROWS = 2_000

_SIGNS = {None: 0, "EUR": 1, "GBP": 2}


class Bulk(Located):
    """A table's columns as arrays. They are whole only if `ok`."""

    def __init__(self, spec: TableSpec, log: ProblemLog) -> None:
        super().__init__(spec, log)
        self.arrays: dict[str, Any] = {}  # of the columns that the user gave, as `column_array` makes them
        self.signs: dict[str, NDArray[np.int8]] = {}  # the currency sign in each row's cell, coded by `_SIGNS`

    def times(self, column: str) -> NDArray[np.int64]:
        """A column of times, as seconds since 1970 in UTC; 0 where blank."""
        return np.asarray(self._array(column))

    def numbers(self, column: str) -> Decimals:
        """A column of numbers."""
        return Decimals(*self._array(column))

    def coded(self, column: str) -> Coded:
        """A column of any other kind."""
        return Coded(*self._array(column))

    def sterling(self, column: str) -> NDArray[np.bool_]:
        """Whether each figure is in pounds: by its own sign, or else its heading, or else its row's currency."""
        headed = self.heading_currency(column)
        if self.has("currency") and not headed:
            codes, currencies = self.coded("currency")
            in_pounds = np.array([currency == "GBP" for currency in currencies], np.bool_)[codes]
        else:
            in_pounds = np.full(len(self), headed == "GBP")

        signs = self.signs.get(column)
        if signs is None:
            return in_pounds
        return np.where(signs, signs == _SIGNS["GBP"], in_pounds)

    def _array(self, name: str) -> Any:
        """A column that is absent has its default in every row."""
        if name not in self.arrays:
            column = next(column for column in self.spec.columns if column.name == name)
            self.arrays[name] = column_array(column, np.zeros(len(self), np.int32), [column.fallback])
        return self.arrays[name]


def read_bulk(source: TableSource | None, spec: TableSpec, log: ProblemLog) -> Bulk:
    """Read a table of any size.

    Args:
        source: A file, a sheet or a DataFrame. With None, the table is empty and not `ok`.
        spec: The table's declaration.
        log: Takes its faults.
    """
    bulk = Bulk(spec, log)
    if source is None:
        return bulk
    if isinstance(source, str | os.PathLike):
        source = Sheet(Path(source))

    errors_before = log.error_count
    with log.collecting():
        if isinstance(source, Sheet) and _is_large_csv(source):
            _from_csv(bulk, source)
        elif isinstance(source, Sheet | Grid):
            _from_table(bulk, source)
        else:
            _from_frame(bulk, source)
    bulk.ok = log.error_count == errors_before
    return bulk


def _is_large_csv(sheet: Sheet) -> bool:
    if not memory.may_look_at(sheet.path):
        return False
    if sheet.workbook or not os.path.isfile(sheet.path) or sheet.path.stat().st_size <= SMALL_BYTES:  # noqa: PTH113
        return False
    return not is_workbook(delimited.read_bytes(sheet.path, limits.BULK_FILE_BYTES, sheet.file, first=8))


def _from_table(bulk: Bulk, source: TableSource) -> None:
    """Read row by row, and turn the result into arrays."""
    table = read_table(source, bulk.spec, bulk.log)
    bulk.file = table.file
    bulk.header = table.header
    bulk.row_numbers = table.row_numbers
    for name, signs in table.currencies.items():
        bulk.signs[name] = _coded_signs(signs)
    if table.header and len(table):
        for match in table.header.matches.values():
            codes, values = coded(table[match.column.name])
            bulk.arrays[match.column.name] = column_array(match.column, codes, values)


def _from_frame(bulk: Bulk, source: DataFrame) -> None:
    frame = flat_frame(source, bulk.spec)
    if len(frame) <= SMALL_ROWS:
        _from_table(bulk, source)
        return

    bulk.file = frame_label(bulk.spec)
    top_rows = [frame_headings(frame), frame_cells(frame.iloc[0])]
    header = find_header(top_rows, bulk.spec, bulk.file, bulk.log)
    bulk.header = header
    if not is_other_table(bulk.spec, header):
        _fill(bulk, header, frame_columns(frame, header), PYTHON)


def _from_csv(bulk: Bulk, sheet: Sheet) -> None:
    bulk.file = sheet.file
    try:
        csv = LargeCsv(sheet.path, sheet.file, bulk.spec)
        bulk.encoding = decoding.ENCODING_NAMES[csv.encoding]
        header = find_header(csv.sample, bulk.spec, bulk.file, bulk.log)
        bulk.header = header
        if is_other_table(bulk.spec, header):
            return
        body = csv.body(header)
    except OSError as error:
        raise InputError(Problem(f"cannot read it ({error.strerror})", "copy it, and try again", sheet.file)) from None
    _fill(bulk, header, body, csv.delimiter)


def _fill(bulk: Bulk, header: Header, body: RawColumns, dialect: str) -> None:
    first_number = header.first_row + 1
    filled = body.filled()
    if filled.all():
        bulk.row_numbers = range(first_number, first_number + len(filled))
    else:
        bulk.row_numbers = np.flatnonzero(filled) + first_number
    body.keep(filled)
    keep_data(bulk, header, body, dialect)
    values = read_values(bulk, header, body, dialect, Looks())

    # Each raw column is let go as soon as it is stored.
    raw = {name: body.columns[match.position] for name, match in header.matches.items()}
    body.columns.clear()
    for name in header.matches:
        _store(bulk, header.matches[name].column, raw.pop(name), values[name])


def _store(bulk: Bulk, column: ColumnSpec, raw: RawColumn, read: Values) -> None:
    first = len(read.values) - len(raw.cells)  # past the cell that `RawColumns.distinct` may have put in front
    values = read.values[first:]
    signs = read.currencies[first:]
    if any(signs):
        bulk.signs[column.name] = _coded_signs([*signs, None])[raw.codes]

    if raw.floats is not None and isinstance(column.kind, Number):
        plain = float_decimals(raw.floats)
        _check_bounds(bulk, column.name, column.kind, plain, raw.codes)
        bulk.arrays[column.name] = with_other_cells(plain, raw.codes, values)
    else:
        bulk.arrays[column.name] = column_array(column, raw.codes, values)
    for index, time in read.settled.items():
        bulk.arrays[column.name][index] = time.timestamp()


def _coded_signs(signs: Iterable[str | None]) -> NDArray[np.int8]:
    return np.array([_SIGNS[sign] for sign in signs], np.int8)


def _check_bounds(bulk: Bulk, name: str, kind: Number, plain: Decimals, codes: NDArray[np.int32]) -> None:
    """Refuse the plain numbers that are out of range. Other cells were checked as they were read."""
    unit = 10**plain.places
    outside = np.zeros(len(plain.values), np.bool_)
    if kind.least is not None:
        outside |= plain.values < ceil(kind.least * unit)
    if kind.most is not None:
        outside |= plain.values > floor(kind.most * unit)

    faulty = np.flatnonzero(outside & (codes < 0)).tolist()
    numbers = (Fraction(int(plain.values[index]), unit) for index in faulty)
    verdicts = (fitted(number, kind, number) for number in numbers)
    bulk.refuse(name, faulty, (verdict for verdict in verdicts if isinstance(verdict, Fault)))
