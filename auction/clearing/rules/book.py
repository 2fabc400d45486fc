"""A scenario's pairs, placed by the clearing price: their tiers, costs, gates and grounds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from hashlib import sha256
from itertools import pairwise
from math import ceil, lcm
from operator import gt, mul
from typing import NamedTuple, TypeAlias

from auction.clearing.rules.price import OfferedPairs, price_of, whole_prices
from auction.domain.areas import Area, chains
from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario

Cleared: TypeAlias = Sequence[int]  # kW for each pair, in the order of `Scenario.pairs`


class Bounds(NamedTuple):
    """The least and most kW that each pair may clear."""

    low: list[int]
    high: list[int]

    def open(self) -> list[int]:
        """The pairs that are not yet fixed."""
        return [i for i, (low, high) in enumerate(zip(self.low, self.high, strict=True)) if low < high]

    def is_empty(self) -> bool:
        """Whether no outcome can keep to these bounds."""
        return any(map(gt, self.low, self.high))

    def copy(self) -> Bounds:
        """Bounds that can be narrowed on their own."""
        return Bounds(self.low.copy(), self.high.copy())


class Ground(NamedTuple):
    """An area that may call on an exempt pair."""

    area: Area
    only_if_needed: bool


class Rank(NamedTuple):
    """How good an outcome is, before ties. Lower is better, field by field."""

    violation_cost: Money  # F.8.2.3(iii)
    net_cost: Money  # Net Social Welfare at the rule set's costs, negated
    beyond_kw: int  # [assumed] past the end of the demand curve
    unbought_kw: int  # [assumed] short of that end


def _offers(pairs: Sequence[Pair]) -> list[range]:
    """The indices of each unit's pairs, which stand together."""
    names = [pair.unit.name for pair in pairs]
    starts = [i for i, name in enumerate(names) if i == 0 or name != names[i - 1]]
    return [range(start, stop) for start, stop in pairwise([*starts, len(pairs)])]


def _denominator_of_other_prices(scenario: Scenario) -> int:
    """The common denominator of every price but the offers'."""
    prices = [scenario.rules.penalty_per_year]
    prices += [price for _, price in scenario.curve.corners]
    for area in scenario.areas:
        prices += [area.shortfall_price, area.excess_price]
    return lcm(*(price.denominator for price in prices))


