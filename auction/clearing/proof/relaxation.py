"""The linear relaxation of a case: every pair flexible, and no gates. It suggests the prices for a proof's steps.

Areas nest, so it is a merit order: each area hands its supply curve outwards, with its violation prices added.
As in the checker, `i` is a pair and `a` is an area.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Container
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from auction.clearing.proof.check_proof import ISLAND, Auction, Case

# A stretch of a supply curve: its price, its place among equal prices, its kW, and its owner. The owner is a pair, or
# `~a`, which is below zero, for kW that count toward an area alone. A plain tuple, since each node makes hundreds.
Block: TypeAlias = tuple[int, int, int, int]


class Relaxed(NamedTuple):
    """The best outcome of a relaxed case, and its prices."""

    cleared: list[int]  # outside the scope, and in areas that a floor stands for, the case's lower bounds
    totals: dict[int, int]  # by area
    prices: dict[int, int]  # by area, but for those that a floor stands for
    feasible: bool  # else the prices are prohibitive, and close the case


class AreaSupply:
    """An area's supply curve, from the least kW that it can clear."""

    def __init__(self, start: int, blocks: list[Block]) -> None:
        self.start = start
        self.blocks = sorted(blocks)
        self.ends = list(accumulate([kw for _, _, kw, _ in self.blocks], initial=start))
        self.end = self.ends[-1]

    def price_of(self, kw: int) -> int:
        """The price of the kW which brings the total to this."""
        price, _, _, _ = self.blocks[bisect_left(self.ends, kw) - 1]
        return price

    def between(self, from_kw: int, to_kw: int, added: int = 0) -> list[Block]:
        """The part of the curve between two totals, with something `added` to each price."""
        if from_kw >= to_kw:
            return []
        first = bisect_right(self.ends, from_kw) - 1
        stop = bisect_left(self.ends, to_kw)
        blocks = self.blocks[first:stop]
        blocks[0] = _shortened(blocks[0], from_kw - self.ends[first])
        blocks[-1] = _shortened(blocks[-1], self.ends[stop] - to_kw)
        if not added:
            return blocks
        return [(price + added, place, kw, owner) for price, place, kw, owner in blocks]


def _shortened(block: Block, cut_kw: int) -> Block:
    price, place, kw, owner = block
    return price, place, kw - cut_kw, owner


class ProofRelaxation:
    """Relaxes the cases of one auction."""

    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        dearest = sum(auction.short) + sum(auction.excess) + max(auction.cost, default=0) + auction.worth(1)
        self.prohibitive = 8 * (dearest + 1) * (sum(auction.size) + max(auction.required) + 1)
        # At one price: low tiers first, to keep gates; flexible pairs last, to be the ones that clear in part.
        order = sorted(
            range(len(auction.pairs)), key=lambda i: (auction.tier[i], auction.pairs[i].flexible, -auction.size[i])
        )
        self.place = {i: place for place, i in enumerate(order)}

    def solve(self, case: Case, scope: int, outer: int, floored: Container[int]) -> Relaxed:
        """The least score of an area, less a price for each kW. Bounds on totals give way at a prohibitive price.

        Args:
            case: has the bounds.
            scope: the area.
            outer: that price.
            floored: the areas that their floors stand for.
        """
        return _NestedMeritOrder(self, case, scope, floored).solve(outer)


