"""A large CSV file, read by pandas into raw columns."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

import pandas as pd

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import Cell, tidy
from auction.files.cells.numbers import COMMA, POINT, Numeral, numeral
from auction.files.formats import decoding, delimited
from auction.files.tables.columns import Number, TableSpec
from auction.files.tables.headers.header import Header
from auction.files.tables.large.bulk_chunks import Chunks, CsvLayout, in_threads, in_turn
from auction.files.tables.large.bulk_columns import ColumnBuilder, RawColumn, RawColumns, plain_matches

_BLOCK = 1 << 20  # characters
_BLANK_END = re.compile(r"\n(?<=[, ]\n)")
_PADDED = re.compile(r"\s*-?00")  # pandas counts leading zeros among the 17 digits that it keeps


class LargeCsv:
    """A CSV file that is too large to read row by row. `sample` holds its first rows.

    Args:
        path: Where it is.
        file: Its name, for messages.
        spec: The table that it should hold, by whose headings the delimiter is chosen.
    """

    def __init__(self, path: Path, file: str, spec: TableSpec) -> None:
        self.path = path
        self.file = file
        self.encoding = decoding.encoding_of_large(path, file)
        with decoding.open_text(path, self.encoding) as stream:
            text = stream.read(delimited.SAMPLE)
        self.delimiter, start = delimited.find_delimiter(text, spec)
        self._has_sep_line = start > 0
        self.sample = list(delimited.sample_rows(text[start:], self.delimiter))

    def body(self, header: Header) -> RawColumns:
        """The rows beneath the header."""
        mark, plain = self._plain_columns(header)
        columns = self._columns(header, mark, plain)
        body = RawColumns(columns, mark, partial(self._longer_rows, header.first_row))

        width = len(header.texts)
        for position in columns:
            swallowing = body.where(position, lambda cell: delimited.holds_rows(str(cell), self.delimiter, width))
            if swallowing:
                raise delimited.open_quote(self.file, header.first_row + swallowing[0] + 1)
        return body

    def _open(self) -> IO[str]:
        stream = decoding.open_text(self.path, self.encoding)
        if self._has_sep_line:
            stream.readline()
        return stream

    def _columns(self, header: Header, mark: str, plain: Collection[int]) -> dict[int, RawColumn]:
        """In threads if that can be done, or else in turn."""
        try:
            return self._read(header, max(map(len, self.sample)), mark, plain, in_threads)
        except pd.errors.ParserError:  # a row wider than those sampled, or a quotation mark open at a block's end
            with self._open() as stream:
                width = max(map(len, delimited.records(stream, self.delimiter, self.file)))
        try:
            return self._read(header, width, mark, plain, in_turn)
        except pd.errors.ParserError:
            raise InputError(Problem("its rows cannot be read", decoding.SAVE_AS_UTF8, self.file)) from None

    def _longer_rows(self, first_row: int, width: int) -> Iterator[tuple[int, Sequence[Cell]]]:
        """pandas cannot tell a blank last cell from none, so a file with such a line is read once more."""
        if not self._may_have_blank_overflow(width):
            return
        with self._open() as stream:
            numbered = enumerate(delimited.records(stream, self.delimiter, self.file), 1)
            for number, row in islice(numbered, first_row, None):
                if len(row) > width and any(row):
                    yield number, row

    def _may_have_blank_overflow(self, width: int) -> bool:
        with self._open() as stream:
            while block := stream.read(_BLOCK) + stream.readline():
                if _BLANK_END.search(block + "\n") and any(line.count(",") >= width for line in block.split("\n")):
                    return True
        return False

    def _plain_columns(self, header: Header) -> tuple[str, set[int]]:
        """A decimal mark, and the columns that pandas may read with it: those whose mark is not in doubt."""
        rows = self.sample[header.first_row :]
        proved: dict[str, set[int]] = {POINT: set(), COMMA: set()}
        for match in plain_matches(header):
            typed = {row[match.position] for row in rows if match.position < len(row)}
            cells = set(map(tidy, typed)) - {""}
            marks = self._marks(cells)
            if len(marks) == 1 and not any(map(_PADDED.match, cells)):
                proved[marks.pop()].add(match.position)

        if not proved[COMMA]:
            return POINT, proved[POINT]
        if proved[POINT] or self.delimiter == ",":
            return POINT, set()
        return COMMA, proved[COMMA]

    def _marks(self, cells: Collection[str]) -> set[str]:
        """The decimal marks that these cells prove."""
        if self.delimiter == "," and not any(COMMA in cell for cell in cells):
            return {POINT}
        return {read.mark for read in map(numeral, cells) if isinstance(read, Numeral) and read.mark}

    def _read(
        self, header: Header, width: int, mark: str, plain: Collection[int], chunks: Chunks
    ) -> dict[int, RawColumn]:
        if width > limits.COLUMNS:
            raise InputError(Problem(f"more than {limits.COLUMNS:,} columns", "delete those not needed", self.file))
        # One column to spare, since pandas drops in silence what overflows the first row of a chunk.
        builders = [ColumnBuilder(takes_floats=position in plain) for position in range(width + 1)]
        numbers = {match.position for match in header.matches.values() if isinstance(match.column.kind, Number)}
        texts = [position for position in range(width) if position not in plain]
        layout = CsvLayout(
            delimiter=self.delimiter,
            decimal_mark=mark,
            width=len(builders),
            texts=texts,
            repeating=[position for position in texts if position not in numbers],
        )

        rows = 0
        with self._open() as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.ParserWarning)
            self._skip_rows(stream, header.first_row)
            for chunk in chunks(stream, layout):
                rows += len(chunk)
                if rows > limits.BULK_ROWS or rows * width > limits.BULK_CELLS:
                    message = f"more than {limits.BULK_ROWS:,} rows or {limits.BULK_CELLS:,} cells"
                    raise InputError(Problem(message, "split it by period, or delete columns", self.file))
                for position, builder in enumerate(builders):
                    builder.add(chunk[position])
        return {position: builder.column() for position, builder in enumerate(builders)}

    def _skip_rows(self, stream: IO[str], count: int) -> None:
        lines = iter(stream.readline, "")
        for _ in islice(delimited.records(lines, self.delimiter, self.file), count):
            pass
