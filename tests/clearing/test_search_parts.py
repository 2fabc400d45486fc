"""Each part of the search, on its own, against trying every outcome."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from auction.clearing.clock import Clock
from auction.clearing.incumbent import Incumbent
from auction.clearing.rules.audit import is_lawful
from auction.clearing.rules.book import Book
from auction.clearing.score import Cap
from auction.clearing.search import knapsack
from auction.clearing.search.branching import Branch, conflicts, split_on_ground, split_on_pair
from auction.clearing.search.program import Program
from auction.clearing.search.reachable_sums import SuffixSums, sums_within
from auction.clearing.search.subset_sums import NoSubset, Window, first_subset
from auction.clearing.search.work_budget import WorkBudget
from auction.domain.areas import chains
from auction.domain.rules import RuleSet
from tests.clearing.auctions import area, auction_of, crowded, fleets, needy, pair, tiny
from tests.clearing.oracle import Oracle
from tests.clearing.routes import route


def work():
    return WorkBudget(10**9, Clock())


def amounts(kw, flexible):
    return range(kw + 1) if flexible else (0, kw)


def outcomes(book, relaxed=False):
    """Gates aside. When `relaxed`, any part of any pair."""
    low, high = book.bounds

    def in_turn(offer, way):
        return all(not way[k + 1] or way[k] == book.sizes[i] for k, i in enumerate(offer[:-1]))

    ways = []
    for offer in book.offers:
        each = product(*({kw for kw in amounts(high[i], relaxed or book.flexible[i]) if kw >= low[i]} for i in offer))
        ways.append([way for way in each if relaxed or in_turn(offer, way)])
    return [[kw for way in chosen for kw in way] for chosen in product(*ways)]


def best_of(best, candidates, caps):
    score, priority = best.merit_order.score, best.book.priority
    return min(candidates, key=lambda cleared: (score.of(cleared, caps), [-cleared[i] for i in priority]))


def some_caps(book, rng):
    """Like a branch's, they leave some outcome that keeps to them."""
    totals = book.area_kw(rng.choice(outcomes(book)))
    capped = [each.name for each in book.areas if rng.random() < 0.25]
    return {name: Cap(rng.choice([None, totals[name] + 2]), rng.choice([0, totals[name]])) for name in capped}


@pytest.mark.parametrize("seed", range(40))
def test_the_merit_order_is_the_best_outcome_with_every_pair_flexible(seed):
    best = Incumbent(book := Book(fleets(seed, pairs=5)))
    caps, relax = some_caps(book, Random(seed)), best.merit_order.relax
    expected = best_of(best, outcomes(book, relaxed=True), caps)
    assert relax(book.bounds, caps).cleared == expected
    for part in split_on_pair(book, Branch(book.bounds), seed % 5, 0):
        assert relax(book.bounds, caps, near=relax(part.bounds, {})) == relax(book.bounds, caps)


@pytest.mark.parametrize("seed", range(40))
def test_an_outcome_scores_the_bound_plus_losses_of_which_none_is_below_zero(seed):
    best, rng = Incumbent(book := Book(fleets(seed, pairs=7))), Random(seed)
    relaxation = best.merit_order.relax(book.bounds, caps := some_caps(book, rng))
    for cleared in rng.choices(outcomes(book), k=10):
        moves = zip(relaxation.reduced_costs, cleared, relaxation.cleared, strict=True)
        losses = [rate * (kw - relaxed) for rate, kw, relaxed in moves]
        losses += [relaxation.area_loss(a, kw - relaxation.area_kw[a]) for a, kw in book.area_kw(cleared).items()]
        assert min(losses) >= 0
        assert relaxation.score + sum(losses) == best.merit_order.score.of(cleared, caps)


def by_the_program(best, caps):
    relaxation = best.merit_order.relax(best.book.bounds, caps)
    cleared, settle = Program(best.merit_order, work()).best_outcome(relaxation, best.score + 10**60, 10**9)
    return settle() if settle else cleared


@pytest.mark.parametrize("draw", [tiny, crowded, fleets])
@pytest.mark.parametrize("seed", range(20))
def test_the_dynamic_program_finds_the_best_outcome_gates_aside(draw, seed):
    best = Incumbent(book := Book(draw(seed)))
    caps = some_caps(book, Random(seed))
    expected = best_of(best, outcomes(book), caps)
    for name in ("as shipped", "groups of two", "groups of one, and narrow beams"):
        with route(name):
            assert by_the_program(best, caps) == expected, name


@pytest.mark.parametrize("seed", range(6))
def test_a_pair_out_of_turn_ties_with_a_group_at_its_cost(seed):
    pairs = [pair("BASE", "0.010", 10_000), *(pair(f"U{k}", "0.002", 100_000, "A") for k in range(3))]
    pairs += [pair("LATE", "0.001", 50_000, "B", years=2), pair("LATE", "0.002", 100_000, "B")]
    areas = [area("A", (3 + 2 * (seed % 3)) / 1000), area("B", "0.001", parent="A")]
    scenario = auction_of([replace(each, clean=each.unit.name == "LATE") for each in pairs], areas, ((0.01, 20_000),))
    rules = RuleSet("penalty", penalty_per_year=Fraction(25_000))
    best = Incumbent(book := Book(replace(scenario, rules=rules, seed=seed)))
    assert book.out_of_turn
    with route("groups of two"):
        assert by_the_program(best, {}) == best_of(best, outcomes(book), {})


