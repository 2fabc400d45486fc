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
    """One price-quantity pair."""

    mw: Fraction  # cumulative
    price: Price


Bids: TypeAlias = Mapping[tuple[str, date | None], Sequence[EnergyBid]]  # by unit and day; None is any other day


class TradingPeriod(NamedTuple):
    """One unit in one Trading Period. Quantities are in MW."""

    start: Instant
    unit: Unit
    aolf: Fraction  # loss-adjusted actual output
    msqlf: Fraction  # loss-adjusted market schedule quantity
    dq: Fraction  # dispatch quantity
    availability: Fraction
    smp: Price  # System Marginal Price
    dqlf: Fraction | None = None  # loss-adjusted dispatch quantity
    tolerance: Fraction | None = None


class DispatchOfferPrice(NamedTuple):
    """A period's DOP, and the case of the rule that gave it."""

    price: Price | None
    basis: str
    pair: int | None = None  # from 1
    flag: str | None = None  # why this rests on a reading of the text


class Imbalance(NamedTuple):
    """A period's uninstructed imbalance: output that differs from dispatch."""

    price: Price
    sign: int  # 1 above dispatch, -1 below
    within_mw: Fraction  # within the tolerance
    beyond_mw: Fraction
    beyond_factor: Fraction  # the discount or premium on those

    @property
    def amount(self) -> Money:
        """What the unit is paid for the half-hour, or charged if below zero."""
        return self.sign * self.price * (self.within_mw + self.beyond_mw * self.beyond_factor) / 2


class PricedPeriod(NamedTuple):
    """A Trading Period with its pairs, its DOP and any uninstructed imbalance."""

    period: TradingPeriod
    bids: Sequence[EnergyBid]
    offer: DispatchOfferPrice
    imbalance: Imbalance | None

    @property
    def cents(self) -> int | None:
        """The uninstructed imbalance, rounded, where there is one."""
        return None if self.imbalance is None else cents(self.imbalance.amount)


def offer_price(dq: Fraction, availability: Fraction, bids: Sequence[EnergyBid]) -> DispatchOfferPrice:
    """The price from a unit's pairs, 4.134.

    Where (a) and (b) both hold we take (a), and where neither does, the first price [reading].

    Args:
        dq: The dispatch quantity, in MW.
        availability: The unit's availability, in MW.
        bids: Its pairs, in rising order. There is at least one.
    """

    def price_of(pair: int, basis: str, flag: str | None = None) -> DispatchOfferPrice:
        return DispatchOfferPrice(price=bids[pair - 1].price, basis=basis, pair=pair, flag=flag)

    if dq <= bids[0].mw:
        return price_of(1, "first-pair")

    dispatched = _dispatched_pair(dq, bids)
    last_available = _last_available_pair(dq, availability, bids)
    if dispatched and last_available:
        return price_of(dispatched, "dispatched-pair", f"4.134(b) also holds, for pair {last_available}")
    if dispatched:
        return price_of(dispatched, "dispatched-pair")
    if last_available:
        return price_of(last_available, "last-available-pair")
    return price_of(1, "no-pair", "neither 4.134(a) nor (b) holds")


def _dispatched_pair(dq: Fraction, bids: Sequence[EnergyBid]) -> int | None:
    """4.134(a): the first pair whose quantity reaches DQ."""
    for pair, bid in enumerate(bids, start=1):
        if dq <= bid.mw:
            return pair
    return None


def _last_available_pair(dq: Fraction, availability: Fraction, bids: Sequence[EnergyBid]) -> int | None:
    """4.134(b): the last pair whose quantity is within availability, if DQ is above that quantity."""
    for pair in range(len(bids), 0, -1):
        quantity = bids[pair - 1].mw
        if quantity <= availability:
            return pair if dq > quantity else None
    return None


def dispatch_offer_price(period: TradingPeriod, bids: Sequence[EnergyBid], version: str) -> DispatchOfferPrice:
    """DOP, 5.30. Before the modification it gave no price for output above the market schedule.

    Args:
        period: The unit's Trading Period.
        bids: Its pairs for that day.
        version: "before" or "after".
    """
    if period.aolf <= period.msqlf:
        return DispatchOfferPrice(period.smp, "smp")
    if version == "after":
        return offer_price(period.dq, period.availability, bids)
    return DispatchOfferPrice(None, "undefined")


def uninstructed_imbalance(
    period: TradingPeriod, dop: Price | None, parameters: Parameters, day: date
) -> Imbalance | None:
    """Output above dispatch is paid the lower of SMP and DOP, and output below it is charged the higher [assumed].

    Args:
        period: The unit's Trading Period. With no DQLF or tolerance, there is no imbalance.
        dop: Its Dispatch Offer Price. With none, there is no imbalance.
        parameters: The discount and the premium, which apply beyond the tolerance.
        day: The period's day.
    """
    if period.dqlf is None or period.tolerance is None or dop is None:
        return None

    if period.aolf >= period.dqlf:
        sign = 1
        price = min(period.smp, dop)
        beyond_factor = 1 - parameters["over_generation_discount"].on(day)
    else:
        sign = -1
        price = max(period.smp, dop)
        beyond_factor = 1 + parameters["under_generation_premium"].on(day)

    off_dispatch = abs(period.aolf - period.dqlf)
    return Imbalance(
        price=price,
        sign=sign,
        within_mw=min(off_dispatch, period.tolerance),
        beyond_mw=max(off_dispatch - period.tolerance, Fraction(0)),
        beyond_factor=beyond_factor,
    )


def price_periods(
    periods: Iterable[TradingPeriod], all_bids: Bids, version: str, parameters: Parameters, log: Log
) -> list[PricedPeriod]:
    """Work out the DOP and the uninstructed imbalance of each period.

    Args:
        periods: The units' Trading Periods.
        all_bids: Every unit's pairs.
        version: "before" or "after".
        parameters: The calendar, the discount and the premium.
        log: Gets an error for each day on which a unit needs pairs and has none.
    """
    priced = []
    first_lacking: dict[tuple[str, date], Instant] = {}
    for period in periods:
        name = period.unit.name
        day = parameters.calendar.day(period.start)
        bids = all_bids.get((name, day)) or all_bids.get((name, None), ())
        if not bids and version == "after" and period.aolf > period.msqlf:
            first_lacking.setdefault((name, day), period.start)
            continue
        offer = dispatch_offer_price(period, bids, version)
        imbalance = uninstructed_imbalance(period, offer.price, parameters, day)
        priced.append(PricedPeriod(period=period, bids=bids, offer=offer, imbalance=imbalance))

    for (name, day), start in first_lacking.items():
        log.error(Problem(f"unit '{name}' has no bids for {day}, and {iso(start)} needs them", "add its pairs to bids"))
    log.raise_errors()
    return priced
