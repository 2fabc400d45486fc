"""How one pair's bid moves the clearing price, and the stretches of bid over which the rules stay the same.

Nothing here needs a clearing. Under the price rules of `Supply`, and the payment rule named below, the clearing price
is in pieces. Each is level or equal to the bid, and only their ends need be looked at. Under any other rule, nothing is
assumed of its shape: the price rule is asked at every whole bid.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from auction.clearing.rules.price import whole_prices
from auction.domain import payment
from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario
from auction.study.bidding.supply import MARGINAL_PRICE_RULES, PriceSetter, Supply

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

        self._price: _PriceAtEveryBid
        if rest.price_rule in MARGINAL_PRICE_RULES and payment.PAYMENT_RULE == ASSUMED_PAYMENT_RULE:
            self._price = _PriceInPieces(rest, pair)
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


class _PriceAtEveryBid:
    """The price by any rule, which is asked once at each bid."""

    def __init__(self, rest: Scenario, pair: Pair) -> None:
        self._rest = rest
        self._kw = pair.kw
        rival_prices, self._scale = whole_prices([rival.price for rival in rest.pairs])
        offered = zip(rival_prices, [rival.kw for rival in rest.pairs], strict=True)
        self._supply = Supply(PriceSetter(rest, self._scale), offered)
        self._price_by_bid: dict[int, Price] = {}

    def at(self, bid: int) -> Price:
        if bid not in self._price_by_bid:
            price = self._supply.clearing_price([(bid * self._scale, self._kw)])
            self._price_by_bid[bid] = Fraction(price, self._scale)
        return self._price_by_bid[bid]

    def bends(self, low: int, high: int) -> list[int]:
        return [bid for bid in range(low + 1, high) if self._bends_at(bid)]

    def possible_starts(self, low: int, high: int) -> Iterable[int]:
        return range(low, high + 1)

    def _bends_at(self, bid: int) -> bool:
        return self._rise(bid - 1) != self._rise(bid)

    def _rise(self, bid: int) -> tuple[Price, Price]:
        """What one euro more than this bid adds to the clearing price, and to the pair's pay."""
        return self.at(bid + 1) - self.at(bid), self._paid(bid + 1) - self._paid(bid)

    def _paid(self, bid: int) -> Price:
        return payment.paid_price(self.at(bid), Fraction(bid))


class _PriceInPieces(_PriceAtEveryBid):
    """A price that is set at the margin. The pair is scheduled before another, then last, and then left out.

    While it is last, or is the next offer, its bid sets the price. But where the demand curve passes between two
    offers, the curve or the next offer may hold the price level for a part of that way.
    """

    def __init__(self, rest: Scenario, pair: Pair) -> None:
        super().__init__(rest, pair)
        in_merit = self._supply.margin([(0, pair.kw)])
        last_before_another = floor(Fraction(in_merit.last_price or 0, self._scale))
        first_left_out = self._first_bid_left_out()
        self._beside_turns = {last_before_another, last_before_another + 1, first_left_out - 1, first_left_out}

        levels = [self.at(0), rest.curve.price_at(0)]
        for margin in (in_merit, self._supply.margin([])):
            levels.append(rest.curve.price_at(margin.kw))
            if margin.next_price is not None:
                levels.append(Fraction(margin.next_price, self._scale))
        self._beside_levels: set[int] = set()
        for level in levels:
            self._beside_levels.update(range(ceil(level) - 1, floor(level) + 2))

    def bends(self, low: int, high: int) -> list[int]:
        bends = {bid for bid in self._beside_turns if low < bid < high}
        bends.update(bid for bid in self._beside_levels if low < bid < high and self._bends_at(bid))
        return sorted(bends)

    def possible_starts(self, low: int, high: int) -> Iterable[int]:
        """The bids at which a regime may start, rising: where a piece does, or the price passes a rival's."""
        rivals = self._rest.pairs
        starts = {low, *self._beside_turns, *self._beside_levels}
        starts.update(ceil(rival.price) for rival in rivals if rival.years > 1)
        if self._rest.rules.gate_cap is not None:
            starts.add(floor(self._rest.rules.gate_cap) + 1)
        ratio = self._rest.clearance_ratio
        if ratio:
            starts.add(ceil(ratio * self.at(0)))
            starts.update(floor(rival.price / ratio) + 1 for rival in rivals)
        return sorted(bid for bid in starts if low <= bid <= high)

    def _first_bid_left_out(self) -> int:
        """The lowest whole bid at which cheaper rivals already offer all that the demand curve asks."""

        def is_left_out(bid: int) -> bool:
            last_price = self._supply.margin([(bid * self._scale, self._kw)]).last_price
            return last_price is None or last_price < bid * self._scale

        return bisect_left(range(floor(self._rest.curve.price_at(0)) + 1), True, key=is_left_out)
