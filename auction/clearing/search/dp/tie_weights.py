"""The order of ties as weights: each pair's kW outweighs all the kW of the pairs after it.

A weighted sum is then the quantities themselves, written side by side in binary, so it both settles a tie and says
which outcome won.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from auction.clearing.rules.book import Book, Cleared
from auction.clearing.search import tuning
from auction.clearing.search.work_budget import TooHard


class TieWeights:
    def __init__(self, book: Book, first: Sequence[Sequence[int]] = (), sign: int = 1) -> None:
        """The totals of the groups in `first` come before all pairs: the more the better, or with `sign` the fewer."""
        self._book, self._sign = book, sign
        self._places = [0] * len(book.sizes)
        self._bits = [size.bit_length() for size in book.sizes]
        place = 0
        for i in reversed(book.priority):
            self._places[i] = place
            place += self._bits[i]
        self._group_places: dict[int, int] = {}
        for group in reversed(first):
            self._group_places.update(dict.fromkeys(group, place))
            place += sum(book.sizes[i] for i in group).bit_length()
        self._used: dict[int, int] = {}
        self._most_used = tuning.MOST_TIE_BITS // (place + 1)

    def __call__(self, i: int) -> int:
        if i not in self._used:
            if len(self._used) > self._most_used:
                raise TooHard
            group = self._sign << self._group_places[i] if i in self._group_places else 0
            self._used[i] = (1 << self._places[i]) + group
        return self._used[i]

    def priority(self) -> list[int]:
        """The pairs in rising cost, and then in falling weight."""
        costs, groups = self._book.costs, self._group_places
        return sorted(self._book.priority, key=lambda i: (costs[i], -self._sign * (groups.get(i, -1) + 1)))

    def decode(self, start: Cleared, tie: int, pairs: Iterable[int]) -> list[int]:
        """The outcome that moves of these pairs reach from `start`, given the sum of their ties."""
        cleared, pairs = list(start), list(pairs)
        packed = sum(start[i] << self._places[i] for i in pairs) - tie
        for i in pairs:
            cleared[i] = (packed >> self._places[i]) & ((1 << self._bits[i]) - 1)
        return cleared
