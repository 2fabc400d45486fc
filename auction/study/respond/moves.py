"""Why each move paid, told from the outcomes before and after it."""

from __future__ import annotations

from collections.abc import Sequence

from auction.clearing.rules.book import Book
from auction.domain.awards import Award
from auction.domain.money import euro
from auction.domain.result import Result
from auction.study.bidding.gates import wins_by_a_gate
from auction.study.bidding.market import Market
from auction.study.costs import cleared_by_unit
from auction.study.respond.records import ExplainedMove, MoveReason
from auction.study.respond.rounds import PlayedMove


def explained(market: Market, number: int, move: PlayedMove, before: Result, after: Result) -> ExplainedMove:
    """A move, with the reason why it paid.

    Args:
        market: the auction in which it was made.
        number: its place in the play, from 1.
        move: the move.
        before: the outcome before it.
        after: the outcome after it.
    """
    owner, unit = move.turn
    moved_units = market.owners[owner] if unit is None else [unit]
    bid = move.after[moved_units[0]]  # units that move together share a level
    return ExplainedMove(
        move=number,
        round=move.round,
        participant=owner,
        unit=unit,
        level=None if bid is None else float(bid.level),
        years=None if unit is None else max((pair.years for pair in market.offer(unit, bid)), default=None),
        gain=euro(move.gain),
        why=_reason(market.owners[owner], moved_units, before, after),
        clearing_price=after.clearing_price,
        annual_payment=after.annual_payment,
    )


def _reason(owned_units: Sequence[str], moved_units: Sequence[str], before: Result, after: Result) -> MoveReason:
    """Why a move pays: the first of these reasons that applies."""
    new = after.outcome
    old = _earlier_awards(before, after)
    owned = [i for i, award in enumerate(new) if award.pair.unit.name in owned_units]
    moved = [i for i in owned if new[i].pair.unit.name in moved_units]

    price = after.totals.clearing_price
    wins_below_price = any(new[i].kw and new[i].pair.price < price for i in owned)
    if price > before.totals.clearing_price and wins_below_price:
        return "raises-price"

    book = Book(after.scenario)
    changed = [i for i in moved if new[i].pair != old[i].pair]
    if any(wins_by_a_gate(book, i, new[i].kw) for i in changed):
        return "holds-gate"

    if any(new[i].kw > old[i].kw for i in moved):
        return "wins-more"
    if any(new[i].kw > old[i].kw for i in owned):
        return "makes-room"

    is_paid_more = any(new[i].paid_price > old[i].paid_price for i in owned)
    kw_before = cleared_by_unit(before)
    kw_after = cleared_by_unit(after)
    wins_less = any(kw_after.get(unit, 0) < kw_before.get(unit, 0) for unit in owned_units)
    if wins_less and not is_paid_more:
        return "avoids-loss"
    if not any(new[i].kw for i in moved):
        return "others-paid-more"
    return "paid-more"


def _earlier_awards(before: Result, after: Result) -> list[Award]:
    """For each award after a move, that pair's before it. One that was not offered then cleared nothing."""
    earlier = {(award.pair.unit.name, award.number): award for award in before.outcome}
    return [earlier.get((award.pair.unit.name, award.number), award._replace(kw=0)) for award in after.outcome]


def losing_price_setters(market: Market, result: Result) -> list[str]:
    """The units that set a result's price with a pair that clears nothing, while their owner's winners are paid it."""
    price = result.totals.clearing_price
    setters = [award for award in result.outcome if award.pair.price == price]
    if any(award.kw for award in setters):
        return []

    paid_the_price = {award.pair.unit.name for award in result.outcome if award.kw and award.paid_price == price}
    of_gaining_owners: set[str] = set()
    for units in market.owners.values():
        if paid_the_price.intersection(units):
            of_gaining_owners.update(units)
    return [award.pair.unit.name for award in setters if award.pair.unit.name in of_gaining_owners]
