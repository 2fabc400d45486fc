"""The shortcut by which `Market` spares most clearings, and loses no exactness.

The clearing price needs no clearing. With the bids, it fixes the *regime*: each pair's tier, whether it stands in the
gates, and whether it must clear. The regime fixes which outcomes are lawful, so within one only costs differ. Two
facts then spare most clearings.

- Dominance. The best outcome stays the best if pairs that clear in full get cheaper, and pairs that clear nothing get
  dearer. No other outcome gains on it, in welfare or in the order of ties.
- A ceiling. No owner makes more than if just its profitable pairs cleared, in full.

Nothing is assumed between regimes, since winning is not monotone in price. Prices and margins are whole numbers here.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import compress, count
from operator import ne
from typing import NamedTuple, TypeAlias, cast

from auction.clearing.rules.price import last_scheduled
from auction.domain.curve import Curve
from auction.domain.money import Price
from auction.domain.scenario import Scenario
from auction.study.bidding.asks import BARRED, Ask, AskTable, Scaled

ClearedKw: TypeAlias = tuple[int, ...]  # for each of the scenario's pairs

_REMEMBERED_PAIRS = 400_000  # over all the clearings that are kept, so that memory stays flat
_FEWEST_REMEMBERED = 50  # clearings, however large the auction


class Regime(NamedTuple):
    """All that decides which outcomes are lawful."""

    shapes: tuple[int, ...]  # of each pair
    roles: tuple[int, ...]
    must_clear: tuple[int, ...]  # the pairs under the clearance ratio


class PricedAsks(NamedTuple):
    """The auction under one set of bids, as far as it is known without clearing."""

    asks: list[Ask]
    clearing_price: int
    regime: Regime
    ranks: list[tuple[Scaled, int]]


class _PastClearing(NamedTuple):
    """A proven outcome, and what it was the outcome of."""

    regime: Regime
    ranks: list[tuple[Scaled, int]]
    kw: ClearedKw


@dataclass(frozen=True)
class _RememberedCurve(Curve):
    """A demand curve that keeps its answers: finding each bid's clearing price asks about the same few prices."""

    _kw_by_price: dict[tuple[int, int], Fraction] = field(default_factory=dict)

    def kw_at(self, price: Price) -> Fraction:
        key = price.as_integer_ratio()  # quicker to hash than a fraction
        kw = self._kw_by_price.get(key)
        if kw is None:
            kw = super().kw_at(price)
            self._kw_by_price[key] = kw
        return kw


