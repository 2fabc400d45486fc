"""The first sheet of a report's workbook: the answer, the key figures, the flags, and what they rest on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from auction.files.cells.cell import write_text
from auction.report.cells import wording
from auction.report.terms import Glossary
from auction.report.view import KeyFigure, View

INK = "#1B2430"
_SOFT = "#56606C"
_WIDTHS = (30, 20, 80)  # in characters of the usual size
_FONT_SIZE = 11
_TALLEST_ROW = 409  # points, in Excel
_MOST_FLAGS = 100
_SCANNED_ROWS = 5_000  # of each table, for words to define
_INPUTS = (
    "The sheets from offers onwards hold the auction (digest {digest}…) under {rules}. Edit them if you wish, "
    "then run: sem-auction clear report.xlsx"
)


def write_summary(book: Workbook, sheet: Worksheet, view: View, left_out: list[str]) -> None:
    """Write the summary.

    Args:
        book: the workbook.
        sheet: an empty sheet of it.
        view: what the report holds.
        left_out: a sentence for each table that has no sheet.
    """
    summary = _SummaryWriter(book, sheet)
    glossary = Glossary(view.terms)

    summary.paragraph(f"{view.subject}: {view.title}", bold=True, font_size=16)
    for notice in view.notices:
        summary.paragraph(notice, font_color=_SOFT)
    summary.skip_row()
    for sentence in [view.lead, *view.points]:
        summary.paragraph(sentence)

    summary.heading("Key figures")
    for figure in view.figures:
        summary.figure(figure)
    summary.section("Assumed", view.assumptions)
    summary.section("Further findings", view.further)
    summary.define(glossary.define(view.opening))

    flags = left_out + _first_remarks(view)
    summary.section("Worth knowing", flags)
    summary.define(glossary.define(flags))

    terms = glossary.define(_words_in_tables(view))
    if terms:
        summary.heading("Words in the other sheets")
        summary.define(terms)

    summary.heading("What this rests on")
    for label, text in view.basis:
        summary.paragraph(text, label)
    if view.inputs is not None:
        advice = _INPUTS.format(rules=view.inputs.rules.name, digest=view.inputs.digest[:12])
        summary.paragraph(advice, "To clear again")


def _first_remarks(view: View) -> list[str]:
    remarks = view.remarks[:_MOST_FLAGS]
    more = len(view.remarks) - len(remarks)
    if more:
        remarks.append(f"And {more:,} more.")
    return remarks


def _words_in_tables(view: View) -> list[str]:
    texts = []
    for table in view.tables:
        texts += wording(table, table.rows[:_SCANNED_ROWS], table.columns).texts
    return texts


class _SummaryWriter:
    """Writes down the sheet, a row at a time."""

    def __init__(self, book: Workbook, sheet: Worksheet) -> None:
        self._book = book
        self._sheet = sheet
        self._row = 0
        sheet.hide_gridlines(2)  # on screen and in print
        sheet.set_portrait()
        for index, width in enumerate(_WIDTHS):
            sheet.set_column(index, index, width)

    def skip_row(self) -> None:
        self._row += 1

    def heading(self, text: str) -> None:
        self.skip_row()
        self.paragraph(text, bold=True, font_size=13, bottom=1)

    def section(self, heading: str, paragraphs: Sequence[str]) -> None:
        """Paragraphs under their heading, or nothing if there are none."""
        if paragraphs:
            self.heading(heading)
        for text in paragraphs:
            self.paragraph(text)

    def paragraph(self, text: str, label: str = "", **options: Any) -> None:
        """Text right across the sheet, or beside its label."""
        style = self._style(text_wrap=True, **options)
        first_column = 0
        if label:
            write_text(self._sheet, self._row, 0, label, self._style(bold=True))
            first_column = 1
        self._sheet.merge_range(self._row, first_column, self._row, len(_WIDTHS) - 1, "", style)
        write_text(self._sheet, self._row, first_column, text, style)

        # A spreadsheet does not fit a row's height to merged cells.
        size = options.get("font_size", _FONT_SIZE)
        lines = max(1, math.ceil(len(text) * size / _FONT_SIZE / sum(_WIDTHS[first_column:])))
        self._sheet.set_row(self._row, min(_TALLEST_ROW, lines * size * 1.35 + 2))
        self._row += 1

    def define(self, terms: list[tuple[str, str]]) -> None:
        if terms:
            self.skip_row()
        for term, meaning in terms:
            self.paragraph(f"{term}: {meaning}", font_color=_SOFT, font_size=10)

    def figure(self, figure: KeyFigure) -> None:
        write_text(self._sheet, self._row, 0, figure.label, self._style(bold=True))
        if figure.value is not None and math.isfinite(figure.value):
            self._sheet.write_number(self._row, 1, figure.value, self._style(num_format=figure.measure.cell_format))
            unit = figure.measure.unit.strip("%€£")  # these are in the number's format
            self._sheet.write_string(self._row, 2, unit, self._style(font_color=_SOFT, align="left", indent=1))
        self._row += 1

    def _style(self, **options: Any) -> Any:
        return self._book.add_format({"font_color": INK, "valign": "top", **options})
