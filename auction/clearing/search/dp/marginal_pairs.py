"""Inflexible pairs at exactly a area's price lose nothing by moving, so only their total and their priority matter.

Of the subsets with one total, the first in priority wins the tie. It is found by taking each pair in turn if those
after it can still make up the rest. All these pairs thus become a single choice, with one move for each total.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import merge

from auction.clearing.search import tuning
from auction.clearing.search.dp.convex import ConvexLoss, LossTable
from auction.clearing.search.dp.deviations import Deviation
from auction.clearing.search.dp.states import States
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.work_budget import WorkBudget


def split_off(choices: list[list[Deviation]]) -> tuple[list[list[Deviation]], list[list[Deviation]]]:
    """The choices at the margin, in order of priority, and the others."""
    level = [moves for moves in choices if _is_marginal(moves)]
    if len(level) < tuning.FEWEST_MARGINAL:
        return [], choices
    level.sort(key=lambda moves: moves[1].tie - moves[0].tie)
    later = 0
    for left, taken in reversed(level):
        if left.tie - taken.tie <= later:  # the weights are not a plain order of priority
            return [], choices
        later += left.tie - taken.tie
    return level, [moves for moves in choices if not _is_marginal(moves)]


def _is_marginal(moves: Sequence[Deviation]) -> bool:
    return len(moves) == 2 and moves[0].shift < moves[1].shift and not any(move.width or move.loss for move in moves)


class MarginalPairs:
    def __init__(self, level: list[list[Deviation]], sums: SuffixSums, work: WorkBudget) -> None:
        self.level, self._work = level, work
        self._steps = [(taken.shift - left.shift, taken.tie - left.tie) for left, taken in level]
        self._shift, self._tie = sum(left.shift for left, _ in level), sum(left.tie for left, _ in level)
        self._sums = sums.of([(kw, False) for kw, _ in self._steps])
        self.convex = ConvexLoss([], [(0, sum(kw for kw, _ in self._steps))], self._shift)
        self._moves: dict[int, Deviation] = {}

    def comes_after(self, choice: ConvexLoss, budget: int) -> bool:
        """A choice that could absorb a great many totals for next to nothing is better made first."""
        spacing = 1 + (self._sums[0].total * self._sums[0].step >> len(self._steps))
        return any(
            min(kw, budget // max(1, rate)) > tuning.MANY_TOTALS * spacing for rate, kw in choice.below + choice.above
        )

    def join(self, states: States, budget: int, most: int) -> None:
        """Give each state the totals nearest to cancelling it, for as long as later choices can absorb the rest."""
        finish, ways = states.finish(), []
        for state in states.states:
            shift, width, rate = state[:3]
            ideal = finish.origin - shift - (width if rate < 0 else 0) - self._shift
            ways += [
                self._outward(state, finish, budget, ideal, 1),
                self._outward(state, finish, budget, ideal - 1, -1),
            ]
        joined: list[tuple[int, ...]] = []
        for count, (bound, total, state) in enumerate(merge(*ways)):
            if count == most:
                states.complete = min(states.complete, bound - 1)
                break
            joined += states.sums([state], [self._move(total)])
        states.keep(joined)

    def _outward(
        self, state: tuple[int, ...], finish: LossTable, budget: int, total: int, way: int
    ) -> Iterator[tuple[int, int, tuple[int, ...]]]:
        """The totals on one side of the ideal. The finish is convex, so their bounds only rise."""
        sums, (shift, width, rate, _, loss, _) = self._sums[0], state
        while True:
            nearest = total if total in sums else sums.at_least(total) if way > 0 else sums.at_most(total)
            rest = None if nearest is None else finish.loss(shift + self._shift + nearest, width, rate)
            if nearest is None or rest is None or loss + rest > budget:
                return
            yield loss + rest, nearest, state
            total = nearest + way

    def _move(self, total: int) -> Deviation:
        if total not in self._moves:
            self._work.spend(len(self._steps))
            rest, tie = total, self._tie
            for (kw, gain), later in zip(self._steps, self._sums[1:], strict=True):
                if rest - kw in later:
                    rest, tie = rest - kw, tie + gain
            self._moves[total] = Deviation(total + self._shift, 0, 0, -1, 0, tie)
        return self._moves[total]
