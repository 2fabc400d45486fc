"""What must hold of every auction."""

from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from hypothesis import assume, given
from hypothesis import strategies as st

import auction
from auction.domain.curve import Curve
from tests.clearing.auctions import middling, quantities, winners

auctions = st.integers(0, 10**6).map(middling)


@given(auctions, st.randoms(use_true_random=True))
def test_the_order_of_rows_changes_nothing(scenario, rng):
    offers = [list(own) for _, own in groupby(scenario.pairs, lambda pair: pair.unit)]
    areas = rng.sample(scenario.areas, len(scenario.areas))
    rng.shuffle(offers)
    shuffled = replace(scenario, pairs=tuple(pair for offer in offers for pair in offer), areas=tuple(areas))
    before = auction.clear(scenario)
    after = auction.clear(shuffled)
    assert (winners(after), after.totals) == (winners(before), before.totals)


@given(auctions, st.data())
def test_splitting_a_flexible_pair_into_units_at_one_price_changes_no_total(scenario, data):
    offers = [list(pairs) for _, pairs in groupby(scenario.pairs, lambda pair: pair.unit)]
    alone = [offer[0] for offer in offers if len(offer) == 1]
    candidates = [pair for pair in alone if pair.flexible and pair.kw > 1]
    assume(candidates)
    whole = data.draw(st.sampled_from(candidates))
    kw = data.draw(st.integers(1, whole.kw - 1))
    parts = replace(whole, kw=kw), replace(whole, kw=whole.kw - kw, unit=replace(whole.unit, name="PART"))
    split = replace(scenario, pairs=(*(pair for pair in scenario.pairs if pair is not whole), *parts))
    before = auction.clear(scenario).totals
    after = auction.clear(split).totals
    for figure in ("clearing_price", "cleared_kw", "violation_cost", "objective"):
        assert getattr(after, figure) == getattr(before, figure)


@given(auctions, st.sampled_from([Fraction(1, 100), Fraction(9324, 10_000), Fraction(7), Fraction(100)]))
def test_scaling_every_price_changes_no_winner(scenario, factor):
    scaled = replace(
        scenario,
        pairs=tuple(replace(pair, price=pair.price * factor) for pair in scenario.pairs),
        areas=tuple(
            replace(area, shortfall_price=area.shortfall_price * factor, excess_price=area.excess_price * factor)
            for area in scenario.areas
        ),
        curve=Curve(tuple((kw, price * factor) for kw, price in scenario.curve.corners)),
        rules=replace(scenario.rules, penalty_per_year=scenario.rules.penalty_per_year * factor),
    )
    assert quantities(auction.clear(scaled)) == quantities(auction.clear(scenario))
