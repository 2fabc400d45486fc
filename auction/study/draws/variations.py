"""One thing that a study varies: which values it takes, and what each does to a scenario."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from fractions import Fraction
from itertools import groupby
from typing import Any, Literal, TypeAlias

from auction.domain.areas import Area, chains
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW, Price, cents
from auction.domain.offers import Pair
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.study.draws.dice import Dice

How: TypeAlias = Literal["set", "add", "scale"]
Law: TypeAlias = Literal["grid", "uniform", "normal", "choice", "chance"]
Value: TypeAlias = Any  # a Fraction, a bool, a tuple of tier bounds, or UNCHANGED

UNCHANGED = "unchanged"
OF_AREAS = ("required_mw", "maximum_mw")
OF_PAIRS = ("price", "mw", "years", "exempt", "withdrawn")
SELECTORS = ("unit", "participant", "technology", "area", "kind", "years")

_CENT = Fraction(1, 100)
_PLACES = 10**6


@dataclass(frozen=True)
class Variation:
    name: str  # of its column in the table of runs
    what: str
    how: How
    law: Law
    values: tuple[Value, ...]  # those of a grid or a choice; else the law's parameters
    each: bool = False  # every unit or area has a draw of its own
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    entrants: tuple[Pair, ...] = ()

    def draw(self, dice: Dice) -> Value:
        if self.law == "choice":
            return dice.pick(self.values)
        if self.law == "chance":
            return dice.chance(float(self.values[0]))
        first, second = map(float, self.values)
        if self.what == "years":
            return Fraction(dice.whole(int(first), int(second)))
        drawn = dice.between(first, second) if self.law == "uniform" else dice.normal(first, second)
        # Rounded, so that the table of runs shows exactly the value that was used.
        return Fraction(round(drawn * _PLACES), _PLACES)

    def chosen(self, scenario: Scenario) -> Callable[[Pair], bool]:
        """Whether a pair meets every selector."""
        around = chains(scenario.areas)
        return lambda pair: all(
            any(matches(fact, name) for fact in facts(pair, key, around) for name in names)
            for key, names in self.where.items()
        )

    def applied(self, scenario: Scenario, value_for: Callable[[str], Value]) -> Scenario:
        """`value_for` gives the value for a unit or an area by its name."""
        if self.what in OF_AREAS:
            areas = (
                self._area(area, value_for(area.name))
                if any(matches(area.name, n) for n in self.where["area"])
                else area
                for area in scenario.areas
            )
            return replace(scenario, areas=tuple(areas))
        if self.what in OF_PAIRS:
            return replace(scenario, pairs=tuple(self._pairs(scenario, value_for)))
        if self.what == "added":
            entrants = (pair for pair in self.entrants if value_for(pair.unit.name) is True)
            return replace(scenario, pairs=(*scenario.pairs, *entrants))
        value = value_for("")
        if self.what == "tier_bounds" or value == UNCHANGED:
            return scenario
        corners = [
            (self._kw(kw, value), price) if self.what == "demand_mw" else (kw, self._price(price, value))
            for kw, price in scenario.curve.corners
        ]
        return replace(scenario, curve=Curve(tuple(corners)))

    def applied_to_rules(self, rules: RuleSet, value: Value) -> RuleSet:
        """Only a rule set that has bounds takes other bounds, so that cmc-v11 can stay the baseline."""
        if self.what != "tier_bounds" or value == UNCHANGED or not rules.tier_bounds or rules.tier_bounds == value:
            return rules
        bounds = "-".join(map(str, value)) or "none"
        description = f"A variation of {rules.name}, with tier bounds of {', '.join(map(str, value)) or 'no'} years"
        return replace(rules, name=f"{rules.name}-bounds-{bounds}", description=description, tier_bounds=value)

    def _moved(self, old: Fraction, value: Fraction) -> Fraction:
        return max(Fraction(0), value if self.how == "set" else old + value if self.how == "add" else old * value)

    def _kw(self, kw: int, value: Fraction) -> int:
        return round(self._moved(Fraction(kw, KW_PER_MW), value) * KW_PER_MW)

    def _price(self, price: Price, value: Fraction) -> Price:
        moved = self._moved(price, value)
        return price if moved == price else Fraction(cents(moved), 100)

    def _area(self, area: Area, value: Value) -> Area:
        if value == UNCHANGED:
            return area
        if self.what == "required_mw":
            return replace(area, required_kw=self._kw(area.required_kw, value))
        if area.maximum_kw is None and self.how != "set":
            return area
        return replace(area, maximum_kw=self._kw(area.maximum_kw or 0, value))

    def _pairs(self, scenario: Scenario, value_for: Callable[[str], Value]) -> Iterator[Pair]:
        is_chosen = self.chosen(scenario)
        for name, offer in groupby(scenario.pairs, lambda pair: pair.unit.name):
            chosen: list[Pair] = []
            others: list[Pair] = []
            for pair in offer:
                (chosen if is_chosen(pair) else others).append(pair)
            if not chosen or (value := value_for(name)) == UNCHANGED:
                yield from (*others, *chosen)
            elif self.what == "price":
                yield from _kept_apart([*others, *self._repriced(chosen, value)], scenario.price_cap)
            else:
                yield from (*others, *self._changed(chosen, value))

    def _repriced(self, pairs: Sequence[Pair], value: Fraction) -> list[Pair]:
        if self.how == "set":  # the first pair takes the price, and the rest keep their distance from it
            return [replace(p, price=value + Fraction(cents(p.price - pairs[0].price), 100)) for p in pairs]
        return [replace(pair, price=self._price(pair.price, value)) for pair in pairs]

    def _changed(self, pairs: Sequence[Pair], value: Value) -> Sequence[Pair]:
        if self.what == "withdrawn":
            return () if value else pairs
        if self.what == "exempt":
            return [replace(pair, exempt=value) for pair in pairs]
        if self.what == "years":
            return [replace(pair, years=int(value)) for pair in pairs]
        return [replace(pair, kw=kw) for pair in pairs if (kw := self._kw(pair.kw, value))]


def facts(pair: Pair, selector: str, around: Mapping[str | None, Sequence[Area]]) -> Sequence[str]:
    """The names under which a selector finds this pair. An area finds all that lies inside it."""
    if selector == "area":
        return [area.name for area in around[pair.unit.area]]
    if selector == "unit":
        return [pair.unit.name]
    return [str(getattr(pair if selector in ("kind", "years") else pair.unit, selector))]


def matches(fact: str, name: str) -> bool:
    """In any letter case. A star stands for anything, and no other character is special."""
    fact, name = fact.casefold(), name.casefold()
    return fact == name or ("*" in name and fnmatchcase(fact, name.replace("[", "[[]").replace("?", "[?]")))


def _kept_apart(offer: list[Pair], cap: Price | None) -> list[Pair]:
    """A lawful offer: no price above the cap, and pairs that would share a price a cent apart, in their order."""
    offer.sort(key=lambda pair: pair.price)
    prices = [pair.price if cap is None else min(pair.price, cap) for pair in offer]
    for i in reversed(range(len(prices) - 1)):
        if prices[i] >= prices[i + 1]:
            prices[i] = max(Fraction(0), prices[i + 1] - _CENT)
    for i in range(1, len(prices)):
        if prices[i] <= prices[i - 1]:
            prices[i] = prices[i - 1] + _CENT
    return [
        pair if price == pair.price else replace(pair, price=price) for pair, price in zip(offer, prices, strict=True)
    ]
