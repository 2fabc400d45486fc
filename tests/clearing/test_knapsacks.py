"""Inflexible pairs against one requirement are a knapsack, whose optimum a textbook table gives."""

from fractions import Fraction
from random import Random

import pytest

import auction
from auction.clearing.clock import Clock
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.work_budget import WorkBudget
from tests.clearing.auctions import area, auction_of, pair


def least_cost(sizes, prices, required):
    """Of covering at least the requirement."""
    costs = [0] + [float("inf")] * required
    for size, price in zip(sizes, prices, strict=True):
        costs = [min(cost, costs[max(0, kw - size)] + size * price) for kw, cost in enumerate(costs)]
    return costs[required]


@pytest.mark.parametrize("dear_speck", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_pairs_whose_worth_follows_their_size_are_left_to_no_solver(seed, dear_speck):
    rng = Random(seed)
    sizes = [rng.randint(20, 200) for _ in range(70)] + [1] * dear_speck
    # A speck this dear, times the whole requirement, is past what 64 bits hold.
    prices = [10**11 * (size + 20) // size for size in sizes[:70]] + [10**15] * dear_speck
    required = sum(sizes) // 2
    pairs = [
        pair(f"U{k}", kw / 1000, price / 10**6, "A") for k, (kw, price) in enumerate(zip(sizes, prices, strict=True))
    ]
    result = auction.clear(auction_of(pairs, [area("A", required / 1000)], ((1, 0),)))
    assert -result.totals.welfare == Fraction(least_cost(sizes, prices, required), 10**9)
    assert result.run["model"]["open_pairs"] == 0


@pytest.mark.parametrize("seed", range(30))
def test_a_bitset_holds_just_the_totals_that_some_pairs_make(seed):
    rng = Random(seed)
    step = rng.choice([1, 1, 7])
    items = [(step * rng.randint(1, 40), rng.random() < 0.05) for _ in range(rng.choice([3, 8, 40]))]
    totals = {0}
    for kw, flexible in items:
        totals = {total + part for total in totals for part in (range(kw + 1) if flexible else (0, kw))}
    sums = SuffixSums(WorkBudget(10**9, Clock())).of(items)[0]
    assert {kw for kw in range(-2, max(totals) + 3) if kw in sums} == totals
    for kw in rng.choices(range(-2, max(totals) + 3), k=20):
        assert sums.at_least(kw) == min((total for total in totals if total >= kw), default=None)
        assert sums.at_most(kw) == max((total for total in totals if total <= kw), default=None)
