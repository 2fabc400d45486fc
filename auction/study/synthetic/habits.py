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
from auction.domain.offers import Pair, Unit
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
_NO_UNIT = Unit("")  # an offer is drawn first, and then given to each of several identical units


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
    """Draw an auction whose participants have a family's habits.

    Args:
        dice: the source of chance.
        family: one of `HABITS`.
        pairs: how many.
    """
    habit = HABITS[family]
    areas = _AREAS[: dice.whole(4, len(_AREAS))]
    around = {}  # each area's name, with those of the areas around it
    for name, chain in chains(areas).items():
        around[name] = {area.name for area in chain}
    offers = _offers(dice, habit, areas, around, pairs)

    constrained = []
    for area in areas:
        inside = [pair for pair in offers if area.name in around[pair.unit.area]]
        constrained.append(_constrained(dice, habit, area, inside))

    one_year_kw = sum(pair.kw for pair in offers if pair.years == 1)
    required_kw = _rounded(habit, one_year_kw * dice.between(0.7, 1))
    scenario = fleet.scenario_of(offers, constrained, fleet.usual_curve(max(1, required_kw // KW_PER_MW)))
    return replace(scenario, gbp_per_eur=GBP_PER_EUR if habit.sterling else None)


def _offers(
    dice: Dice, habit: Habit, areas: Sequence[Area], around: dict[str | None, set[str]], pairs: int
) -> list[Pair]:
    sites = [REST, REST, *(area.name for area in areas if area.name != fleet.IRELAND)]
    offers: list[Pair] = []
    while len(offers) < pairs:
        is_large = dice.chance(0.06)
        usual_site = dice.pick(sites)
        owner = fleet.participant(dice)
        is_entrant = dice.chance(habit.entrant)
        offer = _entrant(dice, habit, is_large) if is_entrant else _incumbent(dice, habit, is_large)
        copies = 1 if is_large else dice.pick(habit.copies)

        for _ in range(copies):
            site = dice.pick(sites) if dice.chance(0.25) else usual_site
            in_sterling = habit.sterling and NORTH in around[site]
            unit = Unit(
                name=f"UNIT-{len(offers) + 1:04}",
                area=site,
                currency="GBP" if in_sterling else "EUR",
                participant=owner,
            )
            offers += [_offered_by(unit, pair) for pair in offer]
    return offers[:pairs]


def _offered_by(unit: Unit, pair: Pair) -> Pair:
    """A pair given to a unit. One that offers in sterling asks whole pounds."""
    if unit.currency == "GBP":
        pounds = floor(pair.price * GBP_PER_EUR)
        return replace(pair, unit=unit, price=pounds / GBP_PER_EUR)
    return replace(pair, unit=unit)


def _entrant(dice: Dice, habit: Habit, is_large: bool) -> list[Pair]:
    """The offer of new or refurbished capacity: one pair, for several years."""
    years = dice.pick((3, 5, 10, 10, 10))
    price = PRICE_CAP if dice.chance(habit.entrant_at_cap) else _price(dice, habit, 45_000, PRICE_CAP)
    pair = Pair(
        unit=_NO_UNIT,
        price=Fraction(price),
        years=years,
        kind="new" if years > 5 else "refurbished",
        flexible=dice.chance(0.1),
        exempt=dice.chance(0.9),
        clean=dice.chance(0.2),
        kw=_kw(dice, habit, is_large),
    )
    return [pair]


def _incumbent(dice: Dice, habit: Habit, is_large: bool) -> list[Pair]:
    """The offer of existing capacity: up to three pairs, of which the cheapest may be inflexible."""
    pairs_wanted = dice.pick((1, 1, 1, 2, 3))
    prices = sorted({_price(dice, habit, 0, EXISTING_CAP) for _ in range(pairs_wanted)})
    if dice.chance(habit.at_cap):
        prices[-1] = EXISTING_CAP
    inflexible_pairs = dice.pick((0, 1, len(prices), len(prices), len(prices)))
    clean = dice.chance(0.2)

    offer = []
    for place, price in enumerate(prices):
        kw = _kw(dice, habit, is_large and place == 0)
        offer.append(Pair(_NO_UNIT, kw, Fraction(price), flexible=place >= inflexible_pairs, clean=clean))
    if prices[-1] < EXISTING_CAP and dice.chance(0.1):  # an extension for one year, which the lower cap does not hold
        offer[-1] = replace(offer[-1], price=Fraction(_price(dice, habit, 60_000, PRICE_CAP)), kind="new")
    return offer


def _price(dice: Dice, habit: Habit, least: int, below: int) -> int:
    return habit.price_step * dice.whole(least // habit.price_step, (below - 1) // habit.price_step)


def _kw(dice: Dice, habit: Habit, is_large: bool) -> int:
    if not habit.factors:
        if is_large:
            return dice.whole(100_000, 400_000)
        share: float = dice.between(0, 1) ** 2.5  # most units are small
        return round(1_500 + 70_000 * share)
    if is_large:
        return dice.pick(_LARGE_MW) * dice.pick(habit.factors[:2])  # the two highest factors
    return dice.pick(_SMALL_MW) * dice.pick(habit.factors)


def _rounded(habit: Habit, kw: float) -> int:
    step = habit.requirement_step_mw * KW_PER_MW
    return round(kw / step) * step


def _constrained(dice: Dice, habit: Habit, area: Area, inside: Sequence[Pair]) -> Area:
    """An area with its quantities, set against the pairs inside it."""
    one_year_kw = sum(pair.kw for pair in inside if pair.years == 1)
    multi_year_kw = sum(pair.kw for pair in inside if pair.years > 1)
    is_short = dice.chance(habit.inner_area_short if area.parent else 0.15)
    if is_short:
        required_kw = _rounded(habit, one_year_kw + dice.between(0.05, 0.7) * multi_year_kw)
    else:
        required_kw = _rounded(habit, one_year_kw * dice.between(0.6, 0.95))

    maximum_kw = None
    if area.parent is not None and dice.chance(0.4):
        maximum_kw = _rounded(habit, required_kw * dice.between(1.02, 1.15))
    return replace(area, required_kw=required_kw, maximum_kw=maximum_kw)
