"""Inflexible pairs at exactly a zone's price lose nothing by moving, so only their total and their priority matter.

Of the subsets with one total, the first in priority wins the tie. It is found by taking each pair in turn if those
after it can still make up the rest. All these pairs thus become a single choice, with one move for each total.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import merge

from auction.clearing.search.allowance import Allowance
from auction.clearing.search.convex import Convex, Valley
from auction.clearing.search.frontier import Frontier
from auction.clearing.search.moves import Move
from auction.clearing.search.sums import SuffixSums

FEWEST = 7  # fewer than this are as quick one at a time
MANY_TOTALS = 200


def split_off(choices: list[list[Move]]) -> tuple[list[list[Move]], list[list[Move]]]:
    """The choices at the margin, in order of priority, and the others."""
    level = [moves for moves in choices if _is_free_lump(moves)]
    if len(level) < FEWEST:
        return [], choices
    level.sort(key=lambda moves: moves[1].tie - moves[0].tie)
    later = 0
    for left, taken in reversed(level):
        if left.tie - taken.tie <= later:  # the weights are not a plain order of priority
            return [], choices
        later += left.tie - taken.tie
    return level, [moves for moves in choices if not _is_free_lump(moves)]


def _is_free_lump(moves: Sequence[Move]) -> bool:
    return len(moves) == 2 and moves[0].shift < moves[1].shift and not any(move.width or move.loss for move in moves)


class Margin:
    def __init__(self, level: list[list[Move]], sums: SuffixSums, allowance: Allowance) -> None:
        self.level, self._allowance = level, allowance
        self._steps = [(taken.shift - left.shift, taken.tie - left.tie) for left, taken in level]
        self._shift, self._tie = sum(left.shift for left, _ in level), sum(left.tie for left, _ in level)
        self._sums = sums.of([(kw, False) for kw, _ in self._steps])
        self.valley = Valley([], [(0, sum(kw for kw, _ in self._steps))], self._shift)
        self._moves: dict[int, Move] = {}

    def comes_after(self, choice: Valley, budget: int) -> bool:
        """A choice that could absorb a great many totals for next to nothing is better made first."""
        spacing = 1 + (self._sums[0].total * self._sums[0].step >> len(self._steps))
        return any(min(kw, budget // max(1, rate)) > MANY_TOTALS * spacing for rate, kw in choice.below + choice.above)

    def join(self, frontier: Frontier, budget: int, most: int) -> None:
        """Give each state the totals nearest to cancelling it, for as long as later choices can absorb the rest."""
        finish, ways = frontier.finish(), []
        for state in frontier.states:
            shift, width, rate = state[:3]
            ideal = finish.origin - shift - (width if rate < 0 else 0) - self._shift
            ways += [
                self._outward(state, finish, budget, ideal, 1),
                self._outward(state, finish, budget, ideal - 1, -1),
            ]
        joined: list[tuple[int, ...]] = []
        for count, (bound, total, state) in enumerate(merge(*ways)):
            if count == most:
                frontier.complete = min(frontier.complete, bound - 1)
                break
            joined += frontier.sums([state], [self._move(total)])
        frontier.keep(joined)

    def _outward(
        self, state: tuple[int, ...], finish: Convex, budget: int, total: int, way: int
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

    def _move(self, total: int) -> Move:
        if total not in self._moves:
            self._allowance.spend(len(self._steps))
            rest, tie = total, self._tie
            for (kw, gain), later in zip(self._steps, self._sums[1:], strict=True):
                if rest - kw in later:
                    rest, tie = rest - kw, tie + gain
            self._moves[total] = Move(total + self._shift, 0, 0, -1, 0, tie)
        return self._moves[total]
