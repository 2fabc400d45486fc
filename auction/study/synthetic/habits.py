"""Auctions offered as people offer: round figures, identical units, and many at a cap, in 4 to 10 areas.

Such offers are full of exact ties and symmetry, which figures drawn at random never have.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import NamedTuple

from auction.domain.areas import Area, chains
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Kind, Pair, Unit
from auction.domain.scenario import Scenario
from auction.study.draws.dice import Dice
from auction.study.synthetic import fleet
from auction.study.synthetic.fleet import DUBLIN, EXISTING_CAP, NORTH, PRICE_CAP, REST

GBP_PER_EUR = Fraction("0.86")

_AREAS = (
    *fleet.ISLAND,
    Area("North Dublin", DUBLIN),
    Area("South Dublin", DUBLIN),
    Area("South West", REST),
    Area("Midlands", REST),
    Area("Greater Belfast", NORTH),
    Area("North West", NORTH),
)
_SMALL_MW = (2, 3, 5, 5, 10, 10, 12, 20, 20, 25, 40, 50, 60)
_LARGE_MW = (100, 120, 200, 250, 350, 400)


class Habit(NamedTuple):
    """How a family's participants offer. Each float is a chance."""

    price_step: int = 5_000
    factors: tuple[int, ...] = (1000,)  # kW for each MW of a round nameplate. With none, a size is any kW
    copies: tuple[int, ...] = (1,)  # how many of a small unit are offered
    at_cap: float = 0.5
    entrant: float = 0.2
    entrant_at_cap: float = 0.5
    inner_area_short: float = 0.3
    requirement_step_mw: int = 1
    sterling: bool = False


HABITS = {
    "round": Habit(at_cap=0.3, entrant_at_cap=0.3, requirement_step_mw=10),
    "caps": Habit(price_step=10, factors=()),
    "fleets": Habit(copies=(1, 2, 3, 4, 8), at_cap=0.4, entrant_at_cap=0.4, requirement_step_mw=10),
    "dublin": Habit(price_step=10, factors=(), at_cap=0.25, entrant=0.35, entrant_at_cap=0.6, inner_area_short=0.7),
    "derated": Habit(factors=(883, 807, 641, 397, 104), copies=(1, 1, 2, 3), sterling=True),
}


def habitual_auction(dice: Dice, family: str, pairs: int) -> Scenario:
    habit, areas = HABITS[family], _AREAS[: dice.whole(4, len(_AREAS))]
    around = {name: {area.name for area in chain} for name, chain in chains(areas).items()}
    sites = [REST, REST, *(area.name for area in areas[1:])]
    offers: list[Pair] = []
    while len(offers) < pairs:
        large, site, owner = dice.chance(0.06), dice.pick(sites), fleet.participant(dice)
        offer = (_entrant if dice.chance(habit.entrant) else _incumbent)(dice, habit, large)
        for _ in range(1 if large else dice.pick(habit.copies)):
            home = dice.pick(sites) if dice.chance(0.25) else site
            sterling = habit.sterling and NORTH in around[home]
            unit = Unit(f"UNIT-{len(offers) + 1:04}", home, "GBP" if sterling else "EUR", owner)
            for pair in offer[: pairs - len(offers)]:
                price = floor(pair.price * GBP_PER_EUR) / GBP_PER_EUR if sterling else pair.price
                offers.append(replace(pair, unit=unit, price=price))
    areas = tuple(_constrained(dice, habit, a, [p for p in offers if a.name in around[p.unit.area]]) for a in areas)
    required_kw = _rounded(habit, sum(pair.kw for pair in offers if pair.years == 1) * dice.between(0.7, 1))
    scenario = fleet.scenario_of(offers, areas, fleet.usual_curve(max(1, required_kw // KW_PER_MW)))
    return replace(scenario, gbp_per_eur=GBP_PER_EUR if habit.sterling else None)


def _entrant(dice: Dice, habit: Habit, large: bool) -> list[Pair]:
    years = dice.pick((3, 5, 10, 10, 10))
    kind: Kind = "new" if years > 5 else "refurbished"
    price = PRICE_CAP if dice.chance(habit.entrant_at_cap) else _price(dice, habit, 45_000, PRICE_CAP)
    flexible, exempt, clean = dice.chance(0.1), dice.chance(0.9), dice.chance(0.2)
    return [Pair(Unit(""), _kw(dice, habit, large), Fraction(price), flexible, years, exempt, kind, clean)]


def _incumbent(dice: Dice, habit: Habit, large: bool) -> list[Pair]:
    prices = sorted({_price(dice, habit, 0, EXISTING_CAP) for _ in range(dice.pick((1, 1, 1, 2, 3)))})
    if dice.chance(habit.at_cap):
        prices[-1] = EXISTING_CAP
    inflexible, clean = dice.pick((0, 1, len(prices), len(prices), len(prices))), dice.chance(0.2)
    offer = [
        Pair(Unit(""), _kw(dice, habit, large and not n), Fraction(price), n >= inflexible, clean=clean)
        for n, price in enumerate(prices)
    ]
    if prices[-1] < EXISTING_CAP and dice.chance(0.1):  # an extension for one year, which the lower cap does not hold
        offer[-1] = replace(offer[-1], price=Fraction(_price(dice, habit, 60_000, PRICE_CAP)), kind="new")
    return offer


def _price(dice: Dice, habit: Habit, least: int, below: int) -> int:
    return habit.price_step * dice.whole(least // habit.price_step, (below - 1) // habit.price_step)


def _kw(dice: Dice, habit: Habit, large: bool) -> int:
    if not habit.factors:
        return dice.whole(100_000, 400_000) if large else round(1_500 + 70_000 * dice.between(0, 1) ** 2.5)
    return (
        dice.pick(_LARGE_MW) * dice.pick(habit.factors[:2])
        if large
        else dice.pick(_SMALL_MW) * dice.pick(habit.factors)
    )


def _rounded(habit: Habit, kw: float) -> int:
    step = habit.requirement_step_mw * KW_PER_MW
    return round(kw / step) * step


def _constrained(dice: Dice, habit: Habit, area: Area, inside: Sequence[Pair]) -> Area:
    """An area that is short needs some of its multi-year pairs. An inner one may have a maximum close above."""
    one_year = sum(pair.kw for pair in inside if pair.years == 1)
    if dice.chance(habit.inner_area_short if area.parent else 0.15):
        required = _rounded(habit, one_year + dice.between(0.05, 0.7) * sum(p.kw for p in inside if p.years > 1))
    else:
        required = _rounded(habit, one_year * dice.between(0.6, 0.95))
    capped = area.parent is not None and dice.chance(0.4)
    maximum = _rounded(habit, required * dice.between(1.02, 1.15)) if capped else None
    return replace(area, required_kw=required, maximum_kw=maximum)
