"""The report as a workbook: a summary, a sheet for each table, and the inputs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from datetime import datetime
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.table import Row, Table
from auction.files.cells.cell import write_text
from auction.files.scenario.writer import add_scenario_sheets
from auction.report.cells import as_text, in_words, keys, plain_column
from auction.report.render.long_sheets import LONG, SheetColumn, with_rows
from auction.report.render.summary_sheet import INK, write_summary
from auction.report.view import View

# A longer table is left to its CSV file. Part of one would give wrong totals to whoever sums it.
MOST_ROWS = 200_000
_WIDEST_COLUMN = 70
_A4 = 9  # XlsxWriter's number for it


def file_name(table: str) -> str:
    """The name of a table's file and sheet. It avoids those of the input tables, which may lie beside it."""
    return "area_results" if table == "constraints" else table


def workbook(view: View, tables: Mapping[str, Rows]) -> bytes:
    """The `.xlsx` file for a `view`, with a sheet for each of the result's `tables`."""
    data = BytesIO()
    book = Workbook(data, {"in_memory": True})

    too_long = [name for name, rows in tables.items() if len(rows) > MOST_ROWS]
    left_out = [f"The table {name} is too long for a sheet: see {name}.csv." for name in too_long]
    write_summary(book, _add_sheet(book, "summary"), view, left_out)

    shown = {table.name: table for table in view.tables}
    long_sheets: dict[int, list[SheetColumn]] = {}  # by their places in the workbook
    for name, rows in tables.items():
        if not rows or name in too_long:
            continue
        columns = _sheet_columns(rows, shown.get(name))
        sheet = _add_sheet(book, "summary_table" if name == "summary" else file_name(name))
        _write_table(book, sheet, columns, len(rows))
        if len(rows) > LONG:
            long_sheets[len(book.worksheets()) - 1] = columns

    if view.inputs is not None:
        add_scenario_sheets(book, view.inputs)
    book.close()
    if long_sheets:
        return with_rows(data.getvalue(), long_sheets)
    return data.getvalue()


def _sheet_columns(rows: Rows, table: Table | None) -> list[SheetColumn]:
    """The columns of the JSON and the CSV file, and some more that help a reader."""
    names = keys(rows)
    declared = {column.name: column for column in table.columns} if table else {}

    columns = []
    codes_in_words = []
    for name in names:
        cells = [row.get(name) for row in rows]
        column = declared.get(name) or plain_column(name, cells)
        columns.append(SheetColumn(column, cells))
        if column.measure is Measure.TIME:
            # A cell holds the time on the clock, which alone is ambiguous in the hour that repeats each autumn.
            offsets = [f"UTC{time[-6:]}" if time else None for time in cells]
            columns.append(SheetColumn(Column(f"{name}_zone", "Offset from UTC"), offsets))
        if column.words:
            phrases = [in_words(column, cell) for cell in cells]
            codes_in_words.append(SheetColumn(Column(f"{name}_in_words", column.heading), phrases))
    columns += codes_in_words

    if table and table.sentence and table.sentence not in names:
        columns.append(SheetColumn(declared[table.sentence], _sentences(rows, names, table)))
    return columns


def _sentences(rows: Rows, names: list[str], table: Table) -> list[str | None]:
    """The view's sentence for each of the result's rows. The view may have sorted them, so they go by content."""

    def content(row: Row) -> str:
        return repr([row.get(name) for name in names])

    sentences = {content(row): row[table.sentence] for row in table.rows}
    return [sentences.get(content(row)) for row in rows]


def _write_table(book: Workbook, sheet: Worksheet, columns: list[SheetColumn], row_count: int) -> None:
    """Write a table under the names of its columns, each with a note that says what it holds."""
    for index, (column, cells) in enumerate(columns):
        heading_style = book.add_format({"bold": True, "font_color": "white", "bg_color": INK})
        style = book.add_format(_cell_format(column.measure))
        write_text(sheet, 0, index, column.name, heading_style)
        if row_count > LONG:
            sheet.write_blank(1, index, None, style)  # `with_rows` writes the cells
        else:
            _write_cells(sheet, index, column.measure, cells, style)
        sheet.set_column(index, index, _width(column, cells))
        if column.heading != column.name:
            sheet.write_comment(0, index, _note(column), {"x_scale": 1.6})

    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, row_count, len(columns) - 1)
    sheet.repeat_rows(0)


def _cell_format(measure: Measure) -> dict[str, Any]:
    if measure is Measure.TEXT:  # indented, to stand apart from a number to its left
        return {"num_format": measure.cell_format, "align": "left", "indent": 1}
    return {"num_format": measure.cell_format}


def _write_cells(sheet: Worksheet, index: int, measure: Measure, cells: list[Any], style: Any) -> None:
    for row, cell in enumerate(cells, start=1):
        if cell is None or cell == "":
            continue
        if measure is Measure.TEXT:
            write_text(sheet, row, index, as_text(cell), style)
        elif not measure.numeric:
            sheet.write_datetime(row, index, datetime.fromisoformat(cell).replace(tzinfo=None), style)
        elif math.isfinite(cell):
            sheet.write_number(row, index, cell, style)


def _width(column: Column, cells: list[Any]) -> int:
    """The width that fits a column's cells, and its name with the filter's button."""
    filled = [cell for cell in cells if cell is not None and cell != ""]
    if column.measure is Measure.TEXT:
        longest = max(map(len, map(as_text, filled)), default=0)
    elif column.measure.numeric:
        largest = max(map(abs, filter(math.isfinite, filled)), default=0)
        longest = len(f"-€{largest:,.3f}")
    else:
        longest = len(column.measure.cell_format)
    return min(_WIDEST_COLUMN, max(longest + 3, len(column.name) + 5))


def _note(column: Column) -> str:
    heading = ", ".join(part for part in (column.heading, column.measure.unit) if part)
    return f"{heading}. {column.meaning}".strip()


def _add_sheet(book: Workbook, name: str) -> Worksheet:
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)  # one page wide, and as long as it needs
    return sheet
