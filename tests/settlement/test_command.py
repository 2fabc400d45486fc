"""The command on the bundled examples: JSON, comparisons, traces, templates and bad input."""

import json
import re
import shutil
from datetime import datetime
from fractions import Fraction
from pathlib import Path

import pytest
from openpyxl import load_workbook

from auction import settlement
from auction.files.formats.sources import locate
from tests.settlement.helpers import cents, refusal, run

EXAMPLES = {
    "scarcity": "scarcity-evening",
    "teg": "teg-evening",
    "deferral": "deferral-ledger",
    "dop": "dop-morning",
    "capacity": "capacity-spike",
    "all": "stress-week",
}
KEYS = {
    "scarcity": "start qstr_mw qorr_mw prs affected",
    "teg": "day unit ctegac cday",
    "deferral": "participant amount cpda paid",
    "dop": "start unit dop basis",
    "capacity": "month unit capacity_payment difference_charge",
    "all": "participant amount cpda paid",
}
SAMPLE = Path(__file__).parent / "format-1"
every_example = pytest.mark.parametrize(("rule", "name"), EXAMPLES.items())


@every_example
def test_an_example_runs_by_name_and_so_do_its_copies(rule, name, tmp_path):
    ran = run("settle", rule, name, "--json")
    assert (ran.status, ran.err, ran.json["format"], ran.json["rules"]) == (0, "", 1, "after")
    assert set(KEYS[rule].split()) <= ran.json["rows"][0].keys()
    for copy in (tmp_path / "mine", tmp_path / "mine.xlsx"):
        assert run("new", copy, "--from", name).status == 0
        assert run("settle", rule, copy, "--json").json["rows"] == ran.json["rows"]


@every_example
def test_a_comparison_is_the_versions_side_by_side(rule, name):
    document = run("settle", rule, name, "--compare", "--json").json
    alone = run("settle", rule, name, "--rules", document["baseline"], "--json").json
    assert document["results"][0]["rows"] == alone["rows"]
    changes = cents(row["change"] for row in document["participants"])
    assert any(changes) and changes == sorted(changes, reverse=True)
    for row, change in zip(document["participants"], changes, strict=True):
        assert change == round(100 * (row["after"] - row[document["baseline"]]))


@pytest.mark.parametrize("rule", EXAMPLES)
@pytest.mark.parametrize("options", [[], ["--compare"], ["--compare", "--trace", "2027-01-12"]])
def test_every_summary_and_report_can_be_written(rule, options, tmp_path):
    ran = run("settle", rule, SAMPLE, *options, "--out", tmp_path / "out")
    assert ran.status == 0, ran.err
    assert "Synthetic data" in ran.out
    assert {"report.html", "report.xlsx", "result.json", "rows.csv"} <= {file.name for file in tmp_path.glob("out/*")}


@pytest.mark.parametrize(
    ("rule", "first"), [("scarcity", datetime(2027, 1, 12, 17)), ("deferral", datetime(2027, 1, 3))]
)
def test_a_workbook_holds_periods_as_dates(rule, first, tmp_path):
    assert run("settle", rule, EXAMPLES[rule], "--compare", "--out", tmp_path / "out").status == 0
    assert load_workbook(tmp_path / "out" / "report.xlsx")["timeline"]["A2"].value == first


def test_a_synthetic_auction_is_labelled_so_beside_ones_own_prices():
    assert "is synthetic" in run("settle", "capacity", "t4-all-island", "--prices", SAMPLE / "prices.csv").out


def holds(now, kept):
    if isinstance(kept, dict):
        return all(key in now and holds(now[key], value) for key, value in kept.items())
    return len(now) == len(kept) and all(map(holds, now, kept)) if isinstance(kept, list) else now == kept


@pytest.mark.parametrize("rule", EXAMPLES)
def test_input_of_format_1_still_gives_every_key_that_it_gave(rule):
    kept = json.loads((SAMPLE / "results" / f"{rule}.json").read_text())
    assert holds(run("settle", rule, SAMPLE, "--set", "capacity_settlement=weekly", "--json").json, kept)


def test_the_public_names():
    rules = {"scarcity", "teg", "deferral", "dop", "capacity", "chain"}
    assert set(settlement.__all__) == {*rules, "settle", "compare", "Settlement", "SettlementComparison"}


@pytest.mark.parametrize("rule", EXAMPLES)
def test_the_arithmetic_of_a_trace_gives_its_figure(rule, t4):
    compared = settlement.compare(rule, EXAMPLES[rule], **({"awards": t4} if rule == "all" else {}))
    steps, worked = compared.trace("2029-01-10 17:30") if rule == "all" else compared.trace(), 0
    assert (steps[["paragraph", "version", "inputs", "arithmetic"]] != "").all(axis=None)
    assert set(steps.standing) <= {"text", "reading", "assumed"}
    for step in steps.itertuples():
        left = re.sub(r"(?<=\d),(?=\d{3})|…", "", step.arithmetic.split("so ")[-1].split(" = ")[0])
        if re.fullmatch(r"(max|[-\d.,()+×−/ ])+", left):
            exact = re.sub(r"[\d.]+", r"F('\g<0>')", left).replace("×", "*").replace("−", "-")
            assert abs(eval(exact, {"F": Fraction}) - Fraction(step.value.replace(",", "").rstrip("…"))) < 0.01, step
            worked += 1
    assert worked >= 5


