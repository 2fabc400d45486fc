"""Columns that say which rows count, `--where`, tables that state a model, and rows that sum others."""

import json
from fractions import Fraction

import pandas as pd
import pytest

import auction
from auction import settlement
from auction.domain.cures import Surface, cures_for
from auction.files.formats.grid import Grid
from auction.files.formats.settings import from_sheet
from auction.files.problem_log import ProblemLog
from auction.files.tables import bulk
from auction.files.tables.columns import Number
from auction.files.tables.renaming import renaming
from auction.files.tables.table import read_table
from auction.settlement.inputs.parameters import layer
from auction.settlement.inputs.statement import STATEMENT
from auction.settlement.inputs.tables import METERS, PARAMETERS
from auction.settlement.rules.capacity.rule import AWARDS, DAY_AHEAD, POSITIONS
from auction.settlement.rules.chain.rule import SUPPLIERS
from auction.study.draws.study_file import read_study
from auction.study.draws.study_sheets import VARY
from auction.study.qualified.units import QUALIFIED
from tests.files.test_round_trip import bulk_column

RUNS = """start,unit,metered_mwh,Run
2027-01-14 17:00,A,10,Initial
2027-01-14 17:00,A,11,M+4
2027-01-14 17:30,A,20,Initial
2027-01-14 17:30,A,21,M+4
"""
LISTED = "unit,owner,technology,mw"


def cells(text):
    return Grid("t.csv", [line.split(",") for line in text.splitlines()], ",")


def read(spec, text, columns=None, where=None):
    log = ProblemLog()
    with renaming(columns, log.warn, where):
        return read_table(cells(text), spec, log)


def offers(heading, first, second):
    return f"unit,mw,price,flexible,{heading}\nA,100,40000,yes,{first}\nB,50,30000,yes,{second}\n"


@pytest.mark.parametrize(
    ("heading", "kept", "other"),
    [
        ("Status", "Submitted", "Withdrawn"),
        ("Stádas", "Accepted", "REJECTED on appeal"),
        ("Notes", "", "cancelled"),
        ("Include?", "Y", "N"),
        ("Active", "1", "0"),
        ("Decision", "Tá", "Níl"),
        ("Scenario", "Base", "High wind"),
        ("Side", "Sell", "Buy"),
    ],
)
def test_such_a_column_is_refused_until_its_rows_are_chosen(refused, folder, heading, kept, other):
    text = offers(heading, kept, other)
    (problem,) = refused(offers=text)
    assert heading in problem.message
    assert (problem.remedies[0].setting, problem.remedies[0].value) == ("where", kept)

    chosen = auction.load(folder(offers=text), where={heading: kept.upper()})
    assert (list(chosen.units), chosen.warnings) == (["A"], ())
    assert f"Left out: 1 row whose '{heading}' is not" in str(chosen.tables_read[0])
    assert list(auction.load(folder(offers=text), columns={heading: "ignore"}).units) == ["A", "B"]


@pytest.mark.parametrize(
    "column",
    [
        ("County", "Cork", "Clare"),
        ("Remarks", "withdrawn last year and now back", ""),
        ("Status", "Submitted", "Validated"),
        ("Side", "Sell", "Sell"),
        ("Version", "2", "3"),
        ("Checked", "Y", "N"),
        ("Rating", "B", "A"),
        ("Grid access", "Firm", "Non-firm"),
        ("Planning status", "Granted", "Pending"),
    ],
)
def test_a_harmless_column_is_listed_and_earns_no_warning(load, column):
    scenario = load(offers=offers(*column))
    assert (len(scenario.units), scenario.warnings, scenario.tables_read[0].not_read) == (2, (), column[:1])


def test_the_option_the_setting_and_the_keyword_choose_the_same_rows(command, folder, load):
    text = offers("Status", "Final", "Withdrawn") + "C,5,1000,yes,Conditional\n"
    words = ("--where", "offers:Status=Final", "--where", "offers:status=conditional")
    assert json.loads(command("check", folder(offers=text), *words, "--json").stdout)["offered_mw"] == 105
    assert list(auction.load(folder(offers=text), where={"Status": ["Final", "Conditional"]}).units) == ["A", "C"]
    assert list(load(offers=text, settings="where,Status=Final\nwhere,Status=Conditional").units) == ["A", "C"]
    assert list(load(offers=text, auction='[where.offers]\nStatus = ["Final", "Conditional"]').units) == ["A", "C"]


