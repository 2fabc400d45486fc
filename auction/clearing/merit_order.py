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

# A step of a merit order: its rate, its place in the order of ties, its kW and its pair. A plain tuple, since the
# search makes and sorts hundreds at each node.
Step: TypeAlias = tuple[int, int, int, int]

_rate = itemgetter(0)
_kw = itemgetter(2)


@dataclass
class Stack:
    """The open kW of an area in rising rate, before its own violation prices."""

    steps: list[Step]
    edges: list[int]  # the area's total before each step, and after the last
    outward: list[Step]  # the same with its violation prices, as the area around it sees them

    def rates_around(self, kw: int) -> tuple[int | None, int | None]:
        """The rates of the last kW taken at this total and of the next, where there are any."""
        last = bisect_left(self.edges, kw) - 1
        following = bisect_right(self.edges, kw) - 1
        last_rate = _rate(self.steps[last]) if last >= 0 else None
        following_rate = _rate(self.steps[following]) if following < len(self.steps) else None
        return last_rate, following_rate

    def shifted(self, stretches: list[Stretch]) -> list[Step]:
        """The steps, cut at the ends of each stretch, with that stretch's rate added to their own."""
        edges = self.edges
        shifted: list[Step] = []
        for stretch in stretches:
            start = max(stretch.start, edges[0])
            stop = min(stretch.stop, edges[-1])
            if start >= stop:
                continue
            first = bisect_right(edges, start) - 1
            last = bisect_left(edges, stop) - 1
            part = self.steps[first : last + 1]
            shift = stretch.rate
            if shift:
                part = [(rate + shift, place, kw, i) for rate, place, kw, i in part]
            for k in {first, last}:  # only these can reach outside the stretch
                rate, place, _, i = part[k - first]
                kw_within = min(stop, edges[k + 1]) - max(start, edges[k])
                part[k - first] = (rate, place, kw_within, i)
            shifted += part
        return shifted


@dataclass
class Relaxation:
    """The best outcome of the relaxed problem.

    No outcome within `bounds` scores lower, and none that scores the same wins the tie against `cleared`.
    """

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
        score = self.merit_order.score
        on_the_curve = score.worth_of_next(self.area_kw[None])
        prices: dict[str | None, int] = {None: self._between_rates(None, on_the_curve)}
        for area in reversed(score.book.areas):
            kw = self.area_kw[area.name]
            touching = [rate for start, stop, rate in score.stretches(area.name, self.caps) if start <= kw <= stop]
            mildest = min(touching, key=abs)
            prices[area.name] = self._between_rates(area.name, prices[area.parent] - mildest)
        return prices

    def _between_rates(self, area: str | None, price: int) -> int:
        """The nearest price at which an area's last kW is worth taking, and its next is not."""
        last, following = self.stacks[area].rates_around(self.area_kw[area])
        if last is not None:
            price = max(price, last)
        if following is not None:
            price = min(price, following)
        return price

    @cached_property
    def reduced_costs(self) -> list[int]:
        """What each pair's kW adds to the score, less what it is worth in its area."""
        score = self.merit_order.score
        prices = self.prices
        return [rate - prices[home] for rate, home in zip(score.rates, score.book.homes, strict=True)]

    def area_loss(self, name: str | None, shift: int) -> int:
        """What an area's total costs, over the relaxation, when it moves by this many kW. Never below zero.

        Any outcome's score is the relaxation's, plus these losses, plus each pair's move times its reduced cost.
        """
        score = self.merit_order.score
        kw = self.area_kw[name]
        change = score.of_area(name, kw + shift, self.caps) - score.of_area(name, kw, self.caps)
        return change + self.premium(name) * shift

    def score_within(self, name: str) -> int:
        """The part of the score that comes from an area: its pairs, its total, and those of the areas inside it."""
        score = self.merit_order.score
        book = score.book
        cost = sum([book.costs[i] * self.cleared[i] for i in book.residents[name]])
        inside = sum(map(self.score_within, book.children[name]))
        return score.per_cost * cost + score.of_area(name, self.area_kw[name], self.caps) + inside

    def premium(self, name: str | None) -> int:
        """How far an area's price is above that of the area around it."""
        if name is None:
            return self.prices[None]
        parent = self.merit_order.score.book.area_named(name).parent
        return self.prices[name] - self.prices[parent]


