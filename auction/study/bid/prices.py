"""A unit's prices as its owner would type them: in sterling if it offers in sterling, with euro beside."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from auction.domain.money import Price, euro
from auction.domain.offers import Unit
from auction.domain.scenario import Scenario
from auction.domain.words import money
from auction.study.bid.figures import BidPoint


def in_sterling(central: Scenario, unit: Unit, price: Price | None) -> float | None:
    """A sterling unit's price in pounds. None for any other unit.

    Args:
        central: the study's central auction, for its exchange rate.
        unit: whose price it is.
        price: in euro, or None.
    """
    if price is None or unit.currency != "GBP":
        return None
    return euro(central.local_price(unit, price))


def price_words(central: Scenario, unit: Unit, prices: Sequence[Price | float], between: str = " to ") -> str:
    """Some prices of one unit, to the euro or the pound: £43,000 (€50,000).

    Args:
        central: the study's central auction, for its exchange rate.
        unit: whose they are.
        prices: in euro. Those that read alike are given once.
        between: what parts them.
    """
    in_euro = between.join(dict.fromkeys(money(round(price)) for price in prices))
    if unit.currency != "GBP":
        return in_euro
    pounds = [round(central.local_price(unit, Fraction(price))) for price in prices]
    in_pounds = between.join(dict.fromkeys(money(price, "GBP") for price in pounds))
    return f"{in_pounds} ({in_euro})"


def asks(central: Scenario, point: BidPoint) -> str:
    """The first and last prices of the bid at a `point`, at the `central` auction's exchange rate."""
    if not point.offer:
        return "nothing"
    return price_words(central, point.offer[0].unit, [point.offer[0].price, point.offer[-1].price])
