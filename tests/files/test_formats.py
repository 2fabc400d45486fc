"""Files of every released format open for ever. Never change a kept sample: add one for a new format."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import auction
from auction.domain.areas import Area
from auction.domain.offers import Pair, Unit
from auction.domain.rules import RuleSet
from auction.files.claims import read_claim
from auction.files.scenario.rule_sets import rule_set
from tests.files.forms import write_xlsx

FIRST = Path(__file__).parent / "samples" / "format-1"
RULES = RuleSet("mine", "Three bounds", "Made up", "duration", (3, 5, 7), True, Fraction("2500.5"))
LATER = "it is in format 2, from a later version of sem-auction; this one reads format 1: upgrade sem-auction$"


@pytest.mark.parametrize("name", ["folder", "book.xlsx", "book.xls", "book.ods"])
def test_a_scenario_of_format_1(name):
    found = auction.load(FIRST / name)
    assert found == auction.load(FIRST / "folder")
    assert (found.rules, found.reading, found.seed, found.clearance_ratio) == (RULES, "innermost", 7, Fraction(1, 4))
    assert (found.capacity_year, found.price_cap, found.existing_price_cap) == ("2028/29", 200_000, 60_000)
    assert (len(found.pairs), sum(pair.kw for pair in found.pairs)) == (8, 2_571_375)
    assert Pair(Unit("Gas E", "Northern Ireland", "GBP", "Cedar", "Gas turbine"), 350_000, 40_000, False) in found.pairs
    assert found.pairs[-1] == Pair(found.unit("Upgrade F"), 100_000, 95_000, False, 5, True, "refurbished")
    assert found.areas[1] == Area("Dublin", "Ireland", 479_500, 879_750, 2_000_000, 500_000)
    assert found.curve.corners == ((2_300_000, 150_000), (2_400_500, Fraction("100000.5")), (2_600_000, 0))


def test_a_rule_set_of_format_1():
    assert rule_set(FIRST / "folder" / "mine.toml") == RULES


def test_a_result_of_format_1():
    claim = read_claim(FIRST / "result.json", auction.load(FIRST / "folder"))
    assert (claim.rules, claim.reading, claim.kw[:3]) == ("mine", "innermost", (150_000, 300_500, 100_000))


def test_a_later_scenario_says_so_and_nothing_else(folder, tmp_path):
    book = write_xlsx(tmp_path / "a.xlsx", {"settings": [["format", 2]], "bids": [["new"]]})
    for path in (folder(auction="format = 2\nnovelty = 1", offers="other,columns"), book):
        with pytest.raises(auction.InputError, match=LATER) as caught:
            auction.load(path)
        assert len(caught.value.problems) == 1


def test_a_later_rule_set_or_result_says_so(load, tmp_path):
    (tmp_path / "later.toml").write_text("format = 2\nnovelty = 1")
    (tmp_path / "later.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(auction.InputError, match=LATER):
        rule_set(tmp_path / "later.toml")
    with pytest.raises(auction.InputError, match=LATER):
        read_claim(tmp_path / "later.json", load())


def test_anyones_table_of_awards(load, tmp_path):
    (path := tmp_path / "theirs.csv").write_text("CMU;Pair;Cleared (MW);Price\nA;1;12,5;9")
    assert read_claim(path, load()).kw == (12_500,)
    path.write_text("unit,pair,cleared_mw\nA,2,1\nB,1,1\nA,1,1\nA,1,1")
    with pytest.raises(auction.InputError) as caught:
        read_claim(path, load())
    assert [problem.row for problem in caught.value.problems] == [2, 3, 5]
