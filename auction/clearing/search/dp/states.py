"""A dynamic program over moves: for each total shift, the least loss.

Two partial outcomes with the same shift can be finished in the same ways, so only the better is kept, ties included.
One is dropped when even a relaxed finish would take it past the budget.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from auction.clearing.search import tuning
from auction.clearing.search.dp.convex import CostToGo, LossTable
from auction.clearing.search.dp.deviations import NO_DEVIATION, Deviation, Weight
from auction.clearing.search.work_budget import WorkBudget


class MovesWithin(NamedTuple):
    """Deviations within a budget. A beam may have left some out, but none that loses `complete` or less."""

    moves: list[Deviation]
    complete: int


class States:
    """The best ways to take one move from each choice so far.

    A state is a plain tuple with the fields of a `Deviation`, since millions are made.

    Args:
        cost_to_go: a bound on the loss of the choices that are left.
        budget: the most loss.
        beam: how many of the most promising states go on.
        weight: of each pair in ties.
        work: the budget of steps.
    """

    def __init__(self, cost_to_go: CostToGo, budget: int, beam: int, weight: Weight, work: WorkBudget) -> None:
        self._cost_to_go = cost_to_go
        self._budget = budget
        self._beam = beam
        self._weight = weight
        self._work = work
        self.states: Sequence[tuple[int, ...]] = [NO_DEVIATION]
        self.complete = budget

    def begin(self) -> LossTable:
        """Begin the next choice. Gives the cost to go of those after it."""
        return self._cost_to_go.after_next()

    def take(self, moves: Sequence[Deviation]) -> None:
        """Make the next choice, from among these moves."""
        if not self.states:
            return
        finish = self.begin()
        if len(self.states) * len(moves) < tuning.MANY_SUMS:
            self.keep(self.sums(self.states, moves), finish)
        else:
            self.keep(self._promising_sums(moves, finish), finish)

    def _promising_sums(self, moves: Sequence[Deviation], finish: LossTable) -> Iterator[tuple[int, ...]]:
        """The sums that a tangent to the cost to go leaves within the budget.

        Under a straight line, a sum's bound is a part for its state plus a part for its move. So with the states in
        the order of theirs, each move needs only the first few.
        """
        self._work.spend(5 * (len(self.states) + len(moves)))

        def lowest(slope: int) -> int:
            return finish.intercept(slope) + min(_tilted(self.states, slope)) + min(_tilted(moves, slope))

        slopes = sorted(set(finish.rates))
        best = bisect_left(range(len(slopes) - 1), True, key=lambda k: lowest(slopes[k]) >= lowest(slopes[k + 1]))
        slope = slopes[best]

        ranked = sorted(zip(_tilted(self.states, slope), self.states, strict=True), key=itemgetter(0))
        parts = [part for part, _ in ranked]
        states = [state for _, state in ranked]
        spare = self._budget - finish.intercept(slope)
        for move, part in zip(moves, _tilted(moves, slope), strict=True):
            yield from self.sums(states[: bisect_right(parts, spare - part)], [move])

    def sums(self, states: Sequence[tuple[int, ...]], moves: Sequence[Deviation]) -> Iterator[tuple[int, ...]]:
        """Each of some states with each of some moves, for `keep`."""
        self._work.spend(10 + len(states) * len(moves))
        return _sums(states, moves, self._weight)

    def keep(self, sums: Iterable[tuple[int, ...]], finish: LossTable) -> None:
        """End a choice: the best of these sums, with the cost to go that `begin` gave, become the states."""
        budget = self._budget
        rates = finish.rates
        edges = finish.edges
        losses = finish.losses
        first = edges[0]
        last = edges[-1]

        # This is the search's innermost loop, so `LossTable.loss` is written out in it.
        kept: dict[tuple[int, int, int, int], tuple[int, int, int]] = {}
        meetings: dict[int, int] = {}  # where each rate meets the finish. The states share a few rates
        for shift, width, rate, pair, loss, state_tie, move_tie in sums:
            at = shift
            bound = loss
            if width:
                meeting = meetings.get(rate)
                if meeting is None:
                    meeting = finish.meeting(rate)
                    meetings[rate] = meeting
                if meeting > shift:
                    at = meeting if meeting < shift + width else shift + width
                    bound += rate * (at - shift)
            if first <= at <= last:
                k = bisect_right(edges, at) - 1
                bound += losses[k] + rates[k] * (at - edges[k])
                if bound <= budget:
                    key = (shift, width, rate, pair)
                    standing = (bound, state_tie + move_tie, loss)
                    if kept.setdefault(key, standing) > standing:
                        kept[key] = standing

        if len(kept) > self._beam:
            ranked = sorted(kept.items(), key=itemgetter(1))
            _, (least_dropped_bound, _, _) = ranked[self._beam]
            self.complete = min(self.complete, least_dropped_bound - 1)
            kept = dict(ranked[: self._beam])
        self.states = [(*key, loss, tie) for key, (_, tie, loss) in kept.items()]


def _tilted(moves: Sequence[tuple[int, ...]], slope: int) -> list[int]:
    """The least loss of each of some moves, if each kW of its shift loses this much more."""
    return [loss + slope * shift + min(0, (rate + slope) * width) for shift, width, rate, _, loss, _ in moves]


def _sums(states: Sequence[tuple[int, ...]], moves: Sequence[Deviation], weight: Weight) -> Iterator[tuple[int, ...]]:
    """Each state with each move. The two ties are left apart: they are long numbers, and most sums are dropped."""
    # A full tie is the tie at the far end of a width. A state's is needed only beside a move that has a width too.
    if any(move.width for move in moves):
        full_ties = [tie - weight(pair) * width if width else tie for _, width, _, pair, _, tie in states]
    else:
        full_ties = [0] * len(states)
    with_full_ties = list(zip(states, full_ties, strict=True))

    for shift, width, rate, pair, loss, tie in moves:
        full_tie = tie - weight(pair) * width if width else tie
        for (state_shift, state_width, state_rate, state_pair, state_loss, state_tie), state_full_tie in with_full_ties:
            at = state_shift + shift
            both = state_loss + loss
            if not width:
                yield at, state_width, state_rate, state_pair, both, state_tie, tie
            elif not state_width:
                yield at, width, rate, pair, both, state_tie, tie
            # Of two flexible pairs, the better fills before the other starts.
            elif rate < state_rate or (rate == state_rate and weight(pair) > weight(state_pair)):
                yield at, width, rate, pair, both, state_tie, tie
                yield at + width, state_width, state_rate, state_pair, both + rate * width, state_tie, full_tie
            else:
                yield at, state_width, state_rate, state_pair, both, state_tie, tie
                yield at + state_width, width, rate, pair, both + state_rate * state_width, state_full_tie, tie
