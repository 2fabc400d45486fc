"""The clearing price when a few offers change, without going through all the others again."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from math import ceil
from typing import NamedTuple

from auction.clearing.rules.price import OfferedPairs, price_of, whole_prices
from auction.domain.scenario import Scenario
from auction.study.bidding.asks import Scaled, scaled

# These depend on the offers only through `SupplyMargin`. Any other rule is given every offer.
MARGINAL_PRICE_RULES = ("last-offer", "curve", "next-offer")


class SupplyMargin(NamedTuple):
    """Where the demand curve meets the offers. Prices are scaled."""

    last_price: Scaled | None  # of the dearest pair that is scheduled
    kw: int  # offered at that price or less
    next_price: Scaled | None  # of the cheapest that is left out


class _Steps:
    """kW by rising price, with their running total."""

    def __init__(self, kw_by_price: dict[Scaled, int]) -> None:
        self.kw_by_price = kw_by_price
        self.prices = sorted(kw_by_price)
        self._totals = list(accumulate(map(kw_by_price.__getitem__, self.prices), initial=0))

    def below(self, price: Scaled) -> int:
        return self._totals[bisect_left(self.prices, price)]

    def up_to(self, price: Scaled) -> int:
        return self._totals[bisect_right(self.prices, price)]


class PriceSetter:
    """A scenario's demand curve and price rule, with their answers kept. Every price is multiplied by `scale`."""

    def __init__(self, scenario: Scenario, scale: int) -> None:
        self._scenario = scenario
        self._scale = scale
        self.is_marginal = scenario.price_rule in MARGINAL_PRICE_RULES
        self._demanded: dict[Scaled, int] = {}
        self._price_by_margin: dict[SupplyMargin, Scaled] = {}

    def kw_demanded(self, price: Scaled) -> int:
        """The demand at a price, rounded up. No whole number of kW can tell that from the exact figure."""
        if price not in self._demanded:
            self._demanded[price] = ceil(self._scenario.curve.kw_at(Fraction(price, self._scale)))
        return self._demanded[price]

    def of_margin(self, margin: SupplyMargin) -> Scaled:
        """The clearing price at a margin, under a rule that looks at nothing else."""
        if margin not in self._price_by_margin:
            offered = []
            if margin.last_price is not None:
                offered.append((margin.last_price, margin.kw))
            if margin.next_price is not None:
                offered.append((margin.next_price, 1))
            self._price_by_margin[margin] = self.of_offers(offered)
        return self._price_by_margin[margin]

    def of_offers(self, offered: list[tuple[Scaled, int]]) -> Scaled:
        """The clearing price of some pairs, from each one's price and kW."""
        prices, scale = whole_prices([Fraction(price, self._scale) for price, _ in offered])
        sizes = [kw for _, kw in offered]
        return scaled(price_of(self._scenario, OfferedPairs(prices, scale, sizes)), self._scale)


class Supply:
    """An auction's offers in rising price.

    Args:
        setter: what sets its price.
        offered: each pair's scaled price and kW.
    """

    def __init__(self, setter: PriceSetter, offered: Iterable[tuple[Scaled, int]]) -> None:
        self._setter = setter
        self._offered = list(offered)
        self._steps = _Steps(_summed(self._offered))
        self.prices = self._steps.prices  # each once, rising
        self._unchanged = self._found_margin(_Steps({}))

    def clearing_price(self, changes: list[tuple[Scaled, int]]) -> Scaled:
        """The clearing price after some changes. Each is a pair's price and its kW, negated if it is taken away."""
        if self._setter.is_marginal:
            return self._setter.of_margin(self.margin(changes))

        offered = self._offered + [(price, kw) for price, kw in changes if kw > 0]
        for price, kw in changes:
            if kw < 0:
                offered.remove((price, -kw))
        return self._setter.of_offers(offered)

    def margin(self, changes: list[tuple[Scaled, int]]) -> SupplyMargin:
        """Where the demand curve meets the offers, after such changes."""
        if self._leaves_the_margin(changes):
            return self._unchanged
        return self._found_margin(_Steps(_summed(changes)))

    def _leaves_the_margin(self, changes: list[tuple[Scaled, int]]) -> bool:
        """Whether no change is at the margin, and no kW pass from one side of it to the other."""
        last_price, _, next_price = self._unchanged
        more_scheduled = 0
        for price, kw in changes:
            if last_price is not None and price < last_price:
                more_scheduled += kw
            elif next_price is None or price <= next_price:
                return False
        return more_scheduled == 0

    def _found_margin(self, changes: _Steps) -> SupplyMargin:
        steps = self._steps

        def is_left_out(price: Scaled) -> bool:
            return steps.below(price) + changes.below(price) >= self._setter.kw_demanded(price)

        def is_offered(price: Scaled) -> bool:
            return steps.kw_by_price.get(price, 0) + changes.kw_by_price.get(price, 0) > 0

        scheduled: list[Scaled | None] = []
        left_out: list[Scaled | None] = []
        for prices in (steps.prices, changes.prices):
            split = bisect_left(prices, True, key=is_left_out)
            scheduled.append(next(filter(is_offered, reversed(prices[:split])), None))
            left_out.append(next(filter(is_offered, prices[split:]), None))

        last_price = max([price for price in scheduled if price is not None], default=None)
        next_price = min([price for price in left_out if price is not None], default=None)
        kw = 0 if last_price is None else steps.up_to(last_price) + changes.up_to(last_price)
        return SupplyMargin(last_price, kw, next_price)


def _summed(offered: Iterable[tuple[Scaled, int]]) -> dict[Scaled, int]:
    kw_by_price: dict[Scaled, int] = {}
    for price, kw in offered:
        kw_by_price[price] = kw_by_price.get(price, 0) + kw
    return kw_by_price
