"""One auction under many bids, with as few clearings as exactness allows.

`Market` takes the shortcut in `dominance.py`, which works out the clearing price and the pay for itself, in whole
numbers. So it holds only for the rules named below. Under any other, every distinct set of offers is cleared.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

from auction.clearing.engine import clear, outcome
from auction.clearing.rules.price import clearing_price
from auction.domain import payment
from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import Pair
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.bidding.asks import Ask, AskTable, Scaled
from auction.study.bidding.bids import LEAST_GAIN, Bid, ExplicitOffer, Offers, owners
from auction.study.bidding.dominance import ClearedKw, Dominance
from auction.study.bidding.margins import Valuation
from auction.study.costs import Outlook

ASSUMED_PRICE_RULE = "last-offer"
ASSUMED_PAYMENT_RULE = "greater-of-both"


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

    def kw(self, scenario: Scenario) -> tuple[ClearedKw, bool]:
        """Only what clears in a scenario, and whether that is proven, which is quicker."""
        _, cleared, is_proven = outcome(scenario, time_limit=self.time_limit)
        self._note(is_proven)
        return tuple(cleared), is_proven

    def _note(self, is_proven: bool) -> None:
        self.count += 1
        if not is_proven:
            self.unproven += 1


class BidOutcome(NamedTuple):
    """The outcome under one set of bids."""

    clearing_price: Price
    kw: ClearedKw  # for each pair of the auction with those bids
    annual_payment: Money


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

    asks: list[list[Ask]]  # for each candidate, every pair's ask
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
        self.owners = owners(scenario)
        self.tried = 0  # the bids asked about: what trying every bid would clear
        self.distinct = 0  # the same, counting once those that make the same offers
        self.takes_shortcut = scenario.price_rule == ASSUMED_PRICE_RULE and payment.PAYMENT_RULE == ASSUMED_PAYMENT_RULE
        if scenario.rules.gate_cap is not None:
            self.takes_shortcut = False

        self._table = AskTable(scenario, self.valuation)
        self._shortcut = Dominance(self._table, self.clear.kw)

    # One set of bids

    def offer(self, unit: str, bid: Bid | ExplicitOffer | None) -> list[Pair]:
        """A unit's pairs under a bid."""
        return [ask.pair for ask in self._table.of_unit(unit, bid)]

    def scenario_with(self, bids: Offers) -> Scenario:
        """The auction with these bids."""
        return self._table.scenario_of(self._table.under(bids))

    def clearing_price(self, bids: Offers) -> Price:
        """The clearing price with these bids, which needs no clearing."""
        return clearing_price(self.scenario_with(bids))

    def outcome(self, bids: Offers) -> BidOutcome:
        """The outcome with these bids."""
        if not self.takes_shortcut:
            result = self.clear(self.scenario_with(bids))
            kw = tuple(award.kw for award in result.outcome)
            return BidOutcome(result.totals.clearing_price, kw, result.totals.annual_payment)

        priced = self._shortcut.priced(self._table.under(bids))
        kw = self._shortcut.cleared(priced)
        paid: Scaled = 0
        for cleared, ask in zip(kw, priced.asks, strict=True):
            if cleared:
                paid += cleared * max(priced.clearing_price, ask.price)
        scale = self._table.price_scale
        return BidOutcome(Fraction(priced.clearing_price, scale), kw, Fraction(paid, scale * KW_PER_MW))

    def ceiling(self, owner: str, bids: Offers) -> Money:
        """No less than an owner's margin with these bids. The shortcut finds it with no clearing."""
        asks = self._table.under(bids)
        if not self.takes_shortcut:
            return self._margin_by_clearing(owner, asks)
        return self._in_euro(self._shortcut.ceiling(self._shortcut.priced(asks), owner))

    # Many moves

    def margins(self, owner: str, bids: Offers, moves: Sequence[Offers]) -> list[Money]:
        """An owner's margin after each move.

        Args:
            owner: the participant.
            bids: as they stand.
            moves: changes to those, each made alone. The more that are asked at once, the fewer clearings each takes.
        """
        candidates = self._candidates(bids, moves)
        if self.takes_shortcut:
            margins = [self._in_euro(margin) for margin in self._shortcut.margins(candidates.asks, owner)]
        else:
            margins = [self._margin_by_clearing(owner, asks) for asks in candidates.asks]
        return [margins[place] for place in candidates.place_of_move]

    def earnings(self, owner: str, bids: Offers, moves: Sequence[Offers], units: Sequence[str]) -> list[OwnerEarnings]:
        """An owner's margin after each move, with the clearing price and what some of its units win.

        Args:
            owner: the participant.
            bids: as they stand.
            moves: changes to those, each made alone.
            units: those to report on.
        """
        earnings = []
        for move, margin in zip(moves, self.margins(owner, bids, moves), strict=True):
            after = {**bids, **move}
            outcome = self.outcome(after)
            asks = self._table.under(after)
            by_unit = {unit: self._unit_earnings(unit, asks, outcome) for unit in units}
            earnings.append(OwnerEarnings(outcome.clearing_price, margin, by_unit))
        return earnings

    def _unit_earnings(self, unit: str, asks: list[Ask], outcome: BidOutcome) -> UnitEarnings:
        total_kw = 0
        annual_payment = Fraction(0)
        margin: Scaled = 0
        sets_price = False
        for ask, kw in zip(asks, outcome.kw, strict=True):
            if ask.pair.unit.name != unit:
                continue
            paid = payment.paid_price(outcome.clearing_price, ask.pair.price)
            total_kw += kw
            annual_payment += paid * kw / KW_PER_MW
            margin += kw * (ask.slope * paid * self._table.price_scale + ask.intercept)
            if not kw and ask.pair.price == outcome.clearing_price:
                sets_price = True
        return UnitEarnings(
            kw=total_kw, annual_payment=annual_payment, margin=self._in_euro(margin), sets_price=sets_price
        )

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
        if not self.takes_shortcut:
            return self._best_move_by_clearing(owner, bids, moves, least_gain)

        candidates = self._candidates(bids, moves)
        before = self._shortcut.margin(self._shortcut.priced(self._table.under(bids)), owner)
        best = self._shortcut.best(candidates.asks, owner, before + least_gain * self._table.margin_scale)
        if best is None:
            return None
        place, margin = best
        return Move(moves[candidates.place_of_move.index(place)], self._in_euro(margin - before))

    def _best_move_by_clearing(
        self, owner: str, bids: Offers, moves: Sequence[Changes], least_gain: Money | int
    ) -> Move[Changes] | None:
        before = self._margin_by_clearing(owner, self._table.under(bids))
        margins = self.margins(owner, bids, moves)
        most = max(margins, default=before)
        if not moves or most - before <= least_gain:
            return None
        return Move(moves[margins.index(most)], most - before)

    def _margin_by_clearing(self, owner: str, asks: list[Ask]) -> Money:
        result = self.clear(self._table.scenario_of(asks))
        margin: Scaled = 0
        for ask, award in zip(asks, result.outcome, strict=True):
            if ask.owner == owner:
                margin += award.kw * (ask.slope * award.paid_price * self._table.price_scale + ask.intercept)
        return self._in_euro(margin)

    def _candidates(self, bids: Offers, moves: Sequence[Offers]) -> _Candidates:
        candidates = _Candidates([], [])
        place_of_offers: dict[tuple[object, ...], int] = {}
        for move in moves:
            offers = self._offers_key(move)
            if offers not in place_of_offers:
                place_of_offers[offers] = len(candidates.asks)
                candidates.asks.append(self._table.under({**bids, **move}))
            candidates.place_of_move.append(place_of_offers[offers])

        self.tried += len(moves)
        self.distinct += len(candidates.asks)
        return candidates

    def _offers_key(self, move: Offers) -> tuple[object, ...]:
        """The same for two moves that make the same offers, at the same costs."""
        key: list[object] = []
        for unit, bid in move.items():
            key.append(unit)
            key += [(ask.shape, ask.rank, ask.dear_role, ask.intercept) for ask in self._table.of_unit(unit, bid)]
        return tuple(key)

    def _in_euro(self, scaled_margin: Scaled) -> Money:
        return Fraction(scaled_margin, self._table.margin_scale)
