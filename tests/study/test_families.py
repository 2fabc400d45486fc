"""Each synthetic family is what its description says."""

import hashlib
from collections import Counter

import numpy as np
import pytest

import auction
from auction.study.synthetic.families import synthetic
from auction.study.synthetic.sets import drawn


def digest(scenarios):
    return hashlib.sha256("".join(scenario.digest for scenario in scenarios).encode()).hexdigest()[:12]


@pytest.mark.parametrize(
    ("families", "levels", "expected"),
    [
        ("t4 tight tied few-large deep short-dublin", [], "b3046c45bdc1"),
        ("round caps fleets dublin derated", [], "41c0b7b06d02"),
        ("", ["all"], "3ce00fad23fa"),
    ],
)
def test_what_is_drawn_never_changes(families, levels, expected):
    """Users' seeded studies, and published times, rest on these."""
    assert digest(drawn(families.split(), [60] if families else [], 2, levels).values()) == expected


def test_people_offer_round_figures_and_crowd_at_the_caps():
    assert all(pair.kw % 1000 == pair.price % 5000 == 0 for pair in synthetic("round", 0).pairs if pair.price < 53_500)
    caps = synthetic("caps", 0)
    at_cap = {pair.unit for pair in caps.pairs if pair.price in (caps.price_cap, caps.existing_price_cap)}
    assert 0.4 < len(at_cap) / len(caps.units) < 0.6
    copies = Counter((pair.kw, pair.price, pair.unit.participant) for pair in synthetic("fleets", 0).pairs)
    assert sum(n for n in copies.values() if n > 1) > 300
    sterling = synthetic("derated", 0)
    pounds = [sterling.local_price(pair.unit, pair.price) for pair in sterling.pairs if pair.unit.currency == "GBP"]
    assert pounds and all(price.denominator == 1 for price in pounds)


def test_a_hard_knapsack_clears_to_the_optimum_of_the_textbooks_dynamic_program():
    scenario = synthetic("hard-knapsack", 0, pairs=100)
    best = np.zeros(scenario.areas[0].maximum_kw // 100 + 1)
    for pair in scenario.pairs:
        weight, profit = pair.kw // 100, float((scenario.curve.price_at(0) - pair.price) * pair.kw / 1000)
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    assert auction.clear(scenario).welfare == pytest.approx(best[-1], abs=0.01)
