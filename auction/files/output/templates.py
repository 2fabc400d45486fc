"""Input written for people to edit: CSV tables, TOML settings, and sheets with notes and drop-down lists."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from fractions import Fraction
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

from auction.files import memory
from auction.files.cells.cell import neutralise, write_text
from auction.files.cells.numbers import decimal_text
from auction.files.cells.times import irish_text
from auction.files.output.atomic import writing
from auction.files.tables.columns import Choice, ColumnSpec, Kind, Number, TableSpec, Text, Whole, YesNo

_SPARE_ROWS = 2_000  # beneath a table, with its drop-down lists
_LONGEST_LIST = 255  # characters in a drop-down list, the most that Excel allows
_INEXACT_IN_EXCEL = 10**15  # a whole number from here on would lose digits


def write_csv(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    """Write a table from its columns."""
    path.write_bytes(csv_bytes(columns))


def csv_bytes(columns: Mapping[str, Sequence[Any]]) -> bytes:
    """A table as a CSV file. A byte order mark is added if a name needs UTF-8, or Excel would misread it."""
    cells = [map(_csv_cell, values) for values in columns.values()]
    rows = [list(columns), *zip(*cells, strict=True)]
    stream = StringIO(newline="")
    csv.writer(stream, lineterminator="\n").writerows(rows)
    text = stream.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return neutralise(value)
    return decimal_text(value)


def write_toml(path: Path, values: Mapping[str, Any], notes: Mapping[str, str]) -> None:
    """Write a file of settings at this `path`. The `values` and `notes` are as for `toml_bytes`."""
    path.write_bytes(toml_bytes(values, notes))


def toml_bytes(values: Mapping[str, Any], notes: Mapping[str, str]) -> bytes:
    """A file of settings.

    Args:
        values: by setting. One with no value is written as a comment, to show that it can be set.
        notes: a comment to go above some of them.
    """
    lines = []
    for key, value in values.items():
        if key in notes:
            lines += ["", f"# {notes[key]}"]
        if value is None or value == "":
            lines.append(f"# {key} =")
        else:
            lines.append(f"{key} = {_toml_value(value)}")
    return ("\n".join(lines) + "\n").encode()


def _toml_value(value: Any) -> str:
    if isinstance(value, Fraction):
        return decimal_text(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


@contextmanager
def new_workbook(target: Path | BytesIO) -> Iterator[Any]:
    """An XlsxWriter workbook, built in memory so that a full disk is a plain OSError."""
    from xlsxwriter import Workbook

    data = target if isinstance(target, BytesIO) else BytesIO()
    book = Workbook(data, {"in_memory": True})
    yield book
    book.close()
    if isinstance(target, Path):
        target.write_bytes(data.getvalue())


@contextmanager
def new_workbook_file(path: Path) -> Iterator[Any]:
    """An XlsxWriter workbook that becomes a new file, whole or not at all: among those in memory, if any are held."""
    held = memory.in_force()
    if held is None:
        with writing(path, clobber=False) as file, new_workbook(file) as book:
            yield book
        return
    data = BytesIO()
    with new_workbook(data) as book:
        yield book
    held.files[path] = data.getvalue()


def add_table(
    book: Any, spec: TableSpec, columns: Mapping[str, Sequence[Any]], lists: Mapping[str, str] | None = None
) -> None:
    """Add a sheet for a table.

    Args:
        book: an XlsxWriter workbook.
        spec: gives the sheet's name, and each column's note and allowed values.
        columns: the values, by heading.
        lists: for some columns, the range of cells that holds their choices.
    """
    sheet = book.add_worksheet(spec.name)
    sheet.freeze_panes(1, 0)
    declared = {column.name: column for column in spec.columns}
    lists = lists or {}
    heading_format = _heading_format(book)
    text_format = book.add_format({"num_format": "@"})  # so that 007 or 1-2 stays as it is typed

    for position, (name, values) in enumerate(columns.items()):
        column = declared.get(name)
        sheet.set_column(position, position, _width(name, values), text_format if _holds_text(column) else None)
        sheet.write_string(0, position, name, heading_format)
        for row, value in enumerate(values, 1):
            _write(sheet, row, position, value)
        if column is None:
            continue

        if column.note:
            sheet.write_comment(0, position, column.note, {"x_scale": 2})
        validation = {"validate": "list", "source": lists[name]} if name in lists else _validation(column.kind)
        if validation:
            sheet.data_validation(1, position, len(values) + _SPARE_ROWS, position, validation)


def add_rows(
    book: Any, name: str, rows: Sequence[Sequence[Any]], heading_row: int, columns: Mapping[int, ColumnSpec]
) -> None:
    """Add a sheet for a table as its user laid it out.

    Args:
        book: an XlsxWriter workbook.
        name: of the sheet.
        rows: every row, from the first.
        heading_row: the index of the one that holds the headings.
        columns: by position, those that are known. They get their notes and allowed values.
    """
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(heading_row + 1, 0)
    heading_format = _heading_format(book)
    for index, row in enumerate(rows):
        for position, value in enumerate(row):
            _write(sheet, index, position, value, heading_format if index == heading_row else None)

    for position, column in columns.items():
        values = [row[position] for row in rows[heading_row:] if position < len(row)]
        sheet.set_column(position, position, _width("", values))
        if column.note:
            sheet.write_comment(heading_row, position, column.note, {"x_scale": 2})
        validation = _validation(column.kind)
        if validation and validation["validate"] == "list":  # bounds are in our units, which may not be theirs
            sheet.data_validation(heading_row + 1, position, len(rows) + _SPARE_ROWS, position, validation)


def _width(heading: str, values: Sequence[Any]) -> int:
    """A column's width, in characters."""
    longest = max((len(str(value)) for value in values if isinstance(value, str | date)), default=0)
    return min(40, max(10, len(heading), longest) + 2)


