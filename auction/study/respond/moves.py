"""Why each move paid, told from the outcomes before and after it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from auction.clearing.rules.book import Book
from auction.domain.money import euro
from auction.domain.result import Result
from auction.study.bidding.gates import wins_by_a_gate
from auction.study.bidding.market import Market
from auction.study.respond.rounds import MadeMove

Why: TypeAlias = Literal["raises-price", "holds-gate", "wins-more", "makes-room", "paid-more", "avoids-loss"]


class MoveMade(NamedTuple):
    move: int  # from 1
    round: int
    participant: str
    unit: str | None  # None where all its units go to one level
    level: float | None  # None for a return to the offer as written
    years: int | None
    gain: float
    why: Why
    clearing_price: float  # this and the payment are after the move
    annual_payment: float


def told(market: Market, number: int, step: MadeMove, before: Result, after: Result) -> MoveMade:
    owner, unit = step.turn
    moved = market.owners[owner] if unit is None else [unit]
    bid = step.after[moved[0]]
    return MoveMade(
        number,
        step.round,
        owner,
        unit,
        None if bid is None else float(bid.level),
        None if unit is None else max(pair.years for pair in market.offer(unit, bid)),
        euro(step.gain),
        _why(market, step, moved, before, after),
        after.clearing_price,
        after.annual_payment,
    )


def _why(market: Market, step: MadeMove, moved: Sequence[str], before: Result, after: Result) -> Why:
    """The first that is true."""
    book, price, owned = Book(after.scenario), after.totals.clearing_price, market.owners[step.turn.owner]
    own = [i for i, pair in enumerate(book.pairs) if pair.unit.name in owned]
    changed = [i for i in own if book.pairs[i].unit.name in moved and book.pairs[i] != before.outcome[i].pair]
    if price > before.totals.clearing_price and any(after.outcome[i].kw and book.pairs[i].price < price for i in own):
        return "raises-price"
    if any(wins_by_a_gate(book, i, after.outcome[i].kw) for i in changed):
        return "holds-gate"
    more = [i for i in own if after.outcome[i].kw > before.outcome[i].kw]
    if more:
        return "wins-more" if any(book.pairs[i].unit.name in moved for i in more) else "makes-room"
    is_paid_more = any(after.outcome[i].paid_price > before.outcome[i].paid_price for i in own)
    is_smaller = any(after.outcome[i].kw < before.outcome[i].kw for i in own)
    return "avoids-loss" if is_smaller and not is_paid_more else "paid-more"


def losing_price_setters(market: Market, result: Result) -> list[str]:
    """Units that set the clearing price with a pair that clears nothing, while their owner's winners are paid it."""
    price = result.totals.clearing_price
    setters = [award for award in result.outcome if award.pair.price == price]
    if any(award.kw for award in setters):
        return []
    paid = {award.pair.unit.name for award in result.outcome if award.kw and award.paid_price == price}
    served = {unit for units in market.owners.values() if paid.intersection(units) for unit in units}
    return [award.pair.unit.name for award in setters if award.pair.unit.name in served]
