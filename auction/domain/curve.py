"""A piecewise-linear curve of price against quantity: the demand curve, or the Reserve Scarcity Price Curve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from auction.domain.money import KW_PER_MW, Money, Price


@dataclass(frozen=True)
class Curve:
    """Corners of (kW, price), kW never falling. Flat before the first corner, and zero after the last."""

    corners: tuple[tuple[int, Price], ...]

    @property
    def end_kw(self) -> int:
        return self.corners[-1][0]

    def segments(self) -> Iterator[tuple[int, Price, int, Price]]:
        """Each stretch that has width, from 0 kW: its first kW and price, then its last."""
        for (q0, p0), (q1, p1) in pairwise(((0, self.corners[0][1]), *self.corners)):
            if q1 > q0:
                yield q0, p0, q1, p1

    def price_at(self, kw: int | Fraction) -> Price:
        """The height of the curve; at a vertical step, its top."""
        if kw <= self.corners[0][0]:
            return self.corners[0][1]
        for q0, p0, q1, p1 in self.segments():
            if kw <= q1:
                return p0 + (p1 - p0) * (kw - q0) / (q1 - q0)
        return Fraction(0)

    def kw_at(self, price: Price) -> Fraction:
        """The most kW at which a falling curve is still at or above this price."""
        most = Fraction(0)
        for q0, p0, q1, p1 in self.segments():
            if p0 < price:
                break
            most = Fraction(q1) if p1 >= price else q0 + (q1 - q0) * (p0 - price) / (p0 - p1)
        return most

    def area_to(self, kw: int) -> Money:
        """The area under the curve from zero: what this many kW are worth in a year."""
        area = Fraction(0)
        for q0, p0, q1, p1 in self.segments():
            if (width := min(kw, q1) - q0) > 0:
                area += width * p0 - (p0 - p1) * Fraction(width * width, 2 * (q1 - q0))
        return area / KW_PER_MW


def usual_demand(requirement_kw: int, net_cone: Price, cap: Price) -> Curve:
    """[assumed] Flat at the cap to 92.5% of the requirement, through Net CONE at 100%, and zero at 115%."""
    corners = ((0, cap), (925, cap), (1000, net_cone), (1150, Fraction(0)))
    return Curve(tuple((round(Fraction(requirement_kw * per_mille, 1000)), price) for per_mille, price in corners))
