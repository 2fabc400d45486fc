"""`Book.rank` as one whole number, so that outcomes can be bounded and compared by plain sums.

Each criterion is weighted above the whole range of those after it. Python's integers never round, so nothing is lost.
Lower is better, and every part is convex in the kW cleared.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from copy import copy
from fractions import Fraction
from itertools import pairwise
from math import gcd, isqrt, lcm
from operator import mul
from typing import NamedTuple, TypeAlias

from auction.clearing.rules.book import Book, Cleared
from auction.domain.areas import Area
from auction.domain.money import KW_PER_MW, Money


class Cap(NamedTuple):
    """What an area's total must keep to in one branch: at most, if its need is a ground, and at least, if it is not."""

    most: int | None = None
    least: int = 0

    def breach_kw(self, kw: int) -> int:
        """How far a total is outside the cap."""
        under = max(0, self.least - kw)
        over = 0 if self.most is None else max(0, kw - self.most)
        return under + over


Caps: TypeAlias = Mapping[str, Cap]


class Stretch(NamedTuple):
    """A range of an area's total over which each further kW adds the same to the score."""

    start: int
    stop: int
    rate: int


class _DemandStretch(NamedTuple):
    """A stretch of the demand curve, as scores. The kW that follows `start` + k is worth top - drop × (2k + 1)."""

    start: int
    stop: int
    top: int
    drop: int


class _ViolationRates(NamedTuple):
    """What each kW of an area's violations adds to the score."""

    area: Area
    shortfall: int
    excess: int


