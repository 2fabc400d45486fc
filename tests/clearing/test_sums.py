"""The limits on the memory of the search."""

import auction
from auction.clearing.search import tuning
from tests.clearing.auctions import middling


def test_a_tie_too_large_for_its_weights_goes_to_the_solver(monkeypatch):
    expected = [auction.clear(middling(seed)) for seed in range(12)]
    monkeypatch.setattr(tuning, "MOST_TIE_BITS", 0)
    found = [auction.clear(middling(seed)) for seed in range(12)]
    assert found == expected
    assert max(result.run["model"]["open_pairs"] for result in found) > 8
