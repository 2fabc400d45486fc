"""Where a table is, and its cells as they stand: from a CSV file, a sheet or a DataFrame."""

from __future__ import annotations

import numbers
import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import Cell, Fault, shown
from auction.files.cells.values import PYTHON, WORKBOOK
from auction.files.formats import decoding, delimited
from auction.files.tables.columns import TableSpec
from auction.files.tables.headers.header_rows import best_row

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.files.formats.workbook import Workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)


class Looks(NamedTuple):
    """What a sheet shows besides its values. Rows and columns count from 0."""

    sheet: str = ""
    from_1904: bool = False  # its workbook counts days from 1904, not 1900
    struck_rows: Collection[int] = ()
    hidden_rows: Collection[int] = ()
    hidden_columns: Sequence[range] = ()
    shapes: Sequence[str] = ()  # the text of each
    remarks: Sequence[str] = ()  # on how the sheet or the encoding was chosen


class Grid(NamedTuple):
    """The cells of one file, sheet or DataFrame, as they stand."""

    file: str
    rows: Sequence[Sequence[Cell]]
    dialect: str  # a delimiter, WORKBOOK or PYTHON
    looks: Looks = Looks()
    is_ours: bool = False  # it has our headings and units already, whatever the user says of theirs
    encoding: str | None = None  # of a text file, by its usual name


@dataclass(frozen=True)
class Sheet:
    """A table not yet read: a file of its own, or one sheet of a workbook."""

    path: Path
    workbook: Workbook | None = None
    name: str = ""

    @property
    def file(self) -> str:
        """Its name, for messages."""
        return self.workbook.label(self.name) if self.workbook else str(self.path)


TableSource: TypeAlias = "Sheet | Grid | str | os.PathLike[str] | DataFrame"


