"""The cells of a large CSV file or DataFrame, column by column, without an object for each cell."""

from __future__ import annotations

import codecs
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import Cell, is_blank, tidy
from auction.files.cells.numbers import COMMA, POINT, Numeral, numeral
from auction.files.formats import delimited
from auction.files.formats.grid import frame_cells
from auction.files.tables.bulk_chunks import Chunks, Layout, in_threads, in_turn, is_text
from auction.files.tables.columns import Number
from auction.files.tables.header import Header
from auction.files.tables.headings import Match

_BLOCK_BYTES = 1 << 20
_BLANK_END = re.compile(r"\n(?<=[, ]\n)")
_BATCH = 50_000
_LARGEST_FLOAT = 1e14
_PADDED = re.compile(r"\s*-?00")  # pandas counts leading zeros among the 17 digits that it keeps


@dataclass
class RawColumn:
    """Each row is `cells[code]`, or where the code is -1, a plain number in `floats`."""

    codes: NDArray[np.int32]
    cells: list[Any]
    floats: NDArray[np.float64] | None = None

    def keep(self, rows: NDArray[np.bool_]) -> RawColumn:
        codes = self.codes[rows]
        used = np.flatnonzero(np.bincount(codes + 1, minlength=len(self.cells) + 1)[1:])
        renumber = np.full(len(self.cells) + 1, -1, np.int32)
        renumber[used] = np.arange(len(used))
        floats = None if self.floats is None else self.floats[rows]
        return RawColumn(renumber[codes], [self.cells[code] for code in used], floats)


class RawColumns:
    """A `Body` held column by column."""

    def __init__(self, columns: dict[int, RawColumn], csv: LargeCsv | None = None, mark: str = POINT) -> None:
        self.columns, self.csv, self.mark, self.width = columns, csv, mark, max(columns) + 1

    def filled(self) -> NDArray[np.bool_]:
        found = np.zeros(len(self.columns[self.width - 1].codes), np.bool_)
        for column in self.columns.values():
            if not found.all():
                found |= ~np.array([*map(is_blank, column.cells), False])[column.codes]
        return found

    def keep(self, rows: NDArray[np.bool_]) -> None:
        for position, column in () if rows.all() else self.columns.items():
            self.columns[position] = column.keep(rows)

    def drop(self, indices: Collection[int], row_numbers: Any) -> NDArray[np.int64]:
        kept = np.isin(np.arange(len(row_numbers)), list(indices), invert=True)
        self.keep(kept)
        return np.flatnonzero(kept) + row_numbers.start if isinstance(row_numbers, range) else row_numbers[kept]

    def join(self, position: int, others: Sequence[int]) -> None:
        if others:
            parts = [self.columns[at] for at in (position, *others)]
            codes = np.zeros(len(parts[0].codes), np.int64)
            for part in parts:
                codes = pd.factorize(codes * len(part.cells) + part.codes)[0]
            firsts = np.unique(codes, return_index=True)[1]
            cells = zip(*([part.cells[code] for code in part.codes[firsts]] for part in parts), strict=True)
            self.columns[position] = RawColumn(codes.astype(np.int32), list(cells))

    def distinct(self, position: int) -> list[Any]:
        """A file's plain numbers prove their decimal mark to the column's other cells: one goes first, as text."""
        column = self.columns[position]
        for at in range(0, len(column.floats), _BATCH) if column.floats is not None and self.csv else ():
            part = np.asarray(column.floats)[at : at + _BATCH]
            if len(fractional := part[part != np.floor(part)]):
                return [f"{fractional[0]:.4f}".replace(POINT, self.mark), *column.cells]
        return column.cells

    def cell(self, index: int, position: int) -> Any:
        column = self.columns[position]
        code = column.codes[index]
        return float(column.floats[index]) if code < 0 and column.floats is not None else column.cells[code]

    def row(self, index: int) -> list[Cell]:
        row = [self.cell(index, at) if at in self.columns else "" for at in range(self.width)]
        return list(dropwhile(is_blank, reversed(row)))[::-1]

    def where(self, position: int, test: Callable[[Cell], bool]) -> list[int]:
        column = self.columns.get(position)
        if column is None or not any(flags := [*map(test, column.cells), column.floats is not None and test(np.nan)]):
            return []
        return list(np.flatnonzero(np.array(flags)[column.codes]).tolist())

    def tally(self, position: int, without: Collection[int]) -> Iterable[tuple[Cell, int]]:
        column = self.columns[position]
        counts = np.bincount(np.delete(column.codes, list(without)) + 1, minlength=len(column.cells) + 1)[1:]
        plain = 0.0 if column.floats is None else float(np.delete(column.floats, list(without)).sum())
        return [(plain, 1), *zip(column.cells, counts.tolist(), strict=True)]

    def longer(self, width: int) -> Iterable[tuple[int, Sequence[Cell]]]:
        return self.csv.longer(width) if self.csv else ()


