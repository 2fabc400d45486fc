"""The usual screens for market power, which look at shares of supply and clear nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice

from auction.clearing.rules.book import Book

_MONOPOLY = 10_000  # its HHI: 100 per cent, squared


@dataclass(frozen=True, kw_only=True)
class Screens:
    """The supply in one area, by owner, and the measures of how concentrated it is."""

    area: str | None  # None for the island
    required_kw: Fraction
    units: set[str]  # all that lie in it
    supply: Mapping[str, int]  # each owner's kW that are offered and not barred, the largest first

    @cached_property
    def supply_kw(self) -> int:
        """The supply of all owners."""
        return sum(self.supply.values())

    def share(self, owner: str) -> Fraction:
        """An owner's share of the supply, which is zero if there is none."""
        if not self.supply_kw:
            return Fraction(0)
        return Fraction(self.supply[owner], self.supply_kw)

    @property
    def hhi(self) -> Fraction:
        """The Herfindahl-Hirschman Index: the sum of the squares of the shares, in per cent."""
        if not self.supply_kw:
            return Fraction(0)
        squares = sum(kw**2 for kw in self.supply.values())
        return _MONOPOLY * Fraction(squares, self.supply_kw**2)

    def rsi(self, owner: str, others: int = 0) -> Fraction | None:
        """The Residual Supply Index: the supply that is left, over the requirement. None if nothing is required.

        Args:
            owner: whose supply is taken away.
            others: how many of the largest other owners go too.
        """
        if not self.required_kw:
            return None
        rivals_kw = (kw for name, kw in self.supply.items() if name != owner)
        removed_kw = self.supply[owner] + sum(islice(rivals_kw, others))
        return (self.supply_kw - removed_kw) / self.required_kw


def screens(book: Book, owner_of: Mapping[str, str]) -> list[Screens]:
    """The screens of the island, and of each area with a requirement.

    [assumed] The island requires what the demand curve asks at the clearing price.

    Args:
        book: the auction.
        owner_of: each unit's participant.
    """
    every_pair = list(range(len(book.pairs)))
    island = Screens(
        area=None,
        required_kw=book.curve.kw_at(book.price),
        units=set(book.scenario.units),
        supply=_supply(book, every_pair, owner_of),
    )
    screened = [island]
    for area in book.scenario.areas:
        if area.required_kw:
            pairs = book.members[area.name]
            supply = _supply(book, pairs, owner_of)
            units = {book.pairs[i].unit.name for i in pairs}
            screened.append(Screens(area=area.name, required_kw=Fraction(area.required_kw), units=units, supply=supply))
    return screened


def _supply(book: Book, pairs: Sequence[int], owner_of: Mapping[str, str]) -> dict[str, int]:
    """Each owner's kW among these pairs, the largest first. One whose pairs are all barred has zero."""
    kw_by_owner: dict[str, int] = {}
    for i in pairs:
        owner = owner_of[book.pairs[i].unit.name]
        kw_by_owner.setdefault(owner, 0)
        is_barred = book.tiers[i] is None
        if not is_barred:
            kw_by_owner[owner] += book.sizes[i]
    largest_first = sorted(kw_by_owner, key=lambda owner: (-kw_by_owner[owner], owner))
    return {owner: kw_by_owner[owner] for owner in largest_first}