def test_a_trace_narrows_by_name_and_by_period():
    result = settlement.settle("teg", "teg-evening")
    assert set(result.trace("Birch").subject.dropna()) == {"OCGT_1", "WIND_1"}
    steps = result.trace("CCGT_1", "2027-01-12 17:10")
    assert steps.paragraph.tolist() == ["F.23.1", "F.23.2.1", "F.23.3.1", "G.4.11.1"]
    assert steps.arithmetic[1].endswith("= 750 × 150 = 112,500.00")
    assert "did you mean 'CCGT_1'" in refusal(result.trace, "CCGT1")
    assert "nothing to trace" in refusal(result.trace, "2030-01")


@pytest.mark.parametrize(
    ("rule", "file", "old", "new", "said"),
    [
        ("scarcity", "reserve", "17:05,", "17:00,", "row 3, column start: the period 2027-01-12T17:00:00+00:00 is rep"),
        ("scarcity", "reserve", "17:05,", "17:06,", "not the start of a 5-minute period"),
        ("scarcity", "reserve", "18:25,", "18:35,", "a gap: no reserve from 2027-01-12T18:25"),
        ("scarcity", "reserve", "17:05,650", "17:05,", "row 3, column rr_available_mw"),
        ("scarcity", "reserve", ",,185", ",,", "a gap: no price from 2027-01-12T17:05"),
        ("scarcity", "reserve", "ie-demand-control", "ie-demand", "row 13, column demand_control: unknown Demand"),
        ("scarcity", "curve", "500,500", "0,500", "row 3, column mw: the curve is out of order"),
        ("scarcity", "curve", "500,500", "500,5000", "row 3, column price: the curve is out of order"),
        ("teg", "units", "16:30,CCGT_1", "16:00,CCGT_1", "for unit 'CCGT_1' is repeated: row 2"),
        ("teg", "units", "16:30,CCGT_1", "16:40,CCGT_1", "not the start of a 30-minute period"),
        ("teg", "units", "16:30,CCGT_1,Alder", "16:30,CCGT_1,Elm", "belongs to both"),
        ("teg", "teg", "17:50", "17:10", "for unit 'TEG_1' is repeated"),
        ("teg", "teg", "150,no", "150,maybe", "row 4, column under_test"),
        ("teg", "daily", "OCGT_1", "OCGT1", "row 3, column unit: unknown unit 'OCGT1': did you mean 'OCGT_1'"),
        ("teg", "daily", "8125,", ",", "row 3, column cimb: the cell is blank"),
        ("teg", "prices", ",900", ",", "to compensate CCGT_1, OCGT_1 and WIND_1 from 2027-01-12T17:00"),
        ("deferral", "documents", "03,Birch", "03,Alder", "participant 'Alder' in Billing Period 2027-01-03 is rep"),
        ("deferral", "documents", "Alder,6000000", "Alder,lots", "row 2, column amount"),
        ("dop", "bids", "200,55", "90,55", "row 3, column mw: the pairs of unit 'PEAT_1' are out of order"),
        ("dop", "bids", "PEAT_1", "PEAT1", "unknown unit 'PEAT1'"),
        ("dop", "periods", "09:00", "10:00", "no Trading Period for unit 'PEAT_1' from 2008-01-15T09:00"),
        ("capacity", "awards", "400,83050", "400,", "the award of unit 'CCGT_1' has no price"),
        ("capacity", "prices", "00:30,95", "00:00,95", "is repeated: row 2"),
        ("capacity", "settlement", "format = 1", "format = 2", "format"),
        ("all", "units", "CCGT-01", "CCGT-1", "unknown unit 'CCGT-1'"),
    ],
)
def test_bad_input_is_named_with_status_2(rule, file, old, new, said, tmp_path):
    folder = shutil.copytree(locate(EXAMPLES[rule]), tmp_path / "mine")
    (path,) = folder.glob(f"{file}.*")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    ran = run("settle", rule, folder, "--json", "--out", tmp_path / "out")
    assert (ran.status, bool(ran.json["errors"])) == (2, True)
    assert said in ran.err and path.name in ran.err and "Traceback" not in ran.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("scarcty scarcity-evening", "did you mean 'scarcity'"),
        ("teg teg-evening --rules v3", "unknown version 'v3' of teg"),
        ("all stress-week --rules dop=before", "not a rule with versions in the chain"),
        ("teg deferral-report", "no table 'units'"),
        ("teg teg-evening --curve curve.csv", "teg reads no table 'curve'"),
        ("capacity capacity-spike --auction t4-all-island --awards a.csv", "leave one out"),
    ],
)
def test_a_wrong_command_is_named(words, said):
    ran = run("settle", *words.split())
    assert ran.status == 2 and said in ran.err


def test_mistakes_in_python_are_input_errors():
    assert "`compare` takes several" in refusal(settlement.settle, "teg", "teg-evening", rules=["before", "after"])
    assert "pass awards=auction.clear(" in refusal(settlement.settle, "all", "stress-week")