def test_a_study_and_a_settlement_folder_keep_the_setting(folder, tmp_path):
    home = folder(offers=offers("Status", "Final", "Withdrawn"))
    (home / "study.toml").write_text("")
    with pytest.raises(auction.InputError, match=r'set where = \{"offers:Status" = "Final"\}'):
        auction.sweep(home, workers=1, journal=tmp_path / "runs")
    (home / "study.toml").write_text('where = {"offers:Status" = "Final"}')
    assert list(auction.load(home).units) == ["A"]
    assert (list(read_study(home).base.units), read_study(home).base.warnings) == (["A"], ())

    (month := tmp_path / "month").mkdir()
    (month / "awards.csv").write_text("unit,cleared_mw,paid_price\nA,100,50000")
    (month / "prices.csv").write_text("start,price,Type\n2027-01-14 17:00,600,Indicative\n2027-01-14 17:00,900,Initial")
    assert settlement.settle("capacity", month, where={"Type": "Indicative"}).to_dict()["difference_charge"] == -5000
    (month / "settlement.toml").write_text('where = "Type=Initial"')
    assert settlement.settle("capacity", month).to_dict()["difference_charge"] == -20000


def test_a_value_that_no_row_has_is_refused_and_a_heading_that_no_table_has_is_told(folder):
    home = folder(offers=offers("County", "Cork", "Clare"))
    with pytest.raises(auction.InputError, match="no row has 'Crok' under 'County': choose among 'Clare', 'Cork'"):
        auction.load(home, where={"County": "Crok"})
    assert "'Conty'" in auction.load(home, where={"Conty": "Cork"}).warnings[0].message


@pytest.mark.parametrize(
    ("surface", "words"),
    [
        (Surface.COMMAND, 'use --where "meters:Run=Initial"'),
        (Surface.FUNCTION, 'pass where={"meters:Run": "Initial"}'),
        (Surface.SETTINGS, 'set where = {"meters:Run" = "Initial"}'),
        (Surface.WORKBENCH, "choose “Keep the rows whose 'Run' is 'Initial'”"),
    ],
)
def test_a_cure_suits_where_the_user_is(surface, words):
    with cures_for(surface):
        assert words in read(METERS, RUNS).log.errors[0].cure


@pytest.mark.parametrize("heading", ["Run", "Cineál"])
@pytest.mark.parametrize("as_frame", [False, True])
def test_both_readers_tell_rows_apart_and_choose_them(heading, as_frame, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)
    monkeypatch.setattr(bulk, "SMALL_ROWS", 0)
    (path := tmp_path / "meters.csv").write_text(RUNS.replace("Run", heading), encoding="utf-8")
    source = pd.read_csv(path) if as_frame else path
    small, large = read_table(source, METERS, ProblemLog()), bulk.read_bulk(source, METERS, ProblemLog())
    assert small.log.errors == large.log.errors
    assert "tells apart" in large.log.errors[0].message

    for where, rows, figures in (({heading: "m+4"}, [3, 5], [11, 21]), ({"metered_mwh": 20}, [4], [20])):
        with renaming(None, pytest.fail, where):
            small, large = read_table(source, METERS, ProblemLog()), bulk.read_bulk(source, METERS, ProblemLog())
        assert list(small.row_numbers) == list(large.row_numbers) == rows
        assert small["metered_mwh"] == bulk_column(large, METERS.columns[2]) == figures


def test_the_hour_that_comes_twice_is_no_second_run():
    text = "start,unit,metered_mwh,Season\n2027-10-31 01:00,A,1,summer\n2027-10-31 01:00,A,2,winter"
    assert read(METERS, text).ok


