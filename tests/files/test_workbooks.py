"""Workbooks, and what their libraries would get wrong if left alone."""

import shutil
import subprocess
from datetime import datetime
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

import auction
from auction.files.cells.cell import Fault
from auction.files.formats.workbook import Workbook
from tests.files.forms import rewrite, write_ods, write_xlsx

SAMPLES = Path(__file__).parent / "samples"
DEMAND = [["mw", "price"], [100, 90000], [200, 0]]
HEAD = ["unit", "mw", "price", "flexible", "exempt"]
POUNDS = "[$£-809]#,##0"


def cells(path):
    book = Workbook(path.read_bytes(), path.name)
    return [row[0] for row in book.read(book.names[0])[0]]


@pytest.mark.parametrize("name", ["cells.xls", "cells.ods"])
def test_each_kind_of_cell_as_libreoffice_saves_it(name):
    error, formula, truth, *rest = cells(SAMPLES / name)
    assert (error.message, formula, truth in ("TRUE", 1)) == ("cell A1 shows #DIV/0!", 6, True)
    assert rest == [datetime(2027, 7, 1, 17, 30), "£34000.1250", 34000, "25 %", "Dún", "Dún"]


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        (' t="e"><v>#REF!</v>', "cell E2 shows #REF!"),
        (' t="e"><f>X()</f><v>#SPILL!</v>', "cell E2 shows #SPILL!"),
        ("><f>1=1</f>", "cell E2 is a formula with no saved value"),
        ("><f>1=1</f><v></v>", "cell E2 is a formula with no saved value"),
        ("><f>1=1</f><v>0</v>", "cell E2 is a formula with no saved value"),  # XlsxWriter's placeholder
        ("><v>1</v><f>1=1</f>", "cell E2 is a formula with no saved value"),
    ],
)
def test_a_cell_that_calamine_gives_as_blank_does_not_take_the_default(tmp_path, xml, words):
    path = write_xlsx(tmp_path / "a.xlsx", {"offers": [HEAD, ["A", 1, 5, "y", 77]], "demand": DEMAND})
    rewrite(path, "xl/worksheets/sheet1.xml", lambda data: data.replace(b"><v>77</v>", xml.encode()))
    with pytest.raises(auction.InputError, match=f"sheet offers, row 2, column exempt: {words}"):
        auction.load(path)


def test_an_error_in_a_column_that_is_not_read_does_no_harm(tmp_path):
    path = write_xlsx(
        tmp_path / "a.xlsx", {"offers": [[*HEAD, "Notes"], ["A", 1, 5, "y", "", "=1/0"]], "demand": DEMAND}
    )
    assert len(auction.load(path).pairs) == 1


def test_ods_cells_with_no_type(tmp_path):
    note = "<office:annotation><text:p>a note</text:p></office:annotation>"
    text = f"<table:table-cell>{note}<text:p>Gas<text:s/><text:span>A</text:span></text:p></table:table-cell>"
    rows = [[text], ['<table:table-cell table:formula="of:=1"/>']]
    name, formula = cells(write_ods(tmp_path / "a.ods", {"a": rows}))
    assert (name, type(formula)) == ("Gas A", Fault)


def test_a_pound_sign_in_a_cells_format_counts(tmp_path):
    def load(currency, style=POUNDS):
        offers = [[*HEAD, "currency"], ["A", 1, (340.125, style), "y", "n", currency]]
        sheets = {"offers": offers, "demand": DEMAND, "settings": [["gbp_per_eur", (0.5, '"£"0.00')]]}
        return auction.load(write_xlsx(tmp_path / "a.xlsm", sheets)).pairs[0].price

    assert load("GBP") == Fraction("680.25")
    assert load("EUR", "#,##0\\ _£") == Fraction("340.125")
    with pytest.raises(auction.InputError, match="a sterling price in a euro row"):
        load("EUR")


@pytest.mark.parametrize("date_1904", [False, True])
def test_both_of_excels_calendars(tmp_path, date_1904):
    moment = datetime(2027, 7, 1, 17, 30)
    assert cells(write_xlsx(tmp_path / "a.xlsx", {"a": [[moment]]}, date_1904=date_1904)) == [moment]


def test_merged_cells_chart_sheets_and_sheet_names(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in {"OFFERS ": [HEAD, [7, 1, 5, True], [None, 2, 6, False]], "Demand curve": DEMAND}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["OFFERS "].merge_cells("A2:A3")
    book.create_chartsheet("Chart").add_chart(openpyxl.chart.BarChart())
    book.save(tmp_path / "a.xlsx")
    assert [(p.unit.name, p.flexible) for p in auction.load(tmp_path / "a.xlsx").pairs] == [("7", True), ("7", False)]


@pytest.mark.parametrize("name", ["book.xlsx", "book.xls", "book.ods"])
def test_half_a_workbook_is_called_damaged(tmp_path, name):
    data = (SAMPLES / "format-1" / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) // 2])
    with pytest.raises(auction.InputError, match="damaged"):
        auction.load(tmp_path / name)


def test_the_new_workbook_has_notes_and_lists(tmp_path, command):
    command("new", tmp_path / "mine.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "mine.xlsx")["offers"]
    assert all(cell.comment.text for cell in sheet[1])
    assert {'"yes,no"', '"EUR,GBP"'} < {check.formula1 for check in sheet.data_validations.dataValidation}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_the_new_workbook_survives_libreoffice(tmp_path, command, suffix):
    command("new", path := tmp_path / "mine.xlsx")
    office = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    subprocess.run([*office, "--convert-to", suffix, "--outdir", tmp_path / "saved", path], check=True, timeout=300)
    saved = auction.load(tmp_path / "saved" / f"mine.{suffix}")
    assert (saved, saved.warnings) == (auction.load(path), ())
    if suffix == "xlsx":
        sheet = openpyxl.load_workbook(tmp_path / "saved" / "mine.xlsx")["offers"]
        assert sheet["A1"].comment
        assert '"yes,no"' in {check.formula1 for check in sheet.data_validations.dataValidation}
