from io import BytesIO

import openpyxl
from python_calamine import CalamineWorkbook

from auction.domain.columns import Column, Measure
from auction.report.render import workbook
from auction.report.view import Table, View

TEXTS = ["=1+1", " <b>&amp;</b> ", "<r>x</r>", "Dún", "a\nb", True, None, "", ["a", "b"], 7]
NUMBERS = [0.1, -1000.0, 3, None, float("nan"), 1e-7, 123456789.12]
TIMES = ["2026-10-25T01:30:00+01:00", None, "2027-01-12T17:05:00+00:00"]
COLUMNS = [Column("name", "Name"), Column("mw", "MW", Measure.MW), Column("start", "Start", Measure.TIME)]


def test_text_that_xml_cannot_hold_comes_back_from_a_long_sheet(monkeypatch):
    monkeypatch.setattr(workbook, "LONG", 1)
    rows = [{"name": "_x0041_", "mw": None}, {"name": "a\x01b", "mw": 2}]
    data = workbook.workbook(View("A", "B", [], [], [], [], [], []), {"rows": rows})
    cells = CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_name("rows").to_python()
    assert cells[1:] == [["_x0041_", ""], ["a\x01b", 2]]


def test_a_long_sheet_holds_what_xlsxwriter_would_have_written(monkeypatch):
    rows = [
        {"name": TEXTS[n % len(TEXTS)], "mw": NUMBERS[n % len(NUMBERS)], "start": TIMES[n % len(TIMES)]}
        for n in range(25)
    ]
    view = View("A", "B", [], [], [], [], [Table("rows", "Rows", rows, COLUMNS)], [])

    def read():
        book = openpyxl.load_workbook(BytesIO(workbook.workbook(view, {"short": rows[:2], "rows": rows})))
        sheet = book["rows"]
        cells = [[cell.value and (cell.value, cell.data_type, cell.number_format) for cell in row] for row in sheet]
        return cells, sheet.dimensions, sheet.auto_filter.ref, list(book["short"].values)

    expected = read()
    monkeypatch.setattr(workbook, "LONG", 10)
    assert read() == expected
