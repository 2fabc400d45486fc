"""The workbook of `--out`."""

import json
import shutil
import subprocess
from datetime import datetime

import pytest
from openpyxl import Workbook, load_workbook
from python_calamine import CalamineWorkbook

import auction
from auction.domain.columns import Column, Measure
from auction.report.render import workbook
from auction.report.view import Table, View
from tests.report.samples import ODD_UNITS

OPENED = ("clear", "odd-clear", "odd-compare", "sweep", "teg", "deferral--compare")
SHEETS = {"constraints": "area_results", "summary": "summary_table"}


def document(folder):
    return json.loads((folder / "result.json").read_bytes())


def cells(sheet, heading):
    return next(column[1:] for column in sheet.iter_cols() if column[0].value == heading)


def written(tmp_path, **tables):
    columns = [Column("start", "Start", Measure.TIME), Column("day", "Day", Measure.DAY)]
    view = View("Test", "", [], [], [], [], [Table(name, "", rows, columns) for name, rows in tables.items()], [])
    (tmp_path / "one.xlsx").write_bytes(workbook.workbook(view, tables))
    return load_workbook(tmp_path / "one.xlsx")


def test_the_summary_comes_first_and_holds_real_numbers(report):
    book, result = load_workbook(report("odd-clear") / "report.xlsx"), document(report("odd-clear"))
    assert book.sheetnames[:3] == ["summary", "awards", "area_results"]
    figures = {label: value for label, value, _ in book["summary"].iter_rows(values_only=True)}
    assert figures["Clearing price"] == result["clearing_price"]
    assert figures["Payment over all years"] == result["contract_payment"]
    assert figures["Input digest"] == result["run"]["input_digest"]
    assert "a proposal" in figures["Rule set"]


def test_a_table_has_formats_a_frozen_header_and_a_filter(report):
    sheet = load_workbook(report("odd-clear") / "report.xlsx")["awards"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
    assert {(cell.data_type, cell.number_format) for cell in cells(sheet, "cleared_mw")} == {("n", "#,##0.000")}
    assert {cell.number_format for cell in cells(sheet, "paid_price")} == {'"€"#,##0.00'}


@pytest.mark.parametrize("name", ["odd-clear", "odd-compare", "odd-explain", "verify", "sweep"])
def test_no_cell_is_a_formula_or_a_link(report, name):
    book = load_workbook(report(name) / "report.xlsx")
    assert [c for sheet in book for row in sheet for c in row if c.data_type == "f" or c.hyperlink] == []
    assert sorted(cell.value for cell in cells(book["offers"], "unit")) == sorted(ODD_UNITS)


@pytest.mark.parametrize("scenario", ["t4-all-island", "t1-top-up", "maximum-against-minimum", "{odd}"])
def test_the_workbook_clears_again_to_the_same_result(command, odd, tmp_path, scenario):
    first = json.loads(
        command("clear", scenario.format(odd=odd), "--no-certify", "--json", "--out", tmp_path / "out").out
    )
    again = json.loads(command("clear", tmp_path / "out" / "report.xlsx", "--no-certify", "--json").out)
    assert first.pop("run")["input_digest"] == again.pop("run")["input_digest"]
    assert first == again


@pytest.mark.parametrize("name", ["odd-compare", "odd-explain", "verify", "sweep"])
def test_the_workbook_of_a_study_holds_the_auction_that_it_studied(report, command, name):
    again = command("clear", report(name) / "report.xlsx", "--rules", "cmc-07-24", "--no-certify", "--json")
    assert json.loads(again.out)["awards"] == document(report("odd-clear"))["awards"]


def test_the_workbook_carries_a_users_own_rule_set_and_reading(command, odd, tmp_path):
    (tmp_path / "mine.toml").write_text('name = "mine"\ntier_bounds = [3]\npenalty_per_year = 12.5\n')
    command("clear", odd, "--rules", tmp_path / "mine.toml", "--reading", "innermost", "--out", tmp_path / "out")
    again = json.loads(command("clear", tmp_path / "out" / "report.xlsx", "--no-certify", "--json").out)
    assert again["run"]["input_digest"] == document(tmp_path / "out")["run"]["input_digest"]
    assert (again["rules"], again["reading"]) == ("mine", "innermost")


def test_times_are_real_dates_and_the_repeated_hour_is_told_apart(tmp_path):
    times = ["2026-10-25T01:30:00+01:00", "2026-10-25T01:30:00+00:00"]
    sheet = written(tmp_path, rows=[{"start": time, "day": time[:10], "unit": time[:10]} for time in times])["rows"]
    assert list(sheet.iter_rows(values_only=True)) == [
        ("start", "start_zone", "day", "unit"),
        (datetime(2026, 10, 25, 1, 30), "UTC+01:00", datetime(2026, 10, 25), "2026-10-25"),
        (datetime(2026, 10, 25, 1, 30), "UTC+00:00", datetime(2026, 10, 25), "2026-10-25"),
    ]


def test_a_table_too_long_for_a_sheet_is_named_and_never_cut_short(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    book = written(tmp_path, long=[{"mw": 1}] * 3, short=[{"mw": 1}] * 2)
    assert book.sheetnames == ["summary", "short"]
    assert any("long.csv" in (cell.value or "") for cell in book["summary"]["A"])


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_opens_each_workbook_and_sums_every_column_to_the_total_in_the_json(report, tmp_path):
    def convert(files, folder):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        arguments = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / folder, *files]
        subprocess.run(arguments, check=True, capture_output=True, timeout=300)

    convert([shutil.copy(report(name) / "report.xlsx", tmp_path / f"{name}.xlsx") for name in OPENED], "opened")

    # Each column as LibreOffice read it goes into one book, beside a formula that LibreOffice then calculates.
    book, expected = Workbook(), {}
    for name in OPENED:
        opened, checked = CalamineWorkbook.from_path(tmp_path / "opened" / f"{name}.xlsx"), len(expected)
        for table, rows in document(report(name)).items():
            if not rows or SHEETS.get(table, table) not in opened.sheet_names or not isinstance(rows, list):
                continue
            for heading, *read in zip(*opened.get_sheet_by_name(SHEETS.get(table, table)).to_python(), strict=True):
                values = [row.get(heading) for row in rows]
                if {type(value) for value in values} - {type(None)} in ({float}, {int}, {int, float}):
                    label, line = f"{name} {table} {heading}", len(expected) + 1
                    expected[label] = sum(filter(None, values))
                    book.active.append([label, f"=SUM(C{line}:XFD{line})", *read])
        assert len(expected) > checked, name
    book.save(tmp_path / "totals.xlsx")
    convert([tmp_path / "totals.xlsx"], "summed")

    summed = CalamineWorkbook.from_path(tmp_path / "summed" / "totals.xlsx").get_sheet_by_index(0)
    totals = {label: total for label, total, *_ in summed.to_python()}
    assert totals == pytest.approx(expected, rel=1e-13, abs=1e-4)
    assert totals["clear awards cleared_mw"] == pytest.approx(document(report("clear"))["cleared_mw"], abs=1e-6)
    for name in ("clear", "odd-clear"):
        assert (
            auction.load(tmp_path / "opened" / f"{name}.xlsx").digest == document(report(name))["run"]["input_digest"]
        )
    opened = load_workbook(tmp_path / "opened" / "odd-clear.xlsx")
    assert sorted(cell.value for cell in cells(opened["awards"], "unit")) == sorted(ODD_UNITS)
