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
Value: TypeAlias = Any  # a Fraction, a bool, a tuple of tier bounds, or UNCHANGED

UNCHANGED = "unchanged"
OF_AREAS = ("required_mw", "maximum_mw")
OF_PAIRS = ("price", "mw", "years", "exempt", "flexible", "withdrawn")
CAPS = ("price_cap", "existing_price_cap")

_PLACES = 10**6
_LEAST_RATE = Fraction(1, 100)


@dataclass(frozen=True)
class Variation:
    name: str  # of its column in the table of runs
    what: str
    how: How
    law: Law
    values: tuple[Value, ...]  # those of a grid or a choice; else the law's parameters
    each: bool = False  # every unit or area has a draw of its own
    where: Where = field(default_factory=dict)
    entrants: tuple[Pair, ...] = ()
    # The repr of the fields above names saved runs, so those below stay out of it: see `Study.digest`.
    from_year: int = field(default=1, repr=False)  # in consecutive auctions
    every_year: bool = field(default=False, repr=False)  # it applies once more in each later year
    hold_at_cap: bool = field(default=False, repr=False)

    @property
    def is_axis(self) -> bool:
        """A variation with one value is a premise of the study, and no axis of its grid."""
        return self.law == "grid" and len(self.values) > 1

    def times(self, year: int) -> int:
        """How often it applies to the auction of this year."""
        return max(0, year - self.from_year + 1) if self.every_year else int(year >= self.from_year)

    def draw(self, dice: Dice) -> Value:
        if self.law == "choice":
            return dice.pick(self.values)
        if self.law == "chance":
            return dice.chance(float(self.values[0]))
        first, second, *_ = map(float, self.values)
        if self.what == "years":
            return Fraction(dice.whole(int(first), int(second)))
        if self.law == "triangular":
            drawn = Triangle(*self.values).quantile(dice.share())
        else:
            drawn = dice.between(first, second) if self.law == "uniform" else dice.normal(first, second)
        # Rounded, so that the table of runs shows exactly the value that was used.
        return Fraction(round(drawn * _PLACES), _PLACES)

    def applied(self, scenario: Scenario, value_for: Callable[[str], Value], fixed: Collection[str] = ()) -> Scenario:
        """`value_for` gives the value for a unit or an area by its name. The `fixed` units keep their offers."""
        if self.what in OF_AREAS:
            areas = (
                self._area(area, value_for(area.name)) if is_among((area.name,), self.where["area"]) else area
                for area in scenario.areas
            )
            return replace(scenario, areas=tuple(areas))
        if self.what in OF_PAIRS:
            # An exemption is not its holder's choice.
            return replace(
                scenario, pairs=tuple(self._pairs(scenario, value_for, () if self.what == "exempt" else fixed))
            )
        if self.what == "added":
            entrants = (pair for pair in self.entrants if value_for(pair.unit.name) is True)
            return replace(scenario, pairs=(*scenario.pairs, *entrants))
        value = value_for("")
        if self.what == "tier_bounds" or value == UNCHANGED:
            return scenario
        if self.what in CAPS:
            return _with_cap(scenario, self.what, self._price(getattr(scenario, self.what) or Fraction(0), value))
        if self.what == "gbp_per_eur":
            return _at_rate(scenario, max(_LEAST_RATE, self.moved(scenario.gbp_per_eur or Fraction(0), value)))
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

    def moved(self, old: Fraction, value: Fraction) -> Fraction:
        return max(Fraction(0), value if self.how == "set" else old + value if self.how == "add" else old * value)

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
                (picked if name not in fixed and is_chosen(pair) else others).append(pair)
            if not picked or (value := value_for(name)) == UNCHANGED:
                yield from offer
            elif self.what == "price":
                prices = [*(pair.price for pair in others), *self._prices(picked, value)]
                caps = (self._cap(scenario, pair) for pair in (*others, *picked))
                yield from repriced(zip((*others, *picked), prices, caps, strict=True))
            else:
                yield from (*others, *self._changed(picked, value))

    def _prices(self, pairs: Sequence[Pair], value: Fraction) -> list[Price]:
        if self.how == "set":  # the first pair takes the price, and the rest keep their distance from it
            return [value + Fraction(cents(pair.price - pairs[0].price), 100) for pair in pairs]
        return [self._price(pair.price, value) for pair in pairs]

    def _cap(self, scenario: Scenario, pair: Pair) -> Price | None:
        """A unit may be granted a cap above the existing cap, so a study may pass that. It never passes the others."""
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
        return [replace(pair, kw=kw) for pair in pairs if (kw := self._kw(pair.kw, value))]


def pairs_past_cap(before: Scenario, after: Scenario) -> int:
    """How many pairs were lifted above the caps that they had."""
    written, lifted = dict(_offers(before)), 0
    for name, offer in _offers(after):
        was = written.get(name, offer)
        for pair, old in zip(offer, was if len(was) == len(offer) else was[-1:] * len(offer), strict=True):
            lifted += pair is not old and pair.price > old.price and pair.price > cap_of(after, old)
    return lifted


def _offers(scenario: Scenario) -> Iterator[tuple[str, list[Pair]]]:
    return ((name, list(offer)) for name, offer in groupby(scenario.pairs, lambda pair: pair.unit.name))


def _with_cap(scenario: Scenario, which: str, cap: Price) -> Scenario:
    """Offers come down to a lower cap. Where the demand curve is flat at the price cap, it follows that either way."""
    if which == "price_cap":
        old, corners = scenario.price_cap, scenario.curve.corners
        curve = Curve(tuple((kw, cap if old is not None and p >= old else min(p, cap)) for kw, p in corners))
        changed = replace(scenario, price_cap=cap, curve=curve)
    else:
        changed = replace(scenario, existing_price_cap=cap)

    def limit(pair: Pair) -> Price | None:
        has_own = pair.unit.price_cap is not None or pair.price > (scenario.existing_price_cap or pair.price)
        return cap if which == "price_cap" or (pair.kind == "existing" and not has_own) else None

    offers = (repriced((pair, pair.price, limit(pair)) for pair in offer) for _, offer in _offers(scenario))
    return replace(changed, pairs=tuple(pair for offer in offers for pair in offer))


def _at_rate(scenario: Scenario, rate: Fraction) -> Scenario:
    """Sterling prices, costs and caps stay the same in sterling, but no price passes a cap that is set in euro."""
    factor = (scenario.gbp_per_eur or rate) / rate
    pairs: list[Pair] = []
    for _, offer in _offers(scenario):
        if (unit := offer[0].unit).currency == "GBP":
            unit = replace(unit, price_cap=unit.price_cap and unit.price_cap * factor)
            moved = [replace(pair, unit=unit, cost=pair.cost and pair.cost * factor) for pair in offer]
            offer = repriced((pair, pair.price * factor, cap_of(scenario, pair)) for pair in moved)
        pairs += offer
    return replace(scenario, pairs=tuple(pairs), gbp_per_eur=rate)
