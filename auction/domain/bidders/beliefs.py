"""What a bidder believes of its rivals, and the offers that follow from one throw of the dice."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from math import sqrt
from typing import NamedTuple, TypeAlias

from auction.domain.bidders.caps import cap_of, repriced
from auction.domain.bidders.selectors import Where, chosen
from auction.domain.money import Price
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario

Luck: TypeAlias = Callable[[str], Callable[[], float]]  # for a unit's name, its own stream of numbers from 0 to 1

CHANCES = ("takes_part", "inflexible", "exempt")
ASSUMED = "Rivals' prices are assumed: they come from beliefs, and are no one's offers."


class Triangle(NamedTuple):
    """A triangular distribution: never outside its ends, and most often near `likely`."""

    low: Fraction
    likely: Fraction
    high: Fraction

    def quantile(self, share: float) -> float:
        """The value that this share of throws falls below."""
        low, likely, high = map(float, self)
        if share * (high - low) < likely - low:
            return low + sqrt(share * (high - low) * (likely - low))
        return high - sqrt((1 - share) * (high - low) * (high - likely))


class Belief(NamedTuple):
    """A belief about one group of rivals. None leaves a thing to earlier beliefs, or else to the offers table."""

    where: Where
    price: Triangle | None = None  # of a unit's first pair. The rest keep their distance from it
    takes_part: Fraction | None = None
    inflexible: Fraction | None = None
    exempt: Fraction | None = None

    @property
    def is_random(self) -> bool:
        """Whether it leaves anything to chance."""
        if self.price is not None and self.price.low < self.price.high:
            return True
        chances = [getattr(self, name) for name in CHANCES]
        return any(chance is not None and 0 < chance < 1 for chance in chances)

    def over(self, earlier: Belief) -> Belief:
        """This belief, with an earlier one in the cells that it leaves empty."""
        return Belief(
            where={},
            price=earlier.price if self.price is None else self.price,
            takes_part=earlier.takes_part if self.takes_part is None else self.takes_part,
            inflexible=earlier.inflexible if self.inflexible is None else self.inflexible,
            exempt=earlier.exempt if self.exempt is None else self.exempt,
        )


class _Throws(NamedTuple):
    """A unit's luck: a number from 0 to 1 for each thing that may be believed of it."""

    price: float
    takes_part: float
    inflexible: float
    exempt: float


@dataclass(frozen=True)
class Beliefs:
    """All that a bidder believes of its rivals. A later row overrides an earlier one, in the cells that it fills."""

    rows: tuple[Belief, ...]
    bidder: str = ""  # the participant whose offers are known
    common_spread: Fraction = Fraction(0)  # the most by which all rivals' prices move together, as a share

    @property
    def is_random(self) -> bool:
        """Whether they leave anything to chance."""
        return bool(self.common_spread) or any(row.is_random for row in self.rows)

    def common_move(self, share: float) -> float:
        """The factor on every rival's price, at this quantile."""
        factors = Triangle(1 - self.common_spread, Fraction(1), 1 + self.common_spread)
        return round(factors.quantile(share), 6)

    def central(self, scenario: Scenario) -> Scenario:
        """The auction with each rival at its likely price, and on the likelier side of each chance. At evens, yes."""
        return self.drawn(self.with_unknown_costs(scenario), None, 1)

    def with_unknown_costs(self, scenario: Scenario, fixed: Collection[str] = ()) -> Scenario:
        """A `scenario` in which no price that beliefs will set is taken for a cost. `fixed` units stay as they are."""
        selections = [chosen(row.where, scenario.areas) for row in self.rows if row.price is not None]
        pairs = []
        for pair in scenario.pairs:
            is_believed = self._is_rival(pair.unit, fixed) and any(selects(pair) for selects in selections)
            pairs.append(replace(pair, cost_is_unknown=True) if is_believed and pair.cost is None else pair)
        return replace(scenario, pairs=tuple(pairs))

    def _is_rival(self, unit: Unit, fixed: Collection[str]) -> bool:
        is_bidders = bool(self.bidder) and unit.participant == self.bidder
        return unit.name not in fixed and not is_bidders

    def drawn(self, scenario: Scenario, luck: Luck | None, common: float, fixed: Collection[str] = ()) -> Scenario:
        """One auction that these beliefs allow.

        Args:
            scenario: the offers as written.
            luck: each unit's random numbers, or None for what is likeliest.
            common: the factor on every rival's price.
            fixed: the names of units that stay as they are. So do the bidder's.
        """
        selected = [(row, chosen(row.where, scenario.areas)) for row in self.rows]
        pairs: list[Pair] = []
        assumed = set()
        for name, written in groupby(scenario.pairs, lambda pair: pair.unit.name):
            unit = scenario.units[name]
            if not self._is_rival(unit, fixed):
                pairs += written
                continue
            offer = [(pair, _belief_about(pair, selected)) for pair in written]
            throw = luck(unit.name) if luck else None
            pairs += repriced(_offer(scenario, offer, throw, common))
            assumed.add(unit.name)

        description = scenario.description
        if ASSUMED not in description:
            description = f"{description} {ASSUMED}".strip()
        return replace(scenario, pairs=tuple(pairs), assumed=scenario.assumed | assumed, description=description)


def _belief_about(pair: Pair, rows: list[tuple[Belief, Callable[[Pair], bool]]]) -> Belief:
    """All the rows that select a pair, as one belief."""
    belief = Belief({})
    for row, selects in rows:
        if selects(pair):
            belief = row.over(belief)
    return belief


def _offer(
    scenario: Scenario, offer: list[tuple[Pair, Belief]], throw: Callable[[], float] | None, common: float
) -> Iterator[tuple[Pair, Price, Price]]:
    """Each pair of a unit that takes part, with the price wanted for it and its cap.

    A unit's throws serve all its pairs, and are made whatever is believed, so that an edit moves no other draw.
    """
    throws = _Throws(*(throw() if throw else 0.5 for _ in _Throws._fields))
    first_written: dict[Triangle, Price] = {}  # the written price of the first pair under each belief
    for pair, belief in offer:
        if belief.takes_part is not None and not _comes_up(belief.takes_part, throws.takes_part):
            continue

        price = pair.price
        if belief.price is not None:
            first_believed = belief.price.likely
            if throw and belief.price.low < belief.price.high:
                first_believed = Fraction(round(belief.price.quantile(throws.price)))
            price += first_believed - first_written.setdefault(belief.price, pair.price)
        if common != 1:
            price = Fraction(round(float(price) * common))

        pair = _with_terms(pair, belief, throws)
        yield pair, price, cap_of(scenario, pair)


def _with_terms(pair: Pair, belief: Belief, throws: _Throws) -> Pair:
    """A pair, as flexible and as exempt as its unit's luck makes it."""
    flexible = pair.flexible
    if belief.inflexible is not None:
        flexible = not _comes_up(belief.inflexible, throws.inflexible)
    exempt = pair.exempt
    if belief.exempt is not None:
        exempt = _comes_up(belief.exempt, throws.exempt) and pair.years > 1
    if flexible == pair.flexible and exempt == pair.exempt:
        return pair
    return replace(pair, flexible=flexible, exempt=exempt)


def _comes_up(chance: Fraction, thrown: float) -> bool:
    """Whether a throw is at most a chance above zero. Whole numbers are as exact as fractions, and quicker."""
    numerator, denominator = thrown.as_integer_ratio()
    return chance.numerator > 0 and numerator * chance.denominator <= chance.numerator * denominator
