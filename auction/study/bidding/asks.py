"""Each pair under each bid, in whole numbers, which are as exact as fractions and far quicker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import NamedTuple, TypeAlias

from auction.domain.bidders.caps import CENT, cap_of
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import Bid, ExplicitOffer, Offers, cost_of, explicit_offer, owners
from auction.study.bidding.margins import Valuation

# A pair's role: its part in a regime. An exempt pair above the clearing price has its tier instead, from 1 up.
ONE_YEAR = -1
MULTI_YEAR = -2
BARRED = -3


Scaled: TypeAlias = int | Fraction  # an amount times its scale. Only an explicit offer can leave a fraction


class Ask(NamedTuple):
    """A pair under one bid. A rank orders pairs by cost and then by duration, as ties do."""

    pair: Pair
    owner: str
    shape: int  # the same for pairs that a clearing tells apart only by price, role and rank
    price: Scaled
    role: int  # at or below the clearing price
    rank: tuple[Scaled, int]
    dear_role: int  # above it
    dear_rank: tuple[Scaled, int]
    slope: Scaled  # of a kW's margin in its paid price
    intercept: Scaled


class AskTable:
    """The asks of one auction's units. Each is worked out once, when it is first needed."""

    def __init__(self, scenario: Scenario, valuation: Valuation) -> None:
        self.scenario = scenario
        self._valuation = valuation
        self._owner_of = {unit: owner for owner, units in owners(scenario).items() for unit in units}

        prices = [CENT, valuation.replacement_price, scenario.rules.penalty_per_year]
        self._written: dict[str, list[Pair]] = {}
        for pair in scenario.pairs:
            prices += [pair.price, cost_of(pair), cap_of(scenario, pair)]
            self._written.setdefault(pair.unit.name, []).append(pair)

        self.price_scale = lcm(*{price.denominator for price in prices})  # a whole price is this many times the euro
        self._annuity_scale = lcm(*{annuity.denominator for annuity in valuation.annuities})
        self.margin_scale = self.price_scale * self._annuity_scale * KW_PER_MW  # and so is a whole margin

        self._shapes: dict[tuple[object, ...], int] = {}
        self._by_bid: dict[tuple[str, Bid | ExplicitOffer | None], list[Ask]] = {}
        self._as_written = {unit: self.of_unit(unit, None) for unit in self._written}

    def of_unit(self, unit: str, bid: Bid | ExplicitOffer | None) -> list[Ask]:
        """A unit's asks under a bid. One that makes no offer, as in a draw that withdraws it, has none."""
        asks = self._by_bid.get((unit, bid))
        if asks is None:
            offer = bid
            if not isinstance(offer, ExplicitOffer):
                offer = explicit_offer(self.scenario, self._written.get(unit, ()), offer)
            asks = list(map(self._ask, offer.pairs, offer.as_asked()))
            self._by_bid[unit, bid] = asks
        return asks

    def under(self, offers: Offers) -> list[Ask]:
        """Every pair's ask under these offers, in a scenario's order."""
        by_unit = self._as_written | {unit: self.of_unit(unit, bid) for unit, bid in offers.items()}
        return [ask for unit in sorted(by_unit) for ask in by_unit[unit]]

    def scenario_of(self, asks: Sequence[Ask]) -> Scenario:
        """The auction in which pairs make these asks."""
        return replace(self.scenario, pairs=tuple([ask.pair for ask in asks]))

    def _ask(self, written: Pair, pair: Pair) -> Ask:
        rules = self.scenario.rules
        role = ONE_YEAR if pair.years == 1 else MULTI_YEAR
        price = scaled(pair.price, self.price_scale)
        rank = (price, pair.years)

        if pair.years == 1:
            dear_role = role
            dear_rank = rank
        elif pair.exempt:
            dear_role = rules.tier(pair) or role
            dear_rank = (scaled(rules.cost(pair), self.price_scale), pair.years)
        else:
            dear_role = BARRED
            dear_rank = (0, 0)

        unit = pair.unit
        shape = (unit.name, unit.area, pair.kw, pair.flexible, pair.clean)
        slope, intercept = self._valuation.line(written, pair.years)
        return Ask(
            pair=pair,
            owner=self._owner_of.get(unit.name) or unit.participant or unit.name,
            shape=self._shapes.setdefault(shape, len(self._shapes)),
            price=price,
            role=role,
            rank=rank,
            dear_role=dear_role,
            dear_rank=dear_rank,
            slope=scaled(slope, self._annuity_scale),
            intercept=scaled(intercept, self._annuity_scale * self.price_scale),
        )


def scaled(amount: Fraction, scale: int) -> Scaled:
    """An amount times a scale: a whole number, where that is exact."""
    whole, left_over = divmod(amount.numerator * scale, amount.denominator)
    return amount * scale if left_over else whole