def is_workbook(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a workbook, new or old."""
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def open_workbook(data: bytes, file: str) -> Workbook:
    """The workbook in `data`, called `file`. Its readers are imported only here."""
    from auction.files.formats.workbook import Workbook

    return Workbook(data, file)


def name_key(name: str) -> str:
    """The name of a file or sheet, whatever its case and spacing."""
    return "".join(letter for letter in name.casefold() if letter.isalnum())


def name_keys(spec: TableSpec) -> list[str]:
    """The `name_key` of each name that a table's file or sheet may have, best first."""
    return [name_key(name) for name in (spec.name, *spec.aliases)]


def grid(source: TableSource, spec: TableSpec) -> Grid:
    """The cells of a table's source. Raises `InputError` if it cannot be read at all."""
    if isinstance(source, Grid):
        return source
    if isinstance(source, str | os.PathLike):
        source = Sheet(Path(source))
    if not isinstance(source, Sheet):
        frame = flat_frame(source, spec)
        columns = [frame_cells(frame.iloc[:, position]) for position in range(frame.shape[1])]
        return Grid(frame_label(spec), [frame_headings(frame), *zip(*columns, strict=True)], PYTHON)
    if source.workbook:
        return _sheet_grid(source.workbook, source.name, spec)
    return file_grid(delimited.read_bytes(source.path, limits.FILE_BYTES, source.file), spec, source.file)


def file_grid(data: bytes, spec: TableSpec, file: str) -> Grid:
    """The cells of a CSV file, or of the table's sheet in a workbook.

    Args:
        data: The file's bytes.
        spec: The table's declaration.
        file: Its name, for messages.
    """
    if is_workbook(data):
        return _workbook_grid(open_workbook(data, file), spec)
    encoding = decoding.encoding_of(data, file)
    rows, delimiter = delimited.read_rows(decoding.decode_as(data, encoding, file), spec, file)
    name = decoding.ENCODING_NAMES[encoding]
    remarks = []
    if encoding == decoding.MAC:
        remarks.append(f"its letters are read as {name} text: check the names, or {decoding.SAVE_AS_UTF8}")
    return Grid(file=file, rows=rows, dialect=delimiter, looks=Looks(remarks=remarks), encoding=name)


def _workbook_grid(book: Workbook, spec: TableSpec) -> Grid:
    """The sheet with the table's name, or else the only one that could hold it."""
    named = []
    for key in name_keys(spec):
        named += [name for name in book.names if name_key(name) == key]
    for name in named:
        if name not in book.hidden:
            return _sheet_grid(book, name, spec)

    filled = [name for name in book.names if len(book.names) == 1 or book.read(name).rows]
    visible = [name for name in filled if name not in book.hidden]
    if named:
        hidden = named[0]
        if len(visible) == 1 and _fits(book, visible[0], hidden, spec):
            return _sheet_grid(book, visible[0], spec, passed_over=hidden)
        return _sheet_grid(book, hidden, spec)

    candidates = visible or filled
    if len(candidates) > 1:
        counts = {name: best_row(book.read(name).rows, spec).columns_named for name in candidates}
        least = max(1, max(counts.values()) // 2)  # a sheet of demand has two of the offers' headings
        candidates = [name for name in counts if counts[name] > least] or [
            name for name in candidates if not _holds_only_notes(book, name, spec)
        ]
    if len(candidates) != 1:
        cure = f"give the table's sheet that name. The sheets are {', '.join(map(shown, filled[:10])) or 'empty'}"
        raise InputError(Problem(f"no sheet '{spec.name}'", cure, book.file))
    return _sheet_grid(book, candidates[0], spec)


def _holds_only_notes(book: Workbook, sheet: str, spec: TableSpec) -> bool:
    """Whether a sheet is lines of text: one cell to a row, and none a heading of the table."""
    rows = book.read(sheet).rows
    return all(len(row) - row.count("") <= 1 for row in rows) and not best_row(rows, spec).columns_named


def _sheet_grid(book: Workbook, name: str, spec: TableSpec, passed_over: str = "") -> Grid:
    if name in book.hidden:
        successor = _visible_successor(book, name, spec)
        if successor is not None:
            return _sheet_grid(book, successor, spec, passed_over=name)

    rows, looks = book.read(name, spec.most_rows)
    if passed_over:
        looks = looks._replace(remarks=[f"this sheet is read, and not the hidden sheet {shown(passed_over)}"])
    return Grid(file=book.label(name), rows=rows, dialect=WORKBOOK, looks=looks)


def _visible_successor(book: Workbook, hidden: str, spec: TableSpec) -> str | None:
    """The visible sheet with a hidden one's columns and a name like its own. The hidden one may then be stale."""
    alike = []
    for name in book.names:
        if name not in book.hidden and name_key(hidden) in name_key(name) and _fits(book, name, hidden, spec):
            alike.append(name)
    if len(alike) > 1:
        message = f"the sheet {shown(hidden)} is hidden, and {shown(alike[0])} and {shown(alike[1])} are like it"
        cure = f"name the one to read '{spec.name}', and rename the hidden one"
        raise InputError(Problem(message, cure, book.file))
    return alike[0] if alike else None


def _fits(book: Workbook, visible: str, hidden: str, spec: TableSpec) -> bool:
    """Whether a visible sheet has the table's columns, and few that the hidden one lacks. Offers have demand's too."""
    named, others = _count_headings(book, visible, spec)
    _, others_of_hidden = _count_headings(book, hidden, spec)
    return named >= 2 and others <= max(others_of_hidden, named - 1)


def _count_headings(book: Workbook, sheet: str, spec: TableSpec) -> tuple[int, int]:
    """How many of the table's columns a sheet's header names, and how many other headings it has."""
    rows = book.read(sheet).rows
    named, index = best_row(rows, spec)
    if not named:
        return 0, 0
    headings = [cell for cell in rows[index] if cell != ""]
    return named, len(headings) - named


def frame_label(spec: TableSpec) -> str:
    """What messages call a table that was given as a DataFrame."""
    return f"the {spec.name} frame"


def flat_frame(frame: object, spec: TableSpec) -> DataFrame:
    """The table's frame, with its named index levels as columns. Raises `InputError` if it is no DataFrame."""
    from pandas import DataFrame, DatetimeIndex

    if not isinstance(frame, DataFrame):
        cure = "give a pandas DataFrame, or the path of a file"
        raise InputError(Problem(f"{spec.name} is a {type(frame).__name__}, not a table", cure))
    if isinstance(frame.index, DatetimeIndex) and frame.index.name is None and "index" not in frame.columns:
        return frame.reset_index()
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def frame_headings(frame: DataFrame) -> list[Cell]:
    """A frame's headings. pandas renames a repeated one to `price.1`, which is undone, so that it is seen."""
    names = [str(name) for name in frame.columns]
    headings: list[Cell] = []
    for name in names:
        original = name.removesuffix(".1")
        headings.append(original if original in names else name)
    return headings


def frame_cells(column: Any) -> list[Cell]:
    """The cells of a pandas Series or Index."""
    dtype = str(column.dtype).lower()
    if dtype in ("float32", "float16"):  # as they print, not as they widen
        values = [float(str(value)) for value in column.to_numpy(dtype, na_value=float("nan"))]
    else:
        values = column.tolist()
    return ["" if gap else python_cell(value) for value, gap in zip(values, column.isna().tolist(), strict=True)]


def python_cell(value: Any) -> Cell:
    """Any Python value as a cell, or a fault if no cell could hold it."""
    if type(value) is str:
        return value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if value is None:
        return ""
    if isinstance(value, datetime):
        moment: datetime = value.to_pydatetime(warn=False) if hasattr(value, "to_pydatetime") else value
        return moment.astimezone(UTC) if moment.tzinfo and 1 < moment.year < 9999 else moment
    if isinstance(value, time | timedelta):
        return clock_text(value)
    if isinstance(value, Decimal):
        return value if value.is_finite() else str(value)
    if isinstance(value, str | int | float | Fraction | date | Fault):
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return float(str(value))
    if getattr(value, "ndim", None) == 0:  # a numpy scalar
        return python_cell(value.item())
    return Fault(f"{shown(value)} is a {type(value).__name__}", "give one number, text or date")


def clock_text(value: time | timedelta) -> Cell:
    """A time of day alone, to the nearest second, as it would be typed."""
    if isinstance(value, time) and value.tzinfo:
        return Fault(f"{shown(value)} is a time of day with a zone", "give its date with it")
    since = datetime.combine(date.min, value) - datetime.min if isinstance(value, time) else value
    minutes, seconds = divmod(round(since.total_seconds()), 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
