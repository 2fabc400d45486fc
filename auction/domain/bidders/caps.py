"""The most that a pair may ask, when it would rather leave, and how an offer whose prices were moved is kept lawful."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from operator import itemgetter

from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario

CENT = Fraction(1, 100)

_price = itemgetter(1)  # of a pair with a price beside it


def is_capped_as_existing(scenario: Scenario, pair: Pair) -> bool:
    """Whether a pair is of a kind that the scenario holds to the existing capacity price cap."""
    if pair.kind == "refurbished":
        return scenario.refurbished_cap == "existing"
    return pair.kind == "existing"


def cap_of(scenario: Scenario, pair: Pair) -> Price:
    """The most that a pair may ask: the lower of the auction's cap and its own, or with neither the top of the curve.

    An existing pair that the scenario prices above the existing cap is taken to hold a cap of its own.
    """
    pair_cap = pair.unit.price_cap
    if pair_cap is None and is_capped_as_existing(scenario, pair) and scenario.existing_price_cap is not None:
        pair_cap = max(scenario.existing_price_cap, pair.price)
    caps = [cap for cap in (pair_cap, scenario.price_cap) if cap is not None]
    return min(caps, default=scenario.curve.price_at(0))


def known_cost(pair: Pair) -> Price | None:
    """A pair's cost, or else its price. None where that is not known to be a cost, as for existing capacity."""
    if pair.cost_is_unknown:
        return None
    if pair.cost is not None:
        return pair.cost
    return None if pair.kind == "existing" else pair.price


def at_price(pair: Pair, price: Price) -> Pair:
    """A pair that asks another price. It keeps its cost, which would otherwise follow its price."""
    if pair.cost is not None:
        return replace(pair, price=price)
    return replace(pair, price=price, cost=pair.price, cost_is_unknown=known_cost(pair) is None)


def staying(scenario: Scenario, offer: Sequence[Pair], caps: Sequence[Price | None]) -> Sequence[Pair]:
    """[assumed] Nobody builds at a loss: a unit's pairs before the first that costs more than its cap.

    Args:
        scenario: the auction, whose `below_cost` may keep them all.
        offer: the unit's pairs, the cheapest first.
        caps: for each pair, the cap that it must now face, if any.
    """
    if scenario.below_cost == "offer":
        return offer
    for place, (pair, cap) in enumerate(zip(offer, caps, strict=True)):
        cost = known_cost(pair)
        if cost is not None and cap is not None and cost > cap:
            return offer[:place]
    return offer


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
    held: list[tuple[Pair, Price]] = []
    for pair, price, cap in sorted(offer, key=_price):
        held.append((pair, price if cap is None else min(price, cap)))
    held.sort(key=_price)

    pairs = []
    for (pair, _), price in zip(held, kept_apart(map(_price, held)), strict=True):
        pairs.append(pair if price == pair.price else replace(pair, price=price))
    return pairs
