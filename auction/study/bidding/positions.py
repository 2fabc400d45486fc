"""The offers as they stand, and changes to a few of them. A change costs work only for the units that it moves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from auction.study.bidding.asks import AskTable, Cutoffs, Scaled, Terms, UnitAsks, placing, scaled
from auction.study.bidding.bids import Offers
from auction.study.bidding.blocks import UnitAwards
from auction.study.bidding.supply import PriceSetter, Supply

_MOST_KEPT = 100  # entries in a cache, so that memory stays flat


class _AllTerms(NamedTuple):
    by_place: list[Terms]
    as_set: frozenset[Terms]


class BidPosition:
    """Every unit's asks under one set of bids. A unit is known by its place, in order of name.

    Args:
        table: the auction's asks.
        setter: what sets its price.
        bids: those that differ from the scenario's offers.
    """

    def __init__(self, table: AskTable, setter: PriceSetter, bids: Offers) -> None:
        self._setter = setter
        self._table = table
        self.bids = dict(bids)
        self.asks = [table.of_unit(unit, bids.get(unit)) for unit in sorted({*table.scenario.units, *bids})]
        self.place_of = {asks.unit: place for place, asks in enumerate(self.asks)}

        offered: list[tuple[Scaled, int]] = []
        for asks in self.asks:
            offered += zip(asks.prices, asks.sizes, strict=True)
        self._supply = Supply(setter, offered)
        self._owned: dict[str, list[int]] = {}
        self._terms: dict[tuple[object, ...], _AllTerms] = {}
        self._margins: dict[tuple[str, Scaled, UnitAwards], Scaled] = {}
        self._payments: dict[tuple[Scaled, UnitAwards], Scaled] = {}
        self._ceilings: dict[tuple[str, Scaled], Scaled] = {}
        self.unchanged = self.after({})

    def after(self, move: Offers) -> Candidate:
        """The auction once this move is made."""
        if not move.keys() <= self.place_of.keys():  # it brings in a unit that the scenario lacks
            return BidPosition(self._table, self._setter, {**self.bids, **move}).unchanged

        changed = {}
        changes: list[tuple[Scaled, int]] = []
        for unit, bid in move.items():
            place = self.place_of[unit]
            old = self.asks[place]
            new = self._table.of_unit(unit, bid)
            if new is not old:
                changed[place] = new
                changes += zip(new.prices, new.sizes, strict=True)
                changes += [(price, -kw) for price, kw in zip(old.prices, old.sizes, strict=True)]

        clearing_price = self._supply.clearing_price(changes)
        ratio = self._table.scenario.clearance_ratio
        must_clear_below = scaled(ratio * clearing_price, 1) if ratio else 0
        return Candidate(self, changed, Cutoffs(clearing_price, must_clear_below, block_price=0))

    def terms(self, cutoffs: Cutoffs) -> _AllTerms:
        """Each unit's terms under these cutoffs."""
        key = placing(self._supply.prices, cutoffs)
        if key not in self._terms:
            by_place = [asks.terms(cutoffs) for asks in self.asks]
            _make_room(self._terms)
            self._terms[key] = _AllTerms(by_place, frozenset(by_place))
        return self._terms[key]

    def owned(self, owner: str) -> list[int]:
        """The places of an owner's units."""
        if owner not in self._owned:
            self._owned[owner] = [place for place, asks in enumerate(self.asks) if asks.owner == owner]
        return self._owned[owner]

    def ceiling(self, owner: str, clearing_price: Scaled) -> Scaled:
        """The most that an owner's asks could make at a clearing price."""
        key = (owner, clearing_price)
        if key not in self._ceilings:
            self._ceilings[key] = sum(self.asks[place].ceiling(clearing_price) for place in self.owned(owner))
        return self._ceilings[key]

    def margin(self, owner: str, clearing_price: Scaled, awards: UnitAwards) -> Scaled:
        """What an owner's asks make at a clearing price, with some awards."""
        key = (owner, clearing_price, awards)
        if key not in self._margins:
            _make_room(self._margins)
            margins = [self.asks[place].margin(clearing_price, awards.kw[place]) for place in self.owned(owner)]
            self._margins[key] = sum(margins)
        return self._margins[key]

    def payment(self, clearing_price: Scaled, awards: UnitAwards) -> Scaled:
        """What all its asks are paid in a year at a clearing price, with some awards."""
        key = (clearing_price, awards)
        if key not in self._payments:
            _make_room(self._payments)
            with_awards = zip(self.asks, awards.kw, strict=True)
            self._payments[key] = sum(asks.payment(clearing_price, kw) for asks, kw in with_awards)
        return self._payments[key]


class Candidate(NamedTuple):
    """A position with some units' asks changed, as far as it is known without clearing."""

    position: BidPosition
    changed: dict[int, UnitAsks]  # by place
    cutoffs: Cutoffs  # with no block price

    def all_asks(self) -> Sequence[UnitAsks]:
        """Each unit's asks."""
        asks = self.position.asks.copy()
        for place, changed in self.changed.items():
            asks[place] = changed
        return asks

    def price_rise(self) -> Scaled:
        """How much more its pairs ask than the position's, all added up."""
        return sum(sum(new.prices) - sum(self.position.asks[place].prices) for place, new in self.changed.items())

    def asks_at(self, place: int) -> UnitAsks:
        """The asks of the unit at this place."""
        return self.changed.get(place) or self.position.asks[place]

    def terms(self, cutoffs: Cutoffs) -> list[Terms]:
        """Each unit's terms, under its own cutoffs with some block price."""
        terms = self.position.terms(cutoffs).by_place.copy()
        for place, changed in self.changed.items():
            terms[place] = changed.terms(cutoffs)
        return terms

    def term_set(self, cutoffs: Cutoffs) -> frozenset[Terms]:
        """The same, as a set."""
        before = self.position.terms(cutoffs)
        differences = []
        for place, changed in self.changed.items():
            after = changed.terms(cutoffs)
            if after is not before.by_place[place]:
                differences += [before.by_place[place], after]
        if not differences:
            return before.as_set
        return frozenset(differences).symmetric_difference(before.as_set)

    def ceiling(self, owner: str) -> Scaled:
        """The most that an owner could make, whatever clears."""
        price = self.cutoffs.clearing_price
        ceiling = self.position.ceiling(owner, price)
        for place, new in self.changed.items():
            old = self.position.asks[place]
            if old.owner == owner:
                ceiling -= old.ceiling(price)
            if new.owner == owner:
                ceiling += new.ceiling(price)
        return ceiling

    def margin(self, owner: str, awards: UnitAwards) -> Scaled:
        """What an owner makes with these awards."""
        price = self.cutoffs.clearing_price
        margin = self.position.margin(owner, price, awards)
        for place, new in self.changed.items():
            old = self.position.asks[place]
            if old.owner == owner:
                margin -= old.margin(price, awards.kw[place])
            if new.owner == owner:
                margin += new.margin(price, awards.kw[place])
        return margin

    def payment(self, awards: UnitAwards) -> Scaled:
        """What all units are paid in a year with these awards, as a scaled price times kW."""
        price = self.cutoffs.clearing_price
        payment = self.position.payment(price, awards)
        for place, new in self.changed.items():
            old = self.position.asks[place]
            payment += new.payment(price, awards.kw[place]) - old.payment(price, awards.kw[place])
        return payment


def _make_room(cache: dict[Any, Any]) -> None:
    if len(cache) >= _MOST_KEPT:
        del cache[next(iter(cache))]
