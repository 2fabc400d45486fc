"""The clearing price, from a run that ignores areas, durations and inflexibility."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from math import lcm

from auction.domain.curve import Curve
from auction.domain.money import Price
from auction.domain.scenario import Scenario


def whole_prices(prices: Sequence[Price], scale: int = 1) -> tuple[list[int], int]:
    """Prices as whole numbers over one denominator, a multiple of `scale`. As exact as fractions, and far quicker."""
    ratios = [price.as_integer_ratio() for price in prices]
    scale = lcm(scale, *{denominator for _, denominator in ratios})
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale


def last_scheduled(prices: list[int], scale: int, sizes: list[int], curve: Curve) -> int:
    """[assumed] Schedule pairs in rising price while the curve is at or above them; the last one sets the price."""
    merit = sorted(range(len(prices)), key=prices.__getitem__)
    ahead = [0, *accumulate(map(sizes.__getitem__, merit))]
    count = bisect_left(
        range(len(merit)), True, key=lambda k: ahead[k] >= curve.kw_at(Fraction(prices[merit[k]], scale))
    )
    return prices[merit[count - 1]] if count else 0


def clearing_price(scenario: Scenario) -> Price:
    prices, scale = whole_prices([pair.price for pair in scenario.pairs])
    return Fraction(last_scheduled(prices, scale, [pair.kw for pair in scenario.pairs], scenario.curve), scale)
