"""What a unit may bid: its costs and caps, and the levels and durations between which it chooses."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil
from typing import NamedTuple, TypeAlias

from auction.domain.bidders.caps import CENT, cap_of, kept_apart
from auction.domain.money import Price
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.study.costs import DEAREST, as_typed, is_within

STEP = 5_000  # euro per MW a year, between levels
LEAST_GAIN = 1_000  # euro: an owner changes a bid only to gain more than this

_MOST_LEVELS = 2_000


class Bid(NamedTuple):
    level: Price  # in whole euro cents
    years: int = MOST_YEARS  # no pair asks for more than it has in the scenario


Bids: TypeAlias = Mapping[str, Bid | None]  # by unit. One that is absent, or None, offers as the scenario has it


def cost_of(pair: Pair) -> Price:
    """What a MW needs each year of its offered duration, to break even."""
    return pair.price if pair.cost is None else pair.cost


def owners(scenario: Scenario) -> dict[str, list[str]]:
    """Each participant's units, both in order of name. A unit with no participant stands for itself."""
    participants = {unit.participant for unit in scenario.units.values()}
    found: dict[str, list[str]] = {}
    for name, unit in scenario.units.items():
        found.setdefault(unit.participant or (f"{name} (unit)" if name in participants else name), []).append(name)
    return dict(sorted(found.items()))


def owner_named(scenario: Scenario, name: str) -> str:
    """The participant that a user means, in any letter case."""
    known = owners(scenario)
    alike = [owner for owner in known if owner.casefold() == name.strip().casefold()]
    if name not in known and len(alike) != 1:
        raise InputError(Problem(f"unknown participant '{name}'", suggest(name, known)))
    return name if name in known else alike[0]


def pairs_of(scenario: Scenario, unit: str) -> list[Pair]:
    return [pair for pair in scenario.pairs if pair.unit.name == unit]


def offer_for(scenario: Scenario, written: Sequence[Pair], bid: Bid | None) -> list[Pair]:
    """A unit's pairs under a bid. Each keeps its cost, which would otherwise follow its price."""
    if bid is None:
        return list(written)
    prices = kept_apart(min(max(cost_of(pair), bid.level), cap_of(scenario, pair)) for pair in written)
    return [
        replace(pair, price=price, years=min(pair.years, bid.years), cost=cost_of(pair))
        for pair, price in zip(written, prices, strict=True)
    ]


def at_cap(scenario: Scenario, unit: str) -> Bid:
    """The bid in which every pair of a unit asks its cap."""
    return Bid(ceil(max(cap_of(scenario, pair) for pair in pairs_of(scenario, unit)) / CENT) * CENT)


@dataclass(frozen=True)
class Choices:
    """The bids that are open to units. Lists come in the order that settles ties: lowest level, then longest."""

    step: Price
    shorter: tuple[int, ...]  # the durations that a unit may bid besides its own, falling

    @staticmethod
    def of(step: object = STEP, free_durations: bool = False, rule_sets: Iterable[RuleSet] = ()) -> Choices:
        """From figures as a user gives them."""
        if not is_within(step, 0.01, DEAREST) or as_typed(step) % CENT:
            raise InputError(Problem(f"the step is {step}", "give €/MW/year in whole cents, above zero, such as 5000"))
        shorter = {1, 5, *(bound for rules in rule_sets for bound in rules.tier_bounds)} if free_durations else set()
        return Choices(as_typed(step), tuple(sorted(shorter, reverse=True)))

    def levels(self, scenario: Scenario, units: Iterable[str]) -> list[Price]:
        caps = {at_cap(scenario, unit).level for unit in units}
        top = max(caps, default=Fraction(0))
        if (count := ceil(top / self.step)) > _MOST_LEVELS:
            message = f"a step of {float(self.step):,g} makes {count:,} levels up to a cap of {float(top):,.0f}"
            raise InputError(Problem(message, f"give a step of {ceil(top / _MOST_LEVELS):,} or more"))
        return sorted({*(k * self.step for k in range(count)), *caps})

    def for_unit(self, scenario: Scenario, unit: str) -> list[Bid]:
        own = max(pair.years for pair in pairs_of(scenario, unit))
        durations = [MOST_YEARS, *(years for years in self.shorter if years < own)]
        return [Bid(level, years) for level in self.levels(scenario, [unit]) for years in durations]

    def unit_moves(self, scenario: Scenario, unit: str) -> list[Bids]:
        """Each bid of one unit, and last its offer as the scenario has it."""
        return [{unit: bid} for bid in (*self.for_unit(scenario, unit), None)]

    def joint_moves(self, scenario: Scenario, units: Sequence[str], bids: Bids) -> list[Bids]:
        """All these units at one level. Each keeps the duration that it has in `bids`."""
        years = {unit: bid.years if (bid := bids.get(unit)) else MOST_YEARS for unit in units}
        return [{unit: Bid(level, years[unit]) for unit in units} for level in self.levels(scenario, units)]
