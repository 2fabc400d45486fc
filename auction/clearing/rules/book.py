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
from auction.domain.money import KW_PER_MW, Money
from auction.domain.scenario import Scenario

Cleared: TypeAlias = Sequence[int]  # kW for each pair, in the order of `Scenario.pairs`


class Bounds(NamedTuple):
    """The least and most kW that each pair may clear."""

    low: list[int]
    high: list[int]

    def open(self) -> list[int]:
        return [i for i, (low, high) in enumerate(zip(self.low, self.high, strict=True)) if low < high]

    def is_empty(self) -> bool:
        return any(map(gt, self.low, self.high))

    def copy(self) -> Bounds:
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


class Book:
    """Pairs are known by their index. Prices and costs are whole numbers: euro per MW, times `scale`."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.pairs = pairs = scenario.pairs
        self.curve = scenario.curve
        self.sizes = [pair.kw for pair in pairs]
        self.flexible = [pair.flexible for pair in pairs]
        self.homes = [pair.unit.area for pair in pairs]

        self.chains = chains(scenario.areas)
        self.areas = sorted(scenario.areas, key=lambda area: (-len(self.chains[area.name]), area.name))  # inner first
        names = [pair.unit.name for pair in pairs]
        starts = [i for i, name in enumerate(names) if i == 0 or name != names[i - 1]]
        self.offers = [range(start, stop) for start, stop in pairwise([*starts, len(pairs)])]
        self.offer_of = [offer for offer in self.offers for _ in offer]

        others = [price for area in self.areas for price in (area.shortfall_price, area.excess_price)]
        others += [scenario.rules.penalty_per_year, *(price for _, price in self.curve.corners)]
        self.prices, self.scale = whole_prices([pair.price for pair in pairs], lcm(*(p.denominator for p in others)))
        self.price = price_of(scenario, OfferedPairs(self.prices, self.scale, self.sizes))
        if self.scale % self.price.denominator:  # a price rule may give a finer price than any that is offered
            finer = lcm(self.scale, self.price.denominator)
            self.prices, self.scale = whole_prices([pair.price for pair in pairs], finer)
        self.whole_price = self.whole(self.price)

        self.costs = self.prices.copy()
        self.tiers: list[int | None] = [0] * len(pairs)
        self._place_exempt_pairs()
        self.tiered = [i for i, tier in enumerate(self.tiers) if tier]
        self._gates: dict[tuple[str, int], tuple[int, ...]] = {}

    def _place_exempt_pairs(self) -> None:
        """F.8.4.4(f) and F.4.1.9: a multi-year pair above the clearing price is barred, or with an exemption waits.

        [reading] The pairs behind it in its offer wait at least as long.
        """
        rules, tiers = self.scenario.rules, self.tiers
        for i in [i for i, price in enumerate(self.prices) if price > self.whole_price]:
            pair, ahead = self.pairs[i], tiers[i - 1] if i > self.offer_of[i].start else 0
            own: int | None = 0
            if pair.years > 1:
                own = rules.tier(pair) if pair.exempt else None
                self.costs[i] = self.whole(rules.cost(pair))
            tiers[i] = None if own is None or ahead is None else max(own, ahead)

    def whole(self, price: Fraction) -> int:
        return price.numerator * (self.scale // price.denominator)

    def money(self, whole_price_times_kw: int) -> Money:
        return Fraction(whole_price_times_kw, self.scale * KW_PER_MW)

    @cached_property
    def bounds(self) -> Bounds:
        """[assumed] Pairs under the clearance ratio clear in full. Barred and groundless pairs never clear."""
        floor = ceil(self.scenario.clearance_ratio * self.whole_price)
        low = [size if price < floor else 0 for size, price in zip(self.sizes, self.prices, strict=True)]
        high = [
            size if tier == 0 or (tier and self.grounds[home]) else 0
            for size, tier, home in zip(self.sizes, self.tiers, self.homes, strict=True)
        ]
        return Bounds(low, high)

    def at_least(self, bounds: Bounds, i: int, kw: int) -> None:
        """Narrow bounds so that a pair clears this much, above zero, and the cheaper pairs of its offer clear."""
        bounds.low[i] = max(bounds.low[i], kw if self.flexible[i] else self.sizes[i])
        start = self.offer_of[i].start
        bounds.low[start:i] = self.sizes[start:i]

    def at_most(self, bounds: Bounds, i: int, kw: int) -> None:
        """Narrow bounds so that a pair clears this much, short of all of it, and so the dearer ones clear nothing."""
        bounds.high[i] = min(bounds.high[i], kw if self.flexible[i] else 0)
        for j in self.behind(i):
            bounds.high[j] = 0

    @cached_property
    def out_of_turn(self) -> set[int]:
        """The pairs of offers whose costs do not rise with their prices, as a rule set's costs can make them."""
        costs, offer_of = self.costs, self.offer_of
        falls = [i for i in range(1, len(costs)) if costs[i] <= costs[i - 1] and offer_of[i] is offer_of[i - 1]]
        return {j for offer in {offer_of[i] for i in falls} for j in offer}

    def first_out_of_turn(self, cleared: Cleared) -> int | None:
        """A pair that a merit order has taken before the cheaper pair of its offer."""
        later = (i for i in self.out_of_turn if cleared[i] and i > self.offer_of[i].start)
        return min((i for i in later if cleared[i - 1] < self.sizes[i - 1]), default=None)

    def split_pairs(self, cleared: Cleared) -> list[int]:
        """The inflexible pairs that a relaxed outcome clears in part."""
        return [i for i, kw in enumerate(cleared) if kw and kw != self.sizes[i] and not self.flexible[i]]

    # Areas

    @cached_property
    def children(self) -> dict[str | None, list[str]]:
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
        reading, grounds = self.scenario.reading, {}
        for home, chain in self.chains.items():
            callers = [area for area in chain if area.required_kw > 0]
            inner = [] if reading == "outermost" else [Ground(area, reading == "particular") for area in callers[:-1]]
            grounds[home] = inner + [Ground(area, False) for area in callers[-1:]]
        return grounds

    @cached_property
    def _by_tier(self) -> dict[str, dict[int, list[int]]]:
        by_tier: dict[str, dict[int, list[int]]] = {}
        for area in self.areas:
            tiers = by_tier[area.name] = {}
            for i in self.members[area.name] if area.required_kw else ():
                if (tier := self.tiers[i]) is not None:
                    tiers.setdefault(tier, []).append(i)
        return by_tier

    def up_to_tier(self, area: str, tier: int) -> list[int]:
        """The pairs in this tier or lower, of an area with a requirement."""
        return [i for own, pairs in self._by_tier[area].items() if own <= tier for i in pairs]

    def gate(self, area: str, tier: int) -> tuple[int, ...]:
        """F.8.4.4(f): the one-year and exempt pairs of lower tiers, which all clear before the area takes this tier."""
        if (area, tier) not in self._gates:
            lower = self.up_to_tier(area, tier - 1)
            self._gates[area, tier] = tuple([i for i in lower if self.tiers[i] or self.pairs[i].years == 1])
        return self._gates[area, tier]

    def after_tier(self, area: str, tier: int) -> list[int]:
        return [i for own, pairs in self._by_tier[area].items() if own > tier for i in pairs]

    def open_gate(self, bounds: Bounds, area: str, tier: int) -> None:
        for j in self.gate(area, tier):
            if bounds.low[j] < self.sizes[j]:
                self.at_least(bounds, j, self.sizes[j])

    def behind(self, i: int) -> range:
        """The dearer pairs of the same offer."""
        return range(i + 1, self.offer_of[i].stop)

    def behind_in_tier(self, i: int) -> Iterator[int]:
        return (j for j in self.behind(i) if self.tiers[j] == self.tiers[i])

    def need_limit(self, area: str, i: int) -> int:
        """[reading] The most that an area may hold, and still fall short once this pair is cut back."""
        return self.chains[area][0].required_kw + (0 if self.flexible[i] else self.sizes[i] - 1)

    # What is best

    def rank(self, cleared: Cleared) -> Rank:
        totals = self.area_kw(cleared)
        total, end = totals[None], self.curve.end_kw
        return Rank(
            sum((area.violation_cost(totals[area.name]) for area in self.areas), Fraction(0)),
            self.money(sum(map(mul, self.costs, cleared))) - self.curve.area_to(total),
            max(0, total - end),
            max(0, end - total),
        )

    @cached_property
    def priority(self) -> list[int]:
        """[assumed] The order of ties: rising cost, then clean first, then shorter duration, then lot, then price."""
        shared = Counter(self.costs)
        keys: list[tuple[int] | tuple[int, bool, int, bytes]] = [
            (cost,) if shared[cost] == 1 else (cost, not pair.clean, pair.years, self._lot(pair.unit.name))
            for cost, pair in zip(self.costs, self.pairs, strict=True)
        ]
        return sorted(range(len(keys)), key=keys.__getitem__)

    def _lot(self, unit: str) -> bytes:
        return sha256(f"{self.scenario.seed}:{unit}".encode(errors="surrogatepass")).digest()
