"""Convex bounds, from below, on the loss of a shift in kW. They tell a dynamic program which states to drop."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from auction.clearing.search.dp.deviations import Deviation

Piece: TypeAlias = tuple[int, int]  # the loss of each kW, and for how many kW


class ConvexLoss(NamedTuple):
    """A convex loss as seen from its lowest point: the pieces to each side, in rising loss."""

    below: list[Piece]
    above: list[Piece]
    origin: int = 0
    base: int = 0

    def span(self, budget: int) -> tuple[int, int]:
        """The least and greatest shift within a budget that is at least the base."""
        return self.origin - _reach(self.below, budget - self.base), self.origin + _reach(
            self.above, budget - self.base
        )

    def no_lower_than(self, floor: int) -> ConvexLoss:
        return ConvexLoss(
            _flattened(self.below, floor - self.base), _flattened(self.above, floor - self.base), self.origin, floor
        )


def _reach(pieces: list[Piece], rise: int) -> int:
    reach = 0
    for rate, kw in pieces:
        if rate * kw > rise:
            return reach + rise // rate
        reach, rise = reach + kw, rise - rate * kw
    return reach


def _flattened(pieces: list[Piece], rise: int) -> list[Piece]:
    flat = 0
    for k, (rate, kw) in enumerate(pieces):
        if rate * kw > rise:
            more = -(-rise // rate)
            return [(0, flat + more), (rate, kw - more), *pieces[k + 1 :]]
        flat, rise = flat + kw, rise - rate * kw
    return [(0, flat)]


def cone(moves: Sequence[Deviation]) -> ConvexLoss:
    """A quick bound under some moves: one straight line to each side of no shift."""
    ends = _ends(moves)
    below, above = (
        [(loss // -kw, -kw) for kw, loss in ends if kw < 0],
        [(loss // kw, kw) for kw, loss in ends if kw > 0],
    )
    below, above = ([(min(side)[0], max([kw for _, kw in side]))] if side else [] for side in (below, above))
    return ConvexLoss(below, above)


def of_merit_order(merit_order: Sequence[Deviation]) -> ConvexLoss:
    """A merit order's loss, exactly."""
    return ConvexLoss(
        [(-m.rate, m.width) for m in merit_order if m.shift < 0],
        [(m.rate, m.width) for m in merit_order if m.shift >= 0],
    )


def hull(moves: Sequence[Deviation]) -> ConvexLoss:
    """The tightest convex bound under some moves."""
    points: list[tuple[int, int]] = []
    for x, y in sorted(_ends(moves)):
        if points and points[-1][0] == x:
            continue
        while len(points) > 1:
            (x0, y0), (x1, y1) = points[-2:]
            if (y1 - y0) * (x - x1) < (y - y1) * (x1 - x0):
                break
            points.pop()
        points.append((x, y))
    k = min(range(len(points)), key=lambda k: points[k][1])
    below, above = (
        [((y1 - y0) // abs(x1 - x0), abs(x1 - x0)) for (x0, y0), (x1, y1) in pairwise(side)]
        for side in (points[k::-1], points[k:])
    )
    return ConvexLoss(below, above, *points[k])


def _ends(moves: Sequence[Deviation]) -> list[tuple[int, int]]:
    ends = [(move.shift, move.loss) for move in moves]
    return ends + [(move.shift + move.width, move.loss + move.rate * move.width) for move in moves if move.width]


class LossTable:
    """A convex loss laid out for looking up. It ends where the loss has passed a budget."""

    def __init__(self, below: Iterable[Piece], above: Iterable[Piece], origin: int, base: int, budget: int) -> None:
        left, right = _within(below, budget - base), _within(above, budget - base)
        pieces = [*[(-rate, kw) for rate, kw in reversed(left)], *right]
        self.origin, self.base = origin, base
        self.rates = [rate for rate, _ in pieces] + [0]
        self.edges = list(accumulate([kw for _, kw in pieces], initial=origin - sum([kw for _, kw in left])))
        self.losses = list(accumulate([r * kw for r, kw in pieces], initial=base + sum([r * kw for r, kw in left])))

    def loss(self, shift: int, width: int = 0, rate: int = 0) -> int | None:
        """With a move's own further loss, at its best point. None where that is past the budget."""
        at = min(max(self.meeting(rate), shift), shift + width) if width else shift
        if not self.edges[0] <= at <= self.edges[-1]:
            return None
        k = bisect_right(self.edges, at) - 1
        return rate * (at - shift) + self.losses[k] + self.rates[k] * (at - self.edges[k])

    def meeting(self, rate: int) -> int:
        """The shift at which this loss, plus a rate for each kW, is least."""
        return self.edges[bisect_left(self.rates, -rate, 0, len(self.edges) - 1)]

    def plus(self, other: LossTable) -> ConvexLoss | None:
        """Both losses at the same shift. None if no shift is within both budgets."""
        first, last = max(self.edges[0], other.edges[0]), min(self.edges[-1], other.edges[-1])
        if first > last:
            return None
        edges = sorted({kw for kw in (*self.edges, *other.edges) if first <= kw <= last})
        pieces = [
            (self.rates[bisect_right(self.edges, kw) - 1] + other.rates[bisect_right(other.edges, kw) - 1], stop - kw)
            for kw, stop in pairwise(edges)
        ]
        k = bisect_left(pieces, (0, 0))
        base = (self.loss(edges[k]) or 0) + (other.loss(edges[k]) or 0)
        return ConvexLoss([(-rate, kw) for rate, kw in reversed(pieces[:k])], pieces[k:], edges[k], base)


def _within(pieces: Iterable[Piece], budget: int) -> list[Piece]:
    kept, loss = [], 0
    for piece in pieces:
        kept.append(piece)
        loss += piece[0] * piece[1]
        if loss > budget:
            break
    return kept


class CostToGo:
    """A convex lower bound on the cost to go: the infimal convolution of the choices not yet made and the penalty."""

    def __init__(self, total: ConvexLoss, choices: Sequence[ConvexLoss], budget: int) -> None:
        self._total, self._budget, last = total, budget, len(choices)
        self._offsets = [(k, choice) for k, choice in enumerate(choices) if choice.origin or choice.base]
        self._below = [(piece, last) for piece in total.below]
        self._above = [(piece, last) for piece in total.above]
        for k, choice in enumerate(choices):  # a choice that can add kW makes up for a shift that is too low
            self._below += [(piece, k) for piece in choice.above]
            self._above += [(piece, k) for piece in choice.below]
        self._below.sort()
        self._above.sort()

    def after(self, done: int) -> LossTable:
        later = [choice for k, choice in self._offsets if k > done]
        return LossTable(
            (piece for piece, k in self._below if k > done),
            (piece for piece, k in self._above if k > done),
            self._total.origin - sum([choice.origin for choice in later]),
            self._total.base + sum([choice.base for choice in later]),
            self._budget,
        )
