"""The linear relaxation of a case: every pair flexible, and no gates. It suggests the prices for a proof's steps.

Areas nest, so it is a merit order: each area hands its supply curve outwards, with its violation prices added.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Container
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from auction.clearing.proof.check_proof import Auction, Case

# A stretch of a supply curve: its price, its place among equal prices, its kW, and its pair (~a for an area's floor).
Block: TypeAlias = tuple[int, int, int, int]


class Relaxed(NamedTuple):
    cleared: list[int]  # outside the scope, and in areas that a floor stands for, the case's lower bounds
    totals: dict[int, int]  # by area
    prices: dict[int, int]  # by area, but for those that a floor stands for
    feasible: bool  # else the prices are prohibitive, and close the case


class Supply:
    """An area's supply curve, from the least kW that it can clear."""

    def __init__(self, start: int, blocks: list[Block]) -> None:
        self.start, self.blocks = start, sorted(blocks)
        self.ends = list(accumulate([block[2] for block in self.blocks], initial=start))

    def price_of(self, kw: int) -> int:
        """That of the kW which brings the total to this."""
        return self.blocks[bisect_left(self.ends, kw) - 1][0]

    def between(self, first: int, last: int, added: int = 0) -> list[Block]:
        if first >= last:
            return []
        j, k = bisect_right(self.ends, first) - 1, bisect_left(self.ends, last)
        blocks = self.blocks[j:k]
        for end, cut in ((0, first - self.ends[j]), (-1, self.ends[k] - last)):
            price, place, kw, owner = blocks[end]
            blocks[end] = price, place, kw - cut, owner
        return [(price + added, place, kw, owner) for price, place, kw, owner in blocks] if added else blocks


class ProofRelaxation:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        dearest = sum(auction.short) + sum(auction.excess) + max(auction.cost, default=0) + auction.worth(1)
        self._prohibitive = 8 * (dearest + 1) * (sum(auction.size) + max(auction.required) + 1)
        # At one price: low tiers first, to keep gates; flexible pairs last, to be the ones that clear in part.
        order = sorted(
            range(len(auction.pairs)), key=lambda i: (auction.tier[i], auction.pairs[i].flexible, -auction.size[i])
        )
        self._place = {i: place for place, i in enumerate(order)}

    def solve(self, case: Case, scope: int, outer: int, floored: Container[int]) -> Relaxed:
        """The least score of an area, less `outer` for each kW. Bounds on totals give way at a prohibitive price."""
        auction, low, high, cost, place = self.auction, case.low, case.high, self.auction.cost, self._place
        areas = [scope]
        for a in auction.inside[scope][1:]:
            if auction.parent[a] in areas and auction.parent[a] not in floored:
                areas.append(a)
        cleared, totals = low.copy(), {a: case.least[a] if a in floored else 0 for a in areas}

        def take(blocks: list[Block]) -> None:
            for _, _, kw, owner in blocks:
                if owner < 0:
                    totals[~owner] += kw
                else:
                    cleared[owner] += kw

        starts, supplies, feasible = dict.fromkeys(areas, 0), {}, True
        handed: dict[int, list[Block]] = {a: [] for a in areas}
        for a in reversed(areas):
            least, most = case.least[a], case.most[a]
            if a in floored:
                blocks = [(case.floors[a][0], len(low) + a, most - least, ~a)] if most > least else []
            else:
                own = auction.residents[a]
                offered = [(cost[i], place[i], high[i] - low[i], i) for i in own if low[i] < high[i]]
                supply = Supply(starts[a] + sum(map(low.__getitem__, own)), handed[a] + offered)
                if supply.start > most:
                    feasible, totals[a] = False, most - 1 - supply.start
                    supply = Supply(most - 1, [(-self._prohibitive, 0, -totals[a], ~a), *supply.blocks])
                elif supply.ends[-1] < least:
                    missing = least + 1 - supply.ends[-1]
                    feasible, supply = (
                        False,
                        Supply(supply.start, [*supply.blocks, (self._prohibitive, 0, missing, ~a)]),
                    )
                supplies[a], least, most = supply, max(least, supply.start), min(most, supply.ends[-1])
                if a == scope:
                    take(supply.between(supply.start, self._best_total(a, supply, least, most, outer)))
                    break
                take(supply.between(supply.start, least))
                kinks = sorted(min(max(kw, least), most) for kw in (auction.required[a], auction.maximum[a]))
                blocks = []
                for first, last in zip([least, *kinks], [*kinks, most], strict=True):
                    if first < last:
                        blocks += supply.between(first, last, self._slope(a, last))
            starts[auction.parent[a]] += least
            handed[auction.parent[a]] += blocks

        for a in reversed(areas):
            if a not in floored:
                totals[a] += sum(map(cleared.__getitem__, auction.residents[a]))
            if a != scope:
                totals[auction.parent[a]] += totals[a]
        prices: dict[int, int] = {}
        for a in areas:
            if a not in floored:
                prices[a] = self._price(case, a, supplies[a], totals[a], prices.get(auction.parent[a], outer))
        return Relaxed(cleared, totals, prices, feasible)

    def _slope(self, a: int, kw: int) -> int:
        """What the kW that brings an area's total to this adds to its penalty."""
        return self.auction.penalty(a, kw) - self.auction.penalty(a, kw - 1)

    def _best_total(self, a: int, supply: Supply, least: int, most: int, outer: int) -> int:
        more = range(least + 1, most + 1)
        return least + bisect_left(more, True, key=lambda kw: supply.price_of(kw) + self._slope(a, kw) >= outer)

    def _price(self, case: Case, a: int, supply: Supply, kw: int, around: int) -> int:
        """The price nearest that of the area around, at which this total suits both the area and its suppliers."""
        price = around
        if kw > supply.start:
            price = max(price, supply.price_of(kw))
        if kw < case.most[a]:
            price = max(price, around - self._slope(a, kw + 1))
        if kw < supply.ends[-1]:
            price = min(price, supply.price_of(kw + 1))
        if kw > case.least[a]:
            price = min(price, around - self._slope(a, kw))
        return price
