"""One area as an auction of its own, so that the search can take it apart from the rest."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from auction.clearing.rules.book import Book, Bounds, Ground
from auction.domain.areas import chains


class AreaBook(Book):
    """The pairs and areas within one area, with the tiers and costs that they have in the whole auction.

    Its pairs are in the order of the area's `members`, which is the same in every book that holds the area. The areas
    around it are left out, and so are no ground here.

    Args:
        whole: a book that holds the area.
        name: the area's.
        places: by pair of `whole`, its place in the order of ties.
    """

    def __init__(self, whole: Book, name: str, places: list[int]) -> None:
        members = whole.members[name]
        self.scenario = whole.scenario
        self.scale = whole.scale
        self.pairs = tuple([whole.pairs[i] for i in members])
        self.sizes = [whole.sizes[i] for i in members]
        self.flexible = [whole.flexible[i] for i in members]
        self.homes = [whole.homes[i] for i in members]
        self.costs = [whole.costs[i] for i in members]
        self.tiers = [whole.tiers[i] for i in members]
        self.tiered = [k for k, tier in enumerate(self.tiers) if tier]

        self.offer_of = []
        for k, i in enumerate(members):
            offer = whole.offer_of[i]
            self.offer_of.append(range(k + offer.start - i, k + offer.stop - i))

        inside = [name]
        for area in inside:  # which grows as it goes
            inside += whole.children[area]
        self.areas = [area for area in whole.areas if area.name != name and area.name in inside]
        self.areas.append(replace(whole.area_named(name), parent=None))
        self.chains = chains(self.areas)

        self._whole = whole
        self._members = members
        self._places = [places[i] for i in members]
        self._gates = {}

    @cached_property
    def bounds(self) -> Bounds:
        """Those that its pairs have in the whole auction."""
        return of_members(self._whole.bounds, self._members)

    @cached_property
    def grounds(self) -> dict[str | None, list[Ground]]:
        """Those of the whole auction's grounds that lie within the area."""
        grounds = self._whole.grounds
        return {home: [ground for ground in grounds[home] if ground.area.name in self.chains] for home in self.chains}

    @cached_property
    def priority(self) -> list[int]:
        """The whole auction's order of ties."""
        return sorted(range(len(self._places)), key=self._places.__getitem__)


def of_members(bounds: Bounds, members: list[int]) -> Bounds:
    """The bounds on some pairs alone."""
    low, high = bounds
    return Bounds([low[i] for i in members], [high[i] for i in members])
