"""How one pair's bid moves the clearing price, and the stretches of bid over which the rules stay the same.

Nothing here needs a clearing. Under the rules named below, the clearing price has three pieces, and only their ends
need be looked at. Under any other, nothing is assumed of its shape: the price rule is asked at every whole bid.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from math import ceil, floor
from typing import NamedTuple

from auction.clearing.rules.price import OfferedPairs, clearing_price, price_of, whole_prices
from auction.domain import payment
from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario

ASSUMED_PRICE_RULE = "last-offer"
ASSUMED_PAYMENT_RULE = "greater-of-both"


class _RulesAtBid(NamedTuple):
    """All that tiers, gates and the clearance ratio take from the clearing price."""

    long_rivals_in_merit: int
    rivals_that_must_clear: int
    is_long_and_dear: bool
    must_clear: bool
    is_over_gate_cap: bool


class Regimes:
    """The regimes of one pair's bid. In each, the same outcomes are lawful and only the pair's own cost moves.

    Args:
        rest: the auction without the pair.
        pair: the pair, whose price does not matter.
    """

    def __init__(self, rest: Scenario, pair: Pair) -> None:
        self._ratio = rest.clearance_ratio
        self._gate_cap = rest.rules.gate_cap
        self._is_long = pair.years > 1
        self._rival_prices = sorted(rival.price for rival in rest.pairs)
        self._long_rival_prices = sorted(rival.price for rival in rest.pairs if rival.years > 1)

        self._price: _ThreePieces | _PriceAtEveryBid
        if rest.price_rule == ASSUMED_PRICE_RULE and payment.PAYMENT_RULE == ASSUMED_PAYMENT_RULE:
            self._price = _ThreePieces(rest, pair)
        else:
            self._price = _PriceAtEveryBid(rest, pair)

    def clearing_price(self, bid: int) -> Price:
        """The clearing price if the pair makes this bid."""
        return self._price.at(bid)

    def is_long_and_dear(self, bid: int) -> bool:
        """Whether at this bid it is a multi-year pair above the clearing price, which is barred or must wait."""
        return self._is_long and bid > self.clearing_price(bid)

    def bends(self, low: int, high: int) -> list[int]:
        """The bids strictly between `low` and `high` that lie beside a bend or a jump in the price or the pay."""
        return self._price.bends(low, high)

    def between(self, low: int, high: int) -> list[tuple[int, int]]:
        """The first and last bid of each regime, from `low` to `high`."""
        firsts = []
        rules_before = None
        for bid in self._price.possible_starts(low, high):
            rules = self._rules_at(bid)
            if rules != rules_before:
                firsts.append(bid)
            rules_before = rules
        if not firsts:
            return []
        lasts = [first - 1 for first in firsts[1:]] + [high]
        return list(zip(firsts, lasts, strict=True))

    def _rules_at(self, bid: int) -> _RulesAtBid:
        price = self.clearing_price(bid)
        must_clear_below = self._ratio * price
        return _RulesAtBid(
            long_rivals_in_merit=bisect_right(self._long_rival_prices, price),
            rivals_that_must_clear=bisect_left(self._rival_prices, must_clear_below),
            is_long_and_dear=self.is_long_and_dear(bid),
            must_clear=bid < must_clear_below,
            is_over_gate_cap=self._gate_cap is not None and bid > self._gate_cap,
        )


class _ThreePieces:
    """The last offer's price: level while the pair is in merit, then its own bid, then level once it is left out."""

    def __init__(self, rest: Scenario, pair: Pair) -> None:
        self._rest = rest
        free_pair = replace(pair, price=Fraction(0))
        self._in_merit = clearing_price(replace(rest, pairs=(*rest.pairs, free_pair)))
        self._left_out = clearing_price(rest)
        self._first_left_out = _first_bid_left_out(rest)

    def at(self, bid: int) -> Price:
        if bid <= self._in_merit:
            return self._in_merit
        if bid < self._first_left_out:
            return Fraction(bid)
        return self._left_out

    def bends(self, low: int, high: int) -> list[int]:
        last_in_merit = floor(self._in_merit)
        beside_bends = {last_in_merit, last_in_merit + 1, self._first_left_out - 1, self._first_left_out}
        return sorted(bid for bid in beside_bends if low < bid < high)

    def possible_starts(self, low: int, high: int) -> Iterable[int]:
        """The bids at which a regime may start, rising: where a piece does, or the price passes a rival's."""
        rivals = self._rest.pairs
        starts = {low, floor(self._in_merit) + 1, self._first_left_out}
        starts.update(ceil(rival.price) for rival in rivals if rival.years > 1)
        if self._rest.rules.gate_cap is not None:
            starts.add(floor(self._rest.rules.gate_cap) + 1)
        ratio = self._rest.clearance_ratio
        if ratio:
            starts.add(ceil(ratio * self._in_merit))
            starts.update(floor(rival.price / ratio) + 1 for rival in rivals)
        return sorted(bid for bid in starts if low <= bid <= high)


def _first_bid_left_out(rest: Scenario) -> int:
    """The lowest whole bid at which cheaper rivals already offer all that the demand curve asks."""
    merit_order = sorted(rest.pairs, key=lambda rival: rival.price)
    prices = [rival.price for rival in merit_order]
    kw_ahead = list(accumulate((rival.kw for rival in merit_order), initial=0))

    def is_left_out(bid: int) -> bool:
        return kw_ahead[bisect_left(prices, bid)] >= rest.curve.kw_at(Fraction(bid))

    _, top_of_curve = rest.curve.corners[0]
    return bisect_left(range(floor(top_of_curve) + 1), True, key=is_left_out)


class _PriceAtEveryBid:
    """The price by any rule, which is asked once at each bid."""

    def __init__(self, rest: Scenario, pair: Pair) -> None:
        self._rest = rest
        self._rival_prices, self._scale = whole_prices([rival.price for rival in rest.pairs])
        self._sizes = [rival.kw for rival in rest.pairs] + [pair.kw]
        self._price_by_bid: dict[int, Price] = {}

    def at(self, bid: int) -> Price:
        if bid not in self._price_by_bid:
            offered = OfferedPairs([*self._rival_prices, bid * self._scale], self._scale, self._sizes)
            self._price_by_bid[bid] = price_of(self._rest, offered)
        return self._price_by_bid[bid]

    def bends(self, low: int, high: int) -> list[int]:
        return [bid for bid in range(low + 1, high) if self._rise(bid - 1) != self._rise(bid)]

    def possible_starts(self, low: int, high: int) -> Iterable[int]:
        return range(low, high + 1)

    def _rise(self, bid: int) -> tuple[Price, Price]:
        """What one euro more than this bid adds to the clearing price, and to the pair's pay."""
        return self.at(bid + 1) - self.at(bid), self._paid(bid + 1) - self._paid(bid)

    def _paid(self, bid: int) -> Price:
        return payment.paid_price(self.at(bid), Fraction(bid))