@pytest.mark.parametrize("ending", ["\x1a", "\r\n\x1a", "\n\x1a\x1a\x00\x00"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_both_readers_pass_over_a_closing_ctrl_z(ending, encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)
    text = "start,unit,metered_mwh\n2027-01-14 17:00,A,1.5\n2027-01-14 17:30,A,2.5"
    (path := tmp_path / "meters.csv").write_bytes((text + ending).encode(encoding))
    small, large = read_table(path, METERS, ProblemLog()), bulk.read_bulk(path, METERS, ProblemLog())
    assert small.log.errors == large.log.errors == []
    assert small["metered_mwh"] == bulk_column(large, METERS.columns[2]) == [Fraction(3, 2), Fraction(5, 2)]


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        (STATEMENT, "line,amount,Dr/Cr\npayment,{}1000,Debit\npayment,5,Credit"),
        (STATEMENT, "line,amount,DC\npayment,{}1000,D\npayment,5,C"),
        (STATEMENT, "line,amount,Sign\npayment,{}1000,-\npayment,5,+"),
        (POSITIONS, "start,unit,day_ahead_mwh,B/S\n2027-01-14 17:00,A,{}30,Buy"),
        (METERS, "start,unit,metered_mwh,Channel\n2027-01-14 17:00,A,{}30,Active Import"),
    ],
)
def test_a_side_is_refused_until_its_figures_bear_its_sign(spec, text):
    (problem,) = read(spec, text.format("")).log.errors
    assert "negative" in problem.cure
    assert read(spec, text.format("-")).ok

    heading = text.split("\n")[0].split(",")[-1]
    side = text.split("\n")[1].split(",")[-1]
    assert not read(spec, text.format(""), where={heading: side}).ok


@pytest.mark.parametrize(("market", "is_read"), [("BZN|IE(SEM)", True), ("IE", True), ("BZN|GB", False), ("FR", False)])
def test_another_markets_prices_are_refused(market, is_read):
    assert read(DAY_AHEAD, f"start,price,Area\n2027-01-14 17:00,90,{market}").ok == is_read


def test_losers_with_nothing_awarded_may_keep_their_status():
    text = "unit,cleared_mw,paid_price,Result\nA,100,50000,Successful\nB,{},50000,Unsuccessful"
    assert (read(AWARDS, text.format(0)).ok, read(AWARDS, text.format(5)).ok) == (True, False)


def test_a_lists_status_is_its_kind_only_if_it_says_existing_or_new():
    assert read(QUALIFIED, "unit,mw,Status\nA,5,New")["kind"] == ["new"]
    text = "unit,mw,Status\nA,5,Qualified\nB,6,Not qualified"
    (problem,) = read(QUALIFIED, text).log.errors
    assert problem.remedies[0].setting == "where"
    chosen = read(QUALIFIED, text, where={"Status": "Qualified"})
    assert (chosen.ok, chosen["unit"]) == (True, ["A"])


@pytest.mark.parametrize(
    ("spec", "text"),
    [(VARY, "what,how,values,{}\nprice,scale,1.1,2"), (PARAMETERS, "name,value,{}\nstrike_price,500,2")],
)
def test_a_table_that_states_a_model_has_no_unread_cells(spec, text):
    assert "'Upper'" in read(spec, text.format("Upper")).log.errors[0].message
    assert not read(spec, text.format(",Comment") + ",x").ok
    assert read(spec, text.format("Analyst's notes")).ok
    assert read(spec, text.format("Upper"), columns={"Upper": "ignore"}).ok


@pytest.mark.parametrize(
    "text",
    [
        "Parameter,Value,Units,Source\nNet CONE,110,€/kW/yr,the 2029 paper",
        "Parameter,Unit,Value\nNet CONE,EUR per kW,110",
        "Net CONE,110,€/kW\nRate,0.86,£/€",
        "Net CONE,110000,as published",
    ],
)
def test_a_settings_unit_holds_wherever_it_stands(text):
    settings = from_sheet(cells(text), ProblemLog())
    assert (settings.get("net_cone", Number("EUR/MW/yr")), settings.log.errors) == (110_000, [])


