"""Auctions that are built to make a solver branch. Each has one difficulty, and resembles no market.

Every pair is inflexible and for one year, and demand is flat, so that nothing else is in the way.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from auction.domain.areas import Area, chains
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario
from auction.study.draws.dice import Dice
from auction.study.synthetic import fleet
from auction.study.synthetic.fleet import DUBLIN, EXISTING_CAP, NORTH, REST

WORTH = 40_000  # the height of the demand curve
_ZONES = (DUBLIN, REST, NORTH)


class _TwoPairOffer(NamedTuple):
    """The offer that every copy of a unit makes."""

    zone: str
    first_kw: int
    second_kw: int
    price: int  # of the first pair


def identical(dice: Dice, pairs: int) -> Scenario:
    """An auction in which each zone must cover its requirement from many copies of a few units.

    A unit has two pairs, so that presolve cannot merge its copies into one count, and every branch has many mirror
    images.
    """
    designs = []
    for _ in range(3):
        for zone in _ZONES:
            design = _TwoPairOffer(
                zone=zone,
                first_kw=100 * dice.whole(200, 900),
                second_kw=100 * dice.whole(50, 300),
                price=dice.whole(50_000, 50_200),
            )
            designs.append(design)

    offers = []
    for number in range(ceil(pairs / 2)):
        design = designs[number % len(designs)]
        offers.append(_pair(number, design.zone, design.first_kw, design.price))
        offers.append(_pair(number, design.zone, design.second_kw, design.price + 50))
    return _covering(dice, offers[:pairs], [Area(zone) for zone in _ZONES])


def crowded(dice: Dice, pairs: int) -> Scenario:
    """An auction with every pair at the cap, so that each zone is a subset sum: the fewest kW that cover it."""
    offers = []
    for number in range(pairs):
        zone = _ZONES[number % len(_ZONES)]
        offers.append(_pair(number, zone, dice.whole(5_000, 60_000), EXISTING_CAP))
    return _covering(dice, offers, [Area(zone) for zone in _ZONES])


def nested(dice: Dice, pairs: int) -> Scenario:
    """An auction whose areas are halved until each has about a dozen pairs, with a binding requirement in every one.

    Each small area leaves a small gap, and a search that does not take them apart multiplies their trees.
    """
    innermost = list(fleet.TWO_ZONES)
    areas = list(innermost)
    while len(innermost) * 12 < pairs and len(innermost) < 64:
        innermost = fleet.halved(innermost)
        areas += innermost

    offers = []
    for number in range(pairs):
        area = innermost[number % len(innermost)]
        kw = KW_PER_MW * dice.whole(10, 100)
        price = dice.whole(50_000, 52_000)
        offers.append(_pair(number, area.name, kw, price))
    return _covering(dice, offers, areas)


def knapsack(dice: Dice, pairs: int) -> Scenario:
    """An auction in which about half of the pairs fit under a maximum: a knapsack of the class called profit ceiling.

    Each pair adds a euro to welfare for each kW of its size, rounded up to 3 MW. Welfare thus moves in steps, and the
    LP bound lies between two of them. Prices are rounded to the cent, which hides the steps from presolve.
    """
    offers = []
    for number in range(pairs):
        kw = 100 * dice.whole(20, 1_000)
        welfare = 3_000 * ceil(kw / 3_000)
        price = round(WORTH - Fraction(welfare * KW_PER_MW, kw), 2)
        offers.append(_pair(number, "Island", kw, price))

    offered_kw = sum(pair.kw for pair in offers)
    maximum_kw = 100 * round(offered_kw * dice.between(0.4, 0.6) / 100)
    return _with_flat_demand(offers, [Area("Island", maximum_kw=maximum_kw)])


HARD: dict[str, Callable[[Dice, int], Scenario]] = {
    "hard-identical": identical,
    "hard-cap": crowded,
    "hard-deep": nested,
    "hard-knapsack": knapsack,
}


def _pair(number: int, area: str, kw: int, price: int | Fraction) -> Pair:
    return Pair(Unit(f"UNIT-{number + 1:04}", area), kw, Fraction(price), flexible=False)


def _covering(dice: Dice, offers: Sequence[Pair], areas: Sequence[Area]) -> Scenario:
    """An auction whose areas each require about half of what is offered there, and a greater share than inner ones."""
    around = chains(areas)
    offered_kw = {area.name: 0 for area in areas}
    for pair in offers:
        for area in around[pair.unit.area]:
            offered_kw[area.name] += pair.kw

    constrained = []
    for area in areas:
        depth = len(around[area.name])
        share = dice.between(0.5, 0.52) - 0.01 * depth
        constrained.append(replace(area, required_kw=round(offered_kw[area.name] * share)))
    return _with_flat_demand(offers, constrained)


def _with_flat_demand(offers: Sequence[Pair], areas: Sequence[Area]) -> Scenario:
    offered_kw = sum(pair.kw for pair in offers)
    corner = (offered_kw, Fraction(WORTH))
    return fleet.scenario_of(offers, areas, Curve((corner,)))
