"""Ways in which a MILP, a solver or a modelling library gives a wrong winner with no warning."""

import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import pytest

import auction
from auction.clearing import engine
from auction.clearing.milp import highs
from auction.clearing.milp.formulation import Formulation
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.matrix import matrix
from auction.clearing.outcome import audited
from auction.clearing.rules.book import Book
from auction.domain.problems import ClearingError
from auction.study.synthetic import families
from tests.clearing.auctions import BASE, RULE_SETS, area, auction_of, middling, pair, quantities, winners

PATHS = ["".join(path) for depth in range(4) for path in product("12", repeat=depth)]
both = pytest.mark.parametrize("formulation", engine.FORMULATIONS)


def direct(scenario, solver=None):
    return engine.clear(scenario, formulation="direct", solver=solver)


def test_the_default_relative_gap_stops_short_of_a_proof_so_there_is_none():
    scenario = families.synthetic("tied", 0, pairs=60)
    assert quantities(direct(scenario)) == quantities(auction.clear(scenario))
    loose = direct(scenario, Highs({"mip_rel_gap": 1e-4}))
    assert loose.run["fault"]["unsound"] if loose.status == "unproven" else loose == auction.clear(scenario)


@both
@pytest.mark.parametrize("violation_price", [1, 10**9])
def test_a_huge_violation_price_does_not_drown_a_cent_nor_a_tiny_one_yield_to_welfare(formulation, violation_price):
    rivals = [pair("DEAR", 400, "90000.01", "D", clean=True), pair("CHEAP", 400, 90_000, "D")]
    areas = [area("D", 400, shortfall_price=violation_price), area("EMPTY", 5000, shortfall_price=violation_price)]
    result = auction.clear(auction_of([BASE, *rivals], areas), formulation=formulation)
    assert winners(result) == {"BASE": 1000, "CHEAP": 400}
    assert result.violation_cost == 5000 * violation_price


@both
@pytest.mark.parametrize(("other", "winner"), [("333.333", "CHEAP"), ("333.332", "DEAR")])
def test_the_bound_on_violations_admits_every_best_outcome_and_not_one_kw_more(formulation, other, winner):
    rivals = [pair("DEAR", "333.333", 140_000, "D"), pair("CHEAP", other, 60_000, "D")]
    areas = [area("D", "400.007", "400.007", shortfall_price="999999999.7")]
    areas[0] = replace(areas[0], excess_price=areas[0].shortfall_price)
    assert set(winners(auction.clear(auction_of([BASE, *rivals], areas), formulation=formulation))) == {"BASE", winner}


