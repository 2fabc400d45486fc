"""CSV files, with any usual delimiter."""

from __future__ import annotations

import csv
import io
import re
import stat
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from auction.domain.problems import InputError, Problem
from auction.files import limits, memory
from auction.files.tables.columns import TableSpec
from auction.files.tables.headers.header_rows import best_row

SAMPLE = 256_000  # characters in which to look for the header

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)


def read_bytes(path: Path, most: int, file: str, *, first: int = -1) -> bytes:
    """A file's bytes. Raises `InputError` if it cannot be read, or is too large.

    Args:
        path: Where it is.
        most: The most bytes that it may have.
        file: Its name, for messages.
        first: How many bytes to read, if not all.
    """
    held = memory.held_bytes(path)
    if held is not None:
        if len(held) > most:
            raise _too_large(most, file)
        return held if first < 0 else held[:first]
    if not memory.may_look_at(path):
        raise InputError(Problem("it is not among your files", "drop it on the page", file))

    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(Problem("it is a folder", "give a file", file))
        if status.st_size > most:
            raise _too_large(most, file)
        size = status.st_size if stat.S_ISREG(status.st_mode) else most  # a pipe has no size
        with path.open("rb") as stream:
            data = stream.read(size + 1 if first < 0 else first)
    except OSError as error:
        cure = "check its name" if isinstance(error, FileNotFoundError) else "close it in other programs, or copy it"
        raise InputError(Problem(f"cannot read it ({error.strerror})", cure, file)) from None
    if len(data) > most:
        raise _too_large(most, file)
    return data


def _too_large(most: int, file: str) -> InputError:
    return InputError(Problem(f"it is larger than {most // limits.MB:,} MB", "take out what is not needed", file))


def find_delimiter(text: str, spec: TableSpec) -> tuple[str, int]:
    """The delimiter under which the header names most of the table's columns, and the length of any `sep=` line."""
    sep_line = _SEP_LINE.match(text)
    if sep_line and sep_line[1] not in '"\r':
        return sep_line[1], sep_line.end()

    sample = text[:SAMPLE]
    present = [delimiter for delimiter in _DELIMITERS if delimiter in sample] or [","]
    if len(present) == 1:
        return present[0], 0
    return max(present, key=lambda delimiter: best_row(sample_rows(sample, delimiter), spec).columns_named), 0


def sample_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    """The rows of a file's first part, as far as they can be read."""
    try:
        yield from csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    except csv.Error:
        return


def records(lines: Iterable[str], delimiter: str, file: str) -> Iterator[list[str]]:
    """Each row of a file. A quotation mark that is never closed would swallow the rows after it, so it is an error.

    Args:
        lines: The file's lines.
        delimiter: What parts their cells.
        file: Its name, for messages.
    """
    ran_out = False  # the reader asked for a line past the last

    def watched_lines() -> Iterator[str]:
        nonlocal ran_out
        yield from lines
        ran_out = True

    rows_read = 0
    lines_read = 0
    reader = csv.reader(watched_lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            spans_lines = reader.line_num > lines_read + 1
            if ran_out or (spans_lines and any(holds_rows(cell, delimiter, len(row)) for cell in row)):
                raise open_quote(file, rows_read + 1)
            rows_read += 1
            lines_read = reader.line_num
            yield row
    except csv.Error:
        if reader.line_num != lines_read + 1:
            raise open_quote(file, rows_read + 1) from None
        message = f"a cell is longer than {csv.field_size_limit():,} characters"
        raise InputError(Problem(message, "shorten it", file, rows_read + 1)) from None


def open_quote(file: str, row: int) -> InputError:
    """The error for a quotation mark that opens in this row of a file, and is not closed."""
    return InputError(Problem('a quotation mark (") is not closed', "close it, or delete it", file, row))


def holds_rows(cell: str, delimiter: str, width: int) -> bool:
    """Whether a cell of several lines is really rows, caught between two stray quotation marks.

    Args:
        cell: Its text.
        delimiter: The file's.
        width: How many cells a row has.
    """
    if "\n" not in cell and "\r" not in cell:
        return False
    return cell.count(delimiter) - cell.count(f"{delimiter} ") >= max(1, width - 1)


def read_rows(text: str, spec: TableSpec, file: str) -> tuple[list[list[str]], str]:
    """All of a file's rows, and its delimiter. A `sep=` line is no row, as in a spreadsheet.

    Args:
        text: The file's text.
        spec: The table that it should hold, by whose headings the delimiter is chosen.
        file: Its name, for messages.
    """
    delimiter, start = find_delimiter(text, spec)
    if text.count(delimiter) > limits.CELLS:
        raise InputError(Problem(f"more than {limits.CELLS:,} cells", "delete the columns that are not needed", file))
    lines = io.StringIO(text[start:], newline="")
    rows = list(islice(records(lines, delimiter, file), limits.ROWS + 1))
    if len(rows) > limits.ROWS:
        raise InputError(Problem(f"more than {limits.ROWS:,} rows", "delete those that are not needed", file))
    return rows, delimiter
