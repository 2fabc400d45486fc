"""A sheet's state, its shapes and its cells' formats."""

import pytest
import xlsxwriter

import auction
from tests.files.forms import write_ods, write_xlsx

HEAD = ["unit", "mw", "price", "flexible"]
NEW, OLD = [HEAD, ["A", 100, 40000, "yes"]], [HEAD, ["A", 100, 1, "yes"]]


@pytest.fixture
def book(tmp_path, folder):
    """Loads offers from a workbook of these sheets, after `change` has had the last of them."""

    def load(sheets, hidden=(), change=lambda book, sheet: None):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as written:
            for name, rows in sheets.items():
                sheet = written.add_worksheet(name)
                for index, row in enumerate(rows):
                    sheet.write_row(index, 0, row)
                (sheet.hide if name in hidden else sheet.activate)()
            change(written, sheet)
        found = auction.load(folder(), offers=path)
        return [pair.price for pair in found.pairs], "\n".join(map(str, found.warnings))

    return load


@pytest.mark.parametrize(
    "sheets",
    [
        {"offers": OLD, "Final": NEW},
        {"Offers": OLD, "Offers v2": NEW, "Read me": [["Some words"]]},
        {"Lists": [["yes"], ["no"]], "Sheet1": NEW},
        {"Sheet1": OLD, "Sheet2": NEW},
    ],
)
def test_a_hidden_sheet_gives_way_to_the_visible_one(book, sheets):
    assert book(sheets, hidden=list(sheets)[:1])[0] == [40000]


def test_a_hidden_sheet_that_is_read_is_told(book):
    prices, warnings = book({"offers": NEW, "Read me": [["Some words"]]}, hidden=["offers"])
    assert prices == [40000]
    assert "hidden" in warnings


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda book, sheet: sheet.write(1, 0, "A", book.add_format({"font_strikeout": 1})),
            "row 2: the row is struck",
        ),
        (lambda book, sheet: sheet.set_row(1, options={"hidden": 1}), "row 2: the row is hidden"),
        (lambda book, sheet: sheet.set_column(2, 2, options={"hidden": 1}), "'price' is hidden"),
        (lambda book, sheet: sheet.insert_textbox(1, 5, "Draft 2028"), "the text box 'Draft 2028'"),
    ],
)
def test_what_the_eye_would_count_otherwise_is_told(book, change, words):
    prices, warnings = book({"offers": NEW}, change=change)
    assert prices == [40000]
    assert words in warnings


def test_a_second_table_beneath_the_first_is_told(book):
    assert "headings come again" in book({"offers": [*NEW, [], ["Last year"], HEAD, ["B", 1, 1, "no"]]})[1]


def test_a_text_box_or_a_sheets_name_that_gives_another_unit_is_refused(book):
    with pytest.raises(auction.InputError, match="sterling"):
        book({"offers": NEW}, change=lambda book, sheet: sheet.insert_textbox(1, 5, "All prices in £"))
    with pytest.raises(auction.InputError, match="sterling"):
        book({"Bids GBP": NEW})


def test_a_shape_in_an_ods_cell_is_not_its_value(tmp_path, folder):
    box = "<draw:frame><draw:text-box><text:p>2028</text:p></draw:text-box></draw:frame>"
    shape = f"<table:table-cell>{box}</table:table-cell>"
    path = write_ods(tmp_path / "c.ods", {"constraints": [["area", "required_mw", "maximum_mw"], ["Dublin", 5, shape]]})
    assert auction.load(folder(), constraints=path).areas[0].maximum_kw is None


@pytest.mark.parametrize(
    ("mw", "price"),
    [
        ((100000, '#,##0" kW"'), 40000),
        (100, (40, '"€"0.00"/kW"')),
        (100, (40, "0\\k")),
        ((100, '0.0 "MW"'), (40000, '[$€-x-euro2] #,##0,"k"')),
        ((100, "#,##0;[Red]-#,##0"), (40000, '_-"€"* #,##0_-;\\-"€"* #,##0_-')),
    ],
)
def test_a_unit_that_only_the_format_shows_is_converted(tmp_path, folder, mw, price):
    path = write_xlsx(
        tmp_path / "o.xlsx", {"offers": [["unit", "quantity", "price", "flexible"], ["A", mw, price, "y"]]}
    )
    assert [(pair.kw, pair.price) for pair in auction.load(folder(), offers=path).pairs] == [(100_000, 40000)]


@pytest.mark.parametrize(
    "code", ["0%", '"$"#,##0', "[$$-409]#,##0", "[$CHF] 0", '0" €/MWh"', '0" per month"', "[$£-809]0"]
)
def test_a_format_in_a_unit_that_does_not_fit_is_refused(tmp_path, folder, code):
    path = write_xlsx(tmp_path / "o.xlsx", {"offers": [HEAD, ["A", 100, (40000, code), "yes"]]})
    with pytest.raises(auction.InputError, match="row 2, column price"):
        auction.load(folder(), offers=path)
