"""The work of a worker: what a participant's bids would earn in one draw. Money is in whole cents.

The records are saved as JSON, where a named tuple is a list. So the order of their fields is part of the format.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from auction.domain.money import cents
from auction.study.bid.portfolio import AdvisedOffers, Portfolio
from auction.study.bid.projects.offers import NOT_BUILT, OptionOffer, UnitProjects
from auction.study.bidding.bids import Offers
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


def margins(portfolio: Portfolio, bids: Offers, turns: Sequence[str | None], study: Study, number: int) -> Record:
    """The owner's margin in one draw: `now`, and after each move of each of the `turns`.

    With a least chance, it also says which units win.

    Args:
        portfolio: the owner's units.
        bids: as they stand.
        turns: those whose moves are valued. None stands for one that is left out.
        study: what is drawn.
        number: the draw's, from 0.
    """
    if all(turn is None for turn in turns):
        return {"runs": [{"clearings": 0, "tried": 0, "time_limit": 0, "status": "optimal"}]}

    draw = _DrawnMarket(portfolio, bids, study, number)
    moves_by_turn = [[] if turn is None else portfolio.moves(study.central, turn, bids) for turn in turns]
    draw.expect(moves_by_turn)
    by_turn = [draw.margins(moves) for moves in moves_by_turn]
    [now] = draw.margins([{}])
    if portfolio.min_chance is None:
        return draw.record(now=now, turns=by_turn)

    winners_by_turn = [draw.winners(moves) for moves in moves_by_turn]
    [winners_now] = draw.winners([{}])
    return draw.record(now=now, turns=by_turn, winners_now=winners_now, winners=winners_by_turn)


def offers_to_rank(projects: UnitProjects) -> list[OptionOffer]:
    """Every offer of a unit's projects, with those below cost. Not building comes first, so that it wins ties."""
    offers = [] if projects.must_offer else [NOT_BUILT]
    return list(dict.fromkeys([*offers, *projects.offers, *projects.offers_below_cost]))


def option_curves(portfolio: Portfolio, bids: Offers, study: Study, number: int) -> Record:
    """What each of `offers_to_rank` earns in one draw, for each unit with projects. The arguments are as below."""
    draw = _DrawnMarket(portfolio, bids, study, number)
    curves = []
    for projects in portfolio.projects:
        moves = [{projects.unit: offer} for offer in offers_to_rank(projects)]
        curves.append(draw.curve(projects.unit, moves))
    return draw.record(curves=curves)


def outcomes(portfolio: Portfolio, bids: Offers, study: Study, number: int) -> Record:
    """All that the report says of one draw: the chosen bids, the offers as they stand, and every bid of each unit.

    Args:
        portfolio: the owner's units.
        bids: those that were chosen.
        study: what is drawn.
        number: the draw's, from 0.
    """
    draw = _DrawnMarket(portfolio, bids, study, number)
    moves_by_unit = [portfolio.reported_moves(study.central, unit) for unit in portfolio.units]
    draw.expect(moves_by_unit)
    curves = list(map(draw.curve, portfolio.units, moves_by_unit))
    chosen = draw.state(bids)
    offered = draw.state({})
    return draw.record(chosen=chosen, offered=offered, curves=curves, attempts=draw.attempts)


class _DrawnMarket:
    """The auction of one draw, with the owner's bids as they stand."""

    def __init__(self, portfolio: Portfolio, bids: Offers, study: Study, number: int) -> None:
        self._offers = AdvisedOffers(study, number)
        self.attempts = self._offers.trial.attempts
        self._portfolio = portfolio
        self._bids = bids
        self._market = Market(self._offers.trial.scenarios[0], study.outlook, Clearings(study.time_limit))

    def expect(self, moves_by_turn: Sequence[Sequence[Offers]]) -> None:
        """Tell the market each turn's lowest move, so that the clearings of one turn can settle another's."""
        for moves in moves_by_turn:
            if moves:
                self._market.expect(self._offers.of(moves[0]))

    def margins(self, moves: Sequence[Offers]) -> list[int]:
        """The owner's margin after each move."""
        drawn_moves = [self._offers.of(move) for move in moves]
        exact = self._market.margins(self._portfolio.owner, self._offers.of(self._bids), drawn_moves)
        return [cents(margin) for margin in exact]

    def winners(self, moves: Sequence[Offers]) -> list[list[int]]:
        """After each move, the places of those of the owner's units that win."""
        owner = self._portfolio.owner
        units = self._portfolio.units
        drawn_moves = [self._offers.of(move) for move in moves]
        winners = []
        for earned in self._market.earnings(owner, self._offers.of(self._bids), drawn_moves, units):
            winners.append([place for place, unit in enumerate(units) if earned.units[unit].kw])
        return winners

    def curve(self, unit: str, moves: Sequence[Offers]) -> list[BidInDraw]:
        """What each of these `moves` of one `unit` earns."""
        drawn_moves = [self._offers.of(move) for move in moves]
        curve = []
        for earned in self._market.earnings(self._portfolio.owner, self._offers.of(self._bids), drawn_moves, [unit]):
            fares = earned.units[unit]
            curve.append(BidInDraw(cents(earned.margin), cents(fares.margin), fares.kw))
        return curve

    def state(self, bids: Offers) -> dict[str, Any]:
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
