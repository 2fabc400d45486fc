"""One thing that a study varies: which values it takes, and what each does to a scenario."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby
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

How: TypeAlias = Literal["set", "add", "scale"]
Law: TypeAlias = Literal["grid", "uniform", "normal", "triangular", "choice", "chance"]
Value: TypeAlias = Any  # a Fraction, a bool, a tuple of tier bounds, a price rule's name, or UNCHANGED

UNCHANGED = "unchanged"
OF_AREAS = ("required_mw", "maximum_mw")
OF_PAIRS = ("price", "mw", "years", "exempt", "flexible", "withdrawn")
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
        if self.what in OF_PAIRS:
            if self.what == "exempt":
                fixed = ()  # an exemption is not its holder's choice
            return replace(scenario, pairs=tuple(self._pairs(scenario, value_for, fixed)))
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
            return _with_cap(scenario, self.what, self._price(old_cap, value))
        if self.what == "gbp_per_eur":
            rate = self.moved(scenario.gbp_per_eur or Fraction(0), value)
            return _at_rate(scenario, max(_LEAST_RATE, rate))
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

    def _pairs(self, scenario: Scenario, value_for: Callable[[str], Value], fixed: Collection[str]) -> Iterator[Pair]:
        is_chosen = chosen(self.where, scenario.areas)
        for name, offer in _offers(scenario):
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
    offers_before = dict(_offers(before))
    lifted = 0
    for name, offer in _offers(after):
        old_offer = offers_before.get(name, offer)
        if len(old_offer) != len(offer):  # the pairs cannot be matched, so each is held to the old offer's dearest
            old_offer = [old_offer[-1]] * len(offer)
        for pair, old in zip(offer, old_offer, strict=True):
            if pair is not old and pair.price > old.price and pair.price > cap_of(after, old):
                lifted += 1
    return lifted


def _offers(scenario: Scenario) -> Iterator[tuple[str, list[Pair]]]:
    return ((name, list(offer)) for name, offer in groupby(scenario.pairs, lambda pair: pair.unit.name))


def _with_cap(scenario: Scenario, which: str, cap: Price) -> Scenario:
    """The auction with another `price_cap` or `existing_price_cap`. Offers come down to a lower one."""
    if which == "price_cap":
        changed = replace(scenario, price_cap=cap, curve=_capped_curve(scenario, cap))
    else:
        changed = replace(scenario, existing_price_cap=cap)

    def limit(pair: Pair) -> Price | None:
        if which == "price_cap":
            return cap
        is_above_old_cap = pair.price > (scenario.existing_price_cap or pair.price)
        has_own_cap = pair.unit.price_cap is not None or is_above_old_cap
        return cap if pair.kind == "existing" and not has_own_cap else None

    pairs: list[Pair] = []
    for _, offer in _offers(scenario):
        pairs += repriced((pair, pair.price, limit(pair)) for pair in offer)
    return replace(changed, pairs=tuple(pairs))


def _capped_curve(scenario: Scenario, cap: Price) -> Curve:
    """The demand curve under another price cap. Where it is flat at the old one, it follows the cap either way."""
    corners = []
    for kw, price in scenario.curve.corners:
        is_at_cap = scenario.price_cap is not None and price >= scenario.price_cap
        corners.append((kw, cap if is_at_cap else min(price, cap)))
    return Curve(tuple(corners))


def _at_rate(scenario: Scenario, rate: Fraction) -> Scenario:
    """The auction at another exchange rate. Sterling stays the same in sterling, but passes no cap that is in euro."""
    factor = (scenario.gbp_per_eur or rate) / rate
    pairs: list[Pair] = []
    for _, offer in _offers(scenario):
        if offer[0].unit.currency == "GBP":
            wanted = []
            for pair in offer:
                moved = converted(pair, factor)
                if has_passed_its_cap(scenario, pair):
                    cap = scenario.price_cap
                else:
                    cap = cap_of(scenario, replace(moved, price=pair.price))
                wanted.append((moved, moved.price, cap))
            offer = repriced(wanted)
        pairs += offer
    return replace(scenario, pairs=tuple(pairs), gbp_per_eur=rate)


def has_passed_its_cap(scenario: Scenario, pair: Pair) -> bool:
    """Whether a pair asks more than the cap stated for it. It is then taken to hold a higher one, in its currency."""
    return pair.price > cap_of(scenario, replace(pair, price=Fraction(0)))


def converted(pair: Pair, factor: Fraction) -> Pair:
    """A sterling pair, once a pound is worth `factor` times as many euro."""
    unit = replace(pair.unit, price_cap=_times(pair.unit.price_cap, factor))
    return replace(pair, unit=unit, price=pair.price * factor, cost=_times(pair.cost, factor))


def _times(price: Price | None, factor: Fraction) -> Price | None:
    return None if price is None else price * factor
