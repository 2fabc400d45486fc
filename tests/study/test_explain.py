import json
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction.clearing.rules.book import Book
from auction.domain.curve import Curve
from auction.domain.rules import READINGS
from auction.files.scenario.rule_sets import bundled_rule_sets, rule_set
from auction.study.explain.descriptor import QUESTION
from auction.study.explain.regimes import Regimes
from tests.clearing import auctions
from tests.study.small import CAP, gated_auction, small_auction


def bidding(scenario, pair, bid):
    moved = replace(pair, price=Fraction(bid))
    return replace(scenario, pairs=tuple(moved if other is pair else other for other in scenario.pairs)), moved


def award_at(scenario, pair, bid):
    scenario, moved = bidding(scenario, pair, bid)
    return next(award for award in auction.clear(scenario).outcome if award.pair is moved)


def ranges_by_trying_every_bid(scenario, pair, bids):
    runs = [list(run) for wins, run in groupby(bids, lambda bid: award_at(scenario, pair, bid).kw > 0) if wins]
    return [[run[0], run[-1]] for run in runs]


def checked_ranges(scenario, unit):
    offer = [pair for pair in scenario.pairs if pair.unit.name == unit]
    rows = auction.explain(scenario, unit, years=1).to_dict()["pairs"]
    for pair, row in zip(offer, rows, strict=True):
        in_order = [
            bid
            for bid in range(CAP + 1)
            if all(o.price < bid if o.price < pair.price else bid < o.price for o in offer if o is not pair)
        ]
        assert row["winning_prices"] == ranges_by_trying_every_bid(scenario, pair, in_order)
    return [row["winning_prices"] for row in rows]


@pytest.mark.parametrize(("seed", "case"), list(enumerate(product(bundled_rule_sets(), READINGS))), ids=str)
def test_winning_ranges_agree_with_clearing_at_every_price(seed, case):
    for scenario in (small_auction(seed), gated_auction(seed)):
        checked_ranges(replace(scenario, rules=rule_set(case[0]), reading=case[1]), "U0")


def test_so_do_ranges_with_a_hole_in_them():
    found = [checked_ranges(gated_auction(seed), "U0")[0] for seed in range(100, 108)]
    assert sum(len(ranges) > 1 for ranges in found) >= 4


@pytest.mark.parametrize("seed", range(100, 104))
def test_the_bid_curve_is_what_clears_at_its_points_and_bounds_what_clears_between(seed):
    scenario = small_auction(seed)
    offer = [pair for pair in scenario.pairs if pair.unit.name == "U0"]
    curve = auction.explain(scenario, "U0", years=[5, 10], cost=7).tables()["bid_curve"]
    for years in (5, 10):
        flexible = all(pair.flexible for pair in offer)
        whole = replace(offer[0], kw=sum(pair.kw for pair in offer), years=years, flexible=flexible)
        merged = replace(scenario, pairs=(*scenario.without("U0").pairs, whole))
        awards = [award_at(merged, whole, bid) for bid in range(CAP + 1)]
        rows = [row for row in curve if row["years"] == years]
        assert (rows[0]["bid"], rows[-1]["bid"]) == (0, CAP)
        for row in rows:
            award = awards[row["bid"]]
            assert (row["cleared_mw"], row["paid_price"]) == (award.kw / 1000, award.paid_price)
            assert row["contract_margin"] == pytest.approx((award.paid_price - 7) * award.kw / 1000 * years, abs=0.01)
        for left, right in pairwise(rows):
            for award in awards[left["bid"] + 1 : right["bid"]]:
                assert left["cleared_mw"] >= award.kw / 1000 >= right["cleared_mw"]


