"""Auctions of an invented fleet: its offers, and the demand and requirements that are set against them.

A seed must always give the same auction, so the order in which the dice are thrown must never change.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from auction.domain.areas import Area, chains
from auction.domain.curve import Curve, usual_demand
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Pair, Unit
from auction.domain.rules import DEFAULT_RULES
from auction.domain.scenario import Scenario
from auction.files.scenario.rule_sets import rule_set
from auction.study.draws.dice import Dice
from auction.study.synthetic.designs import ENTRANTS, INCUMBENTS, LARGE_ENTRANTS, Design

MOST_PAIRS = 100_000

NET_CONE = 107_000
PRICE_CAP = NET_CONE * 3 // 2
EXISTING_CAP = NET_CONE // 2

IRELAND = "Ireland"
DUBLIN = "Greater Dublin"
REST = "Rest of Ireland"
NORTH = "Northern Ireland"
ISLAND = (Area(IRELAND), Area(DUBLIN, IRELAND), Area(REST, IRELAND), Area(NORTH))
TWO_ZONES = (Area("Zone A"), Area("Zone B"))

_INCUMBENT_SITES = (DUBLIN, REST, NORTH, REST, DUBLIN, REST, REST, NORTH, REST, REST, DUBLIN)
_ENTRANT_SITES = (DUBLIN, REST, DUBLIN, NORTH, REST)
_TREES = ("Alder", "Birch", "Elm", "Hazel", "Holly", "Juniper", "Larch", "Rowan", "Sally", "Whin", "Willow", "Yew")


def fleet_auction(dice: Dice, family: str, pairs: int) -> Scenario:
    """Draw an auction of an invented fleet.

    Args:
        dice: the source of chance.
        family: t4, tight, tied, few-large, deep or short-dublin.
        pairs: how many. More mean more units of the same sizes, and demand to match.
    """
    areas = _deep_areas() if family == "deep" else ISLAND
    designs = [*INCUMBENTS, *ENTRANTS]
    if family == "few-large":
        designs += LARGE_ENTRANTS

    offers: list[Pair] = []
    for design, number in _turns(designs):
        unit = Unit(
            name=f"{design.code}-{number:02}",
            area=_site(dice, family, design, number, areas),
            participant=participant(dice),
            technology=design.technology,
        )
        kw = round(dice.between(*design.mw) * KW_PER_MW)
        offers += offer(dice, design, unit, kw, tied=family == "tied")
        if len(offers) >= pairs:
            break
    return auction_of(dice, offers[:pairs], areas, family)


def participant(dice: Dice) -> str:
    """Draw an invented participant's name."""
    share = dice.between(0, 1) ** 2  # squaring gives a few large participants and a tail of small ones
    return f"{_TREES[int(share * len(_TREES))]} (synthetic)"


def offer(dice: Dice, design: Design, unit: Unit, kw: int, *, tied: bool = False) -> list[Pair]:
    """Draw a unit's pairs: a first block that holds most of its MW, then smaller and dearer ones.

    Args:
        dice: the source of chance.
        design: how units of its sort offer.
        unit: the one that offers.
        kw: its de-rated size.
        tied: whether half of existing units offer everything at their cap, inflexibly.
    """
    is_existing = design.kind == "existing"
    cap = EXISTING_CAP if is_existing else PRICE_CAP
    price = dice.between(*design.price)
    if unit.area == DUBLIN and not is_existing:
        price *= 1.15  # sites and connections cost more there
    if tied and is_existing and design.flexible < 1 and dice.chance(0.5):
        return [Pair(unit, kw, Fraction(cap), flexible=False, clean=design.clean)]

    pairs_wanted = min(dice.whole(1, design.most_pairs), kw)
    exempt = False
    if design.years > 1:
        exempt = dice.chance(0.35 if unit.area == REST else 0.9)

    pairs: list[Pair] = []
    left_kw = kw
    while left_kw:
        asked = min(cap, round(price / 10) * 10)
        is_last = len(pairs) + 1 == pairs_wanted or asked == cap
        block_kw = left_kw if is_last else max(1, round(left_kw * dice.between(0.55, 0.85)))
        pair = Pair(
            unit=unit,
            kw=block_kw,
            price=Fraction(asked),
            flexible=dice.chance(0.7 if pairs else design.flexible),
            years=design.years,
            exempt=exempt,
            kind=design.kind,
            clean=design.clean,
        )
        pairs.append(pair)
        left_kw -= block_kw
        price += dice.between(1_500, 9_000)
    return pairs


def auction_of(dice: Dice, offers: Sequence[Pair], areas: Sequence[Area], family: str) -> Scenario:
    """Draw a demand curve and requirements to go with some offers.

    Args:
        dice: the source of chance.
        offers: all the pairs.
        areas: with no requirements yet.
        family: the kind of auction that is wanted.
    """
    # The curve is placed so that it crosses the offers at about this price.
    price = EXISTING_CAP if family == "tied" else round(NET_CONE * dice.between(0.75, 1.1))
    cheaper_kw = sum(pair.kw for pair in offers if pair.price < price)
    at_price_kw = sum(pair.kw for pair in offers if pair.price == price)
    demanded_kw = cheaper_kw + at_price_kw * dice.between(0.4, 0.8)
    share_of_requirement = 1.15 - 0.15 * price / NET_CONE  # that the usual curve demands at this price
    required_mw = max(1, round(demanded_kw / share_of_requirement / KW_PER_MW))

    supply = _supply(offers, areas, price)
    constrained = [_constrained(dice, family, area, supply[area.name]) for area in areas]
    return scenario_of(offers, constrained, usual_curve(required_mw))


