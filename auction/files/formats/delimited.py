"""CSV files, in any usual encoding and with any usual delimiter."""

from __future__ import annotations

import codecs
import csv
import io
import re
import stat
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import GARBLED, ODD_MARK
from auction.files.tables.columns import TableSpec
from auction.files.tables.header import best_row

SAMPLE = 256_000  # characters in which to look for the header

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x82\xac|\xc2[\xa0\xa3]")
_NOT_ASCII = re.compile(rb".?[\x80-\xff]+.?")
_PLAIN = re.compile("[\\x00-\\x7f\xa0áéíóúÁÉÍÓÚäöüèà€£‘’“”–—…]*")
_LEGACY = {"mac_roman": "Mac Roman", "cp850": "MS-DOS"}
SAVE_AS_UTF8 = "save it as CSV UTF-8"


def read_bytes(path: Path, most: int, file: str, *, first: int = -1) -> bytes:
    """A file, or its first bytes, unless it is larger than `most`."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(Problem("it is a folder", "give a file", file))
        if status.st_size <= most:
            with path.open("rb") as stream:
                size = status.st_size if stat.S_ISREG(status.st_mode) else most  # a pipe has no size
                data = stream.read(size + 1 if first < 0 else first)
            if len(data) <= most:
                return data
    except OSError as error:
        cure = "check its name" if isinstance(error, FileNotFoundError) else "close it in other programs, or copy it"
        raise InputError(Problem(f"cannot read it ({error.strerror})", cure, file)) from None
    raise too_large(most, file)


def too_large(most: int, file: str) -> InputError:
    return InputError(Problem(f"it is larger than {most // limits.MB:,} MB", "take out what is not needed", file))


def declared_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes prove. UTF-16 without a mark shows in its zero bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def damaged(file: str, row: int | None = None) -> InputError:
    return InputError(Problem("its text is damaged, or in two encodings", SAVE_AS_UTF8, file, row))


def legacy_encoding(data: bytes) -> str:
    """Of text that is not Unicode: that of Windows, unless it garbles what a Mac's or MS-DOS's makes plain."""
    words = b" ".join(found[0] for found in islice(_NOT_ASCII.finditer(data), 2_000))
    as_windows, has_mac_lines = words.decode("cp1252", errors="replace"), b"\r" in data and b"\n" not in data
    if GARBLED.search(as_windows) or (has_mac_lines and ODD_MARK.search(as_windows)):
        return next((name for name in _LEGACY if _PLAIN.fullmatch(words.decode(name))), "cp1252")
    return "cp1252"


def decode(data: bytes, file: str) -> str:
    declared = declared_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared or UTF8_LETTER.search(data):
            row = None if declared and "8" not in declared else data.count(b"\n", 0, error.start) + 1
            raise damaged(file, row) from None
        text = data.decode(legacy_encoding(data), errors="replace")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(Problem("it is not a text file", SAVE_AS_UTF8, file))
    return text


def find_delimiter(text: str, spec: TableSpec) -> tuple[str, int]:
    """The delimiter under which the header names most columns, and the length of any `sep=` line."""
    if (line := _SEP_LINE.match(text)) and line[1] not in '"\r':
        return line[1], line.end()
    sample = text[:SAMPLE]
    present = [delimiter for delimiter in _DELIMITERS if delimiter in sample] or [","]
    if len(present) == 1:
        return present[0], 0
    return max(present, key=lambda delimiter: best_row(sample_rows(sample, delimiter), spec)[0]), 0


def sample_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    """The rows of a file's first part, as far as they can be read."""
    try:
        yield from csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    except csv.Error:
        return


def records(lines: Iterable[str], delimiter: str, file: str) -> Iterator[list[str]]:
    """Each row. A quotation mark that is never closed would swallow the rows after it, so it is an error."""
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    count = line = 0
    reader = csv.reader(watched(), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if ended or (reader.line_num > line + 1 and any(holds_rows(cell, delimiter, len(row)) for cell in row)):
                break
            count, line = count + 1, reader.line_num
            yield row
        else:
            return
    except csv.Error:
        if reader.line_num == line + 1:
            message = f"a cell is longer than {csv.field_size_limit():,} characters"
            raise InputError(Problem(message, "shorten it", file, count + 1)) from None
    raise open_quote(file, count + 1)


def open_quote(file: str, row: int) -> InputError:
    return InputError(Problem('a quotation mark (") is not closed', "close it, or delete it", file, row))


def holds_rows(cell: str, delimiter: str, width: int) -> bool:
    """Whether a cell of several lines is really rows, caught between two stray quotation marks."""
    if "\n" not in cell and "\r" not in cell:
        return False
    return cell.count(delimiter) - cell.count(f"{delimiter} ") >= max(1, width - 1)


def read_rows(data: bytes, spec: TableSpec, file: str) -> tuple[list[list[str]], str, list[str]]:
    """All rows, the delimiter, and what was guessed. A `sep=` line is no row, as in a spreadsheet."""
    text = decode(data, file)
    delimiter, start = find_delimiter(text, spec)
    if text.count(delimiter) > limits.CELLS:
        raise InputError(Problem(f"more than {limits.CELLS:,} cells", "delete the columns that are not needed", file))
    rows = list(islice(records(io.StringIO(text[start:], newline=""), delimiter, file), limits.ROWS + 1))
    if len(rows) > limits.ROWS:
        raise InputError(Problem(f"more than {limits.ROWS:,} rows", "delete those that are not needed", file))
    guessed = [name for key, name in _LEGACY.items() if not data.isascii() and data.decode(key).startswith(text)]
    return (
        rows,
        delimiter,
        [f"its letters are read as {name} text: check the names, or {SAVE_AS_UTF8}" for name in guessed[:1]],
    )
