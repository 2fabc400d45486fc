"""The cells of a large CSV file or DataFrame, column by column, without an object for each cell."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auction.files.cells.cell import Cell, is_blank
from auction.files.cells.numbers import POINT
from auction.files.formats.grid import frame_cells
from auction.files.tables.columns import Number
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.headings import Match
from auction.files.tables.large.bulk_chunks import is_text

_BATCH = 50_000
_LARGEST_FLOAT = 1e14
_PLAIN_NUMBER = -1  # as a code. It indexes the last entry of an array, so arrays by code have one more at the end

LongerRows: TypeAlias = Callable[[int], Iterable[tuple[int, Sequence[Cell]]]]


@dataclass
class RawColumn:
    """One column's cells. Each row's is `cells[code]`, or where the code is -1, a plain number in `floats`."""

    codes: NDArray[np.int32]
    cells: list[Any]
    floats: NDArray[np.float64] | None = None

    def keep(self, rows: NDArray[np.bool_]) -> RawColumn:
        """These rows alone, with only the cells that they use."""
        codes = self.codes[rows]
        used = np.flatnonzero(self.counts(codes))
        renumber = np.full(len(self.cells) + 1, _PLAIN_NUMBER, np.int32)
        renumber[used] = np.arange(len(used))
        floats = None if self.floats is None else self.floats[rows]
        return RawColumn(renumber[codes], [self.cells[code] for code in used], floats)

    def counts(self, codes: NDArray[np.int32]) -> NDArray[np.intp]:
        """How often each of `cells` is among these codes. Plain numbers are not counted."""
        return np.bincount(codes + 1, minlength=len(self.cells) + 1)[1:]


@dataclass
class RawColumns:
    """A `Body` held column by column. Its methods are described there."""

    columns: dict[int, RawColumn]
    decimal_mark: str | None = None  # with which a file's plain numbers were read. None for a DataFrame
    longer_rows: LongerRows | None = None  # answers `longer`, for a file
    width: int = field(init=False)

    def __post_init__(self) -> None:
        self.width = max(self.columns) + 1

    def filled(self) -> NDArray[np.bool_]:
        """Whether each row has anything in it."""
        filled = np.zeros(len(self.columns[self.width - 1].codes), np.bool_)
        for column in self.columns.values():
            if filled.all():
                break
            is_blank_by_code = np.array([*map(is_blank, column.cells), False])
            filled |= ~is_blank_by_code[column.codes]
        return filled

    def keep(self, rows: NDArray[np.bool_]) -> None:
        """Leave out every other row."""
        if rows.all():
            return
        for position, column in self.columns.items():
            self.columns[position] = column.keep(rows)

    def drop(self, indices: Collection[int], row_numbers: Any) -> Any:
        kept = np.isin(np.arange(len(row_numbers)), list(indices), invert=True)
        self.keep(kept)
        if isinstance(row_numbers, range):
            return np.flatnonzero(kept) + row_numbers.start
        return row_numbers[kept]

    def join(self, position: int, others: Sequence[int]) -> None:
        if not others:
            return
        parts = [self.columns[part] for part in (position, *others)]
        codes = np.zeros(len(parts[0].codes), np.int64)
        for part in parts:
            codes, _ = pd.factorize(codes * len(part.cells) + part.codes)

        _, first_rows = np.unique(codes, return_index=True)
        cells_by_part = []
        for part in parts:
            cells_by_part.append([part.cells[code] for code in part.codes[first_rows]])
        self.columns[position] = RawColumn(codes.astype(np.int32), list(zip(*cells_by_part, strict=True)))

    def distinct(self, position: int) -> list[Any]:
        """A file's plain numbers prove their decimal mark to the column's other cells: one goes first, as text."""
        column = self.columns[position]
        if column.floats is None or self.decimal_mark is None:
            return column.cells
        for start in range(0, len(column.floats), _BATCH):
            batch = column.floats[start : start + _BATCH]
            fractional = batch[batch != np.floor(batch)]
            if len(fractional):
                return [f"{fractional[0]:.4f}".replace(POINT, self.decimal_mark), *column.cells]
        return column.cells

    def cell(self, index: int, position: int) -> Any:
        column = self.columns[position]
        code = column.codes[index]
        if code == _PLAIN_NUMBER and column.floats is not None:
            return float(column.floats[index])
        return column.cells[code]

    def row(self, index: int) -> list[Cell]:
        row = [self.cell(index, position) if position in self.columns else "" for position in range(self.width)]
        while row and is_blank(row[-1]):
            row.pop()
        return row

    def where(self, position: int, test: Callable[[Cell], bool]) -> list[int]:
        column = self.columns.get(position)
        if column is None:
            return []
        plain_numbers_pass = column.floats is not None and test(np.nan)  # one float stands for them all
        passes_by_code = [*map(test, column.cells), plain_numbers_pass]
        if not any(passes_by_code):
            return []
        return list(np.flatnonzero(np.array(passes_by_code)[column.codes]).tolist())

    def tally(self, position: int, without: Collection[int]) -> Iterable[tuple[Cell, int]]:
        column = self.columns[position]
        counts = column.counts(np.delete(column.codes, list(without)))
        plain_sum = 0.0 if column.floats is None else float(np.delete(column.floats, list(without)).sum())
        return [(plain_sum, 1), *zip(column.cells, counts.tolist(), strict=True)]

    def count_distinct(self, positions: Sequence[int], without: Collection[int]) -> int:
        keys = np.zeros(len(self.columns[self.width - 1].codes), np.int64)
        for column in map(self.columns.__getitem__, positions):
            if keys.max(initial=0) >= 2**31:  # so that the next product cannot overflow
                keys, _ = pd.factorize(keys)
            keys = keys * (len(column.cells) + 1) + column.codes + 1
            if column.floats is not None:
                keys = pd.factorize(keys)[0] * len(keys) + pd.factorize(column.floats)[0]
        keys = np.sort(np.delete(keys, list(without)), kind="stable")
        return min(len(keys), 1) + int(np.count_nonzero(np.diff(keys)))

    def longer(self, width: int) -> Iterable[tuple[int, Sequence[Cell]]]:
        return self.longer_rows(width) if self.longer_rows else ()


class _ColumnChunk(NamedTuple):
    codes: NDArray[np.int32]
    floats: NDArray[np.float64] | None


class ColumnBuilder:
    """Joins the chunks of one column. Any of them may be plain numbers, or cells.

    Args:
        takes_floats: Whether numbers that pandas has read may be kept as floats.
    """

    def __init__(self, *, takes_floats: bool) -> None:
        self._takes_floats = takes_floats
        self._code_of: dict[Cell, int] = {}
        self._chunks: list[_ColumnChunk] = []

    def add(self, series: pd.Series[Any]) -> None:
        """Take the column's next rows."""
        if not (self._takes_floats and series.dtype in (np.float64, np.int64)):
            self._chunks.append(_ColumnChunk(self._codes(series), None))
            return

        floats = series.to_numpy(np.float64)
        codes = _repeated(_PLAIN_NUMBER, len(series))
        blank_or_huge = ~(np.abs(floats) < _LARGEST_FLOAT)
        if blank_or_huge.any():
            codes = codes.copy()
            codes[blank_or_huge] = self._codes(series[blank_or_huge])
            floats = floats.copy()
            floats[blank_or_huge] = 0
        self._chunks.append(_ColumnChunk(codes, floats))

    def _codes(self, series: pd.Series[Any]) -> NDArray[np.int32]:
        code_of = self._code_of
        if series.dtype == np.float64 and len(series) and series.isna().all():
            return _repeated(code_of.setdefault("", len(code_of)), len(series))

        if isinstance(series.dtype, pd.CategoricalDtype):
            codes = series.cat.codes.to_numpy()
            cells = frame_cells(series.cat.categories)
        elif is_text(series):
            codes, texts = pd.factorize(np.asarray(series.array, object))
            cells = texts.tolist()
        elif series.dtype == object:  # anything at all, and pandas would take True for 1
            codes = np.arange(len(series))
            cells = frame_cells(series)
        else:
            codes, distinct = pd.factorize(series)
            cells = frame_cells(distinct)
        if len(codes) and codes.min() < 0:  # pandas codes a blank as -1
            cells.append("")
        return np.array([code_of.setdefault(cell, len(code_of)) for cell in cells], np.int32)[codes]

    def column(self) -> RawColumn:
        """The whole column. The chunks are let go."""
        chunks = self._chunks
        self._chunks = []
        cells = list(self._code_of)
        has_floats = any(chunk.floats is not None for chunk in chunks)
        rows = sum(len(chunk.codes) for chunk in chunks)

        if has_floats and not cells:
            codes = _repeated(_PLAIN_NUMBER, rows)
        elif len(cells) == 1 and not has_floats:
            codes = _repeated(0, rows)
        elif chunks:
            codes = np.concatenate([chunk.codes for chunk in chunks])
        else:
            codes = np.empty(0, np.int32)
        if not has_floats:
            return RawColumn(codes, cells)

        floats = [np.zeros(len(chunk.codes)) if chunk.floats is None else chunk.floats for chunk in chunks]
        return RawColumn(codes, cells, np.concatenate(floats))


def _repeated(code: int, count: int) -> NDArray[np.int32]:
    """One code for every row, in no memory."""
    return np.broadcast_to(np.int32(code), count)


def plain_matches(header: Header) -> list[Match]:
    """The columns in which a plain number means just what it says, and is not compared as text to choose rows."""
    plain = []
    for match in header.matches.values():
        is_as_written = type(match.column.kind) is Number and match.scale == 1 and match.currency != "GBP"
        if is_as_written and match.position not in header.choices:
            plain.append(match)
    return plain


def frame_columns(frame: pd.DataFrame, header: Header) -> RawColumns:
    """The rows of a frame that are beneath its header."""
    plain = {match.position for match in plain_matches(header)}
    unread = header.others()
    columns = {}
    for position in range(len(header.texts)):
        series = frame.iloc[header.first_row - 1 :, position]
        is_unread_floats = position in unread and series.dtype == np.float64
        if series.dtype == "category":
            series = series.cat.remove_unused_categories()
        builder = ColumnBuilder(takes_floats=position in plain or is_unread_floats)
        builder.add(series)
        columns[position] = builder.column()
    return RawColumns(columns)