class _NestedMeritOrder:
    """The working of one relaxation."""

    def __init__(self, relaxation: ProofRelaxation, case: Case, scope: int, floored: Container[int]) -> None:
        self.relaxation = relaxation
        self.auction = case.auction
        self.case = case
        self.scope = scope
        self.floored = floored

        self.areas = [scope]  # outermost first, without those inside a floored area
        for a in self.auction.inside[scope]:
            parent = self.auction.parent[a]
            if parent in self.areas and parent not in floored:
                self.areas.append(a)

        self.cleared = case.low.copy()
        self.totals = {a: case.least[a] if a in floored else 0 for a in self.areas}
        self.feasible = True
        self.supplies: dict[int, AreaSupply] = {}
        # What each area has from those just inside it: the kW that they must clear, and their curves beyond that.
        self.inner_kw = dict.fromkeys(self.areas, 0)
        self.inner_blocks: dict[int, list[Block]] = {a: [] for a in self.areas}

    def solve(self, outer: int) -> Relaxed:
        for a in reversed(self.areas):
            if a in self.floored:
                self._hand_out_floor(a)
                continue
            supply = self._supply(a)
            self.supplies[a] = supply
            least = max(self.case.least[a], supply.start)
            most = min(self.case.most[a], supply.end)
            if a == self.scope:
                self._take(supply.between(supply.start, self._best_total(a, least, most, outer)))
            else:
                self._take(supply.between(supply.start, least))
                self._hand_out_supply(a, least, most)
        self._add_up_totals()

        prices: dict[int, int] = {}
        for a in self.areas:
            if a not in self.floored:
                prices[a] = self._price(a, around=prices.get(self.auction.parent[a], outer))
        return Relaxed(cleared=self.cleared, totals=self.totals, prices=prices, feasible=self.feasible)

    def _supply(self, a: int) -> AreaSupply:
        """An area's curve. Where it cannot reach the area's bounds, a block at a prohibitive price makes it."""
        low = self.case.low
        high = self.case.high
        cost = self.auction.cost
        place = self.relaxation.place
        residents = self.auction.residents[a]
        offered = [(cost[i], place[i], high[i] - low[i], i) for i in residents if low[i] < high[i]]
        supply = AreaSupply(self.inner_kw[a] + sum(map(low.__getitem__, residents)), self.inner_blocks[a] + offered)

        prohibitive = self.relaxation.prohibitive
        if supply.start > self.case.most[a]:
            self.feasible = False
            start = self.case.most[a] - 1
            self.totals[a] = start - supply.start
            return AreaSupply(start, [(-prohibitive, 0, supply.start - start, ~a), *supply.blocks])
        if supply.end < self.case.least[a]:
            self.feasible = False
            missing_kw = self.case.least[a] + 1 - supply.end
            return AreaSupply(supply.start, [*supply.blocks, (prohibitive, 0, missing_kw, ~a)])
        return supply

    def _hand_out_floor(self, a: int) -> None:
        """A floor is a straight line, so the area offers its whole range at one price."""
        parent = self.auction.parent[a]
        self.inner_kw[parent] += self.case.least[a]
        range_kw = self.case.most[a] - self.case.least[a]
        if range_kw > 0:
            after_all_pairs = len(self.cleared) + a
            self.inner_blocks[parent].append((self.case.floors[a].outer, after_all_pairs, range_kw, ~a))

    def _hand_out_supply(self, a: int, least: int, most: int) -> None:
        """Give an area's curve to the area around it, with the slope of its penalty added to each part."""
        parent = self.auction.parent[a]
        self.inner_kw[parent] += least
        kinks = sorted(min(max(kw, least), most) for kw in (self.auction.required[a], self.auction.maximum[a]))
        for from_kw, to_kw in pairwise([least, *kinks, most]):
            if from_kw < to_kw:
                self.inner_blocks[parent] += self.supplies[a].between(from_kw, to_kw, self._slope(a, to_kw))

    def _take(self, blocks: list[Block]) -> None:
        for _, _, kw, owner in blocks:
            if owner < 0:
                self.totals[~owner] += kw
            else:
                self.cleared[owner] += kw

    def _add_up_totals(self) -> None:
        for a in reversed(self.areas):
            if a not in self.floored:
                self.totals[a] += sum(map(self.cleared.__getitem__, self.auction.residents[a]))
            if a != self.scope:
                self.totals[self.auction.parent[a]] += self.totals[a]

    def _slope(self, a: int, kw: int) -> int:
        """What the kW that brings an area's total to this adds to its penalty."""
        auction = self.auction
        if a == ISLAND:
            return auction.penalty(a, kw) - auction.penalty(a, kw - 1)
        slope = 0
        if kw <= auction.required[a]:
            slope -= auction.short[a]
        if kw > auction.maximum[a]:
            slope += auction.excess[a]
        return slope

    def _best_total(self, a: int, least: int, most: int, outer: int) -> int:
        """The total in a range after which one more kW costs `outer` or more."""
        supply = self.supplies[a]
        more = range(least + 1, most + 1)
        return least + bisect_left(more, True, key=lambda kw: supply.price_of(kw) + self._slope(a, kw) >= outer)

    def _price(self, a: int, around: int) -> int:
        """The price nearest that of the area around, at which an area's total suits both it and its suppliers."""
        supply = self.supplies[a]
        kw = self.totals[a]
        price = around
        if kw > supply.start:
            price = max(price, supply.price_of(kw))
        if kw < self.case.most[a]:
            price = max(price, around - self._slope(a, kw + 1))
        if kw < supply.end:
            price = min(price, supply.price_of(kw + 1))
        if kw > self.case.least[a]:
            price = min(price, around - self._slope(a, kw))
        return price
