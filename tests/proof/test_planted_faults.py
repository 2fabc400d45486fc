"""With a fault planted in the search, wrong results still say "optimal". None of them is certified."""

import pytest

import auction
from auction.clearing import certify
from auction.clearing.rules.book import Book
from auction.clearing.search import tree, tuning
from auction.domain.problems import ClearingError
from tests.clearing.auctions import middling, quantities


def drop_a_gate_branch(patch):
    split = tree.split_on_ground
    patch.setattr(tree, "split_on_ground", lambda *given: (parts := split(*given)) and parts[:-1])


def loosen_a_bound(patch):
    """A branch's bound then claims a tenth more than is so, and good branches are thrown away."""
    node = tree.Node
    patch.setattr(tree, "Node", lambda floor, **rest: node(floor + abs(floor) // 10, **rest))


@pytest.mark.parametrize("plant", [drop_a_gate_branch, loosen_a_bound])
def test_no_wrong_result_is_certified(plant, monkeypatch):
    monkeypatch.setattr(certify, "SECONDS", 120.0)
    monkeypatch.setattr(tuning, "HEAD_START", 120.0)  # or else the MILP might put the search right
    wrong = []
    for scenario in map(middling, range(150)):
        with monkeypatch.context() as patch:
            plant(patch)
            result = auction.clear(scenario)
        if certify.beats(Book(scenario), quantities(auction.clear(scenario)), quantities(result)):
            wrong.append(result)
    assert len(wrong) >= 3
    monkeypatch.setattr(certify._WholeMilp, "run", lambda self: None)  # the proof needs no help
    for result in wrong:
        assert result.status == "optimal"
        with pytest.raises(ClearingError, match="found a lawful outcome"):
            certify.certified(result)
