"""A gate cap: a pair that asks more holds no gate, and is otherwise as before."""

from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.clearing.rules.book import Book
from auction.clearing.search.symmetry import alike
from auction.report.views.shared.basis import auction_basis
from tests.clearing.auctions import BASE, area, auction_of, pair, winners

HOLDER = pair("HOLDER", 100, 130_000, "Town", years=5)
LONG = pair("LONG", 100, 80_000, "Town", years=10)


def capped(pairs, required, gate_cap):
    scenario = auction_of([BASE, *pairs], [area("Town", required)])
    return replace(scenario, rules=replace(scenario.rules, gate_cap=Fraction(gate_cap)))


@pytest.mark.parametrize("formulation", ["tuned", "direct"])
@pytest.mark.parametrize(("gate_cap", "winner"), [(130_000, "HOLDER"), ("129999.99", "LONG"), (0, "LONG")])
def test_only_a_pair_above_the_cap_leaves_the_gate(gate_cap, winner, formulation):
    result = auction.clear(capped([HOLDER, LONG], 100, gate_cap), formulation=formulation)
    assert winners(result) == {"BASE": 1000, winner: 100}


def test_a_pair_above_the_cap_keeps_its_tier_and_can_clear():
    result = auction.clear(capped([HOLDER, LONG], 200, 100_000))
    assert [(award.tier, award.kw) for award in result.outcome[1:]] == [(1, 100_000), (2, 100_000)]


def test_units_on_either_side_of_the_cap_cannot_swap():
    pairs = [pair("UNDER", 10, 90_000, "Town"), pair("OVER", 10, 110_000, "Town")]
    assert alike(Book(capped(pairs, 10, 120_000)), 1) == [2, 1]
    assert alike(Book(capped(pairs, 10, 100_000)), 1) == [1]


def test_an_explanation_and_a_report_name_the_cap():
    scenario = capped([HOLDER, LONG, pair("SPARE", 100, 131_000, "Town")], 100, 135_000)
    assert "up to the gate cap of €135,000" in str(auction.explain(scenario, "LONG", years=10).to_dict())
    assert "a remedy of ours, in no proposal" in dict(auction_basis(scenario, {}))["Rule set"]
