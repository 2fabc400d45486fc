"""What an area's total loses as it shifts from the relaxation's: by its violations, or against the demand curve."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from auction.clearing.merit_order import Relaxation
from auction.clearing.score import Stretch
from auction.clearing.search.dp.convex import ConvexLoss
from auction.clearing.search.dp.deviations import Deviation, Weight


class AreaPenalty:
    def __init__(self, relaxation: Relaxation, name: str | None, weight: Weight) -> None:
        self._relaxation, self._name, self._weight = relaxation, name, weight
        self._score, self._kw = relaxation.merit_order.score, relaxation.area_kw[name]
        self._premium = relaxation.premium(name)
        self._stretches = self._staircase() if name is None else self._violations(name)
        self.convex = self._convex(self._stretches)

    def _violations(self, name: str) -> list[Stretch]:
        stretches = self._score.stretches(name, self._relaxation.caps)
        return [Stretch(start, stop, rate + self._premium) for start, stop, rate in stretches]

    def _staircase(self) -> list[Stretch]:
        """Steps that never overstate the curve's loss, and are finest near the relaxation."""
        score, total = self._score, self._kw
        near = [total + sign * 3**k for k in range(14) for sign in (-1, 1)]
        edges = sorted({0, total, score.most_kw, *(kw for kw in near if 0 < kw < score.most_kw), *score.corners_kw})
        return [
            Stretch(start, stop, self._premium - score.worth_of_next(start if start >= total else stop - 1))
            for start, stop in pairwise(edges)
        ]

    def _convex(self, stretches: Iterable[tuple[int, int, int]]) -> ConvexLoss:
        total, below, above = self._kw, [], []
        for start, stop, rate in stretches:
            if start < total:
                below.append((-rate, min(stop, total) - start))
            if stop > total:
                above.append((rate, stop - max(start, total)))
        return ConvexLoss(below[::-1], above)

    def relaxed(self) -> ConvexLoss:
        """An area's loss with that of all the pairs in it, were they flexible."""
        relaxation, name = self._relaxation, self._name
        stack, outside = relaxation.stacks[name], relaxation.prices[name] - self._premium
        steps = stack.outward
        edges = pairwise(accumulate((kw for _, _, kw, _ in steps), initial=stack.edges[0]))
        return self._convex((*span, step[0] - outside) for span, step in zip(edges, steps, strict=True))

    def priced(self, moves: Iterable[tuple[int, ...]]) -> Iterator[Deviation]:
        """Add the total's loss to each move. Nothing lies outside the island, so there each takes its best point."""
        for shift, width, rate, pair, loss, tie in moves:
            for kw, part, part_rate in self._parts(self._kw + shift, width, rate):
                yield Deviation(
                    shift + kw,
                    part,
                    part_rate,
                    pair if part else -1,
                    loss + rate * kw + self._relaxation.area_loss(self._name, shift + kw),
                    tie - self._weight(pair) * kw if kw else tie,
                )

    def _parts(self, start: int, width: int, rate: int) -> list[tuple[int, int, int]]:
        """Where each straight part of a move begins, its width, and its rate."""
        if not width:
            return [(0, 0, 0)]
        if self._name is None:
            return [(min(max(self._score.kw_worth(rate + self._premium) - start, 0), width), 0, 0)]
        return [
            (begin - start, end - begin, rate + own)
            for left, right, own in self._stretches
            if (begin := max(left, start)) < (end := min(right, start + width))
        ]
