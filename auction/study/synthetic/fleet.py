"""Auctions of an invented fleet, with a mix of technologies like the island's.

Sizes and prices follow public totals of recent T-4 auctions. They suit examples and studies, and forecast nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from auction.domain.areas import Area, chains
from auction.domain.curve import Curve, usual_demand
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Kind, Pair, Unit
from auction.domain.rules import DEFAULT_RULES
from auction.domain.scenario import Scenario
from auction.files.scenario.rule_sets import rule_set
from auction.study.draws.dice import Dice

MOST_PAIRS = 100_000

NET_CONE = 107_000
PRICE_CAP = NET_CONE * 3 // 2
EXISTING_CAP = NET_CONE // 2

IRELAND, DUBLIN, REST, NORTH = "Ireland", "Greater Dublin", "Rest of Ireland", "Northern Ireland"
ISLAND = (Area(IRELAND), Area(DUBLIN, IRELAND), Area(REST, IRELAND), Area(NORTH))
_TREES = ("Alder", "Birch", "Elm", "Hazel", "Holly", "Juniper", "Larch", "Rowan", "Sally", "Whin", "Willow", "Yew")


class Design(NamedTuple):
    """A sort of unit, and how it offers."""

    code: str
    technology: str
    units: int  # in an auction of about 380 pairs
    mw: tuple[float, float]  # de-rated
    price: tuple[int, int]  # of its first pair
    most_pairs: int
    flexible: float  # the chance that its first pair is
    kind: Kind = "existing"
    years: int = 1  # the longest that it may ask for
    clean: bool = False


INCUMBENTS = (
    Design("CCGT", "Combined cycle", 9, (260, 380), (18_000, 60_000), 4, 0.0),
    Design("OCGT", "Open cycle", 22, (35, 95), (15_000, 64_000), 3, 0.2),
    Design("STEAM", "Steam turbine", 3, (60, 160), (35_000, 75_000), 3, 0.0),
    Design("LINK", "Interconnector", 2, (180, 260), (0, 8_000), 2, 1.0),
    Design("HYDRO", "Hydro", 14, (4, 50), (0, 30_000), 2, 0.7, clean=True),
    Design("DSU", "Demand side", 64, (1, 16), (15_000, 66_000), 4, 0.7, clean=True),
    Design("BESS", "Battery", 28, (2, 14), (0, 45_000), 2, 0.8, clean=True),
    Design("WIND", "Wind", 16, (1, 7), (0, 20_000), 1, 1.0, clean=True),
)
ENTRANTS = (
    Design("NEW-OCGT", "Open cycle", 12, (45, 190), (78_000, 140_000), 2, 0.0, "new", 10),
    Design("NEW-ENGINE", "Gas engines", 8, (15, 60), (80_000, 140_000), 3, 0.4, "new", 10),
    Design("NEW-BESS", "Battery", 20, (4, 30), (55_000, 135_000), 2, 0.5, "new", 10, clean=True),
    Design("NEW-DSU", "Demand side", 16, (1, 10), (55_000, 140_000), 3, 0.7, "new", clean=True),
    Design("REFURB", "Open cycle", 11, (30, 110), (70_000, 145_000), 2, 0.1, "refurbished", 5),
)
_LARGE = (
    Design("BIG-CCGT", "Combined cycle", 5, (380, 520), (75_000, 135_000), 1, 0.0, "new", 10),
    Design("BIG-REFURB", "Combined cycle", 4, (280, 420), (70_000, 140_000), 1, 0.0, "refurbished", 5),
)


def fleet_auction(dice: Dice, family: str, pairs: int) -> Scenario:
    """More pairs mean more units of the same sizes, and demand to match."""
    areas = _deep_areas() if family == "deep" else ISLAND
    designs = (*INCUMBENTS, *ENTRANTS, *(_LARGE if family == "few-large" else ()))
    offers: list[Pair] = []
    for design, number in _turns(designs):
        area = _site(dice, family, design, number, areas)
        unit = Unit(f"{design.code}-{number:02}", area, "EUR", participant(dice), design.technology)
        kw = round(dice.between(*design.mw) * 1000)
        offers += offer(dice, design, unit, kw, tied=family == "tied")[: pairs - len(offers)]
        if len(offers) == pairs:
            break
    return auction_of(dice, offers, areas, family, "", "")


def participant(dice: Dice) -> str:
    # Squaring the draw gives a few large participants and a tail of small ones.
    return f"{_TREES[int(dice.between(0, 1) ** 2 * len(_TREES))]} (synthetic)"


def offer(dice: Dice, design: Design, unit: Unit, kw: int, *, tied: bool = False) -> list[Pair]:
    """A unit's pairs: a first block that holds most of its MW, then smaller and dearer ones."""
    existing = design.kind == "existing"
    cap = EXISTING_CAP if existing else PRICE_CAP
    price = dice.between(*design.price)
    if unit.area == DUBLIN and not existing:
        price *= 1.15  # sites and connections cost more there
    if tied and existing and design.flexible < 1 and dice.chance(0.5):
        return [Pair(unit, kw, Fraction(cap), False, clean=design.clean)]
    count = min(dice.whole(1, design.most_pairs), kw)
    exempt = design.years > 1 and dice.chance(0.35 if unit.area == REST else 0.9)
    pairs: list[Pair] = []
    while kw:
        asked = min(cap, round(price / 10) * 10)
        last = len(pairs) + 1 == count or asked == cap
        block = kw if last else max(1, round(kw * dice.between(0.55, 0.85)))
        flexible = dice.chance(0.7 if pairs else design.flexible)
        pairs.append(Pair(unit, block, Fraction(asked), flexible, design.years, exempt, design.kind, design.clean))
        kw -= block
        price += dice.between(1_500, 9_000)
    return pairs


