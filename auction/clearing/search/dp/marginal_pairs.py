"""Pooled pairs lose nothing by moving, so only their total matters. They are one choice among the totals they reach."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import merge

from auction.clearing.search import tuning
from auction.clearing.search.dp.convex import ConvexLoss, LossTable
from auction.clearing.search.dp.deviations import NO_PAIR, Deviation
from auction.clearing.search.dp.states import States
from auction.clearing.search.reachable_sums import ReachableSums


class MarginalPairs:
    """The pooled pairs of one binding area, as one choice.

    Args:
        sums: the totals that they reach.
        count: how many they are.
        shift: that of clearing none of them.
        pair: one that stands for them all.
        weight: of their kW in ties.
    """

    def __init__(self, sums: ReachableSums, count: int, shift: int, pair: int, weight: int) -> None:
        self._sums = sums
        self._count = count
        self._shift = shift
        self._pair = pair
        self._weight = weight
        self.convex = ConvexLoss([], [(0, sums.total * sums.step)], shift)

    def comes_after(self, choice: ConvexLoss, budget: int) -> bool:
        """Whether to make another choice first: one that could absorb a great many totals within the budget."""
        spacing = 1 + ((self._sums.total * self._sums.step) >> self._count)  # between totals, were they evenly spread
        pieces = choice.below + choice.above
        return any(min(kw, budget // max(1, rate)) > tuning.MANY_TOTALS * spacing for rate, kw in pieces)

    def join(self, states: States, budget: int, most: int) -> None:
        """Give each state the totals nearest to cancelling it, for as long as later choices can absorb the rest.

        Args:
            states: those so far, which take this choice.
            budget: the most loss.
            most: how many runs of totals to try, over all the states.
        """
        if not states.states:
            return
        to_go = states.begin()
        ways = []
        for state in states.states:
            shift, width, rate, _, _, _ = state
            best_shift = shift + width if rate < 0 else shift
            ideal = to_go.origin - best_shift - self._shift
            first_above = ideal + 1
            run_below = self._sums.run_from(ideal, -1)
            if run_below is not None:
                _, last = run_below
                first_above = max(ideal, last) + 1
            ways.append(self._outward(state, to_go, budget, ideal, -1))
            ways.append(self._outward(state, to_go, budget, first_above, 1))

        joined: list[tuple[int, ...]] = []
        for count, (bound, first, last, state) in enumerate(merge(*ways)):
            if count == most:
                states.complete = min(states.complete, bound - 1)
                break
            shift = first + self._shift
            pair = self._pair if last > first else NO_PAIR
            run = Deviation(shift=shift, width=last - first, rate=0, pair=pair, loss=0, tie=-self._weight * shift)
            joined += states.sums([state], [run])
        states.keep(joined, to_go)

    def _outward(
        self, state: tuple[int, ...], to_go: LossTable, budget: int, total: int, way: int
    ) -> Iterator[tuple[int, int, int, tuple[int, ...]]]:
        """The runs of totals on one side of the ideal. The cost to go is convex, so their bounds only rise."""
        shift, width, rate, _, loss, _ = state
        while run := self._sums.run_from(total, way):
            first, last = run
            nearest = min(max(total, first), last)
            rest = to_go.loss(shift + self._shift + nearest, width, rate)
            if rest is None or loss + rest > budget:
                return
            yield loss + rest, first, last, state
            total = last + 1 if way > 0 else first - 1