@pytest.mark.parametrize("seed", range(30))
def test_the_knapsack_table_finds_the_best_outcome(seed):
    rng = Random(seed)
    pairs = [pair(f"U{k}", rng.randint(1, 9) / 500, rng.choice([30_000, 40_000, 70_000]), "A") for k in range(8)]
    required, demand = rng.randint(0, 70) / 1000, ((rng.randint(1, 40) / 1000, 90_000), (0.06, 0))
    best = Incumbent(book := Book(auction_of(pairs, [area("A", required, rng.choice([None, required]))], demand)))
    found = knapsack.best_outcome(best.merit_order.relax(book.bounds, {}), book.bounds, best.score, Clock())
    assert found == best_of(best, outcomes(book), {})


@pytest.mark.parametrize("seed", range(80))
def test_the_first_subset_is_the_first_of_all_that_fit_the_windows(seed):
    rng, around = Random(seed), chains([area("Out"), area("In", parent="Out"), area("Apart")])
    flexible = [rng.random() < 0.15 for _ in range(8)]
    items = [(rng.randint(1, 3 if part else 12), part, rng.choice(list(around))) for part in flexible]

    def total(taken, name):
        inside = (name is None or name in [each.name for each in around[home]] for _, _, home in items)
        return sum(kw for kw, counts in zip(taken, inside, strict=True) if counts)

    subsets = list(product(*(amounts(kw, part) for kw, part, _ in items)))
    near = rng.choice(subsets)
    lows = {name: total(near, name) - rng.randint(0, 2) for name in around}
    windows = {
        name: Window(low, low + (0 if name is None else rng.choice([0, 2, 5, 50]))) for name, low in lows.items()
    }
    fitting = [s for s in subsets if all(low <= total(s, name) <= high for name, (low, high) in windows.items())]
    if fitting:
        assert first_subset(items, windows, around, SuffixSums(work()), work()) == list(max(fitting))
    else:
        with pytest.raises(NoSubset):
            first_subset(items, windows, around, SuffixSums(work()), work())


def totals_of(items, start=(0,)):
    totals = set(start)
    for kw, flexible in items:
        totals = {total + part for total in totals for part in amounts(kw, flexible)}
    return totals


@pytest.mark.parametrize("seed", range(30))
def test_a_bitset_holds_just_the_totals_that_some_pairs_make(seed):
    rng = Random(seed)
    step = rng.choice([1, 1, 7])
    items = [(step * rng.randint(1, 40), rng.random() < 0.05) for _ in range(rng.choice([3, 8, 40]))]
    totals, sums = totals_of(items), SuffixSums(work()).of(items)[0]
    assert {kw for kw in range(-2, max(totals) + 3) if sums.at_least(kw) == kw} == totals
    for kw in rng.choices(range(-2, max(totals) + 3), k=20):
        assert sums.at_least(kw) == min((total for total in totals if total >= kw), default=None)
        assert sums.at_most(kw) == max((total for total in totals if total <= kw), default=None)
        if run := sums.run_from(kw, 1):
            assert run[0] <= sums.at_least(kw) <= run[1]
            assert totals & set(range(run[0] - 1, run[1] + 2)) == set(range(run[0], run[1] + 1))


@pytest.mark.parametrize("seed", range(15))
def test_sets_of_totals_add_up(seed):
    rng = Random(seed)
    sets = [set(rng.sample(range(60), 4)) for _ in range(rng.randint(0, 3))]
    items = [(rng.randint(1, 20), rng.random() < 0.2) for _ in range(3)]
    low = rng.randint(0, 30 + 30 * len(sets))
    high = low + rng.choice([0, 0, 40])
    expected = totals_of(items, map(sum, product(*sets))) & set(range(low, high + 1))
    found = sums_within([sum(1 << kw for kw in each) for each in sets], items, low, high, work())
    assert found == sum(1 << kw for kw in expected)


@pytest.mark.parametrize("draw", [needy, fleets])
@pytest.mark.parametrize("seed", range(20))
def test_a_split_rules_out_the_groundless_answer_and_keeps_the_best_outcome(draw, seed):
    book, best = Book(draw(seed)), Oracle(draw(seed)).best()
    root, unlawful = Branch(book.bounds), [cleared for cleared in outcomes(book) if not is_lawful(book, cleared)]
    for cleared in Random(seed).sample(unlawful, min(8, len(unlawful))):
        found = conflicts(book, root, cleared)
        assert found
        for i in found.values():
            parts = split_on_ground(book, root, cleared, i)
            assert not any(part.admits(book, cleared) for part in parts)
            assert any(part.admits(book, best) for part in parts)
    for i in book.bounds.open():
        assert any(part.admits(book, best) for part in split_on_pair(book, root, i, 0))