def auction_of(
    dice: Dice, offers: Sequence[Pair], areas: Sequence[Area], family: str, name: str, description: str
) -> Scenario:
    """Put a demand curve and requirements around these offers, so that the auction is of the family's kind."""
    price = EXISTING_CAP if family == "tied" else round(NET_CONE * dice.between(0.75, 1.1))
    at_price = sum(pair.kw for pair in offers if pair.price == price)
    demanded = sum(pair.kw for pair in offers if pair.price < price) + at_price * dice.between(0.4, 0.8)
    required_mw = max(1, round(demanded / (1.15 - 0.15 * price / NET_CONE) / 1000))
    supply = _supply(offers, areas, price)
    areas = [_constrained(dice, family, area, supply[area.name]) for area in areas]
    return replace(scenario_of(offers, areas, usual_curve(required_mw)), name=name, description=description)


def usual_curve(required_mw: int) -> Curve:
    return usual_demand(required_mw * KW_PER_MW, Fraction(NET_CONE), Fraction(PRICE_CAP))


def scenario_of(offers: Sequence[Pair], areas: Sequence[Area], curve: Curve) -> Scenario:
    return Scenario(
        pairs=tuple(offers),
        areas=tuple(areas),
        curve=curve,
        rules=rule_set(DEFAULT_RULES),
        price_cap=Fraction(PRICE_CAP),
        existing_price_cap=Fraction(EXISTING_CAP),
    )


def _turns(designs: Sequence[Design]) -> Iterator[tuple[Design, int]]:
    """Designs without end, interleaved so that an auction of any size has them in the same shares."""
    turns = sorted((n / design.units, i, n) for i, design in enumerate(designs) for n in range(design.units))
    for lap in range(MOST_PAIRS):
        for _, i, n in turns:
            yield designs[i], lap * designs[i].units + n + 1


def _site(dice: Dice, family: str, design: Design, number: int, areas: Sequence[Area]) -> str:
    if family == "deep":
        return dice.pick(areas).name
    # Large units take turns, as chance alone would often leave an area with none.
    turn: tuple[str, ...] = (DUBLIN, REST, NORTH, REST, DUBLIN, REST, REST, NORTH, REST, REST, DUBLIN)
    if design.kind != "existing":
        turn = (DUBLIN, REST, DUBLIN, NORTH, REST)
    return turn[(number - 1) % len(turn)] if design.mw[1] > 100 else dice.pick(turn)


def _deep_areas() -> tuple[Area, ...]:
    """Two zones, each halved four times."""
    level = [Area("Zone A"), Area("Zone B")]
    areas = list(level)
    for _ in range(4):
        level = [Area(f"{area.name}{half}", area.name) for area in level for half in (1, 2)]
        areas += level
    return tuple(areas)


class _Supply(NamedTuple):
    in_merit: int
    one_year: int  # above the price
    exempt: int  # above the price


def _supply(offers: Sequence[Pair], areas: Sequence[Area], price: int) -> dict[str, _Supply]:
    around = chains(areas)
    totals = {area.name: [0, 0, 0] for area in areas}
    for pair in offers:
        if pair.price <= price or pair.years == 1 or pair.exempt:
            column = 0 if pair.price <= price else 1 if pair.years == 1 else 2
            for area in around[pair.unit.area]:
                totals[area.name][column] += pair.kw
    return {name: _Supply(*kws) for name, kws in totals.items()}


def _constrained(dice: Dice, family: str, area: Area, supply: _Supply) -> Area:
    """An area's quantities, in whole MW, set against what is offered in it."""

    def whole(kw: float) -> int:
        return max(0, round(kw / 1000)) * 1000

    def needing(low: float, high: float) -> Area:
        """A requirement that takes this share of the area's exempt MW. Below zero, it has that much to spare."""
        return replace(area, required_kw=whole(sum(supply[:2]) + dice.between(low, high) * supply.exempt))

    def slack(low: float, high: float) -> Area:
        return replace(area, required_kw=whole(supply.in_merit * dice.between(low, high)))

    if family == "deep":
        return needing(-0.2, 0.5) if dice.chance(0.4) else slack(0.6, 0.95)
    if family == "tight" and area.name == NORTH:
        return replace(area, required_kw=whole(sum(supply) * dice.between(1.03, 1.15)) + 1000)
    if family == "tight" and area.name == REST:
        return replace(slack(0.6, 0.7), maximum_kw=whole(supply.in_merit * dice.between(0.85, 0.95)))
    if family == "tight" and area.name == DUBLIN:
        dublin = needing(0.2, 0.6)
        return replace(dublin, maximum_kw=whole(dublin.required_kw * dice.between(1.005, 1.03)))
    if family == "tied":
        return slack(0.5, 0.75)
    if area.name == DUBLIN:
        return needing(0.6, 1.15) if family == "short-dublin" else needing(-0.25, 0.6)
    if area.name == NORTH:
        return needing(-0.8, 0.25)
    return slack(0.88, 0.98) if area.parent is None else slack(0.75, 0.9)
