"""A dynamic program over moves: for each total shift, the least loss.

Two partial outcomes with the same shift can be finished in the same ways, so only the better is kept, ties included.
One is dropped when even a relaxed finish would take it past the budget.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from auction.clearing.search.dp.convex import CostToGo, LossTable
from auction.clearing.search.dp.deviations import NO_DEVIATION, Deviation, Weight
from auction.clearing.search.work_budget import WorkBudget


class Found(NamedTuple):
    """Deviations within a budget. A beam may have left some out, but none that loses `complete` or less."""

    moves: list[Deviation]
    complete: int


class States:
    """The best ways to take one move from each choice so far. Only the `beam` most promising go on."""

    def __init__(self, cost_to_go: CostToGo, budget: int, beam: int, weight: Weight, work: WorkBudget) -> None:
        self._cost_to_go, self._budget, self._beam, self._weight, self._work = (
            cost_to_go,
            budget,
            beam,
            weight,
            work,
        )
        self._done = 0
        self.states: Sequence[tuple[int, ...]] = [NO_DEVIATION]
        self.complete = budget

    def finish(self) -> LossTable:
        """For the choices after the next."""
        return self._cost_to_go.after(self._done)

    def take(self, moves: Sequence[Deviation]) -> None:
        if self.states:
            self.keep(self.sums(self.states, moves))

    def sums(self, states: Sequence[tuple[int, ...]], moves: Sequence[Deviation]) -> Iterator[tuple[int, ...]]:
        self._work.spend(10 + len(states) * len(moves))
        return _sums(states, moves, self._weight)

    def keep(self, sums: Iterable[tuple[int, ...]]) -> None:
        finish, budget, beam = self.finish(), self._budget, self._beam
        rates, edges, losses = finish.rates, finish.edges, finish.losses
        first, last = edges[0], edges[-1]
        kept: dict[tuple[int, int, int, int], tuple[int, int, int]] = {}
        lowest: dict[int, int] = {}  # where each rate meets the finish. The states share a few rates
        for shift, width, rate, pair, loss, tie, more_tie in sums:
            at, bound = shift, loss
            if width:
                if (meeting := lowest.get(rate)) is None:
                    meeting = lowest[rate] = finish.meeting(rate)
                if meeting > shift:
                    at = meeting if meeting < shift + width else shift + width
                    bound += rate * (at - shift)
            if first <= at <= last:
                k = bisect_right(edges, at) - 1
                if (bound := bound + losses[k] + rates[k] * (at - edges[k])) <= budget:
                    key, standing = (shift, width, rate, pair), (bound, tie + more_tie, loss)
                    if kept.setdefault(key, standing) > standing:
                        kept[key] = standing
        if len(kept) > beam:
            ranked = sorted(kept.items(), key=itemgetter(1))
            self.complete, kept = min(self.complete, ranked[beam][1][0] - 1), dict(ranked[:beam])
        self.states = [(*key, loss, tie) for key, (_, tie, loss) in kept.items()]
        self._done += 1


def _sums(states: Sequence[tuple[int, ...]], moves: Sequence[Deviation], weight: Weight) -> Iterator[tuple[int, ...]]:
    """Each state with each move. The two ties are left apart: they are long numbers, and most sums are dropped."""
    has_widths = any(move.width for move in moves)
    filled = [(state, state[5] - weight(state[3]) * state[1] if has_widths and state[1] else 0) for state in states]
    for shift, width, rate, pair, loss, tie in moves:
        full_tie = tie - weight(pair) * width if width else tie
        for (at, own_width, own_rate, own_pair, own_loss, own_tie), own_full_tie in filled:
            at, both = at + shift, own_loss + loss
            if not width:
                yield at, own_width, own_rate, own_pair, both, own_tie, tie
            elif not own_width:
                yield at, width, rate, pair, both, own_tie, tie
            # Of two flexible pairs, the better fills before the other starts.
            elif rate < own_rate or (rate == own_rate and weight(pair) > weight(own_pair)):
                yield at, width, rate, pair, both, own_tie, tie
                yield at + width, own_width, own_rate, own_pair, both + rate * width, own_tie, full_tie
            else:
                yield at, own_width, own_rate, own_pair, both, own_tie, tie
                yield at + own_width, width, rate, pair, both + own_rate * own_width, own_full_tie, tie
