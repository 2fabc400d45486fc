"""The clearing price, from a run that ignores areas, durations and inflexibility. This is its one home.

A price rule is one function and its entry in `PRICE_RULES`, under a name from `domain/rules.py`. Tiers, payments and
reasons follow from the price that it gives. The proof checker works the price out for itself.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from math import floor, lcm
from typing import NamedTuple, TypeAlias

from auction.domain.curve import Curve
from auction.domain.money import Price
from auction.domain.scenario import Scenario


class OfferedPairs(NamedTuple):
    """All that a price rule may know of the offers: each pair's price and size, in no particular order."""

    prices: list[int]  # euro per MW per year, times `scale`
    scale: int
    sizes: list[int]  # kW


PriceRule: TypeAlias = Callable[[OfferedPairs, Curve], Price]


def last_offer(offered: OfferedPairs, curve: Curve) -> Price:
    """[assumed] The price of the dearest pair that the demand curve schedules, or zero if there is none."""
    whole_price = last_scheduled(offered.prices, offered.scale, offered.sizes, curve)
    return Fraction(whole_price, offered.scale)


class Crossing(NamedTuple):
    """Where the demand curve is still above the dearest scheduled offer, once all at that price are scheduled."""

    last_offer: Price
    curve_price: Price  # the highest at which the curve demands all that is offered at `last_offer` or less
    next_offer: Price | None  # the cheapest above `last_offer`, if there is one


def crossing(offered: OfferedPairs, curve: Curve) -> Crossing | None:
    """Where the curve passes above the dearest scheduled offer. None if it cuts that offer, or schedules nothing."""
    last_price = last_scheduled(offered.prices, offered.scale, offered.sizes, curve)
    scheduled_kw = sum(size for size, price in zip(offered.sizes, offered.prices, strict=True) if price <= last_price)
    last_offer = Fraction(last_price, offered.scale)
    curve_price = curve.price_at(scheduled_kw)
    if scheduled_kw == 0 or curve_price <= last_offer:
        return None

    dearer = [price for price in offered.prices if price > last_price]
    next_offer = Fraction(min(dearer), offered.scale) if dearer else None
    return Crossing(last_offer, curve_price, next_offer)


def on_curve(offered: OfferedPairs, curve: Curve) -> Price:
    """[assumed] The curve's own price at the MW scheduled, rounded down to the cent, between the offers around it."""
    between = crossing(offered, curve)
    if between is None:
        return last_offer(offered, curve)
    price = Fraction(floor(between.curve_price * 100), 100)
    if between.next_offer is not None:
        price = min(price, between.next_offer)
    return max(price, between.last_offer)


def next_offer(offered: OfferedPairs, curve: Curve) -> Price:
    """[assumed] The cheapest offer left out, up to the top of the curve. With none left out, the curve's own price."""
    between = crossing(offered, curve)
    if between is None or between.next_offer is None:
        return on_curve(offered, curve)
    return min(between.next_offer, curve.price_at(0))


# By the name in `Scenario.price_rule`. A rule may give any exact price, whether or not a pair offers it.
PRICE_RULES: dict[str, PriceRule] = {
    "last-offer": last_offer,
    "curve": on_curve,
    "next-offer": next_offer,
}


def clearing_price(scenario: Scenario) -> Price:
    """A scenario's clearing price, by its own price rule."""
    prices, scale = whole_prices([pair.price for pair in scenario.pairs])
    sizes = [pair.kw for pair in scenario.pairs]
    return price_of(scenario, OfferedPairs(prices, scale, sizes))


def price_of(scenario: Scenario, offered: OfferedPairs) -> Price:
    """The price that these pairs set, under a scenario's price rule and demand curve."""
    rule = PRICE_RULES[scenario.price_rule]
    return rule(offered, scenario.curve)


def last_scheduled(prices: list[int], scale: int, sizes: list[int], curve: Curve) -> int:
    """Schedule pairs in rising price while the curve is at or above them, and give the last one's price, or zero.

    Args:
        prices: each pair's price, times `scale`. The answer is in the same unit.
        scale: the prices' common denominator.
        sizes: each pair's kW.
        curve: the demand curve.
    """
    merit_order = sorted(range(len(prices)), key=prices.__getitem__)
    kw_ahead = list(accumulate(map(sizes.__getitem__, merit_order), initial=0))

    def is_left_out(place: int) -> bool:
        price = Fraction(prices[merit_order[place]], scale)
        return kw_ahead[place] >= curve.kw_at(price)

    scheduled = bisect_left(range(len(merit_order)), True, key=is_left_out)
    if scheduled == 0:
        return 0
    return prices[merit_order[scheduled - 1]]


def whole_prices(prices: Sequence[Price], scale: int = 1) -> tuple[list[int], int]:
    """Prices as whole numbers over one denominator, a multiple of `scale`. As exact as fractions, and far quicker."""
    ratios = [price.as_integer_ratio() for price in prices]
    scale = lcm(scale, *{denominator for _, denominator in ratios})
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale
