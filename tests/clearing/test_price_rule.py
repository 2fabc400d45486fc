"""A price rule is one function and one entry: tiers, payments and evidence all follow it."""

from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.clearing import certify
from auction.clearing.rules import price
from tests.clearing.auctions import area, auction_of, pair, winners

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
