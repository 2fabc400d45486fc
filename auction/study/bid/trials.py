"""The work of a worker: what a participant's bids would earn in one draw. Money is in whole cents.

The records are saved as JSON, where a named tuple is a list. So the order of their fields is part of the format.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from auction.domain.money import cents
from auction.study.bid.portfolio import AdvisedOffers, Portfolio
from auction.study.bidding.bids import Bids
from auction.study.bidding.market import Clearings, Market
from auction.study.draws.plan import Study
from auction.study.running.runner import Record


class UnitInDraw(NamedTuple):
    """How one unit fares in one draw."""

    margin: int
    kw: int
    annual_payment: int
    sets_price: bool  # with a pair that loses


class BidInDraw(NamedTuple):
    """What one bid of one unit earns in one draw."""

    owners_margin: int
    units_margin: int
    kw: int


def margins(portfolio: Portfolio, bids: Bids, turns: Sequence[str], study: Study, number: int) -> Record:
    """The owner's margin in one draw: `now`, and after each move of each of the `turns`.

    Args:
        portfolio: the owner's units.
        bids: as they stand.
        turns: those whose moves are valued.
        study: what is drawn.
        number: the draw's, from 0.
    """
    draw = _DrawnMarket(portfolio, bids, study, number)
    by_turn = [draw.margins(portfolio.moves(study.central, turn, bids)) for turn in turns]
    [now] = draw.margins([{}])
    return draw.record(now=now, turns=by_turn)


def outcomes(portfolio: Portfolio, bids: Bids, study: Study, number: int) -> Record:
    """All that the report says of one draw: the chosen bids, the offers as they stand, and every bid of each unit.

    Args:
        portfolio: the owner's units.
        bids: those that were chosen.
        study: what is drawn.
        number: the draw's, from 0.
    """
    draw = _DrawnMarket(portfolio, bids, study, number)
    curves = [draw.curve(unit) for unit in portfolio.units]
    chosen = draw.state(bids)
    offered = draw.state({})
    return draw.record(chosen=chosen, offered=offered, curves=curves, attempts=draw.attempts)


class _DrawnMarket:
    """The auction of one draw, with the owner's bids as they stand."""

    def __init__(self, portfolio: Portfolio, bids: Bids, study: Study, number: int) -> None:
        self._offers = AdvisedOffers(study, number)
        self.attempts = self._offers.trial.attempts
        self._portfolio = portfolio
        self._bids = bids
        self._central = study.central
        self._market = Market(self._offers.trial.scenarios[0], study.outlook, Clearings(study.time_limit))

    def margins(self, moves: Sequence[Bids]) -> list[int]:
        """The owner's margin after each move."""
        drawn_moves = [self._offers.of(move) for move in moves]
        exact = self._market.margins(self._portfolio.owner, self._offers.of(self._bids), drawn_moves)
        return [cents(margin) for margin in exact]

    def curve(self, unit: str) -> list[BidInDraw]:
        """What each bid of one unit earns."""
        moves = self._portfolio.moves(self._central, unit, self._bids)
        drawn_moves = [self._offers.of(move) for move in moves]
        curve = []
        for earned in self._market.earnings(self._portfolio.owner, self._offers.of(self._bids), drawn_moves, [unit]):
            fares = earned.units[unit]
            curve.append(BidInDraw(cents(earned.margin), cents(fares.margin), fares.kw))
        return curve

    def state(self, bids: Bids) -> dict[str, Any]:
        """The clearing price and the owner's margin with these bids, and how each of its units fares."""
        [earned] = self._market.earnings(self._portfolio.owner, {}, [self._offers.of(bids)], self._portfolio.units)
        units = []
        for fares in earned.units.values():
            units.append(
                UnitInDraw(
                    margin=cents(fares.margin),
                    kw=fares.kw,
                    annual_payment=cents(fares.annual_payment),
                    sets_price=fares.sets_price,
                )
            )
        return {"price": float(earned.clearing_price), "units": units, "margin": cents(earned.margin)}

    def record(self, **figures: Any) -> Record:
        """These figures as they are saved, with the counts of the work that they took."""
        clearings = self._market.clear
        run = {
            "clearings": clearings.count,
            "tried": self._market.tried,
            "time_limit": clearings.unproven,
            "status": "time-limit" if clearings.unproven else "optimal",
        }
        return {**figures, "runs": [run]}
