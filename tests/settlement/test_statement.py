"""`--against STATEMENT`."""

import pandas as pd
import pytest

from auction import settlement
from tests.settlement.helpers import prices, refusal, run, table, warnings
from tests.settlement.test_command import EXAMPLES
from tests.settlement.test_positions import position

HEAD = "period,unit,line,amount"
TWO_DAYS = position([30] * 3, [40] * 3, [600] * 3, [900] * 3, first="2027-02-01 23:00")
LINES = {"scarcity": "prs", "teg": "ctegac", "deferral": "paid", "dop": "dop", "capacity": "net", "all": "paid"}


def differences(*lines, tables=TWO_DAYS, **keywords):
    return settlement.settle("capacity", against=table(*lines), **tables, **keywords).differences


@pytest.mark.parametrize(("rule", "name"), EXAMPLES.items())
def test_our_own_rows_reconcile_and_a_planted_cent_does_not(rule, name, tmp_path):
    rows, file = pd.DataFrame(run("settle", rule, name, "--json").json["rows"]), tmp_path / "statement.csv"
    statement = rows.filter(["unit", "participant"]).assign(period=rows.iloc[:, 0], line=LINES[rule])
    statement["amount"] = rows[LINES[rule]].round(2)
    statement.to_csv(file, index=False)
    ran = run("settle", rule, name, "--against", file, "--json")
    assert (ran.status, ran.json["differences"], ran.json["against"]["lines"]) == (0, [], len(rows))
    statement.loc[1, "amount"] += 0.01
    statement.round(2).to_csv(file, index=False)
    ran = run("settle", rule, name, "--against", file, "--json")
    assert ran.status == 1 and [(row["row"], row["difference"]) for row in ran.json["differences"]] == [(3, 0.01)]
    assert ran.json["trace"]


def test_differences_over_the_tolerance_come_largest_first_with_our_trace():
    lines = (HEAD, "2027-02,G,Day-ahead charge,-9001", "2027-02,G,balancing_charge,-11000", "2027-02,G,net,-31700")
    found = differences(*lines, tolerance=1)
    assert found[["line", "ours", "difference"]].to_numpy().tolist() == [
        ["balancing_charge", -12_000, 1000],
        ["net", -31_500, -200],
    ]
    assert "-10 × max(900 − 500, 0) = -4,000" in found.trace[0]
    assert len(differences(*lines, tolerance=0.99)) == 3


@pytest.mark.parametrize(
    "lines",
    [
        ["2026/27,G,difference_charge,-33000"],
        ["Feb-27,G,difference_charge,-33000"],
        [",G,difference_charge,-33000"],
        ["2027-02-01,G,difference_charge,-33000"],  # a month, as a workbook holds it
        ["2027-02-01,G,difference_charge,-22000", "2027-02-02,G,difference_charge,-11000"],
        ["2027-02-01 23:30,G,day_ahead_earnings,18000", "2027-02-02 00:00,G,capacity_payment,500"],
        ["2027-02,G,difference_charge,-30000", "2027-02,G,difference_charge,-3000"],
    ],
)
@pytest.mark.parametrize("subject", ["unit", "participant"])
def test_a_statement_may_be_by_any_period_and_by_unit_or_participant(lines, subject):
    lines = [line.replace(",G,", ",Gen,") if subject == "participant" else line for line in lines]
    assert differences(HEAD.replace("unit", subject), *lines).empty
    assert differences(HEAD.replace("unit", subject), *lines[:-1], lines[-1] + ".5").difference.abs().tolist() == [0.5]


def test_a_stop_loss_limit_falls_on_the_later_half_hours():
    tables = {"awards": table("unit,cleared_mw,paid_price", "G,1,400"), "prices": prices("2027-02-03 17:00", [900] * 3)}
    times = {"17:00": -200, "17:30": -100, "18:00": 0}
    lines = [f"2027-02-03 {time},G,difference_charge,{amount}" for time, amount in times.items()]
    assert differences(HEAD, *lines, tables=tables).empty


def test_a_statement_may_be_a_workbook_with_dates(tmp_path):
    rows = {"period": pd.to_datetime(["2027-02-01", "2027-02-02"]), "unit": "G", "line": "net"}
    pd.DataFrame({**rows, "amount": [-21_000, -10_400]}).to_excel(tmp_path / "theirs.xlsx", index=False)
    found = settlement.settle("capacity", against=tmp_path / "theirs.xlsx", **TWO_DAYS).differences
    assert found[["period", "difference"]].to_numpy().tolist() == [["2027-02-02", 100]]


def test_a_statements_times_are_in_the_zone_that_its_heading_names():
    summer = position([30, 0, 0], [40, 0, 0], [600] * 3, [900] * 3, first="2027-07-01 17:00")
    assert differences("start (UTC),unit,line,amount", "2027-07-01 16:00,G,net,-10500", tables=summer).empty


def test_a_sterling_statement_is_compared_in_sterling():
    lines = (f"{HEAD},currency", "2027-02,G,difference_charge,-26400,GBP")
    assert differences(*lines, parameters={"gbp_per_eur": 0.8}).empty
    assert "no exchange rate" in refusal(differences, *lines)


def test_what_only_one_side_has_is_never_passed_in_silence():
    (row,) = differences(HEAD, "2027-02,H,net,7").itertuples()
    assert pd.isna(row.ours) and row.difference == 7
    result = settlement.settle("teg", "teg-evening", against=table(HEAD, "2027-01-12 17:00,CCGT_1,ctegac,112500"))
    assert result.differences.empty and "no row for 1 amount of ours" in warnings(result)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("2027-02,G,diference_charge,1", "row 2, column line: this rule has no line"),
        ("February,G,net,1", "row 2, column period"),
        ("2027-02,G,net,", "row 2, column amount"),
    ],
)
def test_a_bad_statement_is_an_error_and_not_a_difference(line, said):
    assert said in refusal(differences, HEAD, line)


def test_the_summary_and_the_reports_lead_with_the_differences(tmp_path):
    (file := tmp_path / "theirs.csv").write_text(f"{HEAD}\n2027-01-12,CCGT_1,ctegac,122000\n")
    ran = run("settle", "teg", "teg-evening", "--against", file, "--out", tmp_path / "out")
    assert ran.status == 1 and "1 of the statement's 1 line differs" in ran.out
    assert ran.out.count("112,500.00 + 10,000.00") == 1 and (tmp_path / "out" / "differences.csv").exists()
    assert run("settle", "teg", "teg-evening", "--against", file, "--tolerance", 500).status == 0
    assert run("settle", "teg", "teg-evening", "--against", file, "--compare").status == 2
