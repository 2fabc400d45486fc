"""The gates that a unit would hold under a bid. They follow from the clearing price, and so need no clearing."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from auction.clearing.rules.book import Book
from auction.domain.money import Price
from auction.study.bidding.bids import Bid
from auction.study.bidding.market import Market

_KwByTier: TypeAlias = Counter[tuple[str, int]]  # by area and tier


class HeldGate(NamedTuple):
    """An area's gate, in which a unit's pairs above the clearing price stand before other units'."""

    area: str
    holding: list[int]  # the places of those pairs in its offer
    waiting_kw: int  # behind the first of them


class GateFinder:
    """F.8.4.4(f): finds who waits behind a unit in a `market`, whose auction as written is `book`."""

    def __init__(self, market: Market, book: Book) -> None:
        self._market = market
        self._grounds = book.grounds
        multi_year = [pair for pair in book.pairs if pair.years > 1]
        self._multi_year_prices = sorted(pair.price for pair in multi_year)
        self._exempt_units = {pair.unit.name for pair in multi_year if pair.exempt}
        self._tiered_kw: dict[int, _KwByTier] = {}  # by how many multi-year pairs are in merit

    def held(self, unit: str, bid: Bid) -> list[HeldGate]:
        """The gates that a unit holds under a bid, with all others as written. The innermost comes first."""
        market = self._market
        price = market.clearing_price({unit: bid})
        roles = market.roles(unit, bid, price)
        gates: dict[str, HeldGate] = {}
        for place, (pair, role) in enumerate(zip(market.offer(unit, bid), roles, strict=True)):
            if pair.price <= price or not role.joins_gates:
                continue
            rivals_kw = self._all_tiered_kw(price) - self._kw_by_tier([unit], price)
            for ground in self._grounds[pair.unit.area]:
                area = ground.area.name
                waiting_kw = sum(kw for (name, tier), kw in rivals_kw.items() if name == area and tier > role.tier)
                if waiting_kw:
                    gates.setdefault(area, HeldGate(area, [], waiting_kw)).holding.append(place)
        return list(gates.values())

    def _all_tiered_kw(self, clearing_price: Price) -> _KwByTier:
        in_merit = bisect_right(self._multi_year_prices, clearing_price)
        if in_merit not in self._tiered_kw:
            self._tiered_kw[in_merit] = self._kw_by_tier(self._exempt_units, clearing_price)
        return self._tiered_kw[in_merit]

    def _kw_by_tier(self, units: Iterable[str], clearing_price: Price) -> _KwByTier:
        """The kW of these units, as written, that are in tier 1 or above."""
        kw_by_tier: _KwByTier = Counter()
        for unit in units:
            roles = self._market.roles(unit, None, clearing_price)
            for pair, role in zip(self._market.offer(unit, None), roles, strict=True):
                if role.tier:
                    for ground in self._grounds[pair.unit.area]:
                        kw_by_tier[ground.area.name, role.tier] += pair.kw
        return kw_by_tier
