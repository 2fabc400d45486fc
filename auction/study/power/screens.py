"""The usual screens for market power, which look at shares of supply and clear nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice

from auction.clearing.rules.book import Book


@dataclass(frozen=True)
class Screens:
    area: str | None  # None for the island
    required_kw: Fraction
    pairs: list[int]  # all that lie in it
    supply: Mapping[str, int]  # each owner's kW that are offered and not barred, the largest first

    @cached_property
    def supply_kw(self) -> int:
        return sum(self.supply.values())

    def share(self, owner: str) -> Fraction:
        return Fraction(self.supply[owner], self.supply_kw or 1)

    @property
    def hhi(self) -> Fraction:
        """The Herfindahl-Hirschman Index: 10,000 for a monopoly."""
        return Fraction(10_000 * sum(kw * kw for kw in self.supply.values()), self.supply_kw**2 or 1)

    def rsi(self, owner: str, others: int = 0) -> Fraction | None:
        """The Residual Supply Index, without this owner and so many of the largest others."""
        largest = islice((kw for name, kw in self.supply.items() if name != owner), others)
        return (self.supply_kw - self.supply[owner] - sum(largest)) / self.required_kw if self.required_kw else None


def screens(book: Book, owner_of: Mapping[str, str]) -> list[Screens]:
    """For the island, which requires what the demand curve asks at the clearing price, and each area that requires."""
    places: list[tuple[str | None, Fraction, list[int]]] = [
        (None, book.curve.kw_at(book.price), list(range(len(book.pairs)))),
        *((a.name, Fraction(a.required_kw), book.members[a.name]) for a in book.scenario.areas if a.required_kw),
    ]
    found = []
    for area, required, pairs in places:
        supply = Counter[str]()
        for i in pairs:
            supply[owner_of[book.pairs[i].unit.name]] += 0 if book.tiers[i] is None else book.sizes[i]
        found.append(Screens(area, required, pairs, dict(sorted(supply.items(), key=lambda item: (-item[1], item[0])))))
    return found
