"""Tables of millions of rows, as exact arrays, by the rules of `table`.

Each distinct text is read once, by the same code. Only plain numbers take a shorter way, through floats: these hold 15
significant digits exactly, and no number keeps more.
"""

from __future__ import annotations

import os
from datetime import datetime
from fractions import Fraction
from math import ceil, floor, lcm
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from auction.domain.problems import InputError, Problem
from auction.domain.series.decimals import Decimals
from auction.files import limits
from auction.files.cells import times
from auction.files.cells.cell import Fault
from auction.files.cells.values import PYTHON, fitted
from auction.files.formats import delimited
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
from auction.files.tables import bulk_columns
from auction.files.tables.body import Located, keep_data
from auction.files.tables.bulk_columns import LargeCsv, RawColumn, RawColumns
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Time
from auction.files.tables.header import Header, find_header
from auction.files.tables.meaning import read_values
from auction.files.tables.table import is_other_table, read_table

SMALL_BYTES = 300_000  # up to here, row by row is as quick
SMALL_ROWS = 2_000

_SIGNS = {None: 0, "EUR": 1, "GBP": 2}
_INT64 = 2**63 - 1
_BATCH = 50_000  # rows whose working arrays stay in the cache


class Coded(NamedTuple):
    """Each row's value is `values[code]`. No value is there twice."""

    codes: NDArray[np.int32]
    values: list[Any]


class Bulk(Located):
    """Columns as arrays. They are whole only if `ok`."""

    def __init__(self, spec: TableSpec, log: ProblemLog) -> None:
        super().__init__(spec, log)
        self._columns: dict[str, Any] = {}
        self._signs: dict[str, NDArray[np.int8]] = {}

    def times(self, column: str) -> NDArray[np.int64]:
        """Seconds since 1970 in UTC; 0 where blank."""
        return np.asarray(self._get(column))

    def numbers(self, column: str) -> Decimals:
        return Decimals(*self._get(column))

    def coded(self, column: str) -> Coded:
        return Coded(*self._get(column))

    def sterling(self, column: str) -> NDArray[np.bool_]:
        """Whether each figure is in pounds: by its own sign, or else its heading, or else its row's currency."""
        headed = self.header.matches[column].currency if self.header and self.has(column) else None
        found = np.full(len(self), headed == "GBP")
        if self.has("currency") and not headed:
            codes, values = self.coded("currency")
            found = np.array([value == "GBP" for value in values], np.bool_)[codes]
        signs = self._signs.get(column)
        return found if signs is None else np.where(signs, signs == _SIGNS["GBP"], found)

    def _get(self, name: str) -> Any:
        if name not in self._columns:
            column = next(column for column in self.spec.columns if column.name == name)
            self._columns[name] = _array(column, np.zeros(len(self), np.int32), [column.fallback])
        return self._columns[name]


def read_bulk(source: TableSource | None, spec: TableSpec, log: ProblemLog) -> Bulk:
    """Read a table of any size, noting its faults in `log`. With no source, it is empty and not `ok`."""
    bulk, before = Bulk(spec, log), log.error_count
    if source is None:
        return bulk
    source = Sheet(Path(source)) if isinstance(source, str | os.PathLike) else source
    with log.collecting():
        if isinstance(source, Sheet) and _is_large_csv(source):
            _from_csv(bulk, source)
        elif not isinstance(source, Sheet | Grid) and len(frame := flat_frame(source, spec)) > SMALL_ROWS:
            bulk.file = frame_label(spec)
            top = [frame_headings(frame), frame_cells(frame.iloc[0])]
            header = bulk.header = find_header(top, spec, bulk.file, log)
            if not is_other_table(spec, header):
                _fill(bulk, header, RawColumns(bulk_columns.from_frame(frame, header)), PYTHON)
        else:
            _from_table(bulk, source)
    bulk.ok = log.error_count == before
    return bulk


def _is_large_csv(sheet: Sheet) -> bool:
    if sheet.workbook or not os.path.isfile(sheet.path) or sheet.path.stat().st_size <= SMALL_BYTES:  # noqa: PTH113
        return False
    return not is_workbook(delimited.read_bytes(sheet.path, limits.BULK_FILE_BYTES, sheet.file, first=8))


