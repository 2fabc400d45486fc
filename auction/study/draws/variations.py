"""One thing that a study varies: which values it takes, and what each does to a scenario."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from auction.domain.areas import Area
from auction.domain.bidders.beliefs import Triangle
from auction.domain.bidders.caps import cap_of, repriced
from auction.domain.bidders.selectors import Where, chosen, is_among
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW, Price, cents
from auction.domain.offers import Pair
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.study.draws.dice import Dice
from auction.study.draws.lower_caps import at_rate, offers_by_unit, with_existing_cap, with_price_cap, with_unit_caps

How: TypeAlias = Literal["set", "add", "scale"]
Law: TypeAlias = Literal["grid", "uniform", "normal", "triangular", "choice", "chance"]
Value: TypeAlias = Any  # a Fraction, a bool, a tuple of tier bounds, a price rule's name, or UNCHANGED

UNCHANGED = "unchanged"
OF_AREAS = ("required_mw", "maximum_mw")
OF_PAIRS = ("price", "mw", "years", "exempt", "flexible", "withdrawn", "unit_price_cap")
CAPS = ("price_cap", "existing_price_cap")

_NOT_OF_OFFERS = (*OF_AREAS, "added", "demand_mw", "demand_price", "tier_bounds")
_OWNERS_CHOICES = ("price", "mw", "years", "flexible", "withdrawn")
_PLACES = 10**6
_LEAST_RATE = Fraction(1, 100)


@dataclass(frozen=True)
class Variation:
    """A thing that a study varies, how it is changed, and the law by which its values are chosen."""

    name: str  # of its column in the table of runs
    what: str
    how: How
    law: Law
    values: tuple[Value, ...]  # those of a grid or a choice; else the law's parameters
    each: bool = False  # every unit or area has a draw of its own
    where: Where = field(default_factory=dict)
    entrants: tuple[Pair, ...] = ()
    from_year: int = 1  # in consecutive auctions
    every_year: bool = False  # it applies once more in each later year
    hold_at_cap: bool = False

    @property
    def is_axis(self) -> bool:
        """Whether it is an axis of the grid. A variation with one value is only a premise of the study."""
        return self.law == "grid" and len(self.values) > 1

    @property
    def is_cap(self) -> bool:
        """Whether it changes a cap: the auction's, that of existing capacity, or those of units."""
        return self.what in (*CAPS, "unit_price_cap")

    @property
    def can_lower_caps(self) -> bool:
        """Whether it can lower a cap. The exchange rate can, for a unit that offers in sterling."""
        return self.is_cap or self.what == "gbp_per_eur"

    @property
    def reaches_fixed_offers(self) -> bool:
        """Whether it can change an offer that is fixed, as a cap, the exchange rate or an exemption can."""
        return self.what not in _NOT_OF_OFFERS + _OWNERS_CHOICES

    def times(self, year: int) -> int:
        """How often it applies to the auction of this year."""
        if year < self.from_year:
            return 0
        return year - self.from_year + 1 if self.every_year else 1

    def draw(self, dice: Dice) -> Value:
        """A random value, from these dice."""
        if self.law == "choice":
            return dice.pick(self.values)
        if self.law == "chance":
            return dice.chance(float(self.values[0]))
        first, second, *_ = map(float, self.values)
        if self.what == "years":
            return Fraction(dice.whole(int(first), int(second)))
        if self.law == "triangular":
            drawn = Triangle(*self.values).quantile(dice.share())
        elif self.law == "uniform":
            drawn = dice.between(first, second)
        else:
            drawn = dice.normal(first, second)
        # Rounded, so that the table of runs shows exactly the value that was used.
        return Fraction(round(drawn * _PLACES), _PLACES)

    def applied(self, scenario: Scenario, value_for: Callable[[str], Value], fixed: Collection[str] = ()) -> Scenario:
        """The auction with this variation made.

        Args:
            scenario: the auction.
            value_for: gives the value for a unit or an area, by its name.
            fixed: the units that keep their offers.
        """
        if self.what in OF_AREAS:
            areas = []
            for area in scenario.areas:
                if is_among((area.name,), self.where["area"]):
                    area = self._area(area, value_for(area.name))
                areas.append(area)
            return replace(scenario, areas=tuple(areas))
        if self.what == "unit_price_cap":
            return with_unit_caps(scenario, self._unit_caps(scenario, value_for))
        if self.what in OF_PAIRS:
            if self.what == "exempt":
                fixed = ()  # an exemption is not its holder's choice
            changed = replace(scenario, pairs=tuple(self._pairs(scenario, value_for, fixed)))
            if self.what == "withdrawn" and scenario.left:  # what is withdrawn did not leave for a cap
                not_withdrawn = self._pairs(replace(scenario, pairs=scenario.left), value_for, fixed)
                changed = replace(changed, left=tuple(not_withdrawn))
            return changed
        if self.what == "added":
            entrants = (pair for pair in self.entrants if value_for(pair.unit.name) is True)
            return replace(scenario, pairs=(*scenario.pairs, *entrants))
        value = value_for("")
        if self.what == "tier_bounds" or value == UNCHANGED:
            return scenario
        if self.what == "price_rule":
            return replace(scenario, price_rule=value)
        if self.what in CAPS:
            old_cap = getattr(scenario, self.what) or Fraction(0)
            with_cap = with_price_cap if self.what == "price_cap" else with_existing_cap
            return with_cap(scenario, self._price(old_cap, value))
        if self.what == "gbp_per_eur":
            rate = self.moved(scenario.gbp_per_eur or Fraction(0), value)
            return at_rate(scenario, max(_LEAST_RATE, rate))
        if self.what == "demand_mw":
            corners = [(self._kw(kw, value), price) for kw, price in scenario.curve.corners]
        else:
            corners = [(kw, self._price(price, value)) for kw, price in scenario.curve.corners]
        return replace(scenario, curve=Curve(tuple(corners)))

    def applied_to_rules(self, rules: RuleSet, value: Value) -> RuleSet:
        """The rule set with these tier bounds. One that has no bounds takes none, so cmc-v11 can stay the baseline."""
        if self.what != "tier_bounds" or value == UNCHANGED or not rules.tier_bounds or rules.tier_bounds == value:
            return rules
        bounds = "-".join(map(str, value)) or "none"
        description = f"A variation of {rules.name}, with tier bounds of {', '.join(map(str, value)) or 'no'} years"
        return replace(rules, name=f"{rules.name}-bounds-{bounds}", description=description, tier_bounds=value)

    def moved(self, old: Fraction, value: Fraction) -> Fraction:
        """An old figure once this value is set, added or multiplied by. It stops at zero."""
        if self.how == "set":
            new = value
        elif self.how == "add":
            new = old + value
        else:
            new = old * value
        return max(Fraction(0), new)

    def _kw(self, kw: int, value: Fraction) -> int:
        return round(self.moved(Fraction(kw, KW_PER_MW), value) * KW_PER_MW)

    def _price(self, price: Price, value: Fraction) -> Price:
        moved = self.moved(price, value)
        return price if moved == price else Fraction(cents(moved), 100)

    def _area(self, area: Area, value: Value) -> Area:
        if value == UNCHANGED:
            return area
        if self.what == "required_mw":
            return replace(area, required_kw=self._kw(area.required_kw, value))
        if area.maximum_kw is None and self.how != "set":
            return area
        return replace(area, maximum_kw=self._kw(area.maximum_kw or 0, value))

    def _unit_caps(self, scenario: Scenario, value_for: Callable[[str], Value]) -> dict[str, Price]:
        """The new cap of each unit that has a chosen pair. Only a cap that a unit has can be added to or scaled."""
        caps = {}
        for pair in filter(chosen(self.where, scenario.areas), scenario.pairs):
            old_cap = pair.unit.price_cap
            if old_cap is None and self.how != "set":
                continue
            value = value_for(pair.unit.name)
            if value != UNCHANGED:
                caps[pair.unit.name] = self._price(old_cap or Fraction(0), value)
        return caps

    def _pairs(self, scenario: Scenario, value_for: Callable[[str], Value], fixed: Collection[str]) -> Iterator[Pair]:
        is_chosen = chosen(self.where, scenario.areas)
        for name, offer in offers_by_unit(scenario):
            picked: list[Pair] = []
            others: list[Pair] = []
            for pair in offer:
                if name not in fixed and is_chosen(pair):
                    picked.append(pair)
                else:
                    others.append(pair)
            value: Value = value_for(name) if picked else UNCHANGED
            if value == UNCHANGED:
                yield from offer
            elif self.what == "price":
                pairs = [*others, *picked]
                prices = [*(pair.price for pair in others), *self._prices(picked, value)]
                caps = [self._cap(scenario, pair) for pair in pairs]
                yield from repriced(zip(pairs, prices, caps, strict=True))
            else:
                yield from others
                yield from self._changed(picked, value)

    def _prices(self, pairs: Sequence[Pair], value: Fraction) -> list[Price]:
        if self.how == "set":  # the first pair takes the price, and the rest keep their distance from it
            return [value + Fraction(cents(pair.price - pairs[0].price), 100) for pair in pairs]
        return [self._price(pair.price, value) for pair in pairs]

    def _cap(self, scenario: Scenario, pair: Pair) -> Price | None:
        """The most that a varied price may be. It may pass the existing cap, as a unit can be granted a higher one."""
        if self.hold_at_cap or pair.unit.price_cap is not None:
            return max(cap_of(scenario, pair), pair.price)
        return scenario.price_cap

    def _changed(self, pairs: Sequence[Pair], value: Value) -> Sequence[Pair]:
        if self.what == "withdrawn":
            return () if value else pairs
        if self.what in ("exempt", "flexible"):
            return [replace(pair, **{self.what: value}) for pair in pairs]
        if self.what == "years":
            return [replace(pair, years=int(value)) for pair in pairs]
        resized = [replace(pair, kw=self._kw(pair.kw, value)) for pair in pairs]
        return [pair for pair in resized if pair.kw]


def pairs_past_cap(before: Scenario, after: Scenario) -> int:
    """How many pairs were lifted above the caps that they had before."""
    offers_before = dict(offers_by_unit(before))
    lifted = 0
    for name, offer in offers_by_unit(after):
        old_offer = offers_before.get(name, offer)
        if len(old_offer) != len(offer):  # the pairs cannot be matched, so each is held to the old offer's dearest
            old_offer = [old_offer[-1]] * len(offer)
        for pair, old in zip(offer, old_offer, strict=True):
            if pair is not old and pair.price > old.price and pair.price > cap_of(after, old):
                lifted += 1
    return lifted
