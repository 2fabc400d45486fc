"""Each pair under each bid, in whole numbers, which are as exact as fractions and far quicker."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from auction.domain.bidders.caps import CENT, cap_of
from auction.domain.money import KW_PER_MW
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import Bid, Bids, cost_of, offer_for
from auction.study.bidding.margins import Valuation

# A pair's role: its part in a regime. An exempt pair above the clearing price has its tier instead, from 1 up.
ONE_YEAR = -1
MULTI_YEAR = -2
BARRED = -3


class Ask(NamedTuple):
    """A pair under one bid. A rank orders pairs by cost and then by duration, as ties do."""

    pair: Pair
    price: int
    role: int  # at or below the clearing price
    rank: int
    dear_role: int  # above it
    dear_rank: int
    slope: int  # of a kW's margin in its paid price
    intercept: int


class AskTable:
    """The asks of one auction's units. Each is worked out once, when it is first needed."""

    def __init__(self, scenario: Scenario, valuation: Valuation) -> None:
        self.scenario = scenario
        self._valuation = valuation

        prices = [CENT, valuation.replacement_price, scenario.rules.penalty_per_year]
        self._indices_by_unit: dict[str, list[int]] = {}
        for i, pair in enumerate(scenario.pairs):
            prices += [pair.price, cost_of(pair), cap_of(scenario, pair)]
            self._indices_by_unit.setdefault(pair.unit.name, []).append(i)

        self.price_scale = lcm(*{price.denominator for price in prices})  # a whole price is this many times the euro
        self._annuity_scale = lcm(*{annuity.denominator for annuity in valuation.annuities})
        self.margin_scale = self.price_scale * self._annuity_scale * KW_PER_MW  # and so is a whole margin

        self._as_written = [self._ask(pair, pair) for pair in scenario.pairs]
        self._by_bid: dict[tuple[str, Bid | None], list[Ask]] = {}

    def indices(self, units: Iterable[str]) -> list[int]:
        """Where these units' pairs stand among the scenario's."""
        return [i for unit in units for i in self._indices_by_unit[unit]]

    def of_unit(self, unit: str, bid: Bid | None) -> list[Ask]:
        """A unit's asks under a bid. One that makes no offer, as in a draw that withdraws it, has none."""
        asks = self._by_bid.get((unit, bid))
        if asks is not None:
            return asks
        if bid is not None and bid.level % CENT:
            raise ValueError(f"a level is in whole cents, and not {bid.level}")
        written = [self.scenario.pairs[i] for i in self._indices_by_unit.get(unit, ())]
        asks = list(map(self._ask, written, offer_for(self.scenario, written, bid)))
        self._by_bid[unit, bid] = asks
        return asks

    def under(self, bids: Bids, start: list[Ask] | None = None) -> list[Ask]:
        """Every pair's ask under these bids. A unit with no bid asks as in `start`, which is by default as written."""
        asks = list(self._as_written if start is None else start)
        for unit, bid in bids.items():
            indices = self._indices_by_unit.get(unit)
            if indices:
                asks[indices[0] : indices[-1] + 1] = self.of_unit(unit, bid)
        return asks

    def scenario_of(self, asks: Sequence[Ask]) -> Scenario:
        """The auction in which pairs make these asks."""
        return replace(self.scenario, pairs=tuple([ask.pair for ask in asks]))

    def _ask(self, written: Pair, pair: Pair) -> Ask:
        rules = self.scenario.rules
        role = ONE_YEAR if pair.years == 1 else MULTI_YEAR
        price = _whole(pair.price, self.price_scale)
        rank = _rank(price, pair.years)

        if pair.years == 1:
            dear_role = role
            dear_rank = rank
        elif pair.exempt:
            dear_role = rules.tier(pair) or role
            dear_rank = _rank(_whole(rules.cost(pair), self.price_scale), pair.years)
        else:
            dear_role = BARRED
            dear_rank = 0

        slope, intercept = self._valuation.line(written, pair.years)
        return Ask(
            pair=pair,
            price=price,
            role=role,
            rank=rank,
            dear_role=dear_role,
            dear_rank=dear_rank,
            slope=_whole(slope, self._annuity_scale),
            intercept=_whole(intercept, self._annuity_scale * self.price_scale),
        )


def _whole(amount: Fraction, scale: int) -> int:
    return amount.numerator * scale // amount.denominator


def _rank(whole_cost: int, years: int) -> int:
    return whole_cost * MOST_YEARS + years
