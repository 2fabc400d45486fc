"""What a unit may bid: its costs and caps, and the levels and durations between which it chooses.

Pairs of one unit that would share a price stand a cent apart.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from auction.domain.bidders.caps import CENT, at_price, cap_of, kept_apart, staying
from auction.domain.money import Price
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.question import check
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.study import options
from auction.study.costs import as_typed

STEP: int = options.STEP.default  # euro per MW a year, between levels
LEAST_GAIN = 1_000  # euro: an owner changes a bid only to gain more than this

_MOST_LEVELS = 2_000

_unit_name = attrgetter("unit.name")  # of a pair


class Bid(NamedTuple):
    """What a unit asks. Each of its pairs asks the level, held between that pair's cost and its cap."""

    level: Price  # in whole euro cents
    years: int = MOST_YEARS  # no pair asks for more than it has in the scenario


@dataclass(frozen=True)
class ExplicitOffer:
    """A unit's whole offer, in place of the scenario's and held to no cap or cost. With no pairs, it stays out.

    The pairs come in rising price. Each has its own cost, and the duration over which its margin runs.
    """

    pairs: tuple[Pair, ...]
    years: int = MOST_YEARS  # no pair asks for a longer contract. After it, a pair earns the replacement price

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Of numbers alone, so that it is the same in every process."""
        return hash((self.years, *[pair.price for pair in self.pairs]))

    def as_asked(self) -> list[Pair]:
        """The pairs as the auction sees them, each with the contract that it asks for."""
        return [pair if pair.years <= self.years else replace(pair, years=self.years) for pair in self.pairs]


Bids: TypeAlias = Mapping[str, Bid | None]  # by unit. One that is absent, or None, offers as the scenario has it
Offers: TypeAlias = Mapping[str, Bid | ExplicitOffer | None]  # the same, where a unit may state any offer


def cost_of(pair: Pair) -> Price:
    """What a MW needs each year of its offered duration, to break even."""
    return pair.price if pair.cost is None else pair.cost


def owners(scenario: Scenario) -> dict[str, list[str]]:
    """Each participant's units, both in order of name. A unit with no participant stands for itself."""
    participants = {unit.participant for unit in scenario.units.values()}
    units_by_owner: dict[str, list[str]] = {}
    for name, unit in scenario.units.items():
        if unit.participant:
            owner = unit.participant
        elif name in participants:
            owner = f"{name} (unit)"
        else:
            owner = name
        units_by_owner.setdefault(owner, []).append(name)
    return dict(sorted(units_by_owner.items()))


def owner_named(scenario: Scenario, name: str) -> str:
    """The participant of a scenario that a user means by a name, in any letter case."""
    known = owners(scenario)
    if name in known:
        return name
    alike = [owner for owner in known if owner.casefold() == name.strip().casefold()]
    if len(alike) != 1:
        raise InputError(Problem(f"unknown participant '{name}'", suggest(name, known)))
    return alike[0]


def pairs_of(scenario: Scenario, unit: str) -> list[Pair]:
    """A unit's offer as the scenario has it, the cheapest pair first."""
    start = bisect_left(scenario.pairs, unit, key=_unit_name)
    stop = bisect_right(scenario.pairs, unit, lo=start, key=_unit_name)
    return list(scenario.pairs[start:stop])


def biddable(scenario: Scenario, written: Sequence[Pair]) -> Sequence[Pair]:
    """A unit's `written` pairs that a bid offers: all before the first whose cap in a `scenario` is too low."""
    return staying(scenario, written, [cap_of(scenario, pair) for pair in written])


def left_out_of_bids(scenario: Scenario, units: Iterable[str]) -> list[Pair]:
    """The pairs of some `units` of a `scenario` that no bid offers."""
    left_out = []
    for unit in units:
        written = pairs_of(scenario, unit)
        left_out += written[len(biddable(scenario, written)) :]
    return left_out


def explicit_offer(scenario: Scenario, written: Sequence[Pair], bid: Bid | None) -> ExplicitOffer:
    """The offer that a bid makes. No pair is offered below its cost for want of a higher cap.

    Args:
        scenario: the auction, for its caps.
        written: the unit's pairs as the scenario has them.
        bid: what it asks. None leaves its offer as it is.
    """
    if bid is None:
        return ExplicitOffer(tuple(written))

    offered = biddable(scenario, written)
    wanted = []
    for pair in offered:
        no_less_than_cost = max(cost_of(pair), bid.level)
        wanted.append(min(no_less_than_cost, cap_of(scenario, pair)))

    prices = kept_apart(wanted)
    pairs = [at_price(pair, price) for pair, price in zip(offered, prices, strict=True)]
    return ExplicitOffer(tuple(pairs), bid.years)


