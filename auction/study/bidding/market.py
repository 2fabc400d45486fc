"""One auction under many bids, with as few clearings as exactness allows.

A bid's clearing price comes from `supply.py`, with no clearing. A move whose ceiling is too low is then passed over.
Any other takes its outcome from an earlier clearing (`dominance.py`), or else from a smaller auction (`blocks.py`).
All this holds under any price rule, since each clearing is given its price.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Generic, NamedTuple, TypeVar

from auction.clearing.engine import BareOutcome, clear, outcome
from auction.clearing.outcome import audited
from auction.clearing.rules.book import Book
from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import Pair
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.bidding.asks import AskTable, Cutoffs, PairRole, Scaled, scaled
from auction.study.bidding.bids import LEAST_GAIN, Bid, ExplicitOffer, Offers
from auction.study.bidding.blocks import UnitAwards
from auction.study.bidding.margins import Valuation
from auction.study.bidding.outcomes import Outcomes
from auction.study.bidding.positions import BidPosition, Candidate
from auction.study.bidding.supply import PriceSetter
from auction.study.costs import Outlook


@dataclass
class Clearings:
    """Clears the variations of one auction, and keeps count."""

    time_limit: float | None = None
    count: int = 0
    unproven: int = 0

    def __call__(self, scenario: Scenario) -> Result:
        """Clear a scenario."""
        result = clear(scenario, time_limit=self.time_limit)
        self._note(is_proven=result.status == "optimal")
        return result

    def at_price(self, scenario: Scenario, clearing_price: Price) -> BareOutcome:
        """Only what clears in a scenario, which is quicker, given its clearing price."""
        cleared = outcome(scenario, time_limit=self.time_limit, clearing_price=clearing_price)
        self._note(cleared.proven)
        return cleared

    def _note(self, is_proven: bool) -> None:
        self.count += 1
        if not is_proven:
            self.unproven += 1


class BidOutcome(NamedTuple):
    """The outcome under one set of bids."""

    clearing_price: Price
    kw_by_unit: dict[str, tuple[int, ...]]  # and then by pair
    annual_payment: Money

    @property
    def kw(self) -> tuple[int, ...]:
        """What clears of each pair of the auction with those bids."""
        return tuple(chain.from_iterable(self.kw_by_unit.values()))


class UnitEarnings(NamedTuple):
    """What one unit wins under one set of bids."""

    kw: int
    annual_payment: Money
    margin: Money
    sets_price: bool  # with a pair that clears nothing


class OwnerEarnings(NamedTuple):
    """What an owner makes under one set of bids."""

    clearing_price: Price
    margin: Money  # of all its units
    units: dict[str, UnitEarnings]  # those that were asked about


Changes = TypeVar("Changes", bound=Offers)


@dataclass(frozen=True)
class Move(Generic[Changes]):
    """A change of bids, and what its owner gains by it."""

    bids: Changes  # only those that it changes
    gain: Money


class _Candidates(NamedTuple):
    """What some moves lead to. Moves that make the same offers share one candidate."""

    distinct: list[Candidate]
    place_of_move: list[int]  # for each move, its candidate


class Market:
    """One auction, in which units may change their bids.

    A unit's bid is a `Bid`, which takes its costs and caps from this scenario, or any `ExplicitOffer`.

    Args:
        scenario: the auction as written.
        outlook: how margins are discounted.
        clearings: what clears and counts. By default a new count, with no time limit.
    """

    def __init__(self, scenario: Scenario, outlook: Outlook, clearings: Clearings | None = None) -> None:
        self.scenario = scenario
        self.clear = clearings or Clearings()
        self.valuation = Valuation.of(outlook, scenario)
        self._table = AskTable(scenario, self.valuation)
        self.owners = self._table.owners
        self.tried = 0  # the bids asked about: what trying every bid would clear
        self.distinct = 0  # the same, counting once those that make the same offers

        self._setter = PriceSetter(scenario, self._table.price_scale)
        self._as_written = BidPosition(self._table, self._setter, {})
        self._latest = self._as_written
        self._outcomes = Outcomes(self._table, self.clearing_price({}), self.clear.at_price)

    def expect(self, bids: Offers) -> None:
        """Note bids that will be asked about, so that earlier clearings can be chosen to settle them too."""
        for unit, bid in bids.items():
            self._table.of_unit(unit, bid)

    # One set of bids

    def offer(self, unit: str, bid: Bid | ExplicitOffer | None) -> list[Pair]:
        """A unit's pairs under a bid."""
        return self._table.of_unit(unit, bid).pairs.copy()

    def roles(self, unit: str, bid: Bid | ExplicitOffer | None, clearing_price: Price) -> Sequence[PairRole]:
        """The tier of each of a unit's pairs under a bid, and whether it joins the gates, at a clearing price."""
        cutoffs = Cutoffs(scaled(clearing_price, self._table.price_scale), must_clear_below=0, block_price=0)
        return self._table.of_unit(unit, bid).terms(cutoffs).roles

    def scenario_with(self, bids: Offers) -> Scenario:
        """The auction with these bids."""
        asks = self._as_written.after(bids).all_asks()
        return replace(self.scenario, pairs=tuple([pair for unit in asks for pair in unit.pairs]))

    def clearing_price(self, bids: Offers) -> Price:
        """The clearing price with these bids, which needs no clearing."""
        return self._price_of(self._as_written.after(bids))

    def outcome(self, bids: Offers) -> BidOutcome:
        """The outcome with these bids."""
        candidate = self._as_written.after(bids)
        awards = self._outcomes.of(candidate)
        kw_by_unit = dict(zip(candidate.position.place_of, awards.kw, strict=True))
        return BidOutcome(self._price_of(candidate), kw_by_unit, self._a_year(candidate.payment(awards)))

    def result(self, bids: Offers) -> Result:
        """The outcome with these bids, audited and with its reasons. Unlike a clearing's, it has no record of a run."""
        awards = self._outcomes.of(self._as_written.after(bids))
        if not awards.is_proven:
            return self.clear(self.scenario_with(bids))
        return audited(Book(self.scenario_with(bids)), list(chain.from_iterable(awards.kw)))

    def ceiling(self, owner: str, bids: Offers) -> Money:
        """No less than an owner's margin with these bids. It needs no clearing."""
        return self._in_euro(self._as_written.after(bids).ceiling(owner))

    # Many moves

    def margins(self, owner: str, bids: Offers, moves: Sequence[Offers]) -> list[Money]:
        """An owner's margin after each move.

        Args:
            owner: the participant.
            bids: as they stand.
            moves: changes to those, each made alone. The more that are asked at once, the fewer clearings each takes.
        """
        return [earned.margin for earned in self.earnings(owner, bids, moves, units=())]

    def earnings(self, owner: str, bids: Offers, moves: Sequence[Offers], units: Sequence[str]) -> list[OwnerEarnings]:
        """An owner's margin after each move, with the clearing price and what some of its units win.

        Args:
            owner: the participant.
            bids: as they stand.
            moves: changes to those, each made alone.
            units: those to report on.
        """
        position = self._position(bids)
        candidates = self._candidates(position, moves)
        self._outcomes.start_from(position)
        earnings = {}
        for place, awards in self._outcomes.of_many(candidates.distinct, is_wanted=lambda _: True):
            candidate = candidates.distinct[place]
            by_unit = {unit: self._unit_earnings(unit, candidate, awards) for unit in units}
            margin = self._in_euro(candidate.margin(owner, awards))
            earnings[place] = OwnerEarnings(self._price_of(candidate), margin, by_unit)
        return [earnings[place] for place in candidates.place_of_move]

    def best_move(
        self, owner: str, bids: Offers, moves: Sequence[Changes], least_gain: Money | int = LEAST_GAIN
    ) -> Move[Changes] | None:
        """The first of the moves that most raise an owner's margin, if they gain enough.

        Args:
            owner: the participant.
            bids: as they stand.
            moves: changes to those, each made alone.
            least_gain: what a move must gain more than, in euro.
        """
        position = self._position(bids)
        candidates = self._candidates(position, moves)
        before = position.unchanged.margin(owner, self._outcomes.start_from(position))

        best_place: int | None = None
        best_margin = before + scaled(Fraction(least_gain), self._table.margin_scale)

        def would_lead(place: int, margin: Scaled) -> bool:
            if margin == best_margin:
                return best_place is not None and place < best_place
            return margin > best_margin

        ceilings = [candidate.ceiling(owner) for candidate in candidates.distinct]
        for place, awards in self._outcomes.of_many(
            candidates.distinct, lambda place: would_lead(place, ceilings[place])
        ):
            margin = candidates.distinct[place].margin(owner, awards)
            if would_lead(place, margin):
                best_place = place
                best_margin = margin

        if best_place is None:
            return None
        return Move(moves[candidates.place_of_move.index(best_place)], self._in_euro(best_margin - before))

    def _position(self, bids: Offers) -> BidPosition:
        if not bids:
            return self._as_written
        if self._latest.bids != bids:
            self._latest = BidPosition(self._table, self._setter, bids)
        return self._latest

    def _candidates(self, position: BidPosition, moves: Sequence[Offers]) -> _Candidates:
        candidates = _Candidates([], [])
        place_of_offers: dict[tuple[int, ...], int] = {}
        for move in moves:
            offers = tuple([self._table.of_unit(unit, bid).identity for unit, bid in move.items()])
            if offers not in place_of_offers:
                place_of_offers[offers] = len(candidates.distinct)
                candidates.distinct.append(position.after(move))
            candidates.place_of_move.append(place_of_offers[offers])

        self.tried += len(moves)
        self.distinct += len(candidates.distinct)
        return candidates

    def _unit_earnings(self, unit: str, candidate: Candidate, awards: UnitAwards) -> UnitEarnings:
        place = candidate.position.place_of.get(unit)
        if place is None:
            return UnitEarnings(kw=0, annual_payment=Fraction(0), margin=Fraction(0), sets_price=False)

        asks = candidate.asks_at(place)
        cleared = awards.kw[place]
        clearing_price = candidate.cutoffs.clearing_price
        losing_prices = [price for price, kw in zip(asks.prices, cleared, strict=True) if not kw]
        return UnitEarnings(
            kw=sum(cleared),
            annual_payment=self._a_year(asks.payment(clearing_price, cleared)),
            margin=self._in_euro(asks.margin(clearing_price, cleared)),
            sets_price=clearing_price in losing_prices,
        )

    def _price_of(self, candidate: Candidate) -> Price:
        return Fraction(candidate.cutoffs.clearing_price, self._table.price_scale)

    def _a_year(self, scaled_price_times_kw: Scaled) -> Money:
        return Fraction(scaled_price_times_kw, self._table.price_scale * KW_PER_MW)

    def _in_euro(self, scaled_margin: Scaled) -> Money:
        return Fraction(scaled_margin, self._table.margin_scale)
