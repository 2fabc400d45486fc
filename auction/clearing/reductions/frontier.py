"""A dynamic program over moves: for each total shift, the least loss. This is what closes subset sums.

Two partial outcomes with the same shift can be finished in the same ways, so only the better is kept, ties included.
One is dropped when even a relaxed finish would take it past the budget.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import TypeAlias

from auction.clearing.clock import Clock
from auction.clearing.reductions.moves import STAY, Move, Weight

Slope: TypeAlias = tuple[int, int, int]  # the loss of each kW, for how many kW, and the choice that it comes from

ALWAYS = -1  # in place of a choice, for a slope that is never used up


class TooHard(Exception):
    """The premise of a reduction does not hold here, or it would take longer than it saves."""


class Allowance:
    """Counts work rather than seconds, so that the route to a result is the same on every machine."""

    def __init__(self, steps: int, clock: Clock) -> None:
        self.steps, self.clock = steps, clock

    def spend(self, steps: int) -> None:
        self.steps -= steps
        self.clock.left()
        if self.steps < 0:
            raise TooHard

    @contextmanager
    def part(self, steps: int) -> Iterator[Allowance]:
        """A smaller allowance, paid for out of this one."""
        part = Allowance(given := min(steps, self.steps), self.clock)
        try:
            yield part
        finally:
            self.steps -= given - max(0, part.steps)


class Finish:
    """From below, the loss of bringing a shift back to zero with the choices that are left. It is convex."""

    def __init__(self, surplus: Iterable[Slope], deficit: Iterable[Slope], done: int, budget: int) -> None:
        left, right = _within(deficit, done, budget), _within(surplus, done, budget)
        pieces = [*((-rate, kw) for rate, kw in reversed(left)), *right]
        self.rates = [rate for rate, _ in pieces]
        self.edges = list(accumulate((kw for _, kw in pieces), initial=-sum(kw for _, kw in left)))
        self.losses = list(accumulate((rate * kw for rate, kw in pieces), initial=sum(rate * kw for rate, kw in left)))
        self.rates.append(0)


def _within(slopes: Iterable[Slope], done: int, budget: int) -> list[tuple[int, int]]:
    pieces, loss = [], 0
    for rate, kw, choice in slopes:
        if choice == ALWAYS or choice > done:
            pieces.append((rate, kw))
            loss += rate * kw
            if loss > budget:
                break
    return pieces


def slopes(moves: Sequence[Move], choice: int) -> tuple[list[Slope], list[Slope]]:
    """From below, what these moves lose for each kW that they shed, and for each that they add."""
    ends = [(m.shift, m.loss) for m in moves] + [
        (m.shift + m.width, m.loss + m.rate * m.width) for m in moves if m.width
    ]
    shed, added = [(loss // -kw, -kw) for kw, loss in ends if kw < 0], [(loss // kw, kw) for kw, loss in ends if kw > 0]
    return _cone(shed, choice), _cone(added, choice)


def _cone(ends: list[tuple[int, int]], choice: int) -> list[Slope]:
    return [(min(ends)[0], max(kw for _, kw in ends), choice)] if ends else []


def combine(
    choices: Sequence[Sequence[Move]],
    surplus: list[Slope],
    deficit: list[Slope],
    budget: int,
    weight: Weight,
    allowance: Allowance,
) -> list[Move]:
    """The best ways to take one move from each choice. The slopes, in rising order, say how a shift can be absorbed."""
    states: list[Move] = [STAY]
    for done, moves in enumerate(choices):
        allowance.spend(len(states) * len(moves))
        finish = Finish(surplus, deficit, done, budget)
        rates, edges, losses = finish.rates, finish.edges, finish.losses
        first, last = edges[0], edges[-1]
        kept: dict[tuple[int, int, int, int], tuple[int, int]] = {}
        for shift, width, rate, pair, loss, tie, more_tie in _sums(states, moves, weight):
            at = shift
            if width:
                lowest = edges[bisect_left(rates, -rate, 0, len(edges) - 1)]
                at = shift if lowest < shift else min(lowest, shift + width)
            if first <= at <= last:
                k = bisect_right(edges, at) - 1
                if loss + rate * (at - shift) + losses[k] + rates[k] * (at - edges[k]) <= budget:
                    key, standing = (shift, width, rate, pair), (loss, tie + more_tie)
                    if kept.setdefault(key, standing) > standing:
                        kept[key] = standing
        states = [key + standing for key, standing in kept.items()]  # type: ignore[misc]
        if not states:
            break
    return [Move(*state) for state in states]


def _sums(states: Sequence[Move], moves: Sequence[Move], weight: Weight) -> Iterator[tuple[int, ...]]:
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
