"""Auctions offered as people offer. The search's work is counted in steps, so none of this depends on the machine."""

import time
from random import Random

import pytest

import auction
from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp import ties
from auction.clearing.rules.book import Book
from auction.clearing.search import tuning
from auction.clearing.search.branch_and_bound import Search
from auction.study.synthetic.families import synthetic
from auction.study.synthetic.habits import HABITS
from tests.clearing.auctions import area, auction_of, fleets, pair, quantities, siblings, winners
from tests.clearing.routes import route


def searched(scenario, steps, monkeypatch):
    """The search's outcome, which it must prove alone within so many steps."""
    monkeypatch.setattr(tuning, "STEPS", steps)
    monkeypatch.setattr(tuning, "STEPS_PER_PAIR", 0)
    best = Incumbent(Book(scenario))
    assert not Search(best, Clock(), best.book.bounds).core().open()
    return best.cleared


@pytest.mark.parametrize("seed", range(16))
def test_with_identical_units_and_round_mw_the_awards_are_those_of_the_milp_alone(seed):
    scenario = fleets(seed, pairs=30, step=5000)
    expected = quantities(auction.clear(scenario, formulation="direct"))
    for name in ("as shipped", "groups of two", "splitting on every pair"):
        with route(name):
            assert quantities(auction.clear(scenario)) == expected, name


@pytest.mark.parametrize("family", HABITS)
def test_the_search_alone_proves_each_family_at_its_usual_size(family, monkeypatch):
    for seed in range(3):
        searched(synthetic(family, seed), 1_000_000, monkeypatch)


@pytest.mark.parametrize(("family", "seed"), [("derated", 13), ("derated", 145), ("caps", 198), ("dublin", 112)])
def test_a_violation_elsewhere_does_not_make_a_branch_of_each_subset_of_forced_pairs(family, seed, monkeypatch):
    searched(synthetic(family, seed), 500_000, monkeypatch)


@pytest.mark.parametrize(("seed", "pairs", "steps"), [(4, 380, 100_000), (12, 380, 150_000), (6, 1500, 600_000)])
def test_many_areas_cost_the_sum_of_their_trees_and_not_the_product(seed, pairs, steps, monkeypatch):
    searched(synthetic("deep", seed, pairs=pairs), steps, monkeypatch)


@pytest.mark.parametrize("seed", range(12))
def test_sibling_areas_give_the_same_awards_apart_as_in_one_tree(seed, monkeypatch):
    scenario = siblings(seed, pairs=30, step=1000)
    with route("sibling areas apart"):
        apart = quantities(auction.clear(scenario))
    monkeypatch.setattr(tuning, "CONFLICTING_AREAS", 99)
    assert apart == searched(scenario, 10**8, monkeypatch)


def test_the_example_in_the_readme_of_the_search():
    pairs = [pair("A", 70, 20_000, flexible=True), pair("B", 70, 40_000, flexible=True)]
    pairs += [pair("C", 20, 60_000, "Dublin"), pair("D", 10, 70_000, "Dublin", flexible=True)]
    pairs += [pair("E", 25, 55_000, "Dublin", years=10)]
    result = auction.clear(auction_of(pairs, [area("Dublin", 40)], ((120, 150_000), (120, 0))))
    assert winners(result) == {"A": 65, "C": 20, "D": 10, "E": 25}
    assert (result.clearing_price, result.welfare) == (40_000, 120 * 150_000 - 4_575_000)


def test_an_area_that_a_maximum_keeps_short_is_not_split_pair_by_pair(monkeypatch):
    rng = Random(1)
    pairs = [pair(f"U{k}", 2 * rng.randint(5, 25), 50_000 + 10 * k, "In") for k in range(60)]
    areas = [area("Out", 5000), area("In", 0, 701, parent="Out", excess_price=3_000_000)]
    assert sum(searched(auction_of(pairs, areas), 100_000, monkeypatch)) == 700_000


def test_identical_units_are_split_by_how_many_clear(monkeypatch):
    pairs = [pair(f"NEW{k}", 50, 100_000, "In", years=10) for k in range(24)]
    pairs += [pair("BASE", 1000, 20_000), pair("DEAR", 900, 149_000, "Out")]
    areas = [area("Out", 1), area("In", 620, parent="Out")]
    with route("splitting on every pair"):
        monkeypatch.setattr(tuning, "LONG_STEPS", 5000)
        assert sum(searched(auction_of(pairs, areas), 100_000, monkeypatch)) == 1_650_000


def test_hundreds_of_pairs_at_a_cap_meet_several_areas_to_the_kw(monkeypatch):
    rng = Random(2)
    pairs = [pair(f"U{k}", rng.randint(2000, 60_000) / 1000, 55_000, rng.choice("ABCD")) for k in range(200)]
    areas = [area("A", 2000, 2100), area("B", 700, 720, parent="A"), area("C", 600, parent="A"), area("D", 900)]
    scenario = auction_of(pairs, areas, ((3000, 150_000), (3000, 0)))
    assert sum(searched(scenario, 1_000_000, monkeypatch)) == 3_000_000
    assert auction.clear(scenario).violation_cost == 0


def test_a_search_that_is_cut_short_gives_what_the_milp_beside_it_found(monkeypatch):
    """The MILP proves the welfare and then time runs out, in the ties, while the search has found nothing."""
    scenario = fleets(3, pairs=30, step=5000)
    expected, stopped = auction.clear(scenario), []

    def runs_out(stages):
        stopped.append(True)
        raise OutOfTime

    def stalls(search):
        while not stopped:
            search.clock.left()
            time.sleep(0.005)
        raise OutOfTime

    monkeypatch.setattr(ties, "narrowed", runs_out)
    monkeypatch.setattr(Search, "core", stalls)
    monkeypatch.setattr(tuning, "HEAD_START", 0)
    result = auction.clear(scenario, time_limit=120)
    assert winners(result)
    assert (result.status, result.violation_cost) == ("time-limit", expected.violation_cost)
    assert result.totals.objective == expected.totals.objective
