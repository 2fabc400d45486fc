"""Headings and workbooks as analysts keep them, and the near cases that must not be taken for them."""

from fractions import Fraction

import pytest
from openpyxl import Workbook

import auction
from auction.files.claims import CLAIM
from auction.files.formats.grid import Grid
from auction.files.problem_log import ProblemLog
from auction.files.scenario.beliefs import BELIEFS
from auction.files.scenario.projects import PROJECTS
from auction.files.scenario.tables import CONSTRAINTS, DEMAND, OFFERS
from auction.files.tables.table import read_table
from auction.settlement.inputs.statement import STATEMENT
from auction.study.qualified.derating import DERATING
from auction.study.qualified.parameters import read_parameters


def read(spec, text):
    log = ProblemLog()
    return read_table(Grid("table.csv", [line.split(",") for line in text.splitlines()], ","), spec, log), log


@pytest.mark.parametrize(
    ("spec", "text", "column", "value"),
    [
        (OFFERS, "unit,BID_VOLUME_KW,price,flexible\nA,2500,9000,y", "mw", 2500),
        (OFFERS, "unit,mw,Proposed Offer (€/kW),flexible\nA,1,9,y", "price", 9000),
        (OFFERS, "unit,mw,price,Break-even Cost (€/kW),flexible\nA,1,9000,8,y", "cost", 8000),
        (OFFERS, "Unit Name,CMU ID,mw,price,flexible\nAsh,GU_1,1,9000,y", "unit", "GU_1"),
        (OFFERS, "unit,Owner,mw,price,flexible\nA,Birch,1,9000,y", "participant", "Birch"),
        (OFFERS, "unit,Owner,Company,mw,price,flexible\nA,Birch,Birch Two,1,9000,y", "participant", "Birch"),
        (OFFERS, "unit,New / Existing,mw,price,flexible\nA,New,1,9000,y", "kind", "new"),
        (CONSTRAINTS, "Areas\nLCC Name,Min Required Volume (MW)\nX,9", "required_mw", 9000),
        (DEMAND, "mw,Demand Price (€/kW)\n10,90", "price", 90000),
        (CONSTRAINTS, "area,min,Already Awarded Volume (MW)\nX,9,4", "awarded_mw", 4000),
        (DERATING, "technology,Capacity To (MW),factor\nGas,50,0.9", "to_mw", 50),
        (BELIEFS, "Existing/New,Probability of Exemption (%)\nnew,80", "exempt", Fraction(4, 5)),
        (PROJECTS, "unit,option,mw,years,Annual Running Costs (€m)\nA,big,1,5,2", "fixed_cost", 2_000_000),
        (CLAIM, "unit,Cleared Volume (MW)\nA,7", "cleared_mw", 7),
    ],
)
def test_a_column_is_read_under_a_fuller_heading(spec, text, column, value):
    table, log = read(spec, text)
    assert (table[column], log.errors, log.warnings) == ([value], [], [])


@pytest.mark.parametrize(
    "headings",
    [
        "Cleared Volume Last Year (MW),Other",
        "Not Cleared Volume (MW),Other",
        "Cleared Volume (MWh),Other",
        "Cleared Volume (forecast),Other",
        "Cleared Volume (MW),Revised Cleared Volume (MW)",
    ],
)
def test_a_heading_that_may_mean_something_else_is_not_taken(headings):
    table, log = read(CLAIM, f"unit,{headings}\nA,7,8")
    assert not table.has("cleared_mw")
    assert log.errors


def test_two_headings_for_one_column_must_agree():
    headings = "unit,Cleared Volume (MW),Cleared Capacity (MW)"
    assert "two columns" in read(CLAIM, f"{headings}\nA,7,8")[1].errors[0].message
    assert read(CLAIM, f"{headings}\nA,7,7")[0].ok


def test_the_date_of_a_statement_is_not_taken_for_its_period():
    table, log = read(STATEMENT, "Statement Date,line,amount\n2027-02-10,paid,5")
    assert not table.has("period")
    assert "'Statement Date'" in log.errors[0].message


def test_a_proposed_bid_in_mw_is_no_price(refused):
    assert "'price'" in str(refused(offers="unit,mw,Proposed Bid (MW),flexible\nA,1,9000,y")[0])


def test_a_gross_requirement_needs_earlier_awards(folder, load, refused):
    scenario = load(constraints="area,Gross Requirement (MW),Previously Awarded (MW)\nX,90,40")
    assert scenario.areas[0].required_kw == 50_000

    gross_alone = "area,Gross Requirement (MW)\nX,90"
    assert "is gross" in refused(constraints=gross_alone)[0].message
    cured = auction.load(folder(constraints=gross_alone), columns={"Gross Requirement (MW)": "required_mw"})
    assert cured.areas[0].required_kw == 90_000


def test_a_sheet_of_notes_is_passed_over_but_not_a_second_table(folder, tmp_path):
    book = Workbook()
    book.active.append(["Synthetic figures, for the board."])
    book.create_sheet("Curve").append(["mw", "price"])
    sheet = book.create_sheet("Stack")
    sheet.append(["unit", "mw", "price", "flexible"])
    sheet.append(["B", 5, 9000, "y"])
    book.save(tmp_path / "stack.xlsx")
    assert list(auction.load(folder(), offers=tmp_path / "stack.xlsx").units) == ["B"]

    book.copy_worksheet(sheet)
    book.save(tmp_path / "stack.xlsx")
    with pytest.raises(auction.InputError, match="no sheet 'offers'"):
        auction.load(folder(), offers=tmp_path / "stack.xlsx")


def test_parameters_may_go_by_their_initials(tmp_path):
    path = tmp_path / "parameters.csv"
    path.write_text("Requirement,500\nNet CONE,100000\nAPC,140000\nECPC,45000\nEUR/GBP,0.85\n")
    scenario = read_parameters(path, None, None, "dry run", ProblemLog())
    assert (scenario.price_cap, scenario.existing_price_cap, scenario.gbp_per_eur) == (140000, 45000, Fraction("0.85"))
