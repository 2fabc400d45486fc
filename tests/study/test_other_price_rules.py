"""Under a made-up price rule, `bid`, `power` and `explain` still agree with brute force."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest

import auction
from auction.clearing.rules.price import PRICE_RULES, clearing_price, last_offer
from auction.domain import payment
from auction.study.bidding.bids import Choices, at_cap
from auction.study.bidding.market import Market, Move
from auction.study.explain import regimes
from tests.study import test_bid, test_explain, test_power
from tests.study.bidders import OUTLOOK, STEP, dublin, offer, owned_auction, slow_margin
from tests.study.small import CAP, gated_auction, small_auction


def first_left_out(offered, curve):
    last = last_offer(offered, curve)
    prices = [Fraction(price, offered.scale) for price in offered.prices]
    return min((price for price in prices if price > last), default=last)


def mean_offer(offered, curve):
    """Every bid moves it, and no pair need offer it."""
    return Fraction(sum(offered.prices), offered.scale * max(1, len(offered.prices)))


def spread_of_offers(offered, curve):
    """It falls as the cheapest pair asks more."""
    return Fraction(max(offered.prices) - min(offered.prices), offered.scale)


@pytest.fixture(params=[first_left_out, mean_offer, spread_of_offers], ids=lambda rule: rule.__name__)
def made_up(request, monkeypatch):
    """Registers a price rule, and gives a function that puts a scenario under it."""
    monkeypatch.setitem(PRICE_RULES, "made-up", request.param)
    return lambda scenario: replace(scenario, price_rule="made-up")


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_no_single_change_of_bid_beats_the_answer(made_up, seed):
    test_bid.check_no_single_change_beats_the_answer(made_up(owned_auction(seed)), is_free=seed == 0)


@pytest.mark.parametrize("seed", range(3))
def test_what_the_caps_win_is_what_a_clearing_gives(made_up, seed):
    test_power.check_what_the_caps_win(made_up(owned_auction(seed)))


def test_a_unit_holds_a_gate_if_asking_its_cap_takes_the_price_below_it(monkeypatch):
    monkeypatch.setitem(PRICE_RULES, "made-up", spread_of_offers)
    old, new = offer("OLD", "Dublin", 80, 0), offer("NEW", "Dublin", 250, 95_000, 10)
    scenario = replace(dublin(200, old, new), price_rule="made-up")
    assert at_cap(scenario, "OLD").level < clearing_price(scenario)
    gates = auction.power(scenario, certify=False).gates
    assert gates[["unit", "wins_at_cap_mw"]].values.tolist() == [["OLD", 80]]


@pytest.mark.parametrize("seed", range(2))
def test_the_best_move_is_that_of_clearing_every_move(made_up, seed):
    scenario = made_up(owned_auction(seed))
    market = Market(scenario, OUTLOOK)
    for owner, units in market.owners.items():
        moves = Choices.of(STEP).unit_moves(scenario, Random(seed).choice(units))
        margins = [slow_margin(scenario, market.scenario_with(move), units) for move in moves]
        gain = max(margins) - slow_margin(scenario, scenario, units)
        expected = Move(moves[margins.index(max(margins))], gain) if gain > 1000 else None
        assert market.best_move(owner, {}, moves) == expected


@pytest.mark.parametrize("seed", range(100, 104))
def test_winning_ranges_agree_with_clearing_at_every_price(made_up, seed):
    test_explain.checked_ranges(made_up(small_auction(seed)), "U0")
    test_explain.checked_ranges(made_up(gated_auction(seed)), "U0")


@pytest.mark.parametrize("seed", range(100, 102))
def test_the_bid_curve_has_the_price_at_its_points_and_on_the_lines_between(made_up, seed):
    scenario = made_up(gated_auction(seed))
    [pair] = [pair for pair in scenario.pairs if pair.unit.name == "U0"]
    prices = [clearing_price(test_explain.bidding(scenario, pair, bid)[0]) for bid in range(CAP + 1)]
    curve = auction.explain(scenario, "U0", years=pair.years).tables()["bid_curve"]
    for row in curve:
        award = test_explain.award_at(scenario, pair, row["bid"])
        assert (row["cleared_mw"], row["paid_price"]) == (award.kw / 1000, float(award.paid_price))
    for left, right in pairwise(curve):
        slope = (right["clearing_price"] - left["clearing_price"]) / (right["bid"] - left["bid"])
        for bid in range(left["bid"], right["bid"] + 1):
            assert left["clearing_price"] + slope * (bid - left["bid"]) == pytest.approx(float(prices[bid]))


def test_explain_steps_aside_for_another_payment_rule(monkeypatch):
    curve = auction.explain(gated_auction(100), "U0").tables()["winning_prices"]
    monkeypatch.setattr(payment, "PAYMENT_RULE", "made-up")
    monkeypatch.delattr(regimes, "_PriceInPieces")
    assert auction.explain(gated_auction(100), "U0").tables()["winning_prices"] == curve