def test_a_settlement_parameters_unit_is_converted_or_refused():
    log = ProblemLog()
    given = layer(cells("name,value,Unit\nstrike_price,0.5,€/kWh\ngbp_per_eur,0.86,£/€\nannual_stop_loss,150,%"), log)
    assert [entries[0]["value"] for entries in given.values.values()] == [500, Fraction("0.86"), Fraction(3, 2)]
    assert not log.errors
    layer(cells("name,value,Unit\nstrike_price,500,£/MWh\nstrike_price,500,GU_1"), log)
    assert [problem.row for problem in log.errors] == [2, 3]


@pytest.mark.parametrize("text", ["Setting,Value,High case\nNet CONE,1,2\nSeed,3,4", "Net CONE,110000,120000"])
def test_a_settings_second_value_is_refused(text):
    assert len(set(from_sheet(cells(text), ProblemLog()).log.errors)) == 1


@pytest.mark.parametrize(
    "rows",
    [
        "A,Oak,Gas,10\nB,Oak,Gas,5.5\nOak Total,,,15.5\nC,Elm,Gas,7\nElm Total,,,7\nGrand Total,,,22.5",
        "A,Oak,Gas,10\nB,Oak,Gas,5.5\nSubtotal,,,15.5\nC,Elm,Gas,7\nSubtotal,,,7",
        "A,Oak,Gas,10\nB,Oak,Gas,5.5\nC,Elm,Gas,7\nIomlán,,,22.5",
        "Oak,,,15.5\nA,Oak,Gas,10\nB,Oak,Gas,5.5\nElm Total,,,7\nC,Elm,Gas,7",
        "A,Oak,Gas,10\nB,Oak,Gas,5.5\nC,,,7",
    ],
)
def test_a_row_that_sums_others_is_no_unit(rows):
    table = read(QUALIFIED, f"{LISTED}\n{rows}")
    assert (table.ok, table["unit"]) == (True, ["A", "B", "C"])


def test_a_subtotal_that_is_not_the_sum_is_refused_and_a_unit_that_happens_to_be_is_kept():
    assert "not the sum" in read(QUALIFIED, f"{LISTED}\nA,Oak,Gas,10\nOak Total,,,15").log.errors[0].message
    assert len(read(QUALIFIED, f"{LISTED}\nA,Oak,Gas,10\nB,Oak,Gas,5\nMean Total,Elm,Gas,15")) == 3


@pytest.mark.parametrize("closing", ["Average,650", "Mean,650\nMax,900\nMin,400", "Weighted avg.,612"])
def test_closing_statistics_are_no_prices(closing):
    table = read(DAY_AHEAD, f"start,price\n2027-01-14 17:00,900\n2027-01-14 18:00,400\n{closing}")
    assert (table.ok, table["price"]) == (True, [900, 400])


@pytest.mark.parametrize("headings", ["Price (€/kW),Price (€/MW)", "Price (€/MW),Price (€/kW)"])
def test_two_prices_that_agree_are_one(load, refused, headings):
    text = f"unit,mw,flexible,{headings}\nA,1,yes," + ("{},46153" if headings.startswith("Price (€/kW") else "46153,{}")
    assert load(offers=text.format(46.15)).pairs[0].price == 46153
    assert "two columns" in refused(offers=text.format(46.2))[0].message


def test_a_losers_dash_or_blank_is_nothing_cleared(command, folder, tmp_path):
    home = folder(offers=offers("Note", "", "") + "C,500,95000,yes,\nD,500,96000,yes,\n")
    (claim := tmp_path / "claim.csv").write_text("unit,cleared_mw,paid_price\nA,100,40000\nB,50,40000\nC,-,-\nD,,")
    ran = command("verify", home, claim, "--json")
    document = json.loads(ran.stdout)
    assert (document["breaches"], document["unread"], ran.stderr) == ([], [], "")


@pytest.mark.parametrize(("last", "suppliers"), [("All suppliers,500", 2), ("Overall,500", 2), ("All Hallows,70", 3)])
def test_a_row_for_all_is_skipped_only_if_it_is_their_sum(last, suppliers):
    table = read(SUPPLIERS, f"Supplier,Metered Demand (MWh)\nElm,300\nAsh,200\n{last}\n")
    assert len(table) == suppliers
