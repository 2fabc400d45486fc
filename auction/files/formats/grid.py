"""Where a table is, and its cells as they stand: from a CSV file, a sheet or a DataFrame."""

from __future__ import annotations

import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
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

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.files.formats.workbook import Workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)


class Grid(NamedTuple):
    file: str
    rows: Sequence[Sequence[Cell]]
    dialect: str  # a delimiter, WORKBOOK or PYTHON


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
        return Grid(source.file, source.workbook.rows(source.name, spec.most_rows), WORKBOOK)
    return file_grid(delimited.read_bytes(source.path, limits.FILE_BYTES, source.file), spec, source.file)


def file_grid(data: bytes, spec: TableSpec, file: str) -> Grid:
    """A CSV file; or of a workbook, the sheet with the table's name, or else the only sheet that holds anything."""
    if not is_workbook(data):
        return Grid(file, *delimited.read_rows(data, spec, file))
    book = open_workbook(data, file)
    names = [name for key in name_keys(spec) for name in book.names if name_key(name) == key][:1]
    if not names:
        names = [name for name in book.names if len(book.names) == 1 or book.rows(name)]
    if len(names) != 1:
        raise InputError(Problem(f"no sheet '{spec.name}'", "give the table's sheet that name", file))
    return Grid(book.label(names[0]), book.rows(names[0], spec.most_rows), WORKBOOK)


def frame_label(spec: TableSpec) -> str:
    return f"the {spec.name} frame"


def flat_frame(frame: object, spec: TableSpec) -> DataFrame:
    """A frame whose named index levels are columns."""
    from pandas import DataFrame

    if not isinstance(frame, DataFrame):
        cure = "give a pandas DataFrame, or the path of a file"
        raise InputError(Problem(f"{spec.name} is a {type(frame).__name__}, not a table", cure))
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
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if value is None:
        return ""
    if isinstance(value, datetime):
        moment: datetime = value.to_pydatetime(warn=False) if hasattr(value, "to_pydatetime") else value
        return moment.astimezone(UTC) if moment.tzinfo and 1 < moment.year < 9999 else moment
    if isinstance(value, Decimal):
        return value if value.is_finite() else str(value)
    if isinstance(value, str | int | float | Fraction | date | Fault):
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return float(str(value))
    if getattr(value, "ndim", None) == 0:  # a numpy scalar
        return python_cell(value.item())
    return Fault(f"{shown(value)} is a {type(value).__name__}", "give one number, text or date")
