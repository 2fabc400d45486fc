"""The price rules. Each is one function and one entry: tiers, payments and evidence all follow it."""

from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.clearing import certify
from auction.clearing.proof.check_proof import Auction
from auction.clearing.proof.document import document
from auction.clearing.rules import price
from auction.domain.rules import PRICE_RULE_NAMES
from tests.clearing.auctions import area, auction_of, pair, varied, winners
from tests.clearing.oracle import Oracle

PRICE = Fraction(180_001, 3)  # finer than any price of the scenario, and no pair's

SCENARIO = auction_of(
    [pair("BASE", 1000, 50_000), pair("LONG", 100, 55_000, "Dublin", years=10, exempt=False)],
    [area("Dublin", 100)],
)


@pytest.fixture
def marked_up(monkeypatch):
    def mark_up(offered, curve):
        return price.last_offer(offered, curve) + PRICE - 50_000

    monkeypatch.setitem(price.PRICE_RULES, "mark-up", mark_up)
    return replace(SCENARIO, price_rule="mark-up")


def test_under_the_last_offer_the_long_pair_is_barred():
    assert winners(auction.clear(SCENARIO)) == {"BASE": 1000}


@pytest.mark.parametrize("formulation", ["tuned", "direct"])
def test_tiers_and_payments_follow_another_rule(marked_up, formulation):
    result = auction.clear(marked_up, formulation=formulation)
    assert result.totals.clearing_price == price.clearing_price(marked_up) == PRICE
    assert winners(result) == {"BASE": 1000, "LONG": 100}
    assert {award.paid_price for award in result.outcome} == {PRICE}
    assert result.totals.annual_payment == 1100 * PRICE


def test_no_proof_is_claimed_of_a_price_that_the_checker_does_not_know(marked_up, monkeypatch):
    monkeypatch.setattr(certify._WholeMilp, "run", lambda self: None)
    evidence = auction.clear(marked_up, certify=True).run["evidence"]
    assert evidence["proof"] == "none"
    assert "unknown price rule" in evidence["no_proof_because"]


def test_a_copy_keeps_its_rule():
    on_curve = SCENARIO.replace(price_rule="curve")
    assert on_curve.replace(seed=1).price_rule == on_curve.without("LONG").price_rule == "curve"


SLOPE = ((500, 140_000), (800, 0))
CHEAP = pair("CHEAP", 600, 30_000)  # SLOPE is at 93,333.33 and a third there


@pytest.mark.parametrize(
    ("pairs", "demand", "prices"),
    [
        ([CHEAP, pair("NEXT", 50, 110_000)], SLOPE, (30_000, "93333.33", 110_000)),
        ([CHEAP, pair("NEXT", 50, 145_000)], SLOPE, (30_000, "93333.33", 140_000)),  # above the top of the curve
        ([CHEAP], SLOPE, (30_000, "93333.33", "93333.33")),
        ([CHEAP, pair("CUT", 150, 50_000), pair("NEXT", 50, 110_000)], SLOPE, (50_000, 50_000, 50_000)),
        ([CHEAP, pair("NEXT", 50, 110_000)], ((600, 140_000), (600, 0)), (30_000, 110_000, 110_000)),
        ([CHEAP, pair("NEXT", 50, 110_000)], ((599, 140_000),), (30_000, 30_000, 30_000)),  # past its end
        ([pair("FINE", 600, "93333.332")], SLOPE, ("93333.332",) * 3),  # the cent below is under the offer
        ([pair("FREE", 600, 0), pair("NEXT", 50, 110_000)], SLOPE, (0, "93333.33", 110_000)),
        ([pair("DEAR", 600, 145_000)], SLOPE, (0, 0, 0)),
        ([], SLOPE, (0, 0, 0)),
    ],
)
def test_the_price_under_each_rule(pairs, demand, prices):
    for name, expected in zip(PRICE_RULE_NAMES, prices, strict=True):
        scenario = auction_of(pairs, demand=demand, price_rule=name)
        assert auction.clear(scenario).totals.clearing_price == Fraction(expected), name
        assert Auction(document(scenario, [0] * len(pairs))).price == Fraction(expected), name


def test_the_book_the_checker_and_the_oracle_set_the_same_price():
    assert tuple(price.PRICE_RULES) == PRICE_RULE_NAMES
    differing = 0
    for seed in range(400):
        scenario = varied(seed)
        expected = Oracle(scenario).price
        assert price.clearing_price(scenario) == expected, seed
        assert Auction(document(scenario, [0] * len(scenario.pairs))).price == expected, seed
        if expected != price.clearing_price(replace(scenario, price_rule="last-offer")):
            differing += 1
    assert differing > 60


def test_a_crossing_is_flagged_with_the_price_under_each_rule():
    scenario = auction_of([CHEAP, pair("NEXT", 50, 110_000)], demand=((500, 140_000), (900, 0)))
    (flag,) = auction.clear(scenario, price_rule="curve").flags
    assert (flag.kind, flag.unit) == ("price-between-offers", None)
    assert "between offers at €30,000 and €110,000" in flag.message
    assert "€30,000 under last-offer, €105,000 under curve (used here) and €110,000 under next-offer" in flag.message

    flags = auction.clear(scenario, price_rule="next-offer").flags
    assert [(flag.kind, flag.unit) for flag in flags] == [
        ("price-between-offers", None),
        ("price-set-by-uncleared", "NEXT"),
    ]


@pytest.mark.parametrize("name", PRICE_RULE_NAMES)
def test_a_short_auction_is_flagged_under_every_rule(name):
    (flag,) = auction.clear(auction_of([CHEAP], demand=((500, 140_000), (900, 0))), price_rule=name).flags
    assert flag.kind == "short-of-demand"
    assert "€105,000 under curve" in flag.message
