"""A dynamic program over moves: for each total shift, the least loss.

Two partial outcomes with the same shift can be finished in the same ways, so only the better is kept, ties included.
One is dropped when even a relaxed finish would take it past the budget.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from auction.clearing.reductions.allowance import Allowance
from auction.clearing.reductions.moves import STAY, Move, Weight

Slope: TypeAlias = tuple[int, int, int]  # the loss of each kW, for how many kW, and the choice that it comes from
Cones: TypeAlias = tuple[list[tuple[int, int]], list[tuple[int, int]]]

ALWAYS = 1 << 60  # in place of a choice, for a slope that is never used up


class Found(NamedTuple):
    """Moves within a budget. A beam may have left some out, but none that loses `complete` or less."""

    moves: list[Move]
    complete: int


class Slopes(NamedTuple):
    """From below and in rising order, what it loses to absorb each kW of a surplus, and of a deficit."""

    surplus: list[Slope]
    deficit: list[Slope]


class Finish:
    """From below, the loss of bringing a shift back to zero with the choices after `done`. It is convex."""

    def __init__(self, slopes: Slopes, done: int, budget: int) -> None:
        left, right = _within(slopes.deficit, done, budget), _within(slopes.surplus, done, budget)
        pieces = [*[(-rate, kw) for rate, kw in reversed(left)], *right]
        self.rates = [rate for rate, _ in pieces] + [0]
        self.edges = list(accumulate([kw for _, kw in pieces], initial=-sum([kw for _, kw in left])))
        self.losses = list(accumulate([r * kw for r, kw in pieces], initial=sum([r * kw for r, kw in left])))

    def loss(self, shift: int, width: int = 0, rate: int = 0) -> int | None:
        """At the best point of a move. None where the move cannot be absorbed within the budget."""
        at = self.best_point(shift, width, rate)
        if not self.edges[0] <= at <= self.edges[-1]:
            return None
        k = bisect_right(self.edges, at) - 1
        return rate * (at - shift) + self.losses[k] + self.rates[k] * (at - self.edges[k])

    def best_point(self, shift: int, width: int, rate: int) -> int:
        lowest = self.edges[bisect_left(self.rates, -rate, 0, len(self.edges) - 1)]
        return shift if lowest < shift else min(lowest, shift + width)


def _within(slopes: Iterable[Slope], done: int, budget: int) -> list[tuple[int, int]]:
    pieces, loss = [], 0
    for rate, kw, choice in slopes:
        if choice > done:
            pieces.append((rate, kw))
            loss += rate * kw
            if loss > budget:
                break
    return pieces


def cones(moves: Sequence[Move]) -> Cones:
    """From below, what these moves lose for each kW that they shed and how far, and the same for what they add."""
    ends = [(m.shift, m.loss) for m in moves]
    ends += [(m.shift + m.width, m.loss + m.rate * m.width) for m in moves if m.width]
    shed = [(loss // -kw, -kw) for kw, loss in ends if kw < 0]
    added = [(loss // kw, kw) for kw, loss in ends if kw > 0]
    return _cone(shed), _cone(added)


def _cone(ends: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return [(min(ends)[0], max([kw for _, kw in ends]))] if len(ends) > 1 else ends


class Frontier:
    """The best ways to take one move from each choice so far. Only the `beam` most promising go on."""

    def __init__(self, slopes: Slopes, budget: int, beam: int, weight: Weight, allowance: Allowance) -> None:
        self._slopes, self._budget, self._beam, self._weight, self._allowance = slopes, budget, beam, weight, allowance
        self._done = 0
        self.states: Sequence[tuple[int, ...]] = [STAY]
        self.complete = budget

    def finish(self) -> Finish:
        """For the choices after the next."""
        return Finish(self._slopes, self._done, self._budget)

    def take(self, moves: Sequence[Move]) -> None:
        if self.states:
            self.keep(self.sums(self.states, moves))

    def sums(self, states: Sequence[tuple[int, ...]], moves: Sequence[Move]) -> Iterator[tuple[int, ...]]:
        self._allowance.spend(10 + len(states) * len(moves))
        return _sums(states, moves, self._weight)

    def keep(self, sums: Iterable[tuple[int, ...]]) -> None:
        finish, budget, beam = self.finish(), self._budget, self._beam
        rates, edges, losses = finish.rates, finish.edges, finish.losses
        first, last = edges[0], edges[-1]
        kept: dict[tuple[int, int, int, int], tuple[int, int, int]] = {}
        for shift, width, rate, pair, loss, tie, more_tie in sums:
            at, bound = shift, loss
            if width:
                at = finish.best_point(shift, width, rate)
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


def _sums(states: Sequence[tuple[int, ...]], moves: Sequence[Move], weight: Weight) -> Iterator[tuple[int, ...]]:
    """Each state with each move. The two ties are left apart: they are long numbers, and most sums are dropped."""
    for shift, width, rate, pair, loss, tie in moves:
        for at, own_width, own_rate, own_pair, own_loss, own_tie in states:
            if not width:
                yield at + shift, own_width, own_rate, own_pair, own_loss + loss, own_tie, tie
            elif not own_width:
                yield at + shift, width, rate, pair, own_loss + loss, own_tie, tie
            else:
                # Of two flexible pairs, the better fills before the other starts.
                one, other = (own_width, own_rate, own_pair), (width, rate, pair)
                if rate < own_rate or (rate == own_rate and weight(pair) > weight(own_pair)):
                    one, other = other, one
                yield at + shift, *one, own_loss + loss, own_tie, tie
                filled = own_loss + loss + one[1] * one[0]
                yield at + shift + one[0], *other, filled, own_tie, tie - weight(one[2]) * one[0]