class Book:
    """An auction's pairs, placed by its clearing price.

    Pairs are known by their index, `i` or `j`. Prices and costs are whole numbers: euro per MW, times `scale`.

    Args:
        scenario: the auction.
        clearing_price: in place of its own, for a scenario that stands for a larger one.
    """

    def __init__(self, scenario: Scenario, clearing_price: Price | None = None) -> None:
        self.scenario = scenario
        self.pairs = scenario.pairs
        self.curve = scenario.curve
        self.sizes = [pair.kw for pair in self.pairs]
        self.flexible = [pair.flexible for pair in self.pairs]
        self.homes = [pair.unit.area for pair in self.pairs]  # each pair's innermost area

        self.chains = chains(scenario.areas)
        self.areas = sorted(scenario.areas, key=lambda area: (-len(self.chains[area.name]), area.name))  # inner first
        self.offers = _offers(self.pairs)
        self.offer_of = [offer for offer in self.offers for _ in offer]  # by pair

        offered = [pair.price for pair in self.pairs]
        self.prices, self.scale = whole_prices(offered, _denominator_of_other_prices(scenario))
        if clearing_price is None:
            clearing_price = price_of(scenario, OfferedPairs(self.prices, self.scale, self.sizes))
        self.price = clearing_price
        if self.scale % self.price.denominator:  # a price rule may give a finer price than any that is offered
            self.prices, self.scale = whole_prices(offered, lcm(self.scale, self.price.denominator))
        self.whole_price = self.whole(self.price)

        self.costs = self.prices.copy()  # what a MW counts for in Net Social Welfare
        self.tiers: list[int | None] = [0] * len(self.pairs)  # None if barred
        self._place_exempt_pairs()
        self.tiered = [i for i, tier in enumerate(self.tiers) if tier]  # the pairs of tier 1 or above
        self._gates: dict[tuple[str, int], tuple[int, ...]] = {}

    def _place_exempt_pairs(self) -> None:
        """F.8.4.4(f) and F.4.1.9: a multi-year pair above the clearing price is barred, or with an exemption waits.

        [reading] The pairs behind it in its offer wait at least as long.
        """
        rules = self.scenario.rules
        above_price = [i for i, price in enumerate(self.prices) if price > self.whole_price]
        for i in above_price:
            pair = self.pairs[i]
            tier: int | None = 0
            if pair.years > 1:
                tier = rules.tier(pair) if pair.exempt else None
                self.costs[i] = self.whole(rules.cost(pair))
            tier_ahead = self.tiers[i - 1] if i > self.offer_of[i].start else 0
            if tier is None or tier_ahead is None:
                self.tiers[i] = None
            else:
                self.tiers[i] = max(tier, tier_ahead)

    def whole(self, price: Fraction) -> int:
        """A price of the scenario as a whole number, in the book's scale."""
        return price.numerator * (self.scale // price.denominator)

    def money(self, whole_price_times_kw: int) -> Money:
        """In euro a year, a whole price times some kW."""
        return Fraction(whole_price_times_kw, self.scale * KW_PER_MW)

    @cached_property
    def bounds(self) -> Bounds:
        """[assumed] Pairs under the clearance ratio clear in full. Barred and groundless pairs never clear."""
        due_below = ceil(self.scenario.clearance_ratio * self.whole_price)
        low = [size if price < due_below else 0 for size, price in zip(self.sizes, self.prices, strict=True)]
        high = [0 if tier is None else size for size, tier in zip(self.sizes, self.tiers, strict=True)]
        for i in self.tiered:
            if not self.grounds[self.homes[i]]:
                high[i] = 0
        return Bounds(low, high)

    def at_least(self, bounds: Bounds, i: int, kw: int) -> None:
        """Narrow bounds so that a pair clears this much, above zero, and the cheaper pairs of its offer clear.

        Args:
            bounds: changed in place.
            i: the pair.
            kw: the least that it clears.
        """
        bounds.low[i] = max(bounds.low[i], kw if self.flexible[i] else self.sizes[i])
        start = self.offer_of[i].start
        bounds.low[start:i] = self.sizes[start:i]

    def at_most(self, bounds: Bounds, i: int, kw: int) -> None:
        """Narrow bounds so that a pair clears this much, short of all of it, and so the dearer ones clear nothing.

        Args:
            bounds: changed in place.
            i: the pair.
            kw: the most that it clears.
        """
        bounds.high[i] = min(bounds.high[i], kw if self.flexible[i] else 0)
        for j in self.behind(i):
            bounds.high[j] = 0

    @cached_property
    def out_of_turn(self) -> set[int]:
        """The pairs of offers whose costs do not rise with their prices, as a rule set's costs can make them."""
        pairs: set[int] = set()
        for i in range(1, len(self.costs)):
            offer = self.offer_of[i]
            if i > offer.start and self.costs[i] <= self.costs[i - 1]:
                pairs.update(offer)
        return pairs

    def first_out_of_turn(self, cleared: Cleared) -> int | None:
        """The first pair that a merit order has taken before the cheaper pair of its offer, if any."""
        taken = (i for i in self.out_of_turn if cleared[i] and i > self.offer_of[i].start)
        too_soon = (i for i in taken if cleared[i - 1] < self.sizes[i - 1])
        return min(too_soon, default=None)

    def split_pairs(self, cleared: Cleared) -> list[int]:
        """The inflexible pairs that a relaxed outcome clears in part."""
        return [i for i, kw in enumerate(cleared) if kw and kw != self.sizes[i] and not self.flexible[i]]

    # Areas

    def area_named(self, name: str) -> Area:
        """The area of this name."""
        return self.chains[name][0]

    @cached_property
    def children(self) -> dict[str | None, list[str]]:
        """The areas just inside each area."""
        children: dict[str | None, list[str]] = {name: [] for name in self.chains}
        for area in self.areas:
            children[area.parent].append(area.name)
        return children

    @cached_property
    def residents(self) -> dict[str | None, list[int]]:
        """The pairs whose innermost area is this one. `None` is the island outside every area."""
        residents: dict[str | None, list[int]] = {name: [] for name in self.chains}
        for i, home in enumerate(self.homes):
            residents[home].append(i)
        return residents

    @cached_property
    def members(self) -> dict[str, list[int]]:
        """The pairs that count toward each area: its own, and those of the areas inside it."""
        members = {area.name: self.residents[area.name].copy() for area in self.areas}
        for area in self.areas:
            if area.parent is not None:
                members[area.parent] += members[area.name]
        return members

    def area_kw(self, cleared: Cleared) -> dict[str | None, int]:
        """The kW cleared in each area, and under `None` on the whole island."""
        totals = {name: sum(map(cleared.__getitem__, pairs)) for name, pairs in self.residents.items()}
        for area in self.areas:
            totals[area.parent] += totals[area.name]
        return totals

    # F.8.4.4(f)

    @cached_property
    def grounds(self) -> dict[str | None, list[Ground]]:
        """[reading] The areas that may call on the exempt pairs of each innermost area, innermost first."""
        reading = self.scenario.reading
        grounds: dict[str | None, list[Ground]] = {}
        for home, chain in self.chains.items():
            grounds[home] = []
            callers = [area for area in chain if area.required_kw > 0]
            if not callers:
                continue
            *inner, outermost = callers
            if reading != "outermost":
                grounds[home] += [Ground(area, only_if_needed=reading == "particular") for area in inner]
            grounds[home].append(Ground(outermost, only_if_needed=False))
        return grounds

    @cached_property
    def _by_tier(self) -> dict[str, dict[int, list[int]]]:
        """The pairs of each area with a requirement, by tier. Barred pairs are in none."""
        by_tier: dict[str, dict[int, list[int]]] = {area.name: {} for area in self.areas}
        for area in self.areas:
            if not area.required_kw:
                continue
            of_area = by_tier[area.name]
            for i in self.members[area.name]:
                tier = self.tiers[i]
                if tier is not None:
                    of_area.setdefault(tier, []).append(i)
        return by_tier

    def up_to_tier(self, area: str, tier: int) -> list[int]:
        """The pairs in this tier or lower, of an area with a requirement."""
        pairs = []
        for their_tier, of_that_tier in self._by_tier[area].items():
            if their_tier <= tier:
                pairs += of_that_tier
        return pairs

    def gate(self, area: str, tier: int) -> tuple[int, ...]:
        """F.8.4.4(f): the one-year and exempt pairs of lower tiers, which all clear before the area takes this tier."""
        if (area, tier) not in self._gates:
            lower = self.up_to_tier(area, tier - 1)
            self._gates[area, tier] = tuple([i for i in lower if self.joins_gates(i)])
        return self._gates[area, tier]

    def joins_gates(self, i: int) -> bool:
        """Whether a pair holds back higher tiers: one of one year or of tier 1 or above, and not over any gate cap."""
        pair = self.pairs[i]
        gate_cap = self.scenario.rules.gate_cap
        if gate_cap is not None and pair.price > gate_cap:
            return False
        return bool(self.tiers[i]) or pair.years == 1

    def after_tier(self, area: str, tier: int) -> list[int]:
        """The pairs in higher tiers than this, of an area with a requirement."""
        pairs = []
        for their_tier, of_that_tier in self._by_tier[area].items():
            if their_tier > tier:
                pairs += of_that_tier
        return pairs

    def open_gate(self, bounds: Bounds, area: str, tier: int) -> None:
        """Narrow bounds so that every pair of a gate clears in full.

        Args:
            bounds: changed in place.
            area: whose gate it is.
            tier: the tier that it is opened to.
        """
        for j in self.gate(area, tier):
            if bounds.low[j] < self.sizes[j]:
                self.at_least(bounds, j, self.sizes[j])

    def behind(self, i: int) -> range:
        """The dearer pairs of the same offer."""
        return range(i + 1, self.offer_of[i].stop)

    def behind_in_tier(self, i: int) -> Iterator[int]:
        """The dearer pairs of the same offer that are in the same tier."""
        return (j for j in self.behind(i) if self.tiers[j] == self.tiers[i])

    def need_limit(self, area: str, i: int) -> int:
        """[reading] The most that an area may hold, and still fall short once this pair is cut back."""
        cut_kw = 1 if self.flexible[i] else self.sizes[i]
        return self.area_named(area).required_kw + cut_kw - 1

    # What is best

    def rank(self, cleared: Cleared) -> Rank:
        """How good an outcome is, lawful or not."""
        area_kw = self.area_kw(cleared)
        total_kw = area_kw[None]
        violation_costs = [area.violation_cost(area_kw[area.name]) for area in self.areas]
        cost = self.money(sum(map(mul, self.costs, cleared)))
        return Rank(
            violation_cost=sum(violation_costs, Fraction(0)),
            net_cost=cost - self.curve.area_to(total_kw),
            beyond_kw=max(0, total_kw - self.curve.end_kw),
            unbought_kw=max(0, self.curve.end_kw - total_kw),
        )

    @cached_property
    def priority(self) -> list[int]:
        """[assumed] The order of ties: rising cost, then clean first, then shorter duration, then lot, then price."""
        pairs_at = Counter(self.costs)
        keys: list[tuple[int] | tuple[int, bool, int, bytes]] = []
        for cost, pair in zip(self.costs, self.pairs, strict=True):
            if pairs_at[cost] == 1:  # there is no tie, and a lot is slow to draw
                keys.append((cost,))
            else:
                keys.append((cost, not pair.clean, pair.years, self._lot(pair.unit.name)))
        return sorted(range(len(keys)), key=keys.__getitem__)  # stable, and an offer's pairs are in rising price

    def _lot(self, unit: str) -> bytes:
        return sha256(f"{self.scenario.seed}:{unit}".encode(errors="surrogatepass")).digest()
