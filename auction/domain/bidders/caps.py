"""The most that a pair may ask, and how an offer whose prices were moved is kept lawful."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario

CENT = Fraction(1, 100)


def cap_of(scenario: Scenario, pair: Pair) -> Price:
    """An existing pair that the scenario prices above the existing cap is taken to hold a cap of its own."""
    if (own := pair.unit.price_cap) is None and pair.kind == "existing" and scenario.existing_price_cap is not None:
        own = max(scenario.existing_price_cap, pair.price)
    if scenario.price_cap is None:
        return scenario.curve.corners[0][1] if own is None else own
    return scenario.price_cap if own is None else min(own, scenario.price_cap)


def kept_apart(prices: Iterable[Price]) -> list[Price]:
    """An offer's prices made to rise. From the last back, one that is not below the next is set a cent below it."""
    apart = list(prices)
    for i in reversed(range(len(apart) - 1)):
        if apart[i] >= apart[i + 1]:
            apart[i] = max(Fraction(0), apart[i + 1] - CENT)
    for i in range(1, len(apart)):  # there is no room below zero
        if apart[i] <= apart[i - 1]:
            apart[i] = apart[i - 1] + CENT
    return apart


def repriced(offer: Iterable[tuple[Pair, Price, Price | None]]) -> list[Pair]:
    """A lawful offer from each pair, the price wanted for it and its cap. Pairs held at one cap keep their order."""
    wanted = sorted(offer, key=lambda one: one[1])
    held = [(pair, price if cap is None else min(price, cap)) for pair, price, cap in wanted]
    held.sort(key=lambda one: one[1])
    prices = zip(held, kept_apart(price for _, price in held), strict=True)
    return [pair if price == pair.price else replace(pair, price=price) for (pair, _), price in prices]
