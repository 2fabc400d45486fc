"""Costs, caps, bids and margins, and that no skipped clearing would have told anything new."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from auction.domain.bidders.caps import cap_of, kept_apart
from auction.domain.problems import InputError
from auction.files.scenario.rule_sets import rule_set
from auction.study.bidding.bids import Bid, Choices, owner_named, owners
from auction.study.bidding.market import Market, Move
from tests.study.bidders import OUTLOOK, STEP, dublin, offer, owned_auction, refurbishment_holds_the_gate, slow_margin


def test_a_cap_is_the_units_own_or_that_of_its_kind():
    scenario = dublin(0)
    existing, new = offer("A", None, 1, 10_000), offer("B", None, 1, 10_000, 10)
    assert cap_of(scenario, existing) == 50_000
    assert cap_of(scenario, replace(existing, price=Fraction(61_000))) == 61_000
    assert cap_of(scenario, replace(existing, unit=replace(existing.unit, price_cap=Fraction(70_000)))) == 70_000
    assert cap_of(replace(scenario, price_cap=Fraction(140_000)), new) == 140_000
    assert cap_of(replace(scenario, price_cap=None, existing_price_cap=None), existing) == 150_000


def test_pairs_stay_a_cent_apart_and_never_below_zero():
    assert kept_apart(map(Fraction, [5, 5, 5])) == [Fraction("4.98"), Fraction("4.99"), 5]
    assert kept_apart(map(Fraction, [0, 0, 7])) == [0, Fraction("0.01"), 7]


def test_a_bid_asks_between_cost_and_cap_and_no_longer_than_written():
    pairs = [offer("U", None, 10, 20_000), offer("U", None, 10, 80_000, 5), offer("U", None, 10, 130_000, 10)]
    asked = Market(dublin(0, *pairs), OUTLOOK).offer("U", Bid(Fraction(100_000), 7))
    assert [(pair.price, pair.years, pair.cost) for pair in asked] == [
        (50_000, 1, 20_000),
        (100_000, 5, 80_000),
        (130_000, 7, 130_000),
    ]


def test_levels_rise_to_the_cap_and_durations_fall():
    scenario, three = refurbishment_holds_the_gate(), replace(rule_set("cmc-07-24"), tier_bounds=(3,))
    assert Choices.of(20_000).levels(scenario, ["FLEET"]) == [0, 20_000, 40_000, 50_000]
    assert Choices.of(20_000, True, [three]).for_unit(scenario, "NEW")[:4] == [(0, 10), (0, 5), (0, 3), (0, 1)]


@pytest.mark.parametrize("step", [0, -5, float("nan"), "5000", 0.001, 1])
def test_a_step_that_cannot_be_searched_is_refused(step):
    with pytest.raises(InputError, match="step"):
        Choices.of(step).levels(refurbishment_holds_the_gate(), ["NEW"])


def test_a_unit_with_no_participant_stands_for_itself():
    scenario = dublin(0, offer("Oak", None, 1, 1), offer("U", None, 1, 1, participant="Oak"), offer("V", None, 1, 1))
    assert owners(scenario) == {"Oak": ["U"], "Oak (unit)": ["Oak"], "V": ["V"]}
    assert owner_named(scenario, "oak") == "Oak"
    with pytest.raises(InputError, match="unknown participant 'Oka'"):
        owner_named(scenario, "Oka")


@pytest.mark.parametrize("seed", range(12))
def test_skipping_clearings_changes_no_margin_and_no_best_move(seed):
    scenario, random, choices = owned_auction(seed), Random(seed), Choices.of(STEP, free_durations=True)
    market, searcher, bids = Market(scenario, OUTLOOK), Market(scenario, OUTLOOK), {}
    for owner, units in market.owners.items():
        moves = choices.unit_moves(scenario, random.choice(units)) + choices.joint_moves(scenario, units, bids)
        slow = [slow_margin(scenario, market.scenario_with({**bids, **move}), units) for move in moves]
        assert market.margins(owner, bids, moves) == slow
        assert all(market.ceiling(owner, {**bids, **move}) >= margin for move, margin in zip(moves, slow, strict=True))
        gain = max(slow) - slow_margin(scenario, market.scenario_with(bids), units)
        assert searcher.best_move(owner, bids, moves) == (
            Move(moves[slow.index(max(slow))], gain) if gain > 1000 else None
        )
        bids |= random.choice(moves)
    assert searcher.clear.count < searcher.tried
