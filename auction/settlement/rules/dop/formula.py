"""The Dispatch Offer Price of a Predictable Price Taker: Part A, 5.30 and 4.134, and the imbalance that it prices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from auction.domain.money import Money, Price, cents
from auction.domain.offers import Unit
from auction.domain.problems import Problem
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import Instant, iso
from auction.settlement.rules.gaps import Log


class EnergyBid(NamedTuple):
    mw: Fraction  # cumulative
    price: Price


Bids: TypeAlias = Mapping[tuple[str, date | None], Sequence[EnergyBid]]  # by unit and day; None is any other day


class Period(NamedTuple):
    """One unit in one Trading Period, in MW."""

    start: Instant
    unit: Unit
    aolf: Fraction
    msqlf: Fraction
    dq: Fraction
    availability: Fraction
    smp: Price
    dqlf: Fraction | None = None
    tolerance: Fraction | None = None


class Offer(NamedTuple):
    price: Price | None
    basis: str
    pair: int | None = None  # from 1
    flag: str | None = None


class Imbalance(NamedTuple):
    price: Price
    sign: int  # 1 above dispatch, -1 below
    within_mw: Fraction
    beyond_mw: Fraction
    beyond_factor: Fraction

    @property
    def amount(self) -> Money:
        return self.sign * self.price * (self.within_mw + self.beyond_mw * self.beyond_factor) / 2


class PricedPeriod(NamedTuple):
    period: Period
    bids: Sequence[EnergyBid]
    offer: Offer
    imbalance: Imbalance | None

    @property
    def cents(self) -> int | None:
        return None if self.imbalance is None else cents(self.imbalance.amount)


def offer_price(dq: Fraction, availability: Fraction, bids: Sequence[EnergyBid]) -> Offer:
    """4.134. Where (a) and (b) both hold we take (a), and where neither does, the first price [reading]."""
    if dq <= bids[0].mw:
        return Offer(bids[0].price, "first-pair", 1)
    holding_dq = next((i for i, bid in enumerate(bids, 1) if dq <= bid.mw), None)
    last_available = max((i for i, bid in enumerate(bids, 1) if bid.mw <= availability), default=None)
    if last_available and dq <= bids[last_available - 1].mw:
        last_available = None
    if holding_dq:
        flag = f"4.134(b) also holds, for pair {last_available}" if last_available else None
        return Offer(bids[holding_dq - 1].price, "dispatched-pair", holding_dq, flag)
    if last_available:
        return Offer(bids[last_available - 1].price, "last-available-pair", last_available)
    return Offer(bids[0].price, "no-pair", 1, "neither 4.134(a) nor (b) holds")


def dispatch_offer_price(period: Period, bids: Sequence[EnergyBid], version: str) -> Offer:
    """5.30. Before the modification it gave no price for output above the market schedule."""
    if period.aolf <= period.msqlf:
        return Offer(period.smp, "smp")
    return offer_price(period.dq, period.availability, bids) if version == "after" else Offer(None, "undefined")


def uninstructed_imbalance(period: Period, dop: Price | None, parameters: Parameters, day: date) -> Imbalance | None:
    """Output above dispatch is paid the lower of SMP and DOP, and output below it is charged the higher [assumed]."""
    if period.dqlf is None or period.tolerance is None or dop is None:
        return None
    off = abs(period.aolf - period.dqlf)
    within, beyond = min(off, period.tolerance), max(off - period.tolerance, Fraction(0))
    if period.aolf >= period.dqlf:
        return Imbalance(min(period.smp, dop), 1, within, beyond, 1 - parameters["over_generation_discount"].on(day))
    return Imbalance(max(period.smp, dop), -1, within, beyond, 1 + parameters["under_generation_premium"].on(day))


def price_periods(
    periods: Iterable[Period], all_bids: Bids, version: str, parameters: Parameters, log: Log
) -> list[PricedPeriod]:
    priced = []
    lacking: dict[tuple[str, date], Instant] = {}
    for period in periods:
        name, day = period.unit.name, parameters.calendar.day(period.start)
        bids = all_bids.get((name, day)) or all_bids.get((name, None), ())
        if not bids and version == "after" and period.aolf > period.msqlf:
            lacking.setdefault((name, day), period.start)
            continue
        offer = dispatch_offer_price(period, bids, version)
        priced.append(PricedPeriod(period, bids, offer, uninstructed_imbalance(period, offer.price, parameters, day)))
    for (name, day), start in lacking.items():
        log.error(Problem(f"unit '{name}' has no bids for {day}, and {iso(start)} needs them", "add its pairs to bids"))
    log.raise_errors()
    return priced