def usual_curve(required_mw: int) -> Curve:
    """The usual demand curve for a requirement, at the synthetic Net CONE and price cap."""
    return usual_demand(required_mw * KW_PER_MW, Fraction(NET_CONE), Fraction(PRICE_CAP))


def scenario_of(offers: Sequence[Pair], areas: Sequence[Area], curve: Curve) -> Scenario:
    """A scenario under the default rules and the synthetic price caps.

    Args:
        offers: all the pairs.
        areas: with their requirements.
        curve: of demand.
    """
    return Scenario(
        pairs=tuple(offers),
        areas=tuple(areas),
        curve=curve,
        rules=rule_set(DEFAULT_RULES),
        price_cap=Fraction(PRICE_CAP),
        existing_price_cap=Fraction(EXISTING_CAP),
    )


def halved(areas: Sequence[Area]) -> list[Area]:
    """Two inner areas for each of these."""
    return [Area(f"{area.name}{half}", area.name) for area in areas for half in (1, 2)]


def _turns(designs: Sequence[Design]) -> Iterator[tuple[Design, int]]:
    """Each next unit's design and number, interleaved so that an auction of any size has them in the same shares."""
    turns = []
    for design in designs:
        turns += [(design, earlier_units) for earlier_units in range(design.units)]
    turns.sort(key=_progress)

    for lap in range(MOST_PAIRS):
        for design, earlier_units in turns:
            yield design, lap * design.units + earlier_units + 1


def _progress(turn: tuple[Design, int]) -> float:
    """The share of a design's units that come before this one."""
    design, earlier_units = turn
    return earlier_units / design.units


def _site(dice: Dice, family: str, design: Design, number: int, areas: Sequence[Area]) -> str:
    if family == "deep":
        return dice.pick(areas).name
    sites = _INCUMBENT_SITES if design.kind == "existing" else _ENTRANT_SITES
    if max(design.mw) > 100:  # large units take turns, as chance alone would often leave an area with none
        return sites[(number - 1) % len(sites)]
    return dice.pick(sites)


def _deep_areas() -> tuple[Area, ...]:
    """Two zones, each halved four times."""
    level = list(TWO_ZONES)
    areas = list(level)
    for _ in range(4):
        level = halved(level)
        areas += level
    return tuple(areas)


@dataclass
class _OfferedInArea:
    """The kW that could clear in an area, by how they stand to a price."""

    in_merit_kw: int = 0
    one_year_kw: int = 0  # above the price
    exempt_kw: int = 0  # above the price, and for several years


def _supply(offers: Sequence[Pair], areas: Sequence[Area], price: int) -> dict[str, _OfferedInArea]:
    around = chains(areas)
    supply = {area.name: _OfferedInArea() for area in areas}
    for pair in offers:
        is_in_merit = pair.price <= price
        for area in around[pair.unit.area]:
            if is_in_merit:
                supply[area.name].in_merit_kw += pair.kw
            elif pair.years == 1:
                supply[area.name].one_year_kw += pair.kw
            elif pair.exempt:
                supply[area.name].exempt_kw += pair.kw
    return supply


def _constrained(dice: Dice, family: str, area: Area, supply: _OfferedInArea) -> Area:
    """An area with its quantities, in whole MW, set against what is offered in it."""
    without_exempt_kw = supply.in_merit_kw + supply.one_year_kw

    def needing(low: float, high: float) -> Area:
        """With a requirement that takes a share of its exempt MW. Below zero, it has that much to spare."""
        return replace(area, required_kw=_to_whole_mw(without_exempt_kw + dice.between(low, high) * supply.exempt_kw))

    def slack(low: float, high: float) -> Area:
        """With a requirement that is a share of its MW in merit."""
        return replace(area, required_kw=_to_whole_mw(supply.in_merit_kw * dice.between(low, high)))

    if family == "deep":
        return needing(-0.2, 0.5) if dice.chance(0.4) else slack(0.6, 0.95)
    if family == "tied":
        return slack(0.5, 0.75)

    if family == "tight" and area.name == NORTH:
        all_kw = without_exempt_kw + supply.exempt_kw
        return replace(area, required_kw=_to_whole_mw(all_kw * dice.between(1.03, 1.15)) + KW_PER_MW)
    if family == "tight" and area.name == REST:
        rest = slack(0.6, 0.7)
        return replace(rest, maximum_kw=_to_whole_mw(supply.in_merit_kw * dice.between(0.85, 0.95)))
    if family == "tight" and area.name == DUBLIN:
        dublin = needing(0.2, 0.6)
        return replace(dublin, maximum_kw=_to_whole_mw(dublin.required_kw * dice.between(1.005, 1.03)))

    if area.name == DUBLIN:
        return needing(0.6, 1.15) if family == "short-dublin" else needing(-0.25, 0.6)
    if area.name == NORTH:
        return needing(-0.8, 0.25)
    return slack(0.88, 0.98) if area.parent is None else slack(0.75, 0.9)


def _to_whole_mw(kw: float) -> int:
    """These kW, rounded to a whole number of MW."""
    return max(0, round(kw / KW_PER_MW)) * KW_PER_MW