def _from_table(bulk: Bulk, source: TableSource) -> None:
    table = read_table(source, bulk.spec, bulk.log)
    bulk.file, bulk.header, bulk.row_numbers = table.file, table.header, table.row_numbers
    for name, signs in table.currencies.items():
        bulk._signs[name] = np.array([_SIGNS[sign] for sign in signs], np.int8)
    for column in (match.column for match in table.header.matches.values()) if table.header and len(table) else ():
        known: dict[Any, int] = {}
        codes = np.array([known.setdefault(value, len(known)) for value in table[column.name]], np.int32)
        bulk._columns[column.name] = _array(column, codes, list(known))


def _from_csv(bulk: Bulk, sheet: Sheet) -> None:
    bulk.file = sheet.file
    try:
        csv = LargeCsv(sheet.path, sheet.file, bulk_columns.encoding_of(sheet.path, sheet.file))
        with csv.open() as stream:
            text = stream.read(delimited.SAMPLE)
        csv.delimiter, start = delimited.find_delimiter(text, bulk.spec)
        csv.has_sep_line = start > 0
        sample = list(delimited.sample_rows(text[start:], csv.delimiter))
        header = bulk.header = find_header(sample, bulk.spec, bulk.file, bulk.log)
        if is_other_table(bulk.spec, header):
            return
        raw, mark = csv.columns(header, sample)
    except OSError as error:
        raise InputError(Problem(f"cannot read it ({error.strerror})", "copy it, and try again", sheet.file)) from None
    body, width = RawColumns(raw, csv, mark), len(header.texts)
    for position in raw:
        for index in body.where(position, lambda cell: delimited.holds_rows(str(cell), csv.delimiter, width))[:1]:
            raise delimited.open_quote(bulk.file, header.first_row + index + 1)
    _fill(bulk, header, body, csv.delimiter)


def _fill(bulk: Bulk, header: Header, body: RawColumns, dialect: str) -> None:
    first, kept = header.first_row + 1, body.filled()
    bulk.row_numbers = range(first, first + len(kept)) if kept.all() else np.flatnonzero(kept) + first
    body.keep(kept)
    keep_data(bulk, header, body, dialect)
    read = read_values(bulk, header, body, dialect, Looks())
    named = {name: body.columns[match.position] for name, match in header.matches.items()}
    body.columns.clear()
    for name in sorted(named, key=lambda name: isinstance(header.matches[name].column.kind, Time)):
        column, declared = named.pop(name), header.matches[name].column
        own = slice(len(read[name].values) - len(column.cells), None)  # past the cell that proves the decimal mark
        values = read[name].values[own]
        if any(signs := read[name].currencies[own]):
            bulk._signs[name] = np.array([_SIGNS[sign] for sign in (*signs, None)], np.int8)[column.codes]
        if column.floats is not None and isinstance(declared.kind, Number):
            bulk._columns[name] = _mixed(bulk, name, declared.kind, column, column.floats, values)
        else:
            bulk._columns[name] = _array(declared, column.codes, values)
        if isinstance(declared.kind, Time):
            _settle_repeated_hour(bulk, name, column, values)


def _array(column: ColumnSpec, codes: NDArray[np.int32], values: list[Any]) -> Any:
    if isinstance(column.kind, Time):
        moments = (value.summer if isinstance(value, times.Repeated) else value for value in values)
        return np.array([0 if moment is None else moment.timestamp() for moment in moments], np.int64)[codes]
    if type(column.kind) is Number:
        return _decimals(codes, values)
    known: dict[Any, int] = {}
    renumber = np.array([known.setdefault(value, len(known)) for value in values], np.int32)
    return Coded(codes if len(known) == len(values) else renumber[codes], list(known))


