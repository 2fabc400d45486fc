"""Input written for people to edit: CSV tables, TOML settings, and sheets with notes and drop-down lists."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from fractions import Fraction
from io import BytesIO
from pathlib import Path
from typing import Any

from auction.files.cells.cell import neutralise, write_text
from auction.files.cells.numbers import decimal_text
from auction.files.cells.times import irish_text
from auction.files.tables.columns import Choice, ColumnSpec, Kind, Number, TableSpec, Text, Whole, YesNo

_SPARE_ROWS = 2_000  # beneath a table, with its drop-down lists


def write_csv(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    """With a byte order mark where a name needs one, since Excel reads UTF-8 only then."""
    rows = [list(columns), *zip(*(map(_csv_cell, values) for values in columns.values()), strict=True)]
    is_ascii = all(cell.isascii() for row in rows for cell in row)
    with path.open("w", newline="", encoding="utf-8" if is_ascii else "utf-8-sig") as stream:
        csv.writer(stream, lineterminator="\n").writerows(rows)


def _csv_cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else neutralise(value) if isinstance(value, str) else decimal_text(value)


def write_toml(path: Path, values: Mapping[str, Any], notes: Mapping[str, str]) -> None:
    """A setting with no value is written as a comment, to show that it can be set."""
    lines = []
    for key, value in values.items():
        lines += ["", f"# {notes[key]}"] if key in notes else []
        lines.append(f"# {key} =" if value is None or value == "" else f"{key} = {_toml_value(value)}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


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


def add_table(
    book: Any, spec: TableSpec, columns: Mapping[str, Sequence[Any]], lists: Mapping[str, str] | None = None
) -> None:
    """A sheet for a table. `lists` gives, for some columns, the range of cells that holds their choices."""
    sheet, declared = book.add_worksheet(spec.name), {column.name: column for column in spec.columns}
    bold, as_text = _heading_format(book), book.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 0)
    for position, (name, values) in enumerate(columns.items()):
        column = declared.get(name)
        longest = max((len(str(value)) for value in values if isinstance(value, str | date)), default=0)
        is_text = column and isinstance(column.kind, Text)  # so that 007 or 1-2 stays as it is typed
        sheet.set_column(position, position, min(40, max(10, len(name), longest) + 2), as_text if is_text else None)
        sheet.write_string(0, position, name, bold)
        for row, value in enumerate(values, 1):
            _write(sheet, row, position, value)
        if column and column.note:
            sheet.write_comment(0, position, column.note, {"x_scale": 2})
        source = (lists or {}).get(name)
        if column and (check := {"validate": "list", "source": source} if source else _validation(column.kind)):
            sheet.data_validation(1, position, len(values) + _SPARE_ROWS, position, check)


def add_settings(book: Any, name: str, values: Mapping[str, Any], declared: Sequence[ColumnSpec] = ()) -> Any:
    """A sheet with a row for each setting: its name, its value and a note."""
    sheet, columns = book.add_worksheet(name), {column.name: column for column in declared}
    sheet.set_column(0, 1, 24)
    sheet.set_column(2, 2, 70)
    sheet.write_row(0, 0, ("setting", "value", "note"), _heading_format(book))
    left, as_text = book.add_format({"align": "left"}), book.add_format({"num_format": "@"})
    for row, (key, value) in enumerate(values.items(), 1):
        column = columns.get(key)
        is_text = isinstance(value, list) or (column and isinstance(column.kind, Text))
        sheet.write_string(row, 0, key)
        value = ", ".join(map(str, value)) if isinstance(value, list) else value
        _write(sheet, row, 1, value, as_text if is_text else left)
        if column:
            sheet.write_string(row, 2, column.note)
            if check := _validation(column.kind):
                sheet.data_validation(row, 1, row, 1, check)
    return sheet


def _heading_format(book: Any) -> Any:
    return book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1})


def _write(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Never `sheet.write`, which would make a formula or a link of a user's text."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, bool):
        sheet.write_string(row, column, "yes" if value else "no", style)
    elif isinstance(value, datetime):
        write_text(sheet, row, column, irish_text(value), style)
    elif isinstance(value, str | date):
        write_text(sheet, row, column, str(value), style)
    elif isinstance(value, int) and abs(value) >= 10**15:
        sheet.write_string(row, column, str(value), style)
    else:
        sheet.write_number(row, column, float(value), style)


def _validation(kind: Kind) -> dict[str, Any] | None:
    if isinstance(kind, YesNo):
        return {"validate": "list", "source": ["yes", "no"]}
    if isinstance(kind, Choice) and len(",".join(kind.choices)) <= 255:  # the most that Excel allows
        return {"validate": "list", "source": list(kind.choices)}
    if isinstance(kind, Number) and kind.least is not None and kind.most is not None:
        bounds = {"minimum": float(kind.least), "maximum": float(kind.most)}
        return {"validate": "integer" if isinstance(kind, Whole) else "decimal", "criteria": "between", **bounds}
    return None
