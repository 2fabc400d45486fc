"""How one pair's bid moves the clearing price, and the stretches of bid over which the rules stay the same.

Nothing here needs a clearing.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, groupby
from math import ceil, floor

from auction.clearing.rules.price import clearing_price
from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario


class Regimes:
    """The clearing price has three pieces: level while the pair is in merit, then its own bid, then level again."""

    def __init__(self, rest: Scenario, pair: Pair) -> None:
        """`rest` is the auction without the pair."""
        self._ratio, self._long = rest.clearance_ratio, pair.years > 1
        ordered = sorted(rest.pairs, key=lambda other: other.price)
        self._prices = [other.price for other in ordered]
        self._long_prices = [other.price for other in ordered if other.years > 1]
        self._with = clearing_price(replace(rest, pairs=(*rest.pairs, replace(pair, price=Fraction(0)))))
        self._without = clearing_price(rest)
        ahead = [0, *accumulate(other.kw for other in ordered)]

        def is_left_out(bid: int) -> bool:
            return ahead[bisect_left(self._prices, bid)] >= rest.curve.kw_at(Fraction(bid))

        self._first_left_out = bisect_left(range(floor(rest.curve.corners[0][1]) + 1), True, key=is_left_out)

    def clearing_price(self, bid: int) -> Price:
        if bid <= self._with:
            return self._with
        return Fraction(bid) if bid < self._first_left_out else self._without

    def is_long_and_dear(self, bid: int) -> bool:
        return self._long and bid > self.clearing_price(bid)

    @property
    def bends(self) -> set[int]:
        """The bids on either side of each bend or jump in the clearing price."""
        return {floor(self._with), floor(self._with) + 1, self._first_left_out - 1, self._first_left_out}

    def between(self, low: int, high: int) -> list[tuple[int, int]]:
        """Ranges that cover these bids. In each, the same outcomes are lawful and only the pair's own cost moves."""
        starts = {low, floor(self._with) + 1, self._first_left_out, *map(ceil, self._long_prices)}
        if self._ratio:
            starts |= {ceil(self._ratio * self._with), *(floor(price / self._ratio) + 1 for price in self._prices)}
        ordered = sorted(bid for bid in starts if low <= bid <= high)
        firsts = [next(bids) for _, bids in groupby(ordered, self._rules_at)]
        return [(first, after - 1) for first, after in zip(firsts, [*firsts[1:], high + 1], strict=False)]

    def _rules_at(self, bid: int) -> tuple[int, int, bool, bool]:
        """All that tiers, gates and the clearance ratio take from the clearing price."""
        price = self.clearing_price(bid)
        must_clear_below = self._ratio * price
        return (
            bisect_right(self._long_prices, price),
            bisect_left(self._prices, must_clear_below),
            self.is_long_and_dear(bid),
            bid < must_clear_below,
        )