def _holds_text(column: ColumnSpec | None) -> bool:
    return column is not None and isinstance(column.kind, Text)


def add_settings(book: Any, name: str, values: Mapping[str, Any], declared: Sequence[ColumnSpec] = ()) -> Any:
    """Add a sheet with a row for each setting: its name, its value and a note. Returns the sheet.

    Args:
        book: an XlsxWriter workbook.
        name: of the sheet.
        values: by setting. A list is written in one cell.
        declared: gives the notes and allowed values of some settings.
    """
    sheet = book.add_worksheet(name)
    sheet.set_column(0, 1, 24)
    sheet.set_column(2, 2, 70)
    sheet.write_row(0, 0, ("setting", "value", "note"), _heading_format(book))
    columns = {column.name: column for column in declared}
    left_aligned = book.add_format({"align": "left"})
    text_format = book.add_format({"num_format": "@"})

    for row, (key, value) in enumerate(values.items(), 1):
        column = columns.get(key)
        sheet.write_string(row, 0, key)
        if isinstance(value, list):
            _write(sheet, row, 1, ", ".join(map(str, value)), text_format)
        else:
            _write(sheet, row, 1, value, text_format if _holds_text(column) else left_aligned)
        if column is None:
            continue

        sheet.write_string(row, 2, column.note)
        validation = _validation(column.kind)
        if validation:
            sheet.data_validation(row, 1, row, 1, validation)
    return sheet


def _heading_format(book: Any) -> Any:
    return book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1})


def _write(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Write one cell. Never by `sheet.write`, which would make a formula or a link of a user's text."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, bool):
        sheet.write_string(row, column, "yes" if value else "no", style)
    elif isinstance(value, datetime):
        write_text(sheet, row, column, irish_text(value), style)
    elif isinstance(value, str | date):
        write_text(sheet, row, column, str(value), style)
    elif isinstance(value, int) and abs(value) >= _INEXACT_IN_EXCEL:
        sheet.write_string(row, column, str(value), style)
    else:
        sheet.write_number(row, column, float(value), style)


def _validation(kind: Kind) -> dict[str, Any] | None:
    """What Excel should allow in a cell of this kind, as XlsxWriter takes it. None for anything."""
    if isinstance(kind, YesNo):
        return {"validate": "list", "source": ["yes", "no"]}
    if isinstance(kind, Choice) and len(",".join(kind.choices)) <= _LONGEST_LIST:
        return {"validate": "list", "source": list(kind.choices)}
    if isinstance(kind, Number) and kind.least is not None and kind.most is not None:
        return {
            "validate": "integer" if isinstance(kind, Whole) else "decimal",
            "criteria": "between",
            "minimum": float(kind.least),
            "maximum": float(kind.most),
        }
    return None
