"""Auctions that are built to make a solver branch. Each has one difficulty, and resembles no market.

Every pair is inflexible and for one year, and demand is flat, so that nothing else is in the way.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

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


def identical(dice: Dice, pairs: int) -> Scenario:
    """Each zone must cover its requirement from a few designs of unit. A unit has two pairs, so that presolve cannot
    merge its copies into one count, and every branch has many mirror images."""
    designs = [
        (zone, 100 * dice.whole(200, 900), 100 * dice.whole(50, 300), dice.whole(50_000, 50_200))
        for _ in range(3)
        for zone in _ZONES
    ]
    offers = []
    for n in range(pairs):
        zone, first_kw, second_kw, price = designs[n // 2 % len(designs)]
        offers.append(_pair(n // 2, zone, second_kw, price + 50) if n % 2 else _pair(n // 2, zone, first_kw, price))
    return _covering(dice, offers, [Area(zone) for zone in _ZONES])


def crowded(dice: Dice, pairs: int) -> Scenario:
    """Every pair is at the cap, so each zone is a subset sum: the fewest kW that cover its requirement."""
    offers = [_pair(n, _ZONES[n % len(_ZONES)], dice.whole(5_000, 60_000), EXISTING_CAP) for n in range(pairs)]
    return _covering(dice, offers, [Area(zone) for zone in _ZONES])


def nested(dice: Dice, pairs: int) -> Scenario:
    """Areas are halved until each has at most a dozen pairs, and every one has a requirement that binds. Each small
    area leaves a small gap, and a search that does not take them apart multiplies their trees."""
    areas = level = [Area("Zone A"), Area("Zone B")]
    while len(level) * 12 < pairs and len(level) < 64:
        level = [Area(f"{area.name}{half}", area.name) for area in level for half in (1, 2)]
        areas = areas + level
    offers = [
        _pair(n, level[n % len(level)].name, 1_000 * dice.whole(10, 100), dice.whole(50_000, 52_000))
        for n in range(pairs)
    ]
    return _covering(dice, offers, areas)


def knapsack(dice: Dice, pairs: int) -> Scenario:
    """About half of the pairs fit under a maximum. Each adds a euro to welfare for each kW of its size, rounded up to
    3 MW: the class called profit ceiling. Welfare thus moves in steps, and the LP bound lies between two of them.
    Prices are rounded to the cent, which hides the steps from presolve."""
    offers = []
    for n in range(pairs):
        kw = 100 * dice.whole(20, 1_000)
        offers.append(_pair(n, "Island", kw, round(WORTH - Fraction(3_000 * ceil(kw / 3_000) * KW_PER_MW, kw), 2)))
    room = 100 * round(sum(pair.kw for pair in offers) * dice.between(0.4, 0.6) / 100)
    return _with_flat_demand(offers, [Area("Island", maximum_kw=room)])


HARD: dict[str, Callable[[Dice, int], Scenario]] = {
    "hard-identical": identical,
    "hard-cap": crowded,
    "hard-deep": nested,
    "hard-knapsack": knapsack,
}


def _pair(number: int, area: str, kw: int, price: int | Fraction) -> Pair:
    return Pair(Unit(f"UNIT-{number + 1:04}", area), kw, Fraction(price), flexible=False)


def _covering(dice: Dice, offers: Sequence[Pair], areas: Sequence[Area]) -> Scenario:
    """Each area requires about half of what it is offered, and a greater share than the areas inside it."""
    around = chains(areas)
    offered = dict.fromkeys((area.name for area in areas), 0)
    for pair in offers:
        for area in around[pair.unit.area]:
            offered[area.name] += pair.kw
    shares = {name: dice.between(0.5, 0.52) - 0.01 * len(around[name]) for name in offered}
    return _with_flat_demand(offers, [replace(a, required_kw=round(offered[a.name] * shares[a.name])) for a in areas])


def _with_flat_demand(offers: Sequence[Pair], areas: Sequence[Area]) -> Scenario:
    return fleet.scenario_of(offers, areas, Curve(((sum(pair.kw for pair in offers), Fraction(WORTH)),)))