@dataclass
class _Builder:
    """Joins the chunks of one column. Any of them may be plain numbers, or cells."""

    takes_floats: bool
    known: dict[Cell, int] = field(default_factory=dict)
    chunks: list[tuple[NDArray[np.int32], NDArray[np.float64] | None]] = field(default_factory=list)

    def add(self, series: pd.Series[Any]) -> None:
        if self.takes_floats and series.dtype in (np.float64, np.int64):
            floats, codes = series.to_numpy(np.float64), _repeated(-1, len(series))
            if (odd := ~(np.abs(floats) < _LARGEST_FLOAT)).any():
                floats, codes = floats.copy(), codes.copy()
                codes[odd], floats[odd] = self._coded(series[odd]), 0
            self.chunks.append((codes, floats))
        else:
            self.chunks.append((self._coded(series), None))

    def _coded(self, series: pd.Series[Any]) -> NDArray[np.int32]:
        if series.dtype == np.float64 and len(series) and series.isna().all():
            return _repeated(self.known.setdefault("", len(self.known)), len(series))
        if isinstance(series.dtype, pd.CategoricalDtype):
            codes, cells = series.cat.codes.to_numpy(), frame_cells(series.cat.categories)
        elif is_text(series):
            codes, texts = pd.factorize(np.asarray(series.array, object))
            cells = texts.tolist()
        elif series.dtype == object:  # anything at all, and pandas would take True for 1
            codes, cells = np.arange(len(series)), frame_cells(series)
        else:
            codes, distinct = pd.factorize(series)
            cells = frame_cells(distinct)
        if len(codes) and codes.min() < 0:
            cells.append("")
        known = self.known
        return np.array([known.setdefault(cell, len(known)) for cell in cells], np.int32)[codes]

    def column(self) -> RawColumn:
        chunks, self.chunks = self.chunks, []
        if len(self.known) + any(floats is not None for _, floats in chunks) == 1:
            codes = _repeated(len(self.known) - 1, sum(len(codes) for codes, _ in chunks))
        else:
            codes = np.concatenate([codes for codes, _ in chunks] or [np.empty(0, np.int32)])
        if all(floats is None for _, floats in chunks):
            return RawColumn(codes, list(self.known))
        floats = np.concatenate([np.zeros(len(part)) if floats is None else floats for part, floats in chunks])
        return RawColumn(codes, list(self.known), floats)


def _repeated(code: int, count: int) -> NDArray[np.int32]:
    """One code for every row, in no memory."""
    return np.broadcast_to(np.int32(code), count)


def _is_plain(match: Match) -> bool:
    """Whether a plain number in this column means just what it says."""
    return type(match.column.kind) is Number and match.scale == 1 and match.currency != "GBP"


def from_frame(frame: pd.DataFrame, header: Header) -> dict[int, RawColumn]:
    columns, plain = {}, {match.position for match in header.matches.values() if _is_plain(match)}
    for position in range(len(header.texts)):
        series = frame.iloc[header.first_row - 1 :, position]
        builder = _Builder(position in plain or (position in header.others() and series.dtype == np.float64))
        builder.add(series.cat.remove_unused_categories() if series.dtype == "category" else series)
        columns[position] = builder.column()
    return columns


def encoding_of(path: Path, file: str) -> str:
    """As `delimited.decode` would decide, without holding the file."""
    with path.open("rb") as stream:
        declared = delimited.declared_encoding(stream.read(400))
        stream.seek(0)
        decoder = codecs.getincrementaldecoder(declared or "utf-8")()
        is_valid, has_letters, legacy = True, False, b""
        for block in iter(lambda: stream.read(_BLOCK_BYTES), b""):
            text = ""
            if declared or not block.isascii() or decoder.getstate()[0]:
                has_letters = has_letters or bool(not declared and delimited.UTF8_LETTER.search(block))
                try:
                    text = decoder.decode(block) if is_valid else ""
                except UnicodeDecodeError:
                    is_valid, legacy = False, block
            if "\x00" in text or (not declared and b"\x00" in block):
                raise InputError(Problem("it is not a text file", delimited.SAVE_AS_UTF8, file))
    if not is_valid and (declared or has_letters):
        raise delimited.damaged(file)
    return declared or ("utf-8" if is_valid else delimited.legacy_encoding(legacy))


