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
from auction.domain.offers import Pair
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
        low, likely, high = map(float, self)
        if share * (high - low) < likely - low:
            return low + sqrt(share * (high - low) * (likely - low))
        return high - sqrt((1 - share) * (high - low) * (high - likely))


class Belief(NamedTuple):
    """Of one group of rivals. None leaves a thing to earlier beliefs, or else as the offers table has it."""

    where: Where
    price: Triangle | None = None  # of a unit's first pair. The rest keep their distance from it
    takes_part: Fraction | None = None
    inflexible: Fraction | None = None
    exempt: Fraction | None = None


@dataclass(frozen=True)
class Beliefs:
    rows: tuple[Belief, ...]
    bidder: str = ""  # the participant whose offers are known
    common_spread: Fraction = Fraction(0)  # the most by which all rivals' prices move together, as a share

    @property
    def is_random(self) -> bool:
        return bool(self.common_spread) or any(
            (row.price is not None and row.price.low < row.price.high)
            or any(0 < (getattr(row, chance) or 0) < 1 for chance in CHANCES)
            for row in self.rows
        )

    def common_move(self, share: float) -> float:
        """The factor on every rival's price, at this quantile."""
        return round(Triangle(1 - self.common_spread, Fraction(1), 1 + self.common_spread).quantile(share), 6)

    def central(self, scenario: Scenario) -> Scenario:
        """Each rival at its likely price, and on the likelier side of each chance. At evens, it is yes."""
        return self.drawn(scenario, None, 1)

    def drawn(self, scenario: Scenario, luck: Luck | None, common: float, fixed: Collection[str] = ()) -> Scenario:
        """One auction. The `fixed` units, and the bidder's, stay as they are."""
        tests = [chosen(row.where, scenario.areas) for row in self.rows]
        pairs: list[Pair] = []
        assumed = set()
        for unit, group in groupby(scenario.pairs, lambda pair: pair.unit):
            if unit.name in fixed or (self.bidder and unit.participant == self.bidder):
                pairs += group
                continue
            offer = [(pair, self._of([test(pair) for test in tests])) for pair in group]
            pairs += repriced(_offer(scenario, offer, luck and luck(unit.name), common))
            assumed.add(unit.name)
        said = scenario.description if ASSUMED in scenario.description else f"{scenario.description} {ASSUMED}".strip()
        return replace(scenario, pairs=tuple(pairs), assumed=scenario.assumed | assumed, description=said)

    def _of(self, meets: list[bool]) -> Belief:
        """A later row overrides an earlier one, in the cells that it fills."""
        cells = zip(*(row[1:] for row, met in zip(self.rows, meets, strict=True) if met), strict=True)
        return Belief({}, *(next((cell for cell in reversed(column) if cell is not None), None) for column in cells))


def _offer(
    scenario: Scenario, offer: list[tuple[Pair, Belief]], throw: Callable[[], float] | None, common: float
) -> Iterator[tuple[Pair, Price, Price]]:
    """A unit's throws serve all its pairs, and are made whatever is believed, so that an edit moves no other draw."""
    share, *throws = (throw() if throw else 0.5 for _ in range(1 + len(CHANCES)))
    firsts: dict[Triangle, Price] = {}
    for pair, belief in offer:
        takes_part, inflexible, exempt = (
            None if chance is None else chance > 0 and thrown <= chance
            for thrown, chance in zip(throws, belief[2:], strict=True)
        )
        if takes_part is False:
            continue
        price = pair.price
        if (span := belief.price) is not None:
            first = Fraction(round(span.quantile(share))) if throw and span.low < span.high else span.likely
            price += first - firsts.setdefault(span, pair.price)
        if common != 1:
            price = Fraction(round(float(price) * common))
        flexible = pair.flexible if inflexible is None else not inflexible
        exempt = pair.exempt if exempt is None else exempt and pair.years > 1
        if (flexible, exempt) != (pair.flexible, pair.exempt):
            pair = replace(pair, flexible=flexible, exempt=exempt)
        yield pair, price, cap_of(scenario, pair)