def _decimals(codes: NDArray[np.int32], values: list[Any], places: int = 0) -> Decimals:
    """With at least this many places. A code of -1 gives 0."""
    denominator = lcm(*{value.denominator for value in values if value is not None})
    while 10**places % denominator and places < 2 * limits.PLACES:
        places += 1
    scaled = [0 if value is None else value.numerator * 10**places // value.denominator for value in [*values, 0]]
    fits = max(map(abs, scaled)) <= _INT64
    blank = np.array([value is None for value in [*values, 0]])
    return Decimals(np.array(scaled, np.int64 if fits else object)[codes], places, blank[codes])


def _mixed(
    bulk: Bulk, name: str, kind: Number, column: RawColumn, floats: NDArray[np.float64], values: list[Any]
) -> Decimals:
    """A column of plain numbers, and perhaps other cells."""
    plain, places = _scaled(floats)
    outside = np.zeros(len(plain), np.bool_)
    if kind.least is not None:
        outside |= plain < ceil(kind.least * 10**places)
    if kind.most is not None:
        outside |= plain > floor(kind.most * 10**places)
    faulty = np.flatnonzero(outside & (column.codes < 0)).tolist()
    faults = (fitted(number := Fraction(int(plain[index]), 10**places), kind, number) for index in faulty)
    bulk.refuse(name, faulty, (fault for fault in faults if isinstance(fault, Fault)))
    if not values:
        return Decimals(plain, places, np.zeros(len(plain), np.bool_))
    others = _decimals(column.codes, values, places)
    factor = 10 ** (others.places - places)
    if factor > 1 and max(1, int(np.abs(plain).max())) * factor > _INT64:
        plain = plain.astype(object)
    return others._replace(values=plain * factor + others.values)


def _scaled(floats: NDArray[np.float64]) -> tuple[NDArray[Any], int]:
    """Floats as whole numbers of the fewest decimal places, rounded as `numbers.exact` rounds."""
    largest = float(max(floats.max(initial=0), -floats.min(initial=0)))
    trial = floats[:: max(1, len(floats) // 1000)]
    for places in range(limits.PLACES + 1):
        unit = 10.0**places
        if largest * unit < 10**limits.DIGITS and (np.rint(trial * unit) / unit == trial).all():
            scaled = np.empty(len(floats), np.int64)
            for at in range(0, len(floats), _BATCH):
                scaled[at : at + _BATCH] = whole = np.rint((part := floats[at : at + _BATCH]) * unit)
                if len(trial := part[whole / unit != part]):
                    break
            else:
                return scaled, places
    # There is noise, or there are too many digits. Each number is rounded at its own last significant digit.
    powers = 10.0 ** np.arange(limits.DIGITS - limits.PLACES, limits.DIGITS)
    dropped = np.searchsorted(powers, np.abs(floats), side="right")
    digits = np.rint(floats * 10.0 ** (limits.PLACES - dropped)).astype(np.int64)
    scaled = digits.astype(np.int64 if largest < 9e6 else object) * 10**dropped
    common, places = int(np.gcd.reduce(scaled)), limits.PLACES
    while places and common % 10 ** (limits.PLACES - places + 1) == 0:
        places -= 1
    scaled //= 10 ** (limits.PLACES - places)
    return (scaled.astype(np.int64) if largest * 10**places < 9e18 else scaled), places


def _settle_repeated_hour(bulk: Bulk, name: str, column: RawColumn, values: list[Any]) -> None:
    if not any(flags := [isinstance(value, times.Repeated) for value in values]):
        return
    repeated = np.flatnonzero(np.array(flags)[column.codes])
    seconds = bulk.times(name)
    plain = np.array([isinstance(value, datetime) for value in values])[column.codes]
    newest_first = plain.any() and seconds[np.argmax(plain)] > seconds[-1 - np.argmax(plain[::-1])]
    series = [bulk.coded(key).codes[repeated].tolist() for key in bulk.spec.series]
    entries = zip(repeated.tolist(), column.codes[repeated].tolist(), *series, strict=True)
    found = ((index, tuple(key), values[code]) for index, code, *key in entries)
    for index, time in times.resolve(found, newest_first=bool(newest_first)).items():
        seconds[index] = time.timestamp()