@given(st.integers(0, 10**6))
def test_within_a_regime_only_the_pairs_own_cost_moves(seed):
    scenario = small_auction(seed)
    pair = scenario.pairs[0]
    rest = scenario.without(pair.unit.name)
    scenario, regimes = replace(rest, pairs=(pair, *rest.pairs)), Regimes(rest, pair)
    found = regimes.between(0, CAP + 3)
    assert [bid for low, high in found for bid in range(low, high + 1)] == list(range(CAP + 4))
    for low, high in found:
        books = [Book(bidding(scenario, pair, bid)[0]) for bid in range(low, high + 1)]
        assert [book.price for book in books] == [regimes.clearing_price(bid) for bid in range(low, high + 1)]
        rules = [(book.tiers, book.bounds, [Fraction(c, book.scale) for c in book.costs[1:]]) for book in books]
        assert all(one == rules[0] for one in rules)


@pytest.mark.parametrize("unit", ["REFURB-01"])
def test_each_edge_of_a_range_in_a_full_auction_is_exact_to_the_euro(unit):
    scenario = auction.load("t4-all-island")
    document = auction.explain(scenario, unit).to_dict()
    assert document["run"]["clearings"] <= 100
    assert document["winning_prices"]
    for pair, row in zip((p for p in scenario.pairs if p.unit.name == unit), document["pairs"], strict=True):
        for low, high in row["winning_prices"]:
            assert award_at(scenario, pair, low).kw and award_at(scenario, pair, high).kw
            assert low == row["searched_from"] or not award_at(scenario, pair, low - 1).kw
            assert high == row["searched_to"] or not award_at(scenario, pair, high + 1).kw


def test_a_flexible_pair_slides_down_the_demand_curve_in_few_clearings():
    scenario = auction.load("nine-or-ten-years").without("NINE", "TEN")
    scenario = replace(scenario, areas=(), curve=Curve(((1_000_000, Fraction(150_000)), (3_000_000, Fraction(0)))))
    document = auction.explain(scenario, "FLEET").to_dict()
    # With 1,800 MW ahead of it, the curve stands at 90,000, and the first kW is worth a little less.
    assert document["pairs"][1]["winning_prices"] == [[30_001, 89_999]]
    assert document["run"]["clearings"] < 25


def test_a_five_year_unit_that_holds_a_gate_wins_only_above_the_clearing_price():
    explanation = auction.explain("five-year-gate", "REFURB", cost=60_000)
    document = json.loads(json.dumps(explanation.to_dict()))
    (pair,) = document["pairs"]
    assert pair["winning_prices"] == [[45_001, 150_000]]
    assert pair["reason"] == "opens-gate" and "before NEW." in pair["why"]
    assert document["pivotal"]["holds_gate"] == ["Dublin"] and document["pivotal"]["short_without"] == []
    assert explanation.bid_curve["contract_margin"].max() == (150_000 - 60_000) * 80 * 5


def test_a_unit_is_pivotal_if_all_that_could_replace_it_waits_behind_it():
    five, ten = auctions.pair("FIVE", 100, 130_000, "D", years=5), auctions.pair("TEN", 100, 90_000, "D", years=10)
    scenario = auctions.auction_of([auctions.BASE, five, ten], [auctions.area("D", 100)])
    pivotal = auction.explain(scenario, "FIVE").to_dict()["pivotal"]
    assert (pivotal["is_pivotal"], pivotal["holds_gate"], pivotal["holds_back"]) == (True, ["D"], ["TEN"])
    # A rival of its own tier, however dear, caps what it can ask.
    rivalled = replace(scenario, pairs=(*scenario.pairs, auctions.pair("RIVAL", 200, 140_000, "D", years=5)))
    pivotal = auction.explain(rivalled, "FIVE").to_dict()["pivotal"]
    assert (pivotal["is_pivotal"], pivotal["cleared_mw_at_highest_bid"]) == (False, 100)


def test_without_the_tiers_that_unit_is_not_pivotal():
    document = auction.explain("five-year-gate", "REFURB", rules="cmc-v11").to_dict()
    assert not document["pivotal"]["is_pivotal"] and document["pivotal"]["cleared_mw_at_highest_bid"] == 0


