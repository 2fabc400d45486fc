"""Pooled pairs lose nothing by moving, so only their total matters. They are one choice among the totals they reach."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import merge

from auction.clearing.search import tuning
from auction.clearing.search.dp.convex import ConvexLoss, LossTable
from auction.clearing.search.dp.deviations import Deviation
from auction.clearing.search.dp.states import States
from auction.clearing.search.reachable_sums import ReachableSums


class MarginalPairs:
    def __init__(self, sums: ReachableSums, count: int, shift: int, pair: int, weight: int) -> None:
        """`shift` is that of clearing none of them, and `pair` stands for them all."""
        self._sums, self._count, self._shift, self._pair, self._weight = sums, count, shift, pair, weight
        self.convex = ConvexLoss([], [(0, sums.total * sums.step)], shift)

    def comes_after(self, choice: ConvexLoss, budget: int) -> bool:
        """A choice that could absorb a great many totals for next to nothing is better made first."""
        spacing = 1 + (self._sums.total * self._sums.step >> self._count)
        pieces = choice.below + choice.above
        return any(min(kw, budget // max(1, rate)) > tuning.MANY_TOTALS * spacing for rate, kw in pieces)

    def join(self, states: States, budget: int, most: int) -> None:
        """Give each state the totals nearest to cancelling it, for as long as later choices can absorb the rest."""
        to_go, ways = states.finish(), []
        for state in states.states:
            shift, width, rate = state[:3]
            ideal = to_go.origin - shift - (width if rate < 0 else 0) - self._shift
            below = self._sums.run_from(ideal, -1)
            ways += [self._outward(state, to_go, budget, ideal, -1)]
            ways += [self._outward(state, to_go, budget, max(ideal, below[1] if below else ideal - 1) + 1, 1)]
        joined: list[tuple[int, ...]] = []
        for count, (bound, first, last, state) in enumerate(merge(*ways)):
            if count == most:
                states.complete = min(states.complete, bound - 1)
                break
            shift = first + self._shift
            run = Deviation(shift, last - first, 0, self._pair if last > first else -1, 0, -self._weight * shift)
            joined += states.sums([state], [run])
        states.keep(joined)

    def _outward(
        self, state: tuple[int, ...], to_go: LossTable, budget: int, total: int, way: int
    ) -> Iterator[tuple[int, int, int, tuple[int, ...]]]:
        """The runs of totals on one side of the ideal. The cost to go is convex, so their bounds only rise."""
        shift, width, rate, _, loss, _ = state
        while run := self._sums.run_from(total, way):
            rest = to_go.loss(shift + self._shift + min(max(total, run[0]), run[1]), width, rate)
            if rest is None or loss + rest > budget:
                return
            yield loss + rest, *run, state
            total = run[1] + 1 if way > 0 else run[0] - 1
