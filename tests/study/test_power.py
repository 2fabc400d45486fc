"""Market power: the screens by hand, and what the caps win against plain clearings."""

from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.domain.bidders.caps import cap_of, kept_apart
from auction.domain.curve import Curve
from auction.report.render.folder import write_folder
from auction.report.views import view_of
from auction.study.bidding.bids import owners, pairs_of
from auction.study.power.market_power import power
from tests.study.bidders import dublin, offer, owned_auction, refurbishment_holds_the_gate, slow_margin


def test_the_screens_leave_out_barred_mw_and_draw_their_lines_at_one():
    sizes = {"A": 400, "B": 300, "C": 200, "D": 100}
    pairs = [offer(name, "Dublin", size, 10_000, flexible=True) for name, size in sizes.items()]
    barred = replace(offer("E", "Dublin", 500, 90_000, 10), exempt=False)
    found = power(dublin(700, *pairs, barred), certify=False)
    assert [(row["area"], row["required_mw"], row["hhi"]) for row in found.tables()["areas"]] == [
        (None, 1000, 3000),
        ("Dublin", 700, 3000),
    ]
    rows = found.participants.query("area == 'Dublin'").set_index("participant")
    assert list(rows.rsi) == pytest.approx([6 / 7, 1, 8 / 7, 9 / 7, 10 / 7])
    assert list(rows.pivotal) == [True, False, False, False, False]
    assert list(rows.three_pivotal) == pytest.approx([1 / 7, 1 / 7, 1 / 7, 2 / 7, 3 / 7])
    tight = power(dublin(200, *pairs), certify=False).participants.query("area == 'Dublin'")
    assert list(tight.three_pivotal)[-1] == 1 and tight.fails_three_pivotal.all()


@pytest.mark.parametrize(("rules", "holders"), [("cmc-v11", []), ("cmc-07-24", [("Dublin", "REFURB", 80, 6.4e6)])])
def test_the_tiers_give_a_gate_to_a_unit_that_no_screen_marks(rules, holders):
    found = power(refurbishment_holds_the_gate(), rules=rules, certify=False)
    keys = ("area", "unit", "wins_at_cap_mw", "annual_payment_change")
    assert [tuple(map(row.get, keys)) for row in found.tables()["gates"]] == holders
    assert not found.participants.query("area == 'Dublin'").pivotal.any()


def test_dublin_has_no_pivotal_participant_while_a_unit_there_wins_at_its_cap(tmp_path):
    found = power("t4-all-island", certify=False)
    assert found.findings[0].startswith("Greater Dublin has no pivotal participant")
    assert found.tables()["gates"][0]["wins_at_cap_mw"] == 102.91
    assert write_folder(found, tmp_path).is_file() and set(found.figures()) == {"gates", "caps", "residual_supply"}


@pytest.mark.parametrize("seed", range(8))
def test_what_the_caps_win_is_what_a_clearing_gives(seed):
    check_what_the_caps_win(owned_auction(seed))


def check_what_the_caps_win(written):
    found, before = power(written, certify=False), auction.clear(written)
    for owner, units in owners(written).items():
        capped = [
            replace(pair, price=price)
            for pairs in (pairs_of(written, unit) for unit in units)
            for pair, price in zip(pairs, kept_apart(cap_of(written, pair) for pair in pairs), strict=True)
        ]
        after = auction.clear(replace(written, pairs=(*written.without(*units).pairs, *capped)))
        row, won = found.at_caps.set_index("participant").loc[owner], after.awards.query("unit in @units")
        gain = slow_margin(written, after.scenario, units) - slow_margin(written, written, units)
        expected = [won.cleared_mw.sum(), float(gain), after.annual_payment - before.annual_payment]
        assert [row.wins_at_cap_mw, row.margin_change, row.annual_payment_change] == pytest.approx(expected, abs=0.02)
        local = found.participants.query("area == 'Dublin' and participant == @owner").wins_at_cap_mw.sum()
        assert local == pytest.approx(won.query("area == 'Dublin'").cleared_mw.sum())


def test_with_no_demand_the_island_has_no_ratio(tmp_path):
    found = power(replace(dublin(0, offer("A", None, 5, 9)), curve=Curve(((0, Fraction(1)),))), certify=False)
    assert [row["rsi"] for row in found.tables()["participants"]] == [None]
    assert write_folder(found, tmp_path).is_file()


def test_the_outcomes_behind_the_headline_are_certified():
    evidence = power(refurbishment_holds_the_gate()).to_dict()["run"]["evidence"]
    assert evidence["outcomes"] == evidence["proof_checked"] == 2  # as offered, and with REFURB at its cap


def test_the_digest_changes_with_each_cap_and_the_discount_rate():
    scenario = refurbishment_holds_the_gate()
    lower_caps = [
        replace(scenario, price_cap=Fraction(140_000)),
        replace(scenario, existing_price_cap=Fraction(60_000)),
    ]
    answers = [power(written, certify=False) for written in (scenario, *lower_caps)]
    answers.append(power(scenario, discount_rate=0.1, certify=False))
    assert len({answer.run.input_digest for answer in answers}) == 4


@pytest.mark.parametrize("participant", ["", "Ash"])
def test_the_report_says_when_units_have_no_owner(participant):
    pairs = [offer(name, "Dublin", 100, 10_000, flexible=True) for name in "AB"]
    pairs = [replace(pair, unit=replace(pair.unit, participant=participant)) for pair in pairs]
    notices = " ".join(view_of(power(dublin(100, *pairs), certify=False)).notices)
    assert ("No participant is given for 2 of 2 units" in notices) == (not participant)


def test_a_pivotal_participant_leads_the_report_where_no_gate_wins():
    pairs = [offer("A", "Dublin", 300, 10_000, flexible=True), offer("B", "Dublin", 100, 10_000, flexible=True)]
    lead, *others = view_of(power(dublin(200, *pairs), certify=False)).answer
    assert "A is pivotal for Dublin" in lead
    assert lead not in others


def test_participants_that_are_pivotal_for_the_same_places_share_a_sentence():
    pairs = [offer(name, "Dublin", 150, 10_000, flexible=True) for name in "AB"]
    assert "A and B are each pivotal for" in " ".join(power(dublin(200, *pairs), certify=False).findings)