class MeritOrder:
    """Solves the relaxed problem of one auction, within any bounds.

    Args:
        score: what is minimised.
        priority: the pairs in rising cost. It settles which of equal rates goes first.
    """

    def __init__(self, score: Score, priority: Sequence[int]) -> None:
        self.score = score
        self._inside_out = [*(area.name for area in score.book.areas), None]
        self.places = [0] * len(priority)  # by pair: its place in `priority`
        # By area: the rate, place and index of each pair that has it as its innermost.
        self._residents: dict[str | None, list[tuple[int, int, int]]] = {name: [] for name in score.book.chains}
        for place, i in enumerate(priority):
            self.places[i] = place
            self._residents[score.book.homes[i]].append((score.rates[i], place, i))

    def relax(self, bounds: Bounds, caps: Caps, near: Relaxation | None = None) -> Relaxation:
        """The best outcome with every pair flexible and no gates.

        Args:
            bounds: on each pair.
            caps: on areas' totals.
            near: a like relaxation, which lends its stacks for the areas in which nothing differs.
        """
        if near is None:
            stacks = {}
            to_stack = self._inside_out
        else:
            stacks = near.stacks.copy()
            to_stack = self._changed(near, bounds, caps)
        for name in to_stack:
            stacks[name] = self._stack(name, bounds, caps, stacks)

        cleared = self._cut_by_demand(stacks[None], bounds)
        area_kw = self.score.book.area_kw(cleared)
        return Relaxation(
            merit_order=self,
            bounds=bounds,
            caps=caps,
            cleared=cleared,
            area_kw=area_kw,
            score=self.score.of_totals(area_kw, caps) + self.score.of_pairs(cleared),
            stacks=stacks,
        )

    def _stack(self, name: str | None, bounds: Bounds, caps: Caps, stacks: dict[str | None, Stack]) -> Stack:
        """An area's stack, from its own open pairs and the stacks of the areas just inside it."""
        book = self.score.book
        low, high = bounds
        steps = [(rate, place, high[i] - low[i], i) for rate, place, i in self._residents[name] if high[i] != low[i]]
        fixed_kw = sum(map(low.__getitem__, book.residents[name]))
        for child in book.children[name]:
            steps += stacks[child].outward
            fixed_kw += stacks[child].edges[0]
        steps.sort()

        edges = list(accumulate(map(_kw, steps), initial=fixed_kw))
        stack = Stack(steps, edges, outward=[])
        if name is not None:
            stack.outward = stack.shifted(self.score.stretches(name, caps))
        return stack

    def _cut_by_demand(self, island: Stack, bounds: Bounds) -> list[int]:
        """Each pair's kW, taking the island's steps for as long as the demand curve is worth their rate."""
        score = self.score
        steps = island.steps
        edges = island.edges

        def ends_above_the_curve(k: int) -> bool:
            rate, _, _, _ = steps[k]
            return score.worth_of_next(edges[k + 1] - 1) < rate

        marginal = bisect_left(range(len(steps)), True, key=ends_above_the_curve)
        cleared = bounds.low.copy()
        for _, _, kw, i in steps[:marginal]:
            cleared[i] += kw
        if marginal < len(steps):
            rate, _, _, i = steps[marginal]
            cleared[i] += max(0, score.kw_worth(rate) - edges[marginal])
        return cleared

    def _changed(self, near: Relaxation, bounds: Bounds, caps: Caps) -> list[str | None]:
        """The areas whose stacks differ from those of another relaxation, innermost first."""
        book = self.score.book
        changed: set[str | None] = {name for name, _ in caps.items() ^ near.caps.items()}
        for before, after in zip(near.bounds, bounds, strict=True):
            differs = map(ne, before, after)  # by pair, with no Python loop, since this runs at each node
            changed.update(compress(book.homes, differs))
        around = {area.name for name in changed for area in book.chains[name]}
        return [name for name in self._inside_out if name is None or name in around]
