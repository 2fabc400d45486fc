"""Consecutive auctions [assumed]: what one year's contracts take out of the next, and what they put back.

Built MW that return are for one year, with no exemption. They stay part of their unit's offer, so they wait behind any
cheaper pair of it that is not yet built.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from auction.domain.areas import Area, chains
from auction.domain.awards import Award
from auction.domain.bidders.caps import kept_apart
from auction.domain.curve import Curve
from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.domain.result import Result
from auction.domain.scenario import Scenario


class Contract(NamedTuple):
    """An award, for all the years that it runs."""

    pair: Pair
    kw: int
    paid_price: Price
    premium: Price  # the part of that price which was above its own auction's clearing price
    first_year: int
    caller: str | None  # the area that called on it, if it is out of merit

    @property
    def last_year(self) -> int:
        """The last year in which it is paid."""
        return self.first_year + self.pair.years - 1


class AuctionYear(NamedTuple):
    """One year of a sequence: its auction, and the contracts that run in it."""

    number: int  # from 1
    gross: Scenario  # before earlier contracts come off it
    result: Result
    carried: list[Contract]  # from earlier auctions, and still running
    won: list[Contract]

    @property
    def running(self) -> list[Contract]:
        """All the contracts that are paid in this year."""
        return self.carried + self.won


class _LaterPair(NamedTuple):
    """A pair in a later auction."""

    pair: Pair
    first_asked: Price  # which settles the order of a unit's pairs that come to share a price


def consecutive(
    scenarios: Iterable[Scenario], returning_price: Callable[[Scenario], Price], clear: Callable[[Scenario], Result]
) -> Iterator[AuctionYear]:
    """Clear each year's scenario in turn, net of the contracts that came before.

    Args:
        scenarios: one for each year, as if nothing were under contract.
        returning_price: what built capacity asks in a year's scenario, once its contract has ended.
        clear: clears one auction.
    """
    earlier: list[Contract] = []
    for number, gross in enumerate(scenarios, 1):
        carried = [contract for contract in earlier if contract.last_year >= number]
        # Existing capacity is simply offered again when its contract ends, so only what was built is remembered.
        built = [contract for contract in earlier if contract.last_year < number and contract.pair.kind != "existing"]
        net = _net(gross, carried, built, returning_price(gross)) if earlier else gross

        result = clear(net)
        won = [_contract(award, result, number) for award in result.outcome if award.kw]
        yield AuctionYear(number=number, gross=gross, result=result, carried=carried, won=won)
        earlier = [*built, *carried, *won]


def lifted(scenario: Scenario, lifts: Mapping[str, int], year: int) -> Scenario:
    """A scenario without the requirements that the network has removed by some year.

    Args:
        scenario: that year's.
        lifts: by area, the first year in which it requires nothing.
        year: from 1.
    """
    areas = []
    for area in scenario.areas:
        is_lifted = area.name in lifts and lifts[area.name] <= year
        areas.append(replace(area, required_kw=0) if is_lifted else area)
    return replace(scenario, areas=tuple(areas))


def _contract(award: Award, result: Result, year: int) -> Contract:
    return Contract(
        pair=award.pair,
        kw=award.kw,
        paid_price=award.paid_price,
        premium=award.paid_price - result.totals.clearing_price,
        first_year=year,
        caller=_caller(award, result),
    )


def _caller(award: Award, result: Result) -> str | None:
    """The area that called on an award that is out of merit.

    That is its ground. A pair in no tier has none, so it is put down to the innermost area that is short without it.
    """
    if award.ground is not None:
        return award.ground
    if award.paid_price == result.totals.clearing_price:
        return None
    for area in chains(result.scenario.areas)[award.pair.unit.area]:
        if area.shortfall_kw(result.totals.area_kw[area.name] - award.kw):
            return area.name
    return None


def _net(gross: Scenario, carried: Sequence[Contract], built: Sequence[Contract], returning_price: Price) -> Scenario:
    """A year's auction: running contracts come off offers, demand and requirements, and built capacity returns."""
    areas_around = chains(gross.areas)
    carried_in = Counter[str]()  # kW, by area
    for contract in carried:
        for area in areas_around.get(contract.pair.unit.area, ()):
            carried_in[area.name] += contract.kw
    carried_kw = sum(contract.kw for contract in carried)

    pairs = [_LaterPair(pair, pair.price) for pair in _not_yet_won(gross.pairs, [*carried, *built])]
    pairs += _returning(gross, built, returning_price)
    return replace(
        gross,
        pairs=_offers(pairs),
        areas=tuple(_less(area, carried_in[area.name]) for area in gross.areas),
        curve=Curve(tuple((max(0, kw - carried_kw), price) for kw, price in gross.curve.corners)),
    )


def _less(area: Area, kw: int) -> Area:
    """An area with these kW taken off its requirement and its maximum."""
    maximum = None if area.maximum_kw is None else max(0, area.maximum_kw - kw)
    return replace(area, required_kw=max(0, area.required_kw - kw), maximum_kw=maximum)


def _not_yet_won(pairs: Iterable[Pair], contracts: Iterable[Contract]) -> Iterator[Pair]:
    """These pairs, less the MW of those contracts.

    Pairs clear in rising price, so what a unit has won comes off its cheapest, however its prices vary by year.
    """
    won_kw = Counter[tuple[str, str, int]]()
    for contract in contracts:
        won_kw[_capacity_of(contract.pair)] += contract.kw

    for pair in pairs:
        capacity = _capacity_of(pair)
        taken = min(pair.kw, won_kw[capacity])
        won_kw[capacity] -= taken
        if taken < pair.kw:
            yield replace(pair, kw=pair.kw - taken) if taken else pair


def _capacity_of(pair: Pair) -> tuple[str, str, int]:
    """What tells the same MW from year to year: their unit and kind, and for existing capacity their duration too."""
    years = pair.years if pair.kind == "existing" else 0
    return pair.unit.name, pair.kind, years


def _returning(gross: Scenario, built: Iterable[Contract], price: Price) -> Iterator[_LaterPair]:
    """Built MW whose contract has ended, as existing capacity. A unit that the year withdraws has retired."""
    units = {pair.unit.name: pair.unit for pair in gross.left} | gross.units  # a cap closes nothing that is built
    for contract in sorted(built, key=lambda contract: contract.first_year):
        unit = units.get(contract.pair.unit.name)
        if unit is None:
            continue
        asked = price if unit.price_cap is None else min(price, unit.price_cap)
        pair = Pair(unit=unit, kw=contract.kw, price=asked, flexible=contract.pair.flexible, clean=contract.pair.clean)
        yield _LaterPair(pair, contract.pair.price)


def _offers(pairs: Iterable[_LaterPair]) -> tuple[Pair, ...]:
    """The pairs in order of unit and price. A unit's pairs must differ in price, so those that tie are moved apart."""
    ordered = sorted(pairs, key=lambda later: (later.pair.unit.name, later.pair.price, later.first_asked))
    offered = []
    for _unit, of_unit in groupby(ordered, lambda later: later.pair.unit.name):
        offer = [later.pair for later in of_unit]
        prices = kept_apart(pair.price for pair in offer)
        for pair, price in zip(offer, prices, strict=True):
            offered.append(pair if price == pair.price else replace(pair, price=price))
    return tuple(offered)
