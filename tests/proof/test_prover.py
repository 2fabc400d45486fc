"""The prover on shapes that are hard on it. Its work is counted in ticks, so none of this depends on the machine."""

from itertools import count

import pytest

from auction.clearing import engine
from auction.clearing.proof import branching, check_proof, prover
from auction.clearing.proof.document import as_text, document
from auction.study.synthetic.families import synthetic
from tests.clearing.auctions import area, auction_of, pair, siblings


def prove_within(scenario, most_ticks):
    cleared = engine.outcome(scenario).cleared
    proof = document(scenario, cleared)
    ticks = count()

    def tick():
        assert next(ticks) < most_ticks

    steps = prover.prove(check_proof.Auction(proof, tick))
    assert check_proof.check(as_text(proof | {"steps": steps})).cleared == cleared


@pytest.mark.parametrize("seed", [4, 5])
def test_many_nested_areas_are_proven_by_probing_their_floors(seed):
    prove_within(synthetic("deep", seed), 15_000)


@pytest.mark.parametrize("seed", range(15))
def test_probing_alone_proves_small_sibling_areas(seed, monkeypatch):
    monkeypatch.setattr(prover, "MANY_AREAS", 1)  # which gives it the first turn
    prove_within(siblings(seed, pairs=16, step=10_000), 50_000)


def test_a_need_is_not_settled_by_halving_the_flexible_pairs_of_a_later_tier():
    """With LONG, which is in no gate, In does not need FIVE. So the split is on LONG."""
    pairs = [pair("BASE", 1000, 50_000), pair("DEAR", 900, 149_000, "Out")]
    pairs += [pair("LONG", 30, 40_000, "In", years=10), pair("FIVE", 50, 60_000, "In", years=5)]
    pairs += [pair(f"TEN{k}", 100 + k, 140_000 + k, "In", flexible=True, years=10) for k in range(3)]
    scenario = auction_of(pairs, [area("Out", 500), area("In", 20, parent="Out")])
    row = {offered.unit.name: i for i, offered in enumerate(scenario.pairs)}
    cleared = [offered.kw if offered.unit.name in ("LONG", "FIVE") else 0 for offered in scenario.pairs]
    auction = check_proof.Auction(document(scenario, cleared))
    case = check_proof.Case(auction)
    case.suppose("gate", auction.area_named["Out"], False, 1)
    case.suppose("pair", row["FIVE"], True, 0)
    splits = branching.on_grounds(case, check_proof.ISLAND, cleared, [row["FIVE"]])
    assert splits == [branching.Split("pair", row["LONG"], 0)]
