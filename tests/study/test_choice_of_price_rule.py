"""A price rule and a gate cap reach every file, question and study."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.domain.rules import PRICE_RULE_NAMES
from auction.files.scenario.writer import write_scenario
from auction.study.draws.study_file import open_study
from tests.clearing.auctions import area, auction_of, pair

BETWEEN = auction_of(
    [pair("CHEAP", 600, 30_000, "Town"), pair("NEXT", 50, 110_000)],
    [area("Town", 100)],
    demand=((500, 140_000), (900, 0)),
    name="between",
)
PRICES = {"last-offer": 30_000, "curve": 105_000, "next-offer": 110_000}
VARY = '[[vary]]\nwhat = "price_rule"\n'


@pytest.fixture
def folder(tmp_path):
    write_scenario(BETWEEN, tmp_path / "between")
    return tmp_path / "between"


def study_of(folder, text):
    path = folder.parent / "study.toml"
    path.write_text(f'scenario = "between"\nrules = ["cmc-07-24"]\n{text}')
    return path


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
@pytest.mark.parametrize("gate_cap", [None, Fraction(0), Fraction("99999.99")])
def test_both_are_written_and_read_back(name, gate_cap, tmp_path):
    scenario = replace(BETWEEN, price_rule="curve", rules=replace(BETWEEN.rules, name="ours", gate_cap=gate_cap))
    write_scenario(scenario, tmp_path / name)
    assert auction.load(tmp_path / name) == scenario


def test_a_report_workbook_keeps_both(folder, command, tmp_path):
    (tmp_path / "capped.toml").write_text("gate_cap = 100000")
    options = ("--price-rule", "curve", "--rules", tmp_path / "capped.toml", "--no-certify")
    command("clear", folder, *options, "--out", tmp_path / "out")
    again = auction.load(tmp_path / "out" / "report.xlsx")
    assert (again.price_rule, again.rules.gate_cap) == ("curve", 100_000)


def test_frames_take_it_and_refuse_an_unknown_one():
    scenario = auction.Scenario.from_frames(
        BETWEEN.offers, BETWEEN.demand, BETWEEN.constraints, price_rule="next-offer"
    )
    assert auction.clear(scenario).clearing_price == PRICES["next-offer"]
    with pytest.raises(auction.InputError, match="curve"):
        scenario.replace(price_rule="curv")
    with pytest.raises(auction.InputError, match="did you mean 'curve'"):
        auction.clear(scenario, price_rule="curv")


@pytest.mark.parametrize(
    "words",
    [
        ("check",),
        ("clear", "--no-certify"),
        ("compare", "--no-certify"),
        ("power", "--no-certify"),
        ("explain", "Town", "--no-certify"),
        ("bid", "NEXT", "--no-certify", "--workers", 1, "--step", 70_000),
        ("respond", "--no-certify", "--workers", 1, "--step", 70_000, "--rounds", 1, "--choices", "prices"),
    ],
    ids=lambda words: words[0],
)
def test_each_command_takes_it_and_reports_it(words, folder, command):
    name, *rest = words
    result = json.loads(command(name, folder, *rest, "--price-rule", "curve", "--json").out)
    holder = result["cases"][0] if name == "compare" else result
    assert holder["price_rule"] == "curve"


def test_it_holds_in_every_year_of_a_sequence(folder):
    years = auction.sequence(folder, years=3, certify=False, price_rule="curve").years
    assert set(years["clearing_price"]) == {PRICES["curve"]}


def test_a_study_can_change_it_from_a_later_year_unless_one_is_named(folder):
    study = study_of(folder, f'{VARY}set = "next-offer"\nfrom_year = 2')
    years = auction.sequence(study, years=2, certify=False).years
    assert list(years["clearing_price"]) == [PRICES["last-offer"], PRICES["next-offer"]]
    years = auction.sequence(study, years=2, certify=False, price_rule="curve").years
    assert set(years["clearing_price"]) == {PRICES["curve"]}


def test_a_study_varies_it_as_a_file_and_as_a_workbook(folder, command, tmp_path):
    study = study_of(folder, f"{VARY}set = {json.dumps(PRICE_RULE_NAMES)}")
    assert command("new", tmp_path / "study.xlsx", "--from", study).status == 0
    for source in (study, tmp_path / "study.xlsx"):
        out = tmp_path / f"swept{source.suffix.lstrip('.')}"
        assert command("sweep", source, "--workers", 1, "--no-certify", "--out", out).status == 0
        runs = auction.sweep(source, workers=1, journal=out / "runs.jsonl").runs
        assert dict(zip(runs["price_rule"], runs["clearing_price"], strict=True)) == PRICES
        assert "next-offer, assumed" in (out / "report.html").read_text(encoding="utf-8")


def test_each_run_names_the_rule_that_it_had(folder, tmp_path):
    study = study_of(folder, f'draws = 8\n{VARY}name = "rule"\nset = {{ choice = ["unchanged", "curve"] }}')
    runs = auction.sweep(study, workers=1, journal=tmp_path / "runs.jsonl").runs
    assert set(runs["price_rule"]) == {"last-offer", "curve"}
    assert list(runs["clearing_price"]) == [PRICES[name] for name in runs["price_rule"]]


@pytest.mark.parametrize("values", ['"curv"', "[1]", "[true]", "[[5]]", "{ chance = 0.5 }", "{ uniform = [0, 1] }"])
def test_a_study_refuses_what_is_no_price_rule(values, folder):
    with pytest.raises(auction.InputError, match=r"price[ _]rule"):
        open_study(study_of(folder, f"{VARY}set = {values}"))


def test_every_draw_of_a_synthetic_study_takes_it(tmp_path):
    (tmp_path / "study.toml").write_text('synthetic = "t4"\npairs = 30\ndraws = 2')
    study = open_study(tmp_path / "study.toml").under_price_rule("curve")
    assert {study.scenario(run).price_rule for run in range(1, study.runs + 1)} == {"curve"}
