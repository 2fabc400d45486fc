"""`Book.rank` as one whole number, so that outcomes can be bounded and compared by plain sums.

Each criterion is weighted above the whole range of those after it. Python's integers never round, so nothing is lost.
Lower is better, and every part is convex in the kW cleared.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from math import gcd, lcm
from operator import mul
from typing import NamedTuple, TypeAlias

from auction.clearing.rules.book import Book, Cleared
from auction.domain.money import Money


class Cap(NamedTuple):
    """What an area's total must keep to in one branch: at most, if its need is a ground, and at least, if it is not."""

    most: int | None = None
    least: int = 0

    def breach_kw(self, kw: int) -> int:
        return max(0, self.least - kw) + (0 if self.most is None else max(0, kw - self.most))


Caps: TypeAlias = Mapping[str, Cap]


class Stretch(NamedTuple):
    """A range of an area's total over which each further kW adds the same to the score."""

    start: int
    stop: int
    rate: int


class Score:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.end_kw = book.curve.end_kw
        segments = [(q0, q1, book.whole(p0), book.whole(p0 - p1)) for q0, p0, q1, p1 in book.curve.segments()]
        self.most_kw = max(sum(book.sizes), self.end_kw, *(area.required_kw for area in book.areas)) + 1
        halves = 2 * lcm(*((q1 - q0) // gcd(q1 - q0, fall) for q0, q1, _, fall in segments))
        self.per_cost = halves * self.most_kw * (self.end_kw + 2)
        self.rates = [cost * self.per_cost for cost in book.costs]

        # The kW that follows q0 + k is worth top - drop * (2k + 1). The 1 in top buys the most MW among equals.
        self._demand = [
            (q0, q1, price * self.per_cost + 1, fall * self.per_cost // (2 * (q1 - q0)))
            for q0, q1, price, fall in segments
        ]
        self.corners_kw = [q1 for _, q1, _, _ in segments]
        self._worth_before = [0]
        for q0, q1, top, drop in self._demand:
            self._worth_before.append(self._worth_before[-1] + (q1 - q0) * (top - drop * (q1 - q0)))
        self._beyond = -self.end_kw - 1

        dearest = max([book.whole(book.curve.corners[0][1]), *book.costs]) + 1
        self.per_violation = 2 * dearest * self.most_kw * self.per_cost
        penalties = sum(book.whole(area.shortfall_price + area.excess_price) for area in book.areas)
        self._over_cap = (penalties + 1) * self.most_kw * self.per_violation
        self._violation_rates = {
            area.name: (area, self._rate(area.shortfall_price), self._rate(area.excess_price)) for area in book.areas
        }
        self._stretches: dict[tuple[str, Cap | None], list[Stretch]] = {}

    def _rate(self, violation_price: Fraction) -> int:
        return self.book.whole(violation_price) * self.per_violation

    def of(self, cleared: Cleared, caps: Caps) -> int:
        return self.of_totals(self.book.area_kw(cleared), caps) + self.of_pairs(cleared)

    def of_pairs(self, cleared: Cleared) -> int:
        return self.per_cost * sum(map(mul, self.book.costs, cleared))

    def of_totals(self, area_kw: Mapping[str | None, int], caps: Caps) -> int:
        return sum(self.of_area(name, kw, caps) for name, kw in area_kw.items())

    def of_area(self, name: str | None, kw: int, caps: Caps) -> int:
        """What an area's total adds: its violations, or for the whole island its worth, negated."""
        if name is None:
            return -self._worth(kw)
        area, short, over = self._violation_rates[name]
        score = short * area.shortfall_kw(kw) + over * area.excess_kw(kw)
        return score + self._over_cap * caps[name].breach_kw(kw) if name in caps else score

    def euros(self, amount: int) -> int:
        """This many euro of welfare, as a score."""
        return amount * self.book.scale * 1000 * self.per_cost

    def least_violation_cost(self, score: int) -> Money:
        """The violation cost of any outcome with this score."""
        return self.book.money((score + self.per_violation // 2) // self.per_violation)

    def least_net_cost(self, score: int) -> Money:
        """The net cost of any outcome with this score, from below."""
        half = self.per_violation // 2
        rest = (score + half) % self.per_violation - half
        return Fraction(rest - self.most_kw * (self.end_kw + 1), self.euros(1))

    # Areas

    def stretches(self, name: str, caps: Caps) -> list[Stretch]:
        if (key := (name, caps.get(name))) not in self._stretches:
            self._stretches[key] = self._split(name, caps.get(name, Cap()))
        return self._stretches[key]

    def _split(self, name: str, cap: Cap) -> list[Stretch]:
        area, short, over = self._violation_rates[name]
        rises = [(area.required_kw, short), (area.maximum_kw, over), *((kw, self._over_cap) for kw in cap)]
        kinks = [(kw, rise) for kw, rise in rises if kw is not None and rise and kw < self.most_kw]
        edges = sorted({0, self.most_kw, *(kw for kw, _ in kinks)})
        return [
            Stretch(start, stop, sum(rise for kw, rise in kinks if kw <= start) - short - self._over_cap)
            for start, stop in pairwise(edges)
        ]

    # The demand curve

    def _worth(self, kw: int) -> int:
        k = bisect_left(self.corners_kw, kw)
        if k == len(self.corners_kw):
            return self._worth_before[k] + self._beyond * (kw - self.end_kw)
        q0, _, top, drop = self._demand[k]
        return self._worth_before[k] + (kw - q0) * (top - drop * (kw - q0))

    def worth_of_next(self, kw: int) -> int:
        """What one kW more than this total is worth."""
        k = bisect_left(self.corners_kw, kw + 1)
        if k == len(self.corners_kw):
            return self._beyond
        q0, _, top, drop = self._demand[k]
        return top - drop * (2 * (kw - q0) + 1)

    def kw_worth(self, rate: int) -> int:
        """How many kW are each worth more than this."""
        for q0, q1, top, drop in self._demand:
            if top - drop * (2 * (q1 - q0) - 1) <= rate:
                return q0 + max(0, (top + drop - rate - 1) // (2 * drop)) if drop else q0
        return self.most_kw if rate < self._beyond else self.end_kw
