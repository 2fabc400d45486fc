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
from auction.files.cells.cell import write_text
from auction.files.scenario.writer import add_scenario_sheets
from auction.report.cells import as_text, in_words, keys, plain_column, wording
from auction.report.render.long_sheets import LONG, Columns, with_rows
from auction.report.terms import Glossary
from auction.report.view import Table, View

# A longer table is left to its CSV file. Part of one would give wrong totals to whoever sums it.
MOST_ROWS = 200_000
_MOST_FLAGS, _SCANNED_ROWS = 100, 5_000
_SUMMARY_WIDTHS = (30, 20, 80)
_INPUTS = (
    "The sheets from offers onwards hold the auction (digest {digest}…) under {rules}. Edit them if you wish, "
    "then run: sem-auction clear report.xlsx"
)
_TEXT = {"align": "left", "indent": 1}  # apart from a number to its left
_INK, _SOFT = "#1B2430", "#56606C"


def file_name(table: str) -> str:
    """The workbook holds the input tables too, and the folder may be the scenario's own."""
    return "area_results" if table == "constraints" else table


def workbook(view: View, tables: Mapping[str, Rows]) -> bytes:
    too_long = [name for name, rows in tables.items() if len(rows) > MOST_ROWS]
    shown, data = {table.name: table for table in view.tables}, BytesIO()
    book = Workbook(data, {"in_memory": True})
    _summary(book, view, [f"The table {name} is too long for a sheet: see {name}.csv." for name in too_long])
    long: dict[int, Columns] = {}
    for name, rows in tables.items():
        if rows and name not in too_long:
            columns = _table(book, rows, shown.get(name) or Table(name, "", rows, ()))
            if len(rows) > LONG:
                long[len(book.worksheets()) - 1] = columns
    if view.inputs is not None:
        add_scenario_sheets(book, view.inputs)
    book.close()
    return with_rows(data.getvalue(), long) if long else data.getvalue()


class _Summary:
    """Writes down the summary sheet, a row at a time."""

    def __init__(self, book: Workbook) -> None:
        self.book, self.sheet, self.row = book, _sheet(book, "summary"), 0
        self.sheet.hide_gridlines(2)
        self.sheet.set_portrait()
        for index, width in enumerate(_SUMMARY_WIDTHS):
            self.sheet.set_column(index, index, width)

    def style(self, **options: Any) -> Any:
        return self.book.add_format({"font_color": _INK, "valign": "top", **options})

    def paragraph(self, text: str, label: str = "", **options: Any) -> None:
        first, style = int(bool(label)), self.style(text_wrap=True, **options)
        if label:
            write_text(self.sheet, self.row, 0, label, self.style(bold=True))
        self.sheet.merge_range(self.row, first, self.row, 2, "", style)
        write_text(self.sheet, self.row, first, text, style)
        # A spreadsheet does not fit a row's height to merged cells.
        size = options.get("font_size", 11)
        lines = math.ceil(len(text) * size / 11 / sum(_SUMMARY_WIDTHS[first:])) or 1
        self.sheet.set_row(self.row, min(409, lines * size * 1.35 + 2))
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self.paragraph(text, bold=True, font_size=13, bottom=1)

    def define(self, terms: list[tuple[str, str]]) -> None:
        self.row += bool(terms)
        for term, meaning in terms:
            self.paragraph(f"{term}: {meaning}", font_color=_SOFT, font_size=10)

    def figure(self, label: str, value: float | None, measure: Measure) -> None:
        write_text(self.sheet, self.row, 0, label, self.style(bold=True))
        if value is not None and math.isfinite(value):
            self.sheet.write_number(self.row, 1, value, self.style(num_format=measure.cell_format))
            unit = measure.unit.strip("%€£")  # these are in the number's format
            self.sheet.write_string(self.row, 2, unit, self.style(font_color=_SOFT, align="left", indent=1))
        self.row += 1


