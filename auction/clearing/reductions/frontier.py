"""A dynamic program over moves: for each total shift, the least loss.

Two partial outcomes with the same shift can be finished in the same ways, so only the better is kept, ties included.
One is dropped when even a relaxed finish would take it past the budget.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from auction.clearing.reductions.allowance import Allowance
from auction.clearing.reductions.moves import STAY, Move, Weight

Slope: TypeAlias = tuple[int, int, int]  # the loss of each kW, for how many kW, and the choice that it comes from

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

    def loss(self, shift: int) -> int | None:
        """None where the shift cannot be absorbed within the budget."""
        if not self.edges[0] <= shift <= self.edges[-1]:
            return None
        k = bisect_right(self.edges, shift) - 1
        return self.losses[k] + self.rates[k] * (shift - self.edges[k])


def _within(slopes: Iterable[Slope], done: int, budget: int) -> list[tuple[int, int]]:
    pieces, loss = [], 0
    for rate, kw, choice in slopes:
        if choice > done:
            pieces.append((rate, kw))
            loss += rate * kw
            if loss > budget:
                break
    return pieces


def cones(moves: Sequence[Move]) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """From below, what these moves lose for each kW that they shed and how far, and the same for what they add."""
    ends = [(m.shift, m.loss) for m in moves]
    ends += [(m.shift + m.width, m.loss + m.rate * m.width) for m in moves if m.width]
    shed = [(loss // -kw, -kw) for kw, loss in ends if kw < 0]
    added = [(loss // kw, kw) for kw, loss in ends if kw > 0]
    return _cone(shed), _cone(added)


def _cone(ends: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return [(min(ends)[0], max([kw for _, kw in ends]))] if len(ends) > 1 else ends


def combine(
    choices: Sequence[Sequence[Move]],
    slopes: Slopes,
    budget: int,
    beam: int,
    weight: Weight,
    allowance: Allowance,
) -> Found:
    """The best ways to take one move from each choice, keeping the `beam` most promising at each step."""
    states: Sequence[tuple[int, ...]] = [STAY]
    complete = budget
    for done, moves in enumerate(choices):
        allowance.spend(10 + len(states) * len(moves))
        finish = Finish(slopes, done, budget)
        rates, edges, losses = finish.rates, finish.edges, finish.losses
        first, last = edges[0], edges[-1]
        kept: dict[tuple[int, int, int, int], tuple[int, int, int]] = {}
        for shift, width, rate, pair, loss, tie, more_tie in _sums(states, moves, weight):
            at, bound = shift, loss
            if width:
                lowest = edges[bisect_left(rates, -rate, 0, len(edges) - 1)]
                at = shift if lowest < shift else min(lowest, shift + width)
                bound += rate * (at - shift)
            if first <= at <= last:
                k = bisect_right(edges, at) - 1
                if (bound := bound + losses[k] + rates[k] * (at - edges[k])) <= budget:
                    key, standing = (shift, width, rate, pair), (bound, tie + more_tie, loss)
                    if kept.setdefault(key, standing) > standing:
                        kept[key] = standing
        if len(kept) > beam:
            ranked = sorted(kept.items(), key=lambda state: state[1])
            complete, kept = min(complete, ranked[beam][1][0] - 1), dict(ranked[:beam])
        states = [(*key, loss, tie) for key, (_, tie, loss) in kept.items()]
        if not states:
            break
    return Found([Move(*state) for state in states], complete)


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
