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
        rise = budget - self.base
        return self.origin - _reach(self.below, rise), self.origin + _reach(self.above, rise)

    def no_lower_than(self, floor: int) -> ConvexLoss:
        """The same loss, with its bottom raised to a floor that is at least the base."""
        rise = floor - self.base
        return ConvexLoss(_flattened(self.below, rise), _flattened(self.above, rise), origin=self.origin, base=floor)


def _reach(pieces: list[Piece], rise: int) -> int:
    """How many kW along some pieces it takes for the loss to rise by this much."""
    reach = 0
    for rate, kw in pieces:
        if rate * kw > rise:
            return reach + rise // rate
        reach += kw
        rise -= rate * kw
    return reach


def _flattened(pieces: list[Piece], rise: int) -> list[Piece]:
    """Some pieces, made flat for as long as their loss is within a rise."""
    flat = 0
    for k, (rate, kw) in enumerate(pieces):
        if rate * kw > rise:
            more = -(-rise // rate)  # rounded up
            return [(0, flat + more), (rate, kw - more), *pieces[k + 1 :]]
        flat += kw
        rise -= rate * kw
    return [(0, flat)]


def cone(moves: Sequence[Deviation]) -> ConvexLoss:
    """A quick bound under some moves: one straight line to each side of no shift."""
    below = []
    above = []
    for kw, loss in _ends(moves):
        if kw < 0:
            below.append((loss // -kw, -kw))
        elif kw > 0:
            above.append((loss // kw, kw))
    return ConvexLoss(_line_under(below), _line_under(above))


def _line_under(pieces: list[Piece]) -> list[Piece]:
    """One piece with the least rate and the greatest length of any of these."""
    if len(pieces) < 2:
        return pieces
    rates, lengths = zip(*pieces, strict=True)
    return [(min(rates), max(lengths))]


def of_merit_order(merit_order: Sequence[Deviation]) -> ConvexLoss:
    """A merit order's loss, exactly."""
    return ConvexLoss(
        [(-move.rate, move.width) for move in merit_order if move.shift < 0],
        [(move.rate, move.width) for move in merit_order if move.shift >= 0],
    )


def hull(moves: Sequence[Deviation]) -> ConvexLoss:
    """The tightest convex bound under some moves, by Andrew's monotone chain. Each x is a shift, and each y a loss."""
    points: list[tuple[int, int]] = []
    for x, y in sorted(_ends(moves)):
        if points and points[-1][0] == x:
            continue
        while len(points) > 1:
            x0, y0 = points[-2]
            x1, y1 = points[-1]
            if (y1 - y0) * (x - x1) < (y - y1) * (x1 - x0):  # the slope rises at the last point
                break
            points.pop()
        points.append((x, y))

    losses = [loss for _, loss in points]
    lowest = losses.index(min(losses))
    origin, base = points[lowest]
    return ConvexLoss(_pieces_along(points[lowest::-1]), _pieces_along(points[lowest:]), origin=origin, base=base)


def _pieces_along(points: list[tuple[int, int]]) -> list[Piece]:
    """The pieces between points that lead away from the lowest, with their rates rounded down."""
    pieces = []
    for (x0, y0), (x1, y1) in pairwise(points):
        kw = abs(x1 - x0)
        pieces.append(((y1 - y0) // kw, kw))
    return pieces


def _ends(moves: Sequence[Deviation]) -> list[tuple[int, int]]:
    """The shift and the loss at each end of some moves."""
    ends = [(move.shift, move.loss) for move in moves]
    return ends + [(move.shift + move.width, move.loss + move.rate * move.width) for move in moves if move.width]


class LossTable:
    """A convex loss laid out for looking up: from each of `edges` it has one of `losses`, and rises at one of `rates`.

    It takes the fields of a `ConvexLoss`, and ends where the loss has passed the `budget`.
    """

    def __init__(self, below: Iterable[Piece], above: Iterable[Piece], origin: int, base: int, budget: int) -> None:
        left = _within(below, budget - base)
        right = _within(above, budget - base)
        pieces = [(-rate, kw) for rate, kw in reversed(left)] + right
        self.origin = origin
        self.base = base
        self.rates = [rate for rate, _ in pieces] + [0]
        first_edge = origin - sum([kw for _, kw in left])
        first_loss = base + sum([rate * kw for rate, kw in left])
        self.edges = list(accumulate([kw for _, kw in pieces], initial=first_edge))
        self.losses = list(accumulate([rate * kw for rate, kw in pieces], initial=first_loss))

    def loss(self, shift: int, width: int = 0, rate: int = 0) -> int | None:
        """This loss at a move's best point, with the move's own further loss. None where that is past the budget.

        Args:
            shift: where the move starts.
            width: how many kW further it may go.
            rate: its loss for each of those.
        """
        at = min(max(self.meeting(rate), shift), shift + width) if width else shift
        if not self.edges[0] <= at <= self.edges[-1]:
            return None
        k = bisect_right(self.edges, at) - 1
        return rate * (at - shift) + self.losses[k] + self.rates[k] * (at - self.edges[k])

    def meeting(self, rate: int) -> int:
        """The shift at which this loss, plus a rate for each kW, is least."""
        return self.edges[bisect_left(self.rates, -rate, 0, len(self.edges) - 1)]

    def intercept(self, slope: int) -> int:
        """At no shift, the height of the highest line of this slope that is nowhere above this loss."""
        k = bisect_left(self.rates, slope, 0, len(self.edges) - 1)
        return self.losses[k] - slope * self.edges[k]

    def plus(self, other: LossTable) -> ConvexLoss | None:
        """Both losses at the same shift. None if no shift is within both budgets."""
        first = max(self.edges[0], other.edges[0])
        last = min(self.edges[-1], other.edges[-1])
        if first > last:
            return None
        edges = sorted({kw for kw in (*self.edges, *other.edges) if first <= kw <= last})
        pieces = []
        for start, stop in pairwise(edges):
            rate = self.rates[bisect_right(self.edges, start) - 1]
            other_rate = other.rates[bisect_right(other.edges, start) - 1]
            pieces.append((rate + other_rate, stop - start))

        lowest = bisect_left(pieces, (0, 0))
        origin = edges[lowest]
        base = (self.loss(origin) or 0) + (other.loss(origin) or 0)
        below = [(-rate, kw) for rate, kw in reversed(pieces[:lowest])]
        return ConvexLoss(below, pieces[lowest:], origin=origin, base=base)


def _within(pieces: Iterable[Piece], budget: int) -> list[Piece]:
    """The first pieces, up to the one that takes the loss past a budget."""
    kept = []
    loss = 0
    for piece in pieces:
        kept.append(piece)
        rate, kw = piece
        loss += rate * kw
        if loss > budget:
            break
    return kept


class CostToGo:
    """A convex lower bound on the cost to go: the infimal convolution of the choices not yet made and the penalty.

    Args:
        total: the penalty on the total shift.
        choices: a bound on the loss of each, in the order that they are made.
        budget: the most loss.
    """

    def __init__(self, total: ConvexLoss, choices: Sequence[ConvexLoss], budget: int) -> None:
        self._budget = budget
        self._waiting = iter(choices)
        self._origin = total.origin - sum([choice.origin for choice in choices])
        self._base = total.base + sum([choice.base for choice in choices])
        self._below = total.below.copy()
        self._above = total.above.copy()
        for choice in choices:  # a choice that can add kW makes up for a shift that is too low
            self._below += choice.above
            self._above += choice.below
        self._below.sort()
        self._above.sort()

    def after_next(self) -> LossTable:
        """Leave out the next choice from here on, and give the cost to go of the others."""
        choice = next(self._waiting)
        self._origin += choice.origin
        self._base -= choice.base
        for piece in choice.above:
            del self._below[bisect_left(self._below, piece)]
        for piece in choice.below:
            del self._above[bisect_left(self._above, piece)]
        return self.table()

    def table(self) -> LossTable:
        """The cost to go of the choices that are left."""
        return LossTable(self._below, self._above, self._origin, self._base, self._budget)
