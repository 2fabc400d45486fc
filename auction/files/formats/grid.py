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
from auction.files.formats import delimited
from auction.files.tables.columns import TableSpec
from auction.files.tables.header import best_row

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
    file: str
    rows: Sequence[Sequence[Cell]]
    dialect: str  # a delimiter, WORKBOOK or PYTHON
    looks: Looks = Looks()
    is_ours: bool = False  # it has our headings and units already, whatever the user says of theirs


@dataclass(frozen=True)
class Sheet:
    """A table not yet read: a file of its own, or one sheet of a workbook."""

    path: Path
    workbook: Workbook | None = None
    name: str = ""

    @property
    def file(self) -> str:
        return self.workbook.label(self.name) if self.workbook else str(self.path)


TableSource: TypeAlias = "Sheet | Grid | str | os.PathLike[str] | DataFrame"


def is_workbook(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def open_workbook(data: bytes, file: str) -> Workbook:
    from auction.files.formats.workbook import Workbook

    return Workbook(data, file)


def name_key(name: str) -> str:
    """The name of a file or sheet, whatever its case and spacing."""
    return "".join(letter for letter in name.casefold() if letter.isalnum())


def name_keys(spec: TableSpec) -> list[str]:
    return [name_key(name) for name in (spec.name, *spec.aliases)]


def grid(source: TableSource, spec: TableSpec) -> Grid:
    """Raises `InputError` if the source cannot be read at all."""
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
    """A CSV file; or of a workbook, the sheet with the table's name, or else the only one that shows anything."""
    if not is_workbook(data):
        rows, delimiter, remarks = delimited.read_rows(data, spec, file)
        return Grid(file, rows, delimiter, Looks(remarks=remarks))
    book = open_workbook(data, file)
    names = [name for key in name_keys(spec) for name in book.names if name_key(name) == key]
    if not names or book.hidden.issuperset(names):
        filled = [name for name in book.names if len(book.names) == 1 or book.read(name)[0]]
        visible = [name for name in filled if name not in book.hidden]
        if not names and len(visible or filled) != 1:
            cure = f"give the table's sheet that name. The sheets are {', '.join(map(shown, filled[:10])) or 'empty'}"
            raise InputError(Problem(f"no sheet '{spec.name}'", cure, file))
        if names and len(visible) == 1 and _fits(book, visible[0], names[0], spec):
            return _sheet_grid(book, visible[0], spec, names[0])
        names = names or visible or filled
    return _sheet_grid(book, min(names, key=book.hidden.__contains__), spec)


def _sheet_grid(book: Workbook, name: str, spec: TableSpec, passed_over: str = "") -> Grid:
    """A hidden sheet gives way to a visible one with the same columns and a name like its own: it may be stale."""
    if name in book.hidden:
        like = [one for one in book.names if one not in book.hidden and name_key(name) in name_key(one)]
        if len(like := [one for one in like if _fits(book, one, name, spec)]) > 1:
            message = f"the sheet {shown(name)} is hidden, and {shown(like[0])} and {shown(like[1])} are like it"
            raise InputError(
                Problem(message, f"name the one to read '{spec.name}', and rename the hidden one", book.file)
            )
        name, passed_over = (like[0], name) if like else (name, "")
    rows, looks = book.read(name, spec.most_rows)
    remarks = [f"this sheet is read, and not the hidden sheet {shown(passed_over)}"] if passed_over else looks.remarks
    return Grid(book.label(name), rows, WORKBOOK, looks._replace(remarks=remarks))


def _fits(book: Workbook, visible: str, hidden: str, spec: TableSpec) -> bool:
    """Whether a visible sheet has the table's columns, and few that the hidden one lacks. Offers have demand's too."""
    found = [(rows := book.read(name)[0], *best_row(rows, spec)) for name in (visible, hidden)]
    extra = [sum(cell != "" for cell in rows[index]) - named if named else 0 for rows, named, index in found]
    return found[0][1] >= 2 and extra[0] <= max(extra[1], found[0][1] - 1)


def frame_label(spec: TableSpec) -> str:
    return f"the {spec.name} frame"


def flat_frame(frame: object, spec: TableSpec) -> DataFrame:
    """A frame whose named index levels are columns."""
    from pandas import DataFrame, DatetimeIndex

    if not isinstance(frame, DataFrame):
        cure = "give a pandas DataFrame, or the path of a file"
        raise InputError(Problem(f"{spec.name} is a {type(frame).__name__}, not a table", cure))
    if isinstance(frame.index, DatetimeIndex) and frame.index.name is None and "index" not in frame.columns:
        return frame.reset_index()
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def frame_headings(frame: DataFrame) -> list[Cell]:
    """pandas renames a repeated heading to `price.1`, which would hide that it is repeated."""
    names = [str(name) for name in frame.columns]
    return [name[:-2] if name.endswith(".1") and name[:-2] in names else name for name in names]


def frame_cells(column: Any) -> list[Cell]:
    """The cells of a pandas Series or Index."""
    if str(column.dtype).lower() in ("float32", "float16"):  # as they print, not as they widen
        values = [float(str(value)) for value in column.to_numpy(str(column.dtype).lower(), na_value=float("nan"))]
    else:
        values = column.tolist()
    return ["" if gap else python_cell(value) for value, gap in zip(values, column.isna().tolist(), strict=True)]


def python_cell(value: Any) -> Cell:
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
