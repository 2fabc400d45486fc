"""Find an outcome among those that are already cleared.

The clearing price needs no clearing. With the bids, it fixes the *regime*: each pair's size, tier and place in the
gates. Within a regime the best outcome stays the best if pairs that clear in full get cheaper, and pairs that clear
nothing get dearer: no other outcome gains on it, in welfare or in the order of ties. A pair that must clear counts as
the cheapest of all, and one that is barred as the dearest.

Winning is not monotone in price, so an outcome passes to another regime only as `roles.py` allows. None of this
depends on the rule that set the price.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from auction.study.bidding.asks import Terms
from auction.study.bidding.blocks import UnitAwards
from auction.study.bidding.roles import IN_NO_GATE

_REMEMBERED_UNITS = 150_000  # over all the clearings that are kept, so that memory stays flat
_FEWEST_REMEMBERED = 50  # clearings, however large the auction


class PastClearing:
    """A proven outcome, and the terms under which it is the best.

    Args:
        place_of: each unit's place, by its name.
        terms: each unit's, as it was cleared.
        awards: the outcome.
    """

    def __init__(self, place_of: Mapping[str, int], terms: Sequence[Terms], awards: UnitAwards) -> None:
        self.awards = awards
        self._place_of = place_of
        self._terms = terms
        # Each unit's terms are judged alone, and so only once.
        self._allowed = set(terms)
        self.refused: set[Terms] = set()

    def holds_for(self, terms: frozenset[Terms]) -> bool:
        """Whether it is still the best outcome under these terms, one for each unit."""
        for unit_terms in terms - self._allowed:
            if not self.allows(unit_terms):
                self.refused.add(unit_terms)
                return False
            self._allowed.add(unit_terms)
        return len(terms) == len(self._terms)

    def allows(self, after: Terms) -> bool:
        """Whether a unit's terms keep the regime, and move each of its pairs only in the outcome's favour."""
        place = self._place_of.get(after.unit)
        if place is None:
            return False
        before = self._terms[place]
        cleared = self.awards.kw[place]
        if before.shape != after.shape:
            return False
        for old_role, new_role, kw in zip(before.roles, after.roles, cleared, strict=True):
            if old_role == new_role:
                continue
            if kw or old_role != IN_NO_GATE or (after.area, new_role) not in self.awards.harmless_roles:
                return False
        for old, new, size, kw in zip(before.ranks, after.ranks, after.sizes, cleared, strict=True):
            if (new < old and kw < size) or (new > old and kw > 0):
                return False
        return True


class PastClearings:
    """The clearings of an auction of so many units, all at one block price."""

    def __init__(self, units: int) -> None:
        self._clearings: list[PastClearing] = []  # the most lately used first
        self._room = max(_FEWEST_REMEMBERED, _REMEMBERED_UNITS // (units + 1))

    def find(self, terms: frozenset[Terms]) -> UnitAwards | None:
        """An outcome that holds for these terms, if there is one."""
        for place, clearing in enumerate(self._clearings):
            if terms.isdisjoint(clearing.refused) and clearing.holds_for(terms):
                self._clearings.insert(0, self._clearings.pop(place))
                return clearing.awards
        return None

    def add(self, clearing: PastClearing) -> None:
        """Keep a clearing. Once there is no room, forget the one that was least lately used."""
        self._clearings.insert(0, clearing)
        del self._clearings[self._room :]