def _summary(book: Workbook, view: View, left_out: list[str]) -> None:
    summary, glossary = _Summary(book), Glossary(view.terms)
    summary.paragraph(f"{view.subject}: {view.title}", bold=True, font_size=16)
    for notice in view.notices:
        summary.paragraph(notice, font_color=_SOFT)
    summary.row += 1
    for sentence in filter(None, view.answer):
        summary.paragraph(sentence)
    summary.heading("Key figures")
    for figure in view.figures:
        summary.figure(figure.label, figure.value, figure.measure)
    summary.define(glossary.define(view.opening))
    more = len(view.remarks) - _MOST_FLAGS
    if flags := [*left_out, *view.remarks[:_MOST_FLAGS], *[f"And {more:,} more."] * (more > 0)]:
        summary.heading("Worth knowing")
        for flag in flags:
            summary.paragraph(flag)
        summary.define(glossary.define(flags))
    said = [text for table in view.tables for text in wording(table, table.rows[:_SCANNED_ROWS], table.columns)[0]]
    if terms := glossary.define(said):
        summary.heading("Words in the other sheets")
        summary.define(terms)
    summary.heading("What this rests on")
    for label, text in view.basis:
        summary.paragraph(text, label)
    if view.inputs is not None:
        summary.paragraph(
            _INPUTS.format(rules=view.inputs.rules.name, digest=view.inputs.digest[:12]), "To clear again"
        )


def _table(book: Workbook, rows: Rows, table: Table) -> Columns:
    """Its headings are the names in the JSON and the CSV file. Each has a note that says what it holds."""
    sheet, names = _sheet(book, "summary_table" if table.name == "summary" else file_name(table.name)), keys(rows)
    declared = {column.name: column for column in table.columns}
    columns: list[tuple[Column, list[Any]]] = []
    for name in names:
        cells = [row.get(name) for row in rows]
        column = declared.get(name) or plain_column(name, cells)
        columns.append((column, cells))
        if column.measure is Measure.TIME:
            # A cell holds the time on the clock, which alone is ambiguous in the hour that repeats each autumn.
            columns.append((Column(f"{name}_zone", "Offset from UTC"), [t and f"UTC{t[-6:]}" for t in cells]))
    columns += [
        (Column(f"{column.name}_in_words", column.heading), [in_words(column, cell) for cell in cells])
        for column, cells in columns
        if column.words
    ]
    if table.sentence and table.sentence not in names:
        # The view may have sorted its rows.
        told = {repr([row.get(name) for name in names]): row[table.sentence] for row in table.rows}
        columns.append((declared[table.sentence], [told.get(repr([row.get(name) for name in names])) for row in rows]))
    for index, (column, cells) in enumerate(columns):
        _column(book, sheet, index, column.name, column.measure, cells)
        if column.heading != column.name:
            heading = ", ".join(filter(None, (column.heading, column.measure.unit)))
            sheet.write_comment(0, index, f"{heading}. {column.meaning}".strip(), {"x_scale": 1.6})
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.repeat_rows(0)
    return [(column.measure, cells) for column, cells in columns]


def _column(book: Workbook, sheet: Worksheet, index: int, key: str, measure: Measure, cells: list[Any]) -> None:
    heading = book.add_format({"bold": True, "font_color": "white", "bg_color": _INK})
    style = book.add_format({"num_format": measure.cell_format, **(_TEXT if measure is Measure.TEXT else {})})
    write_text(sheet, 0, index, key, heading)
    filled = [cell for cell in cells if cell is not None and cell != ""]
    if measure is Measure.TEXT:
        width = max(map(len, map(as_text, filled)), default=0)
    elif measure.numeric:
        width = len(f"-€{max(map(abs, filter(math.isfinite, filled)), default=0):,.3f}")
    else:
        width = len(measure.cell_format)
    if len(cells) > LONG:
        sheet.write_blank(1, index, None, style)  # `with_rows` writes the cells
    for row, cell in enumerate(cells if len(cells) <= LONG else (), 1):
        if cell is None or cell == "":
            continue
        if measure is Measure.TEXT:
            write_text(sheet, row, index, as_text(cell), style)
        elif not measure.numeric:
            sheet.write_datetime(row, index, datetime.fromisoformat(cell).replace(tzinfo=None), style)
        elif math.isfinite(cell):
            sheet.write_number(row, index, cell, style)
    sheet.set_column(index, index, min(70, max(width + 3, len(key) + 5)))


def _sheet(book: Workbook, name: str) -> Worksheet:
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)
    return sheet