class Score:
    """The score of an auction's outcomes.

    From the heaviest weight down, it counts: kW outside a branch's caps, violation cost, net cost, kW beyond the end of
    the demand curve, and kW short of that end.
    """

    def __init__(self, book: Book) -> None:
        self.book = book
        self.end_kw = book.curve.end_kw
        self.most_kw = max(sum(book.sizes), self.end_kw, *(area.required_kw for area in book.areas)) + 1

        self._beyond = -self.end_kw - 1  # the worth of a kW past the end of the curve. One within it gains 1
        self.per_cost = self._slope_denominator() * self.most_kw * (self.end_kw + 2)
        self.rates = [cost * self.per_cost for cost in book.costs]  # by pair, for each kW

        self._demand = self._demand_stretches()
        self.corners_kw = [stretch.stop for stretch in self._demand]
        self._worth_before = [0]  # of all the kW before each stretch, and before the end
        for start, stop, top, drop in self._demand:
            width = stop - start
            self._worth_before.append(self._worth_before[-1] + width * (top - drop * width))

        dearest = max([book.whole(book.curve.price_at(0)), *book.costs]) + 1
        self.per_violation = 2 * dearest * self.most_kw * self.per_cost
        self._violation_rates = {
            area.name: _ViolationRates(area, self._rate(area.shortfall_price), self._rate(area.excess_price))
            for area in book.areas
        }

        violation_prices = sum(book.whole(area.shortfall_price + area.excess_price) for area in book.areas)
        self._over_cap = (violation_prices + 1) * self.most_kw * self.per_violation
        self.most_within_caps = self._over_cap  # no outcome scores more, unless it breaks a cap
        self._stretches: dict[tuple[str, Cap | None], list[Stretch]] = {}

    def at_price(self, book: Book, price: int) -> Score:
        """The score, in the same units, of one area's book. Each kW is worth a price, in place of the demand curve."""
        score = copy(self)
        score._buy_at(book, price)
        return score

    def _buy_at(self, book: Book, price: int) -> None:
        self.book = book
        self.rates = [cost * self.per_cost for cost in book.costs]

        self.end_kw = self.most_kw
        self.corners_kw = [self.most_kw]
        self._demand = [_DemandStretch(start=0, stop=self.most_kw, top=price, drop=0)]
        self._worth_before = [0, price * self.most_kw]
        self._beyond = price

        # A kW outside a cap must still outweigh all else, however high the price.
        most_worth = abs(price) * self.most_kw
        self.most_within_caps += most_worth
        self._over_cap += 3 * most_worth
        self._stretches = {}

    def _slope_denominator(self) -> int:
        """What makes half of the demand curve's fall for each kW a whole number, on every stretch."""
        denominators = []
        for start, start_price, stop, stop_price in self.book.curve.segments():
            width = stop - start
            denominators.append(width // gcd(width, self.book.whole(start_price - stop_price)))
        return 2 * lcm(*denominators)

    def _demand_stretches(self) -> list[_DemandStretch]:
        stretches = []
        for start, start_price, stop, stop_price in self.book.curve.segments():
            top = self.book.whole(start_price) * self.per_cost + 1  # the 1 buys the most MW among equals
            fall = self.book.whole(start_price - stop_price) * self.per_cost
            stretches.append(_DemandStretch(start=start, stop=stop, top=top, drop=fall // (2 * (stop - start))))
        return stretches

    def _rate(self, violation_price: Fraction) -> int:
        return self.book.whole(violation_price) * self.per_violation

    def of(self, cleared: Cleared, caps: Caps) -> int:
        """An outcome's score, under a branch's caps."""
        return self.of_totals(self.book.area_kw(cleared), caps) + self.of_pairs(cleared)

    def of_pairs(self, cleared: Cleared) -> int:
        """The part of a score that is the cost of the pairs."""
        return self.per_cost * sum(map(mul, self.book.costs, cleared))

    def of_totals(self, area_kw: Mapping[str | None, int], caps: Caps) -> int:
        """The part of a score that depends only on the totals of the areas and the island."""
        return sum(self.of_area(name, kw, caps) for name, kw in area_kw.items())

    def of_area(self, name: str | None, kw: int, caps: Caps) -> int:
        """What an area's total adds: its violations, or for the whole island its worth, negated.

        Args:
            name: the area's, or None for the island.
            kw: its total.
            caps: the branch's.
        """
        if name is None:
            return -self._worth(kw)
        area, shortfall_rate, excess_rate = self._violation_rates[name]
        score = 0
        if kw < area.required_kw:
            score = shortfall_rate * area.shortfall_kw(kw)
        if area.maximum_kw is not None:
            score += excess_rate * area.excess_kw(kw)
        if name in caps:
            score += self._over_cap * caps[name].breach_kw(kw)
        return score

    def euros(self, amount: int) -> int:
        """This many euro of welfare, as a score."""
        return amount * self.book.scale * KW_PER_MW * self.per_cost

    def least_violation_cost(self, score: int) -> Money:
        """The violation cost of any outcome with this score."""
        return self.book.money((score + self.per_violation // 2) // self.per_violation)

    def least_net_cost(self, score: int) -> Money:
        """The net cost of any outcome with this score, from below."""
        half = self.per_violation // 2
        without_violations = (score + half) % self.per_violation - half
        most_for_kw = self.most_kw * (self.end_kw + 1)  # all that the criteria after net cost can add
        return Fraction(without_violations - most_for_kw, self.euros(1))

    # Areas

    def stretches(self, name: str, caps: Caps) -> list[Stretch]:
        """An area's range of totals, cut wherever the rate of `of_area` changes."""
        key = (name, caps.get(name))
        if key not in self._stretches:
            self._stretches[key] = self._split(name, caps.get(name, Cap()))
        return self._stretches[key]

    def without_violation(self, name: str, caps: Caps) -> tuple[int, int]:
        """The least and the most that an area's total can be, within its limits and its cap."""
        area = self._violation_rates[name].area
        cap = caps.get(name, Cap())
        maximums = [kw for kw in (area.maximum_kw, cap.most) if kw is not None]
        return max(area.required_kw, cap.least), min(maximums, default=self.most_kw)

    def _split(self, name: str, cap: Cap) -> list[Stretch]:
        area, shortfall_rate, excess_rate = self._violation_rates[name]
        first_rate = -shortfall_rate - self._over_cap  # while a kW lessens both a shortfall and a breach of the cap
        rises = [
            (area.required_kw, shortfall_rate),
            (area.maximum_kw, excess_rate),
            (cap.least, self._over_cap),
            (cap.most, self._over_cap),
        ]
        kinks = [(kw, rise) for kw, rise in rises if kw is not None and rise and kw < self.most_kw]
        edges = sorted({0, self.most_kw, *(kw for kw, _ in kinks)})
        stretches = []
        for start, stop in pairwise(edges):
            risen = sum(rise for kw, rise in kinks if kw <= start)
            stretches.append(Stretch(start, stop, first_rate + risen))
        return stretches

    # The demand curve

    def _worth(self, kw: int) -> int:
        """What this total is worth: the area under the curve."""
        k = bisect_left(self.corners_kw, kw)
        if k == len(self.corners_kw):
            return self._worth_before[k] + self._beyond * (kw - self.end_kw)
        start, _, top, drop = self._demand[k]
        return self._worth_before[k] + (kw - start) * (top - drop * (kw - start))

    def worth_of_next(self, kw: int) -> int:
        """What one kW more than this total is worth."""
        k = bisect_left(self.corners_kw, kw + 1)
        if k == len(self.corners_kw):
            return self._beyond
        start, _, top, drop = self._demand[k]
        return top - drop * (2 * (kw - start) + 1)

    def kw_to_lose(self, loss: int) -> int:
        """About how far the total can shift, where the curve is steepest, before its bend alone loses this much."""
        steepest = max([stretch.drop for stretch in self._demand], default=0)
        return max(3, isqrt(max(0, loss) // steepest)) if steepest else 0

    def kw_worth(self, rate: int) -> int:
        """How many kW are each worth more than this."""
        for start, stop, top, drop in self._demand:
            worth_of_last = top - drop * (2 * (stop - start) - 1)
            if worth_of_last > rate:
                continue
            if not drop:
                return start
            return start + max(0, (top + drop - rate - 1) // (2 * drop))
        return self.most_kw if rate < self._beyond else self.end_kw