@dataclass
class LargeCsv:
    path: Path
    file: str
    encoding: str
    delimiter: str = ","
    has_sep_line: bool = False
    first_row: int = 0

    def open(self) -> IO[str]:
        stream = self.path.open(encoding=self.encoding, errors="replace")
        if self.has_sep_line:
            stream.readline()
        return stream

    def columns(self, header: Header, sample: Sequence[Sequence[str]]) -> tuple[dict[int, RawColumn], str]:
        """Every column, and the decimal mark with which plain numbers were read."""
        self.first_row = header.first_row
        mark, plain = self._plain_columns(header, sample[header.first_row :])
        try:
            return self._read(header, max(map(len, sample)), mark, plain, in_threads), mark
        except pd.errors.ParserError:  # a row wider than those sampled, or a quotation mark open at a block's end
            with self.open() as stream:
                width = max(map(len, delimited.records(stream, self.delimiter, self.file)))
        try:
            return self._read(header, width, mark, plain, in_turn), mark
        except pd.errors.ParserError:
            raise InputError(Problem("its rows cannot be read", delimited.SAVE_AS_UTF8, self.file)) from None

    def longer(self, width: int) -> Iterator[tuple[int, Sequence[Cell]]]:
        """pandas cannot tell a blank last cell from none, so a file with such a line is read once more."""
        with self.open() as stream:
            blocks = iter(lambda: stream.read(_BLOCK_BYTES) + stream.readline(), "")
            lines = (line for block in blocks if _BLANK_END.search(block + "\n") for line in block.split("\n"))
            if all(line.count(",") < width for line in lines):
                return
        with self.open() as stream:
            rows = islice(enumerate(delimited.records(stream, self.delimiter, self.file), 1), self.first_row, None)
            yield from ((number, row) for number, row in rows if len(row) > width and any(row))

    def _plain_columns(self, header: Header, sample: Sequence[Sequence[str]]) -> tuple[str, set[int]]:
        """The columns that pandas may read as numbers: those whose decimal mark is not in doubt."""
        proved: dict[str, set[int]] = {POINT: set(), COMMA: set()}
        for position in (match.position for match in header.matches.values() if _is_plain(match)):
            cells = set(map(tidy, {row[position] for row in sample if position < len(row)})) - {""}
            marks: set[str | None] = {POINT}
            if self.delimiter != "," or any(COMMA in cell for cell in cells):
                marks = {read.mark for read in map(numeral, cells) if isinstance(read, Numeral)} - {None}
            if len(marks) == 1 and not any(map(_PADDED.match, cells)):
                proved[str(marks.pop())].add(position)
        if not proved[COMMA]:
            return POINT, proved[POINT]
        return (POINT, set()) if proved[POINT] or self.delimiter == "," else (COMMA, proved[COMMA])

    def _read(
        self, header: Header, width: int, mark: str, plain: Collection[int], chunks: Chunks
    ) -> dict[int, RawColumn]:
        if width > limits.COLUMNS:
            raise InputError(Problem(f"more than {limits.COLUMNS:,} columns", "delete those not needed", self.file))
        # One column to spare, since pandas drops in silence what overflows the first row of a chunk.
        builders = [_Builder(position in plain) for position in range(width + 1)]
        numbers = {match.position for match in header.matches.values() if isinstance(match.column.kind, Number)}
        texts = [position for position in range(width) if position not in plain]
        layout = Layout(self.delimiter, mark, len(builders), texts, [k for k in texts if k not in numbers])
        count = 0
        with self.open() as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.ParserWarning)
            for _ in islice(delimited.records(iter(stream.readline, ""), self.delimiter, self.file), header.first_row):
                pass
            for chunk in chunks(stream, layout):
                count += len(chunk)
                if count > limits.BULK_ROWS or count * width > limits.BULK_CELLS:
                    message = f"more than {limits.BULK_ROWS:,} rows or {limits.BULK_CELLS:,} cells"
                    raise InputError(Problem(message, "split it by period, or delete columns", self.file))
                for position, builder in enumerate(builders):
                    builder.add(chunk[position])
        return {position: builder.column() for position, builder in enumerate(builders)}
