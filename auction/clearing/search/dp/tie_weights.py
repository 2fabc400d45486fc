"""The order of ties as weights: each pair's kW outweighs all the kW of the pairs after it.

A weighted sum is then the quantities themselves, written side by side in binary, so it both settles a tie and says
which outcome won.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from auction.clearing.rules.book import Book, Bounds, Cleared
from auction.clearing.search import tuning
from auction.clearing.search.work_budget import TooHard


class TieWeights:
    """The weight of each pair's kW in a tie. Call it with a pair to get that.

    Args:
        book: the auction.
        pools: lists of pairs that count only by their total, and last of all.
        totals: lists of pairs whose totals count just after the pairs that are cheaper than every pool.
        sign: 1 if more in those totals is better, and -1 if fewer is.
    """

    def __init__(
        self, book: Book, pools: Sequence[list[int]] = (), totals: Sequence[list[int]] = (), sign: int = 1
    ) -> None:
        self._sizes = book.sizes
        self.pools = pools
        self._sign = sign
        self._places: dict[int, int] = {}  # the lowest binary digit of each pair
        self._shared: dict[int, tuple[int, ...]] = {}  # the places of the totals that a pair counts toward
        self._offset = 0  # keeps a fall in one of the totals from borrowing from the digits above it

        place = 0
        for pool in pools:
            self._places.update(dict.fromkeys(pool, place))
            place += self._bits(pool)
        self.pooled = set(self._places)
        cheapest = min((book.costs[pool[0]] for pool in pools), default=None)
        for i in reversed(book.priority):
            if totals and cheapest is not None and book.costs[i] < cheapest:
                place = self._share(totals, place)
                totals = ()
            if i not in self.pooled:
                self._places[i] = place
                place += book.sizes[i].bit_length()
        place = self._share(totals, place)

        self._by_pair: dict[int, int] = {}
        self._by_places: dict[tuple[int, ...], int] = {}  # weights are long, so the pairs of a pool share theirs
        self._most_weights = tuning.MOST_TIE_BITS // (place + 1)

    def _bits(self, pairs: list[int]) -> int:
        return sum(map(self._sizes.__getitem__, pairs)).bit_length()

    def _share(self, totals: Sequence[list[int]], place: int) -> int:
        """Give each of these totals its digits, from `place` up. Returns the next free place."""
        for pairs in totals:
            for i in pairs:
                self._shared[i] = (*self._shared.get(i, ()), place)
            place += self._bits(pairs) + 1
            self._offset += 1 << (place - 1)
        return place

    def __call__(self, i: int) -> int:
        if i not in self._by_pair:
            shared = self._shared.get(i, ())
            places = (self._places[i], *shared)
            if places not in self._by_places:
                if len(self._by_places) > self._most_weights:
                    raise TooHard
                self._by_places[places] = (1 << self._places[i]) + sum(self._sign << place for place in shared)
            self._by_pair[i] = self._by_places[places]
        return self._by_pair[i]

    def decode(self, bounds: Bounds, cleared: Cleared, tie: int, moved: Iterable[int]) -> list[int]:
        """The outcome that some deviations reach. A pool's total is spread over its pairs as if they were flexible.

        Args:
            bounds: those of the branch.
            cleared: the outcome that they deviate from.
            tie: the sum of their ties.
            moved: every pair that they may have changed.
        """
        reached = list(cleared)
        unpooled = [i for i in moved if i not in self.pooled]
        packed = self._offset - tie + sum(cleared[i] << self._places[i] for i in (*unpooled, *self.pooled))
        for i in unpooled:
            reached[i] = (packed >> self._places[i]) & ((1 << self._sizes[i].bit_length()) - 1)
        for pool in self.pools:
            kw = (packed >> self._places[pool[0]]) & ((1 << self._bits(pool)) - 1)
            kw -= sum(bounds.low[i] for i in pool)
            for i in pool:
                reached[i] = min(bounds.high[i], bounds.low[i] + kw)
                kw -= reached[i] - bounds.low[i]
        return reached
