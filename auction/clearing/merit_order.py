"""The auction with every pair flexible and no gates: a merit order over nested areas, solved by sorting and sums.

An area's violation cost is convex in its total, so it only shifts the rate of its first and last kW. The shifted
merit orders merge outward, and the demand curve cuts the outermost. That is exact for the relaxed problem.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, compress
from operator import itemgetter, ne
from typing import TypeAlias

from auction.clearing.rules.book import Bounds
from auction.clearing.score import Caps, Score, Stretch

Step: TypeAlias = tuple[int, int, int, int]  # rate, place in the order of ties, kW, pair

_kw = itemgetter(2)


@dataclass
class Stack:
    """The open kW of an area in rising rate, before its own violation prices."""

    steps: list[Step]
    edges: list[int]  # the area's total before each step, and after the last
    outward: list[Step]  # the same with its violation prices, as the area around it sees them

    def rates_around(self, kw: int) -> tuple[int | None, int | None]:
        """The rates of the last kW taken at this total and of the next, where there are any."""
        last, following = bisect_left(self.edges, kw) - 1, bisect_right(self.edges, kw) - 1
        return (
            self.steps[last][0] if last >= 0 else None,
            self.steps[following][0] if following < len(self.steps) else None,
        )

    def shifted(self, stretches: list[Stretch]) -> list[Step]:
        steps, edges = self.steps, self.edges
        shifted: list[Step] = []
        for start, stop, shift in stretches:
            start, stop = max(start, edges[0]), min(stop, edges[-1])
            if start >= stop:
                continue
            first, last = bisect_right(edges, start) - 1, bisect_left(edges, stop) - 1
            part = steps[first : last + 1]
            if shift:
                part = [(rate + shift, place, kw, i) for rate, place, kw, i in part]
            for k in {first, last}:
                rate, place, _, i = part[k - first]
                part[k - first] = (rate, place, min(stop, edges[k + 1]) - max(start, edges[k]), i)
            shifted += part
        return shifted


@dataclass
class Relaxation:
    """No outcome within `bounds` scores lower, and none that scores the same wins the tie against `cleared`."""

    merit_order: MeritOrder
    bounds: Bounds
    caps: Caps
    cleared: list[int]
    area_kw: dict[str | None, int]
    score: int
    stacks: dict[str | None, Stack]

    @cached_property
    def prices(self) -> dict[str | None, int]:
        """What one more kW is worth in each area: the duals of the relaxation."""
        score, total = self.merit_order.score, self.area_kw[None]
        prices: dict[str | None, int] = {None: self._between_rates(None, score.worth_of_next(total))}
        for area in reversed(score.book.areas):
            kw, outside = self.area_kw[area.name], prices[area.parent]
            touching = [rate for start, stop, rate in score.stretches(area.name, self.caps) if start <= kw <= stop]
            prices[area.name] = self._between_rates(area.name, outside - min(touching, key=abs))
        return prices

    def _between_rates(self, area: str | None, price: int) -> int:
        last, following = self.stacks[area].rates_around(self.area_kw[area])
        price = price if last is None else max(price, last)
        return price if following is None else min(price, following)

    @cached_property
    def reduced_costs(self) -> list[int]:
        """What each pair's kW adds to the score, less what it is worth in its area."""
        score, prices = self.merit_order.score, self.prices
        return [rate - prices[home] for rate, home in zip(score.rates, score.book.homes, strict=True)]

    def area_loss(self, name: str | None, shift: int) -> int:
        """What an area's total costs, over the relaxation, when it moves by this many kW. Never below zero.

        Any outcome's score is the relaxation's, plus these losses, plus each pair's move times its reduced cost.
        """
        score, kw = self.merit_order.score, self.area_kw[name]
        change = score.of_area(name, kw + shift, self.caps) - score.of_area(name, kw, self.caps)
        return change + self.premium(name) * shift

    def premium(self, name: str | None) -> int:
        """How far an area's price is above that of the area around it."""
        if name is None:
            return self.prices[None]
        return self.prices[name] - self.prices[self.merit_order.score.book.chains[name][0].parent]


class MeritOrder:
    def __init__(self, score: Score, priority: Sequence[int]) -> None:
        """`priority` lists the pairs in rising cost, and settles which of equal rates goes first."""
        self.score = score
        self._inside_out = [*(area.name for area in score.book.areas), None]
        self.places = [0] * len(priority)
        self._own: dict[str | None, list[tuple[int, int, int]]] = {name: [] for name in score.book.chains}
        for place, i in enumerate(priority):
            self.places[i] = place
            self._own[score.book.homes[i]].append((score.rates[i], place, i))

    def relax(self, bounds: Bounds, caps: Caps, near: Relaxation | None = None) -> Relaxation:
        """A relaxation that is `near` lends its stacks, for the areas in which nothing differs."""
        score, book, (low, high) = self.score, self.score.book, bounds
        stacks = near.stacks.copy() if near else {}
        for name in self._inside_out if near is None else self._changed(near, bounds, caps):
            steps = [(rate, place, kw, i) for rate, place, i in self._own[name] if (kw := high[i] - low[i])]
            floor = sum(map(low.__getitem__, book.residents[name]))
            for child in book.children[name]:
                steps += stacks[child].outward
                floor += stacks[child].edges[0]
            steps.sort()
            stacks[name] = stack = Stack(steps, list(accumulate(map(_kw, steps), initial=floor)), [])
            if name is not None:
                stack.outward = stack.shifted(score.stretches(name, caps))

        island, edges, cleared = stacks[None].steps, stacks[None].edges, low.copy()
        whole = bisect_left(
            range(len(island)), True, key=lambda k: score.worth_of_next(edges[k + 1] - 1) < island[k][0]
        )
        for _, _, kw, i in island[:whole]:
            cleared[i] += kw
        if whole < len(island):
            rate, _, _, i = island[whole]
            cleared[i] += max(0, score.kw_worth(rate) - edges[whole])
        area_kw = book.area_kw(cleared)
        value = score.of_totals(area_kw, caps) + score.of_pairs(cleared)
        return Relaxation(self, bounds, caps, cleared, area_kw, value, stacks)

    def _changed(self, near: Relaxation, bounds: Bounds, caps: Caps) -> list[str | None]:
        book = self.score.book
        homes: set[str | None] = {name for name, _ in caps.items() ^ near.caps.items()}
        for before, after in zip(near.bounds, bounds, strict=True):
            homes.update(compress(book.homes, map(ne, before, after)))
        around = {area.name for home in homes for area in book.chains[home]}
        return [name for name in self._inside_out if name is None or name in around]
