"""The bitsets of subset sums, against plain sets."""

from random import Random

import pytest

import auction
from auction.clearing.clock import Clock
from auction.clearing.search import tie_weights
from auction.clearing.search.allowance import Allowance
from auction.clearing.search.sums import SuffixSums
from tests.clearing.auctions import middling


def drawn(rng):
    sizes = [rng.randint(5, 40) for _ in range(rng.choice([2, 6, 25]))]
    totals = {0}
    for size in sizes:
        totals |= {total + size for total in totals}
    return SuffixSums(Allowance(10**9, Clock())).of([(size, False) for size in sizes])[0], totals


@pytest.mark.parametrize("seed", range(40))
def test_two_crowds_can_share_a_total_just_when_two_of_their_sums_make_it(seed):
    rng = Random(seed)
    (one, ours), (other, theirs) = drawn(rng), drawn(rng)
    assert {kw for kw in range(max(ours) + 9) if kw in one} == ours
    for kw in range(max(ours) + max(theirs) + 3):
        low = rng.choice([0, rng.randint(0, max(ours)), max(ours) - rng.randint(0, 20)])
        high = low + rng.choice([0, 3, 30, 2000])
        can = any(low <= total <= high and kw - total in theirs for total in ours)
        said = one.can_share(other, kw, low, high)
        assert said == can if one.step == other.step else said >= can


def test_a_tie_too_large_for_its_weights_goes_to_the_solver(monkeypatch):
    expected = [auction.clear(middling(seed)) for seed in range(12)]
    monkeypatch.setattr(tie_weights, "MOST_BITS", 0)
    found = [auction.clear(middling(seed)) for seed in range(12)]
    assert found == expected
    assert max(result.run["model"]["open_pairs"] for result in found) > 8