class Dominance:
    """Finds one auction's outcomes from those that it has already cleared, and clears only where it must.

    Args:
        table: the auction's asks.
        clear: gives what clears in a scenario, and whether that is proven.
    """

    def __init__(self, table: AskTable, clear: Callable[[Scenario], tuple[ClearedKw, bool]]) -> None:
        self._table = table
        self._clear = clear
        self._curve = _RememberedCurve(table.scenario.curve.corners)
        self._past: dict[int, list[_PastClearing]] = {}  # by the hash of the regime, least lately used first
        self._room = max(_FEWEST_REMEMBERED, _REMEMBERED_PAIRS // (len(table.scenario.pairs) + 1))

    # Without clearing

    def priced(self, asks: list[Ask]) -> PricedAsks:
        """These asks, with the clearing price and the regime that they make."""
        prices = [ask.price for ask in asks]
        sizes = [ask.pair.kw for ask in asks]
        clearing_price = last_scheduled(cast("list[int]", prices), self._table.price_scale, sizes, self._curve)
        roles = [ask.role if ask.price <= clearing_price else ask.dear_role for ask in asks]
        ranks = [ask.rank if ask.price <= clearing_price else ask.dear_rank for ask in asks]

        must_clear = []
        must_clear_below = self._table.scenario.clearance_ratio * clearing_price
        if must_clear_below:
            must_clear = [i for i, price in enumerate(prices) if price < must_clear_below]

        regime = Regime(tuple([ask.shape for ask in asks]), tuple(roles), tuple(must_clear))
        return PricedAsks(asks=asks, clearing_price=clearing_price, regime=regime, ranks=ranks)

    def ceiling(self, priced: PricedAsks, owner: str) -> Scaled:
        """The most that an owner's pairs could make under these asks, whatever clears."""
        ceiling: Scaled = 0
        for i, ask in enumerate(priced.asks):
            if ask.owner == owner and priced.regime.roles[i] != BARRED:
                ceiling += ask.pair.kw * max(0, _margin_per_kw(priced, i))
        return ceiling

    # By dominance, or else by clearing

    def cleared(self, priced: PricedAsks) -> ClearedKw:
        """What clears under these asks."""
        key = hash(priced.regime)
        same_regime = self._past.pop(key, [])
        if same_regime:
            self._past[key] = same_regime  # put back last, as the most lately used
        for past in reversed(same_regime):
            if self._still_best(past, priced):
                return past.kw

        kw, is_proven = self._clear(self._table.scenario_of(priced.asks))
        if is_proven:
            self._remember(_PastClearing(priced.regime, priced.ranks, kw))
        return kw

    def margin(self, priced: PricedAsks, owner: str) -> Scaled:
        """What an owner's pairs make under these asks."""
        kw = self.cleared(priced)
        return sum(kw[i] * _margin_per_kw(priced, i) for i, ask in enumerate(priced.asks) if ask.owner == owner)

    # Many sets of asks

    def margins(self, candidates: Sequence[list[Ask]], owner: str) -> list[Scaled]:
        """What an owner's pairs make under each of these candidate sets of asks."""
        priced = [self.priced(asks) for asks in candidates]
        margins: list[Scaled] = [0] * len(priced)
        for place in _ends_first(priced, range(len(priced))):
            margins[place] = self.margin(priced[place], owner)
        return margins

    def best(self, candidates: Sequence[list[Ask]], owner: str, to_beat: Scaled) -> tuple[int, Scaled] | None:
        """The place and the margin of the first of the candidates that make most, if they make enough.

        Args:
            candidates: sets of asks.
            owner: whose margin counts.
            to_beat: the margin that a candidate must exceed.
        """
        priced = [self.priced(asks) for asks in candidates]
        ceilings = [self.ceiling(candidate, owner) for candidate in priced]
        hopeful = [place for place, ceiling in enumerate(ceilings) if ceiling > to_beat]
        best_place: int | None = None
        best_margin = to_beat

        def would_lead(place: int, margin: Scaled) -> bool:
            if margin == best_margin:
                return best_place is not None and place < best_place
            return margin > best_margin

        for place in _ends_first(priced, hopeful):
            if not would_lead(place, ceilings[place]):
                continue
            margin = self.margin(priced[place], owner)
            if would_lead(place, margin):
                best_place = place
                best_margin = margin
        if best_place is None:
            return None
        return best_place, best_margin

    def _still_best(self, past: _PastClearing, priced: PricedAsks) -> bool:
        """Whether every pair that got cheaper had cleared in full, and every pair that got dearer not at all."""
        # The indices of the ranks that differ. This is the hottest loop, so the scan is left to itertools.
        moved = compress(count(), map(ne, past.ranks, priced.ranks))
        for i in moved:
            is_cheaper = priced.ranks[i] < past.ranks[i]
            needed_kw = priced.asks[i].pair.kw if is_cheaper else 0
            if past.kw[i] != needed_kw:
                return False
        return past.regime == priced.regime  # two regimes may share a hash

    def _remember(self, clearing: _PastClearing) -> None:
        """Keep a clearing. Once there is no room, forget the oldest of the regime that was least lately used."""
        self._past.setdefault(hash(clearing.regime), []).append(clearing)
        if self._room:
            self._room -= 1
            return
        stalest = next(iter(self._past))
        del self._past[stalest][0]
        if not self._past[stalest]:
            del self._past[stalest]


def _margin_per_kw(priced: PricedAsks, i: int) -> Scaled:
    ask = priced.asks[i]
    return ask.slope * max(priced.clearing_price, ask.price) + ask.intercept


def _ends_first(priced: Sequence[PricedAsks], places: Sequence[int]) -> Iterator[int]:
    """These places, in the order that lets dominance do most: in each regime the dearest, the cheapest, then halves."""
    by_regime: dict[Regime, list[int]] = {}
    for place in sorted(places, key=lambda place: priced[place].ranks):
        by_regime.setdefault(priced[place].regime, []).append(place)

    for rising in by_regime.values():
        yield rising.pop()
        if rising:
            yield rising.pop(0)
        parts = deque([rising])
        while parts:
            part = parts.popleft()
            if part:
                middle = len(part) // 2
                yield part[middle]
                parts.append(part[middle + 1 :])
                parts.append(part[:middle])
