"""The work of a worker: what a participant's bids would earn in one draw. Money is in whole cents.

The records are saved as JSON, where a named tuple is a list. So the order of their fields is part of the format.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from auction.domain.money import KW_PER_MW, cents
from auction.domain.payment import paid_price
from auction.study.bid.portfolio import Portfolio, in_draw
from auction.study.bidding.bids import Bid, Bids
from auction.study.bidding.market import BidOutcome, Clearings, Market
from auction.study.draws.plan import Study
from auction.study.running.runner import Record

_SAFE_SHARE = Fraction(9, 10)  # of the clearing price: a unit that asks no more is seldom passed over
_FEWEST_TO_RAISE = 3  # with fewer units, clearing them raised together spares nothing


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
    draw.clear_dearest(turns)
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
    draw.clear_dearest(portfolio.units)
    curves = [draw.curve(unit) for unit in portfolio.units]
    chosen = draw.state(bids)
    offered = draw.state({})
    every_bid_taken_back = dict.fromkeys(portfolio.units)
    chosen["margin"], offered["margin"] = draw.margins([{}, every_bid_taken_back])
    return draw.record(chosen=chosen, offered=offered, curves=curves, attempts=draw.attempts)


class _DrawnMarket:
    """The auction of one draw, with the owner's bids as they stand."""

    def __init__(self, portfolio: Portfolio, bids: Bids, study: Study, number: int) -> None:
        trial = study.trial(number)
        self.attempts = trial.attempts
        self._portfolio = portfolio
        self._bids = bids
        self._central = study.central
        self._market = Market(trial.scenarios[0], study.outlook, Clearings(study.time_limit))
        self._indices: dict[str, list[int]] = {unit: [] for unit in portfolio.units}  # of each one's pairs
        for i, pair in enumerate(self._market.scenario.pairs):
            if pair.unit.name in self._indices:
                self._indices[pair.unit.name].append(i)

    def margins(self, moves: Sequence[Bids]) -> list[int]:
        """The owner's margin after each move."""
        converted_moves = [self._converted(move) for move in moves]
        exact = self._market.margins(self._portfolio.owner, self._converted(self._bids), converted_moves)
        return [cents(margin) for margin in exact]

    def curve(self, unit: str) -> list[BidInDraw]:
        """What each bid of one unit earns."""
        moves = self._portfolio.moves(self._central, unit, self._bids)
        curve = []
        for move, owners_margin in zip(moves, self.margins(moves), strict=True):
            bids = self._converted({**self._bids, **move})
            fares = self._unit(unit, bids, self._market.outcome(bids))
            curve.append(BidInDraw(owners_margin, fares.margin, fares.kw))
        return curve

    def state(self, bids: Bids) -> dict[str, Any]:
        """The clearing price with these bids, and how each of the owner's units fares."""
        bids = self._converted(bids)
        outcome = self._market.outcome(bids)
        units = [self._unit(unit, bids, outcome) for unit in self._portfolio.units]
        return {"price": float(outcome.clearing_price), "units": units}

    def clear_dearest(self, turns: Sequence[str]) -> None:
        """Clear once with all winning units raised together. If they still win, their lower bids need no clearing."""
        market = self._market
        units = [turn for turn in turns if turn in self._indices]
        if len(units) < _FEWEST_TO_RAISE or not market.takes_shortcut:
            return

        bids = self._converted(self._bids)
        outcome = market.outcome(bids)
        level = Fraction(int(outcome.clearing_price * _SAFE_SHARE))
        raised = {}
        for unit in units:
            wins_in_full = all(outcome.kw[i] == market.scenario.pairs[i].kw for i in self._indices[unit])
            asks_no_more = all(pair.price <= level for pair in market.offer(unit, bids.get(unit)))
            if wins_in_full and asks_no_more:
                raised[unit] = Bid(level)
        if len(raised) > 1:
            market.outcome({**bids, **raised})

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

    def _unit(self, unit: str, bids: Bids, outcome: BidOutcome) -> UnitInDraw:
        market = self._market
        margin = Fraction(0)
        kw = 0
        payment = Fraction(0)
        sets_price = False
        for i, asked in zip(self._indices[unit], market.offer(unit, bids.get(unit)), strict=True):
            cleared = outcome.kw[i]
            if cleared:
                paid = paid_price(outcome.clearing_price, asked.price)
                margin += market.valuation.margin(market.scenario.pairs[i], cleared, paid, asked.years)
                kw += cleared
                payment += paid * cleared / KW_PER_MW
            elif asked.price == outcome.clearing_price:
                sets_price = True
        return UnitInDraw(margin=cents(margin), kw=kw, annual_payment=cents(payment), sets_price=sets_price)

    def _converted(self, bids: Bids) -> Bids:
        return in_draw(self._central, self._market.scenario, bids)
