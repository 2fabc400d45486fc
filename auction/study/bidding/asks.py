"""Each unit's offer under each bid, in whole numbers, which are as exact as fractions and far quicker."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf, lcm
from typing import NamedTuple, TypeAlias, cast

from auction.domain.areas import chains
from auction.domain.bidders.caps import CENT
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Pair
from auction.domain.payment import paid_price
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import Bid, ExplicitOffer, cost_of, explicit_offer, owners
from auction.study.bidding.margins import Valuation

Scaled: TypeAlias = int | Fraction  # an amount times its scale. Only an explicit offer can leave a fraction
CostRank: TypeAlias = tuple[Scaled | float, int]  # orders pairs by cost and then by duration, as ties do

MUST_CLEAR: CostRank = (-inf, 0)
BARRED: CostRank = (inf, 0)

_paid = cast("Callable[[Scaled, Scaled], Scaled]", paid_price)  # it takes whole numbers and fractions alike


class Cutoffs(NamedTuple):
    """The prices against which a pair's own is set, each scaled."""

    clearing_price: Scaled
    must_clear_below: Scaled  # by the clearance ratio
    block_price: Scaled  # cheaper pairs are cleared in blocks, which ask this


class PairRole(NamedTuple):
    """A pair's part in F.8.4.4(f). One that can never clear has tier 0, and is in no gate."""

    tier: int
    joins_gates: bool


@dataclass(frozen=True, eq=False, slots=True)
class Terms:
    """All that a clearing knows of a unit's offer, once the price is set. Equal terms are one object."""

    unit: str
    area: str | None
    shape: int  # the same for terms that differ only in their roles and ranks
    roles: tuple[PairRole, ...]  # of each pair
    ranks: tuple[CostRank, ...]
    sizes: tuple[int, ...]
    in_blocks: int  # how many of its first pairs


class MarginLine(NamedTuple):
    """A kW's scaled margin, which is linear in its paid price."""

    slope: Scaled
    intercept: Scaled


class UnitAsks:
    """One unit's offer under one bid.

    Args:
        table: the auction's asks.
        unit: its name.
        offer: what it asks.
    """

    def __init__(self, table: AskTable, unit: str, offer: ExplicitOffer) -> None:
        self._table = table
        self._offer = offer
        self.unit = unit
        self.pairs = offer.as_asked()
        self.prices = [scaled(pair.price, table.price_scale) for pair in self.pairs]
        self.sizes = tuple([pair.kw for pair in self.pairs])
        self.shape = table.number_of(
            (unit, *[(pair.unit.area, pair.kw, pair.flexible, pair.clean) for pair in self.pairs])
        )
        self._terms: dict[tuple[object, ...], Terms] = {}

    @cached_property
    def owner(self) -> str | None:
        """Its participant. A unit that is neither in the scenario nor offers anything has none."""
        owner = self._table.owner_of.get(self.unit)
        if owner is None and self.pairs:
            return self.pairs[0].unit.participant or self.unit
        return owner

    @cached_property
    def identity(self) -> int:
        """The same for two bids that make the same offer, at the same costs."""
        parts: list[object] = [self.shape]
        for pair, price, line in zip(self.pairs, self.prices, self._lines, strict=True):
            parts += [price, line, pair.years, pair.exempt, pair.kind]
        return self._table.number_of(tuple(parts))

    def margin(self, clearing_price: Scaled, cleared: Sequence[int]) -> Scaled:
        """What it makes at a clearing price, if its first pairs clear these kW."""
        margin: Scaled = 0
        for kw, price, (slope, intercept) in zip(cleared, self.prices, self._lines, strict=False):
            if kw:
                margin += kw * (slope * _paid(clearing_price, price) + intercept)
        return margin

    def payment(self, clearing_price: Scaled, cleared: Sequence[int]) -> Scaled:
        """What it is paid in a year, as a scaled price times kW, if its first pairs clear these kW."""
        total: Scaled = 0
        for kw, price in zip(cleared, self.prices, strict=False):
            if kw:
                total += kw * _paid(clearing_price, price)
        return total

    def ceiling(self, clearing_price: Scaled) -> Scaled:
        """The most that it could make at a clearing price: its profitable pairs clear, unless they are barred."""
        ceiling: Scaled = 0
        for pair, price, (slope, intercept) in zip(self.pairs, self.prices, self._lines, strict=True):
            if price > clearing_price and pair.years > 1 and not pair.exempt:
                break
            margin = slope * _paid(clearing_price, price) + intercept
            if margin > 0:
                ceiling += pair.kw * margin
        return ceiling

    def terms(self, cutoffs: Cutoffs) -> Terms:
        """The offer as a clearing sees it, under these cutoffs."""
        key = placing(self.prices, cutoffs)
        terms = self._terms.get(key)
        if terms is None:
            terms = self._table.terms_of(self, cutoffs)
            self._terms[key] = terms
        return terms

    @cached_property
    def _lines(self) -> list[MarginLine]:
        with_contracts = zip(self._offer.pairs, self.pairs, strict=True)
        return [self._table.line(written, asked.years) for written, asked in with_contracts]


