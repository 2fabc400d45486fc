"""Inflexible pairs at exactly a zone's price lose nothing by moving, so only their total and their priority matter.

Of the subsets with one total, the first in priority wins the tie. It is found by taking each pair in turn if those
after it can still make up the rest. All these pairs thus become a single choice, with one move for each total.
"""

from __future__ import annotations

from collections.abc import Sequence

from auction.clearing.reductions.allowance import Allowance
from auction.clearing.reductions.frontier import Finish, Found
from auction.clearing.reductions.moves import Move
from auction.clearing.reductions.sums import suffix_sums

FEWEST = 7  # fewer than this are as quick one at a time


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
    def __init__(self, level: list[list[Move]], allowance: Allowance) -> None:
        self.level, self._allowance = level, allowance
        self._steps = [(taken.shift - left.shift, taken.tie - left.tie) for left, taken in level]
        self._shift, self._tie = sum(left.shift for left, _ in level), sum(left.tie for left, _ in level)
        self._sums = suffix_sums([(kw, False) for kw, _ in self._steps], allowance)
        self._moves: dict[int, Move] = {}

    def moves(self, finish: Finish, budget: int, beam: int) -> Found:
        """The totals nearest to the relaxation's, for as long as the other choices can absorb the difference."""
        moves, complete, sums = [], budget, self._sums[0]
        for nearest, way, start in ((sums.at_least, 1, -self._shift), (sums.at_most, -1, -self._shift - 1)):
            total = nearest(start)
            for count in range(beam + 1):
                if total is None or (loss := finish.loss(total + self._shift)) is None or loss > budget:
                    break
                if count == beam:
                    complete = min(complete, loss - 1)
                    break
                moves.append(self._move(total))
                total = total + way if total + way in sums else nearest(total + way)
        return Found(moves, complete)

    def _move(self, total: int) -> Move:
        if total not in self._moves:
            self._allowance.spend(len(self._steps))
            rest, tie = total, self._tie
            for (kw, gain), later in zip(self._steps, self._sums[1:], strict=True):
                if rest - kw in later:
                    rest, tie = rest - kw, tie + gain
            self._moves[total] = Move(total + self._shift, 0, 0, -1, 0, tie)
        return self._moves[total]