def offer_for(scenario: Scenario, written: Sequence[Pair], bid: Bid | None) -> list[Pair]:
    """The pairs of `explicit_offer`, as the auction sees them, for `written` pairs of a `scenario` under a `bid`."""
    return explicit_offer(scenario, written, bid).as_asked()


class OffersByBid:
    """The offers that bids make in one scenario. Each is worked out once."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._offers: dict[tuple[str, tuple[int, int], int], ExplicitOffer] = {}

    def of_unit(self, unit: str, bid: Bid) -> ExplicitOffer:
        """The offer that a unit makes under a bid."""
        key = (unit, bid.level.as_integer_ratio(), bid.years)  # quicker to hash than a fraction
        if key not in self._offers:
            self._offers[key] = explicit_offer(self._scenario, pairs_of(self._scenario, unit), bid)
        return self._offers[key]


def at_cap(scenario: Scenario, unit: str) -> Bid:
    """The bid in which every pair of a unit asks its cap in this scenario."""
    highest_cap = max(cap_of(scenario, pair) for pair in pairs_of(scenario, unit))
    return Bid(ceil(highest_cap / CENT) * CENT)


@dataclass(frozen=True)
class Choices:
    """The bids that are open to units. Lists come in the order that settles ties: lowest level, then longest."""

    step: Price
    shorter: tuple[int, ...]  # the durations that a unit may bid besides its own, falling

    @staticmethod
    def of(step: object = STEP, free_durations: bool = False, rule_sets: Iterable[RuleSet] = ()) -> Choices:
        """The choices, from figures as a user gives them.

        Args:
            step: between levels, in €/MW/year.
            free_durations: whether a unit may also bid one year, five years, or the bound of a tier.
            rule_sets: those whose tiers' bounds count.
        """
        check((options.STEP, step))
        if as_typed(step) % CENT:
            raise InputError(Problem(f"the step is {step}", "give €/MW/year in whole cents, above zero, such as 5000"))

        shorter: set[int] = set()
        if free_durations:
            shorter = {1, 5}
            for rules in rule_sets:
                shorter.update(rules.tier_bounds)
        return Choices(as_typed(step), tuple(sorted(shorter, reverse=True)))

    def levels(self, scenario: Scenario, units: Iterable[str]) -> list[Price]:
        """The caps that these units have in a scenario, and each multiple of the step below the highest, rising."""
        caps = frozenset([at_cap(scenario, unit).level for unit in units])
        return list(_levels(self.step, caps))

    def for_unit(self, scenario: Scenario, unit: str) -> list[Bid]:
        """Every bid of one unit of a scenario: each level, at each duration."""
        longest = max(pair.years for pair in pairs_of(scenario, unit))
        durations = [MOST_YEARS] + [years for years in self.shorter if years < longest]
        return [Bid(level, years) for level in self.levels(scenario, [unit]) for years in durations]

    def unit_moves(self, scenario: Scenario, unit: str) -> list[Bids]:
        """Each bid of one unit, and last its offer as the scenario has it."""
        return [{unit: bid} for bid in (*self.for_unit(scenario, unit), None)]

    def joint_moves(self, scenario: Scenario, units: Sequence[str], bids: Bids) -> list[Bids]:
        """For each level, the move that puts several units at it.

        Args:
            scenario: the auction, for its caps.
            units: those that move together.
            bids: as they stand. Each unit keeps the duration that it has here.
        """
        years = {}
        for unit in units:
            bid = bids.get(unit)
            years[unit] = MOST_YEARS if bid is None else bid.years

        moves: list[Bids] = []
        for level in self.levels(scenario, units):
            moves.append({unit: Bid(level, years[unit]) for unit in units})
        return moves


@lru_cache(maxsize=64)  # every draw and every round asks for the same few
def _levels(step: Price, caps: frozenset[Price]) -> list[Price]:
    highest_cap = max(caps, default=Fraction(0))
    steps = ceil(highest_cap / step)
    if steps > _MOST_LEVELS:
        message = f"a step of {float(step):,g} makes {steps:,} levels up to a cap of {float(highest_cap):,.0f}"
        raise InputError(Problem(message, f"give a step of {ceil(highest_cap / _MOST_LEVELS):,} or more"))
    multiples = {number * step for number in range(steps)}
    return sorted(multiples | caps)
