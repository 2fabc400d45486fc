"""Whether a unit is pivotal: the auction is cleared without it, and with it asking the most."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from auction.domain.awards import Award
from auction.domain.bidders.caps import CENT
from auction.domain.money import mw
from auction.domain.offers import Pair
from auction.domain.result import Result
from auction.files import limits
from auction.study.explain.bid_curve import Rivals
from auction.study.explain.causes import Causes
from auction.study.explain.records import Pivotal


def how_pivotal(result: Result, offer: list[Pair], rivals: Rivals, highest_bid: int) -> Pivotal:
    """Whether an area falls short without a unit, and whom it holds back at the highest bid.

    Args:
        result: the auction as it was offered.
        offer: the unit's pairs.
        rivals: the auction without them.
        highest_bid: the most that any unit may ask.
    """
    without = rivals.clear(rivals.scenario)
    short_without = {}
    for area in rivals.scenario.areas:
        shortfall_kw = area.shortfall_kw(without.totals.area_kw[area.name])
        if shortfall_kw > area.shortfall_kw(result.totals.area_kw[area.name]):
            short_without[area.name] = mw(shortfall_kw)

    won, causes = _won_at(highest_bid, offer, rivals)
    held_back = [other for award in won for other in causes.held_back_by(award)]
    if won and not short_without and not held_back:
        held_back = _replacements_held_back(without, offer, rivals)

    return Pivotal(
        short_without=short_without,
        holds_gate=sorted({other.ground for other in held_back if other.ground is not None}),
        holds_back=sorted({other.pair.unit.name for other in held_back}),
        cleared_mw_at_highest_bid=mw(sum(award.kw for award in won)),
        clearing_price_without=without.clearing_price,
    )


def _replacements_held_back(without: Result, offer: list[Pair], rivals: Rivals) -> list[Award]:
    """The pairs that would take the unit's place were it absent, but wait behind it however much it asks."""
    won, causes = _won_at(limits.PRICE, offer, rivals)
    held_back = []
    for other in without.outcome:
        if other.ground and any(causes.holds_gate(award, other.ground, other) for award in won):
            held_back.append(other)
    return held_back


def _won_at(bid: int, offer: list[Pair], rivals: Rivals) -> tuple[list[Award], Causes]:
    """What the unit clears with its offer raised to this bid, and the causes of that outcome."""
    rest = rivals.scenario
    result = rivals.clear(replace(rest, pairs=(*rest.pairs, *_raised_to(bid, offer))))
    won = [award for award in result.outcome if award.kw and award.pair.unit == offer[0].unit]
    return won, Causes(result)


def _raised_to(bid: int, offer: list[Pair]) -> list[Pair]:
    """An offer with its pairs a cent apart, the last at this bid. No pair's price falls."""
    top = max(Fraction(bid), offer[-1].price)
    raised = []
    for pairs_behind, pair in enumerate(reversed(offer)):
        raised.append(replace(pair, price=max(pair.price, top - pairs_behind * CENT)))
    return raised
