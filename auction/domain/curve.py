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
        """The quantity of the last corner."""
        return self.corners[-1][0]

    def segments(self) -> Iterator[tuple[int, Price, int, Price]]:
        """Each stretch that has width, from 0 kW: its first kW and price, then its last."""
        _, top_price = self.corners[0]
        for (start_kw, start_price), (end_kw, end_price) in pairwise(((0, top_price), *self.corners)):
            if end_kw > start_kw:
                yield start_kw, start_price, end_kw, end_price

    def price_at(self, kw: int | Fraction) -> Price:
        """The height of the curve; at a vertical step, its top."""
        first_kw, top_price = self.corners[0]
        if kw <= first_kw:
            return top_price
        for start_kw, start_price, end_kw, end_price in self.segments():
            if kw <= end_kw:
                return start_price + (end_price - start_price) * (kw - start_kw) / (end_kw - start_kw)
        return Fraction(0)

    def kw_at(self, price: Price) -> Fraction:
        """The most kW at which a falling curve is still at or above this price."""
        most = Fraction(0)
        for start_kw, start_price, end_kw, end_price in self.segments():
            if start_price < price:
                break
            if end_price >= price:
                most = Fraction(end_kw)
            else:
                most = start_kw + (end_kw - start_kw) * (start_price - price) / (start_price - end_price)
        return most

    def area_to(self, kw: int) -> Money:
        """The area under the curve from zero: what this many kW are worth in a year."""
        area = Fraction(0)
        for start_kw, start_price, end_kw, end_price in self.segments():
            width = min(kw, end_kw) - start_kw
            if width > 0:
                rectangle = width * start_price
                triangle = (start_price - end_price) * Fraction(width * width, 2 * (end_kw - start_kw))
                area += rectangle - triangle
        return area / KW_PER_MW


def usual_demand(requirement_kw: int, net_cone: Price, cap: Price) -> Curve:
    """[assumed] The usual demand curve: flat at the cap to 92.5% of the requirement, and zero at 115%.

    Args:
        requirement_kw: the capacity requirement.
        net_cone: the net cost of new entry, which is the curve's price at the requirement.
        cap: the auction's price cap.
    """
    corners = []
    for per_mille, price in ((0, cap), (925, cap), (1000, net_cone), (1150, Fraction(0))):
        kw = round(Fraction(requirement_kw * per_mille, 1000))
        corners.append((kw, price))
    return Curve(tuple(corners))