def with_odd_violation_prices(seed):
    rng, scenario, prices = Random(seed), middling(seed), (0, 1000, 50_000, "333333.33", 10**6, 10**9)
    areas = [
        replace(one, required_kw=one.required_kw * 5 // 4, shortfall_price=Fraction(short), excess_price=Fraction(over))
        for one in scenario.areas
        for short, over in [rng.choices(prices, k=2)]
    ]
    return replace(scenario, areas=tuple(areas))


@pytest.mark.parametrize("seed", [*range(6), 48, 1781, 2832, 3083])
def test_a_violation_cost_too_large_for_a_float_to_hold_to_the_kw_is_still_kept_to(seed):
    scenario = with_odd_violation_prices(seed)
    assert quantities(direct(scenario)) == quantities(auction.clear(scenario))


class Sloppy(Highs):
    """Gives every variable a little less or more than its value."""

    def solve(self, model, request, clock):
        answer = super().solve(model, request, clock)
        for k, variable in enumerate(model.variables):
            variable.set_value(variable.value + (-1) ** k * 1e-7, skip_validation=True)
        return answer


@pytest.mark.parametrize("seed", range(5))
def test_a_binary_of_nearly_one_clears_a_whole_pair(seed):
    assert quantities(direct(middling(seed), Sloppy())) == quantities(auction.clear(middling(seed)))


@both
def test_a_sloped_curve_is_met_to_the_kw(formulation):
    # The curve falls by 500 for each MW past 6,000, so it is at 70,001.3 at 6,159.9974 MW.
    scenario = auction_of([pair("A", 9000, "70001.3", flexible=True)], demand=((6000, 150_000), (6300, 0)))
    assert auction.clear(scenario, formulation=formulation).cleared_mw == 6159.997


def test_59_tied_lumps_are_settled_in_order_of_priority():
    rng = Random(59)
    sizes = [rng.randint(5_000, 90_000) for _ in range(59)]
    room = sum(sizes[::2])
    lumps = [pair(f"U{k:02}", size / 1000, 50_000) for k, size in enumerate(sizes)]
    scenario = auction_of(lumps, demand=((room / 1000, 150_000), (room / 1000, 0)))
    order, reachable, expected = Book(scenario).priority, [1], [0] * 59
    for i in reversed(order):
        reachable.append(reachable[-1] | reachable[-1] << sizes[i])
    for i, rest in zip(order, reversed(reachable[:-1]), strict=True):
        if room >= sizes[i] and rest >> room - sizes[i] & 1:
            expected[i], room = sizes[i], room - sizes[i]
    assert quantities(auction.clear(scenario)) == expected


class Hasty(Highs):
    """Calls an outcome without the cheapest pair optimal, until it is asked about ties."""

    hasty = True

    def solve(self, model, request, clock):
        self.hasty &= not hasattr(model.pyomo, "rival")
        model.shares[0].setub(0 if self.hasty else 1)
        return super().solve(model, request, clock)


def test_a_false_proof_is_caught_by_the_solves_after_it():
    scenario = auction_of([pair(f"U{k:02}", 90 + k, 1000 * (k + 1)) for k in range(20)])
    assert direct(scenario, Hasty()) == auction.clear(scenario)


def test_the_auction_on_which_highs_called_a_start_optimal(monkeypatch):
    names = sorted((zone + path for path in PATHS for zone in "AB"), key=lambda name: (len(name), name))
    zones = [area(name, parent=name[:-1] or None) for name in names]
    monkeypatch.setattr("auction.study.synthetic.fleet._deep_areas", lambda: tuple(zones))
    scenario = replace(families.synthetic("deep", 1259, pairs=70), rules=RULE_SETS[-1])
    assert direct(scenario) == auction.clear(scenario)


def test_a_solve_that_fails_is_tried_again_and_then_reported(monkeypatch):
    scenario = families.synthetic("t4", 0, pairs=60)
    monkeypatch.setitem(highs.EXACT, "mip_max_nodes", 0)
    assert "HiGHS failed" in direct(scenario).run["fault"]["message"]
    monkeypatch.setitem(highs.SECOND_TRIES[1], "mip_max_nodes", 10**6)
    assert direct(scenario) == auction.clear(scenario)


def test_a_misspelt_option_is_refused():
    with pytest.raises(auction.InputError, match="mip_rel_gapp"):
        direct(middling(0), Highs({"mip_rel_gapp": 0.0}))


def test_the_thread_count_can_change_within_a_process_and_changes_no_award():
    first, *rest = (quantities(direct(middling(1), Highs(threads=threads))) for threads in (1, 2, 1))
    assert rest == [first, first]


def test_clearings_on_several_threads_do_not_meet():
    scenarios = [middling(seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(direct, scenarios)) == list(map(direct, scenarios))


def direct_quantities(seed):
    return quantities(direct(middling(seed)))


@pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only on Linux")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_process_forked_after_a_solve_can_solve():
    expected = quantities(direct(middling(2), Highs(threads=2)))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(direct_quantities, (2,)).get(timeout=60) == expected


@both
def test_an_area_with_no_offers_is_short(formulation):
    result = auction.clear(auction_of([BASE], [area("EMPTY", 25, 30)]), formulation=formulation)
    assert result.constraints.shortfall_mw.tolist() == [25]


@both
def test_an_auction_with_nothing_to_decide_clears_nothing(formulation):
    scenario = auction_of([pair("A", 10, 200_000, years=5, exempt=False)])
    result = auction.clear(scenario, formulation=formulation)
    assert (result.status, result.cleared_mw, result.clearing_price) == ("optimal", 0, 0)


def test_a_variable_that_the_solver_never_saw_is_at_its_lower_bound():
    book = Book(auction_of([BASE, pair("A", 10, 60_000)]))
    assert Formulation(book, book.bounds, book.bounds.low).cleared() == [0, 0]


def test_a_model_that_changes_is_solved_as_it_now_stands():
    book = Book(auction_of([BASE]))
    model = Formulation(book, book.bounds, book.bounds.low)
    model.maximise(model.welfare())
    before = matrix(model)
    model.impose(model.demand_cut, [500])
    model.shares[0].bounds = (1, 1)
    after = matrix(model)
    assert (len(after.row_low) - len(before.row_low), before.column_low[0], after.column_low[0]) == (1, 0, 1)


@both
def test_with_no_time_at_all_the_outcome_is_lawful_and_its_gaps_are_true(formulation):
    scenario = auction.load("t4-all-island")
    best, rushed = auction.clear(scenario), auction.clear(scenario, time_limit=0, formulation=formulation)
    assert rushed.status == "time-limit"
    assert rushed.welfare + rushed.gap >= best.welfare
    assert rushed.violation_cost - rushed.violation_gap <= best.violation_cost


@both
def test_the_lot_decides_a_tie_and_not_the_row(formulation):
    def winner(names, seed):
        scenario = auction_of([pair(name, 1000, 50_000) for name in names], seed=seed)
        return "".join(winners(auction.clear(scenario, formulation=formulation)))

    drawn = [winner("AB", seed) for seed in range(8)]
    assert drawn == [winner("BA", seed) for seed in range(8)]
    assert set(drawn) == {"A", "B"}


@both
def test_a_pair_counts_toward_every_area_around_it(formulation):
    areas = [area("A", 30), area("B", 20, parent="A"), area("C", 10, parent="B")]
    pairs = [BASE, pair("DEEP", 30, 90_000, "C"), pair("OUTER", 30, 60_000, "A")]
    result = auction.clear(auction_of(pairs, areas), formulation=formulation)
    assert (winners(result), result.constraints.cleared_mw.tolist()) == ({"BASE": 1000, "DEEP": 30}, [30, 30, 30])


def test_an_unlawful_outcome_never_becomes_a_result():
    with pytest.raises(ClearingError, match="failed its audit"):
        audited(Book(auction_of([BASE])), [999_999])
