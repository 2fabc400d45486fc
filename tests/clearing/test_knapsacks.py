"""Inflexible pairs against one requirement are a knapsack, whose optimum a textbook table gives."""

from fractions import Fraction
from random import Random

import pytest

import auction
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
