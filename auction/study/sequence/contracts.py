"""Consecutive auctions [assumed]: what one year's contracts take out of the next, and what they put back."""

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
    pair: Pair
    kw: int
    paid_price: Price
    premium: Price  # the part of that price which was above its own auction's clearing price
    first_year: int
    caller: str | None  # the area that called on it, if it is out of merit

    @property
    def last_year(self) -> int:
        return self.first_year + self.pair.years - 1


class AuctionYear(NamedTuple):
    number: int  # from 1
    gross: Scenario  # before earlier contracts come off it
    result: Result
    carried: list[Contract]  # from earlier auctions, and still running
    won: list[Contract]


def consecutive(
    scenarios: Iterable[Scenario], returning_price: Callable[[Scenario], Price], clear: Callable[[Scenario], Result]
) -> Iterator[AuctionYear]:
    """Clear each year's scenario in turn, net of the contracts that came before."""
    earlier: list[Contract] = []
    for number, gross in enumerate(scenarios, 1):
        carried = [contract for contract in earlier if contract.last_year >= number]
        ended = [contract for contract in earlier if contract.last_year < number and contract.pair.kind != "existing"]
        result = clear(_net(gross, carried, ended, returning_price(gross)) if earlier else gross)
        price = result.totals.clearing_price
        won = [
            Contract(award.pair, award.kw, award.paid_price, award.paid_price - price, number, _caller(award, result))
            for award in result.outcome
            if award.kw
        ]
        yield AuctionYear(number, gross, result, carried, won)
        earlier = [*ended, *carried, *won]


def lifted(scenario: Scenario, lifts: Mapping[str, int], year: int) -> Scenario:
    """Without the requirements that the network has removed by this year."""
    gone = {name for name, first in lifts.items() if first <= year}
    return replace(scenario, areas=tuple(replace(a, required_kw=0) if a.name in gone else a for a in scenario.areas))


def _caller(award: Award, result: Result) -> str | None:
    """Its ground. A pair in no tier has none, so it is put down to the innermost area that is short without it."""
    if award.ground is not None or award.paid_price == result.totals.clearing_price:
        return award.ground
    around, held = chains(result.scenario.areas)[award.pair.unit.area], result.totals.area_kw
    return next((area.name for area in around if area.shortfall_kw(held[area.name] - award.kw)), None)


def _net(gross: Scenario, carried: Sequence[Contract], built: Sequence[Contract], returning_price: Price) -> Scenario:
    around, held = chains(gross.areas), Counter[str]()
    for contract in carried:
        held.update({area.name: contract.kw for area in around.get(contract.pair.unit.area, ())})
    total = sum(contract.kw for contract in carried)
    offered = [(pair, pair.price) for pair in _not_yet_won(gross.pairs, [*carried, *built])]
    return replace(
        gross,
        pairs=_offers([*offered, *_returning(gross, built, returning_price)]),
        areas=tuple(_less(area, held[area.name]) for area in gross.areas),
        curve=Curve(tuple((max(0, kw - total), price) for kw, price in gross.curve.corners)),
    )


def _less(area: Area, kw: int) -> Area:
    maximum = None if area.maximum_kw is None else max(0, area.maximum_kw - kw)
    return replace(area, required_kw=max(0, area.required_kw - kw), maximum_kw=maximum)


def _not_yet_won(pairs: Iterable[Pair], contracts: Iterable[Contract]) -> Iterator[Pair]:
    """Pairs clear in rising price, so what a unit has won comes off its cheapest, however its prices vary by year."""

    def stock(pair: Pair) -> tuple[str, str, int]:
        return pair.unit.name, pair.kind, pair.years if pair.kind == "existing" else 0

    won = Counter[tuple[str, str, int]]()
    for contract in contracts:
        won[stock(contract.pair)] += contract.kw
    for pair in pairs:
        taken = min(pair.kw, won[stock(pair)])
        won[stock(pair)] -= taken
        if taken < pair.kw:
            yield replace(pair, kw=pair.kw - taken) if taken else pair


def _returning(gross: Scenario, built: Iterable[Contract], price: Price) -> Iterator[tuple[Pair, Price]]:
    """Built MW whose contract has ended, with what they first asked. A unit that the year withdraws has retired."""
    for contract in sorted(built, key=lambda contract: contract.first_year):
        if (unit := gross.units.get(contract.pair.unit.name)) is not None:
            asked = price if unit.price_cap is None else min(price, unit.price_cap)
            yield Pair(unit, contract.kw, asked, contract.pair.flexible, clean=contract.pair.clean), contract.pair.price


def _offers(pairs: Iterable[tuple[Pair, Price]]) -> tuple[Pair, ...]:
    """A unit's pairs must differ in price. Those that now share one keep the order of the prices they first asked."""
    kept: list[Pair] = []
    ordered = sorted(pairs, key=lambda one: (one[0].unit.name, one[0].price, one[1]))
    for _, group in groupby((pair for pair, _ in ordered), lambda pair: pair.unit.name):
        offer = list(group)
        prices = kept_apart(pair.price for pair in offer)
        kept += [p if price == p.price else replace(p, price=price) for p, price in zip(offer, prices, strict=True)]
    return tuple(kept)
