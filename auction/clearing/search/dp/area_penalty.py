"""What an area's total loses as it shifts from the relaxation's: by its violations, or against the demand curve."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from auction.clearing.merit_order import Relaxation
from auction.clearing.score import Stretch
from auction.clearing.search.dp.convex import ConvexLoss
from auction.clearing.search.dp.deviations import NO_PAIR, Deviation, Weight


class AreaPenalty:
    """The loss of one area's total.

    Args:
        relaxation: that of the branch.
        name: the area, or None for the island.
        weight: of each pair in ties.
    """

    def __init__(self, relaxation: Relaxation, name: str | None, weight: Weight) -> None:
        self._relaxation = relaxation
        self._name = name
        self._weight = weight
        self._score = relaxation.merit_order.score
        self._kw = relaxation.area_kw[name]
        self._premium = relaxation.premium(name)
        self._stretches = [] if name is None else self._violations(name)
        self._exact = self._convex(self._stretches)

    def convex(self, spare: int) -> ConvexLoss:
        """An area's loss, or for the island a bound that is close where the loss is about `spare`."""
        return self._convex(self._tangents(spare)) if self._name is None else self._exact

    def _violations(self, name: str) -> list[Stretch]:
        stretches = self._score.stretches(name, self._relaxation.caps)
        return [Stretch(start, stop, rate + self._premium) for start, stop, rate in stretches]

    def _tangents(self, spare: int) -> list[tuple[int, int, int]]:
        """Straight stretches that never overstate the curve's loss.

        Between two edges the curve's rate rises evenly. So the rate of each end, held to the middle, sums to no more.
        """
        score = self._score
        total = self._kw
        reach = score.kw_to_lose(spare)
        near = [total + sign * (reach * thirds // 3) for thirds in (1, 3, 9) for sign in (-1, 1)]
        edges = {0, total, score.most_kw, *score.corners_kw}
        edges.update(kw for kw in near if 0 < kw < score.most_kw)

        stretches = []
        for start, stop in pairwise(sorted(edges)):
            first_rate = self._premium - score.worth_of_next(start)
            last_rate = self._premium - score.worth_of_next(stop - 1)
            if first_rate == last_rate:
                stretches.append((start, stop, first_rate))
                continue
            half = (stop - start) // 2  # the odd kW goes to the end that is nearer the relaxation
            middle = stop - half if start >= total else start + half
            stretches += [(start, middle, first_rate), (middle, stop, last_rate)]
        return stretches

    def _convex(self, stretches: Iterable[tuple[int, int, int]]) -> ConvexLoss:
        total = self._kw
        below = []
        above = []
        for start, stop, rate in stretches:
            if start < total:
                below.append((-rate, min(stop, total) - start))
            if stop > total:
                above.append((rate, stop - max(start, total)))
        return ConvexLoss(below[::-1], above)

    def relaxed(self) -> ConvexLoss:
        """An area's loss with that of all the pairs in it, were they flexible."""
        relaxation = self._relaxation
        name = self._name
        stack = relaxation.stacks[name]
        outside_price = relaxation.prices[name] - self._premium
        stretches = []
        start = stack.edges[0]
        for rate, _, kw, _ in stack.outward:
            stretches.append((start, start + kw, rate - outside_price))
            start += kw
        return self._convex(stretches)

    def priced(self, moves: Iterable[tuple[int, ...]]) -> Iterator[Deviation]:
        """Add the total's loss to each move. Nothing lies outside the island, so there each takes its best point."""
        for shift, width, rate, pair, loss, tie in moves:
            for kw, part_width, part_rate in self._parts(self._kw + shift, width, rate):
                part_pair = pair if part_width else NO_PAIR
                part_loss = loss + rate * kw + self._relaxation.area_loss(self._name, shift + kw)
                part_tie = tie - self._weight(pair) * kw if kw else tie
                yield Deviation(shift + kw, part_width, part_rate, part_pair, part_loss, part_tie)

    def _parts(self, start: int, width: int, rate: int) -> list[tuple[int, int, int]]:
        """For each straight part of a move: how many kW into the move it begins, its width, and its rate."""
        if not width:
            return [(0, 0, 0)]
        if self._name is None:
            wanted_kw = self._score.kw_worth(rate + self._premium) - start
            return [(min(max(wanted_kw, 0), width), 0, 0)]
        parts = []
        for left, right, stretch_rate in self._stretches:
            begin = max(left, start)
            end = min(right, start + width)
            if begin < end:
                parts.append((begin - start, end - begin, rate + stretch_rate))
        return parts