def placing(prices: list[Scaled], cutoffs: Cutoffs) -> tuple[object, ...]:
    """Where some rising prices stand among the cutoffs. Terms depend on the cutoffs through this alone."""
    clearing_price, must_clear_below, block_price = cutoffs
    in_merit = bisect_right(prices, clearing_price)
    must_clear = bisect_left(prices, must_clear_below)
    return in_merit, must_clear, block_price, block_price < must_clear_below


class AskTable:
    """The asks of one auction's units. Each is worked out once, when it is first needed."""

    def __init__(self, scenario: Scenario, valuation: Valuation) -> None:
        self.scenario = scenario
        self.owners = owners(scenario)
        self.owner_of = {unit: owner for owner, units in self.owners.items() for unit in units}
        self._valuation = valuation
        self._has_ground = {}  # by innermost area
        for home, chain in chains(scenario.areas).items():
            self._has_ground[home] = any(area.required_kw for area in chain)

        prices = [CENT, valuation.replacement_price, scenario.rules.penalty_per_year]
        self._written: dict[str, list[Pair]] = {}
        for pair in scenario.pairs:
            prices += [pair.price, cost_of(pair)]
            self._written.setdefault(pair.unit.name, []).append(pair)

        self.price_scale = lcm(*{price.denominator for price in prices})  # a scaled price is this many times the euro
        self._annuity_scale = lcm(*{annuity.denominator for annuity in valuation.annuities})
        self.margin_scale = self.price_scale * self._annuity_scale * KW_PER_MW  # and so is a scaled margin

        self._by_bid: dict[tuple[object, ...], UnitAsks] = {}
        self._price_ranges: dict[int, tuple[list[Scaled], list[Scaled]]] = {}  # by shape
        self.units_with_other_prices: set[str] = set()  # those whose pairs have asked more than one
        self._by_identity: dict[int, UnitAsks] = {}
        self._numbers: dict[tuple[object, ...], int] = {}
        self._terms: dict[tuple[object, ...], Terms] = {}
        self._lines: dict[tuple[Scaled, int, int], MarginLine] = {}

    def of_unit(self, unit: str, bid: Bid | ExplicitOffer | None) -> UnitAsks:
        """A unit's asks under a bid. One that makes no offer, as in a draw that withdraws it, has no pairs."""
        # A fraction is slow to hash.
        key = (unit, bid.level.as_integer_ratio(), bid.years) if isinstance(bid, Bid) else (unit, bid)
        asks = self._by_bid.get(key)
        if asks is None:
            asks = self._new_asks(unit, bid)
            self._by_bid[key] = asks
        return asks

    def _new_asks(self, unit: str, bid: Bid | ExplicitOffer | None) -> UnitAsks:
        if isinstance(bid, ExplicitOffer):
            asks = UnitAsks(self, unit, bid)
        else:
            asks = UnitAsks(self, unit, explicit_offer(self.scenario, self._written.get(unit, ()), bid))
        if isinstance(bid, Bid):  # every level below a unit's cost makes one offer, which is kept once
            asks = self._by_identity.setdefault(asks.identity, asks)

        lowest, highest = self._price_ranges.get(asks.shape, (asks.prices, asks.prices))
        if lowest != asks.prices:
            self.units_with_other_prices.add(unit)
        self._price_ranges[asks.shape] = list(map(min, lowest, asks.prices)), list(map(max, highest, asks.prices))
        return asks

    def price_range(self, asks: UnitAsks) -> tuple[list[Scaled], list[Scaled]]:
        """The least and the most that the pairs of some asks have asked, under any bid so far."""
        return self._price_ranges[asks.shape]

    def number_of(self, parts: tuple[object, ...]) -> int:
        """A number that stands for these parts, and is quicker to compare."""
        return self._numbers.setdefault(parts, len(self._numbers))

    def line(self, written: Pair, years: int) -> MarginLine:
        """The margin of a pair whose contract runs for these years."""
        key = (scaled(cost_of(written), self.price_scale), written.years, years)
        if key not in self._lines:
            slope, intercept = self._valuation.line(written, years)
            self._lines[key] = MarginLine(
                slope=scaled(slope, self._annuity_scale),
                intercept=scaled(intercept, self._annuity_scale * self.price_scale),
            )
        return self._lines[key]

    def terms_of(self, asks: UnitAsks, cutoffs: Cutoffs) -> Terms:
        """F.8.4.4(f) and F.4.1.9: a unit's asks, placed by the cutoffs as `Book` places them."""
        roles = []
        ranks = []
        tier: int | None = 0
        for pair, price in zip(asks.pairs, asks.prices, strict=True):
            cost = price
            if tier is not None and pair.years > 1 and price > cutoffs.clearing_price:
                tier = self._dear_tier(pair, tier)
                cost = scaled(self.scenario.rules.cost(pair), self.price_scale)
            roles.append(PairRole(tier or 0, self._joins_gates(pair, tier)))
            ranks.append(BARRED if tier is None else _rank(pair, price, cost, cutoffs))

        in_blocks = bisect_left(asks.prices, cutoffs.block_price)
        key = (asks.shape, in_blocks, *roles, *ranks)
        if key not in self._terms:
            self._terms[key] = Terms(
                unit=asks.unit,
                area=asks.pairs[0].unit.area if asks.pairs else None,
                shape=asks.shape,
                roles=tuple(roles),
                ranks=tuple(ranks),
                sizes=asks.sizes,
                in_blocks=in_blocks,
            )
        return self._terms[key]

    def _dear_tier(self, pair: Pair, tier_ahead: int) -> int | None:
        """The tier of a multi-year pair above the clearing price, or None if it is barred or no area can call on it."""
        if not pair.exempt:
            return None
        tier = max(self.scenario.rules.tier(pair), tier_ahead)
        if tier and not self._has_ground[pair.unit.area]:
            return None
        return tier

    def _joins_gates(self, pair: Pair, tier: int | None) -> bool:
        gate_cap = self.scenario.rules.gate_cap
        if tier is None or not self._has_ground[pair.unit.area]:
            return False
        if gate_cap is not None and pair.price > gate_cap:
            return False
        return tier > 0 or pair.years == 1


def _rank(pair: Pair, price: Scaled, cost: Scaled, cutoffs: Cutoffs) -> CostRank:
    """The rank of a pair that may clear. In a block, it has the block's."""
    if max(price, cutoffs.block_price) < cutoffs.must_clear_below:
        return MUST_CLEAR
    if price < cutoffs.block_price:
        return cutoffs.block_price, 0
    return cost, pair.years


def scaled(amount: Fraction, scale: int) -> Scaled:
    """An amount times a scale: a whole number, where that is exact."""
    numerator, denominator = amount.as_integer_ratio()
    whole, left_over = divmod(numerator * scale, denominator)
    return amount * scale if left_over else whole