def test_a_unit_that_an_area_cannot_do_without_is_pivotal():
    pivotal = auction.explain("five-year-gate", "NEW").to_dict()["pivotal"]
    assert pivotal["short_without"] == [{"area": "Dublin", "shortfall_mw": 120}]
    assert pivotal["cleared_mw_at_highest_bid"] == 250


def test_a_pair_behind_a_closed_gate_is_told_who_blocks_it():
    scenario = auction.load("five-year-gate")
    scenario = replace(scenario, areas=(replace(scenario.areas[0], required_kw=1_000),))
    offers = scenario.offers
    offers.loc[len(offers)] = offers[offers.unit == "REFURB"].iloc[0].to_dict() | {"unit": "SMALL", "mw": 2}
    (pair,) = auction.explain(scenario.replace(offers=offers), "NEW").to_dict()["pairs"]
    assert (pair["reason"], pair["blocked_by"]) == ("gate-closed", "REFURB pair 1")


def test_an_areas_next_mw_is_free_until_its_spare_capacity_is_used():
    rows = auction.explain("nine-or-ten-years", "Dublin").tables()["next_mw"]
    assert [(row["extra_mw"], row["cleared_mw_change"], row["gainers"]) for row in rows] == [(1, 200, "NINE")]
    assert rows[0]["annual_payment_change"] == 200 * 130_000 - 150 * 50_000  # it displaces a flexible pair
    spare, beyond = auction.explain("five-year-gate", area="Dublin").tables()["next_mw"]
    assert (spare["annual_payment_change"], beyond["extra_mw"], beyond["shortfall_mw_change"]) == (0, 131, 1)


def test_all_that_is_wrong_with_a_request_is_told_at_once():
    with pytest.raises(auction.InputError) as raised:
        auction.explain("five-year-gate", "REFRUB", cost=float("nan"), years=[11])
    assert len(raised.value.problems) == 3 and "did you mean 'REFURB'?" in str(raised.value)


@pytest.mark.parametrize(("certify", "outcomes"), [(True, 1), (False, 0)])
def test_the_outcome_as_offered_is_certified_if_that_is_asked(certify, outcomes):
    assert auction.explain("five-year-gate", "REFURB", certify=certify).run.evidence == (outcomes, outcomes, outcomes)


def test_the_digest_changes_with_all_that_changes_the_explanation():
    scenario = auction.load("five-year-gate")
    changes = [{}, {"cost": 60_000}, {"years": 1}, {"rules": "cmc-v11"}]
    answers = [auction.explain(scenario, "REFURB", **change) for change in changes]
    answers += [auction.explain(scenario, "NEW"), auction.explain(scenario, "Dublin")]
    answers.append(auction.explain(replace(scenario, price_cap=Fraction(140_000)), "REFURB"))
    assert len({answer.run.input_digest for answer in answers}) == len(answers)
    assert auction.explain(scenario, "REFURB", years=[1, 1]).run.input_digest == answers[2].run.input_digest


@pytest.mark.parametrize("name", ["REFURB", "Dublin"])
def test_progress_is_told_of_each_step(name):
    told = []
    auction.explain("five-year-gate", name, progress=lambda finished, total: told.append((finished, total)))
    assert len(told) > 1 and told == [(step + 1, len(told)) for step in range(len(told))]


def test_the_question_takes_a_name_as_an_area_only_if_told_to():
    scenario = auctions.auction_of([auctions.BASE, auctions.pair("D", 100, 90_000, "D")], [auctions.area("D", 100)])
    asked = {"scenario": scenario, "unit": "D", "certify": False}
    assert QUESTION.ask(asked).to_dict()["unit"] == "D"
    as_area = QUESTION.ask(asked | {"is_area": True}).to_dict()
    assert (as_area["unit"], as_area["area"]) == (None, "D")
