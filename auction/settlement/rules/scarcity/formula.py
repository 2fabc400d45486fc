"""The Reserve Scarcity Price: E.4.2 and E.4.3, before and after Mod_01_26.

qSTR is the reserve that is available, qORR the reserve that is required, and PRS the Reserve Scarcity Price. The
versions differ only in what counts towards qSTR and qORR: see `DEFINITIONS`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW, Price
from auction.domain.series.dated import Parameters
from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, Instant, half_hour_of


class Definition(NamedTuple):
    """What the glossary counts in each quantity, by the names of the columns."""

    qstr: tuple[str, ...]
    qorr: str

    @property
    def columns(self) -> set[str]:
        """All the columns that it needs."""
        return {*self.qstr, self.qorr}


SIX = HALF_HOUR // PRICING_PERIOD  # Imbalance Pricing Periods in a half-hour
AS_GIVEN = "as-given"  # the input holds qSTR and qORR themselves, so no version can change them
DEFINITIONS = {
    "before": Definition(qstr=("tor2_available_mw", "rr_available_mw"), qorr="tor2_required_mw"),
    "after": Definition(qstr=("rr_available_mw",), qorr="rr_required_mw"),
    "as-drafted": Definition(qstr=("rr_available_mw",), qorr="tor2_required_mw"),
    AS_GIVEN: Definition(qstr=("qstr_mw",), qorr="qorr_mw"),
}

# E.4.3.1(b)(i) to (vi)
DEMAND_CONTROL = {
    "ni-voltage-reduction": "Northern Ireland Grid Code OC4.4.5",
    "ie-voltage-control": "Ireland Grid Code OC4.4.6",
    "ni-load-shedding": "Northern Ireland Grid Code OC4.4.8",
    "ie-low-frequency": "Ireland Grid Code OC5.5",
    "ni-manual-disconnection": "Northern Ireland Grid Code OC4.4.6",
    "ie-demand-control": "Ireland Grid Code OC5.4",
}

_BEFORE_ALL_TIME = -(2**62)  # when a figure with no date starts to hold


class Reserve(NamedTuple):
    """One Imbalance Pricing Period, as the System Operators submit it."""

    start: Instant
    mw: Mapping[str, Fraction]  # by the name of the column
    events: tuple[str, ...] = ()  # of Demand Control
    price: Price | None = None  # the imbalance price before any lift


class PricedReserve(NamedTuple):
    """One Imbalance Pricing Period, priced under one version."""

    reserve: Reserve
    qstr: Fraction
    qorr: Fraction
    prs: Price
    affected: bool
    administered: Price

    @property
    def lifted(self) -> Price | None:
        """The imbalance price, lifted to the administered price where that is higher [assumed]."""
        if self.reserve.price is None:
            return None
        return max(self.reserve.price, self.administered)

    @property
    def lift(self) -> Price:
        """How far the imbalance price is lifted."""
        if self.reserve.price is None:
            return Fraction(0)
        return max(self.administered - self.reserve.price, Fraction(0))


@dataclass(frozen=True)
class ReserveSeries:
    """Imbalance Pricing Periods in order, as columns. A year is 105,120 of them, and few are short of reserve."""

    start: Integers
    mw: Mapping[str, Decimals]
    events: Mapping[Instant, tuple[str, ...]]
    price: Decimals
    published: Decimals  # the administered price in the market operator's own report
    file: str | None
    row: Callable[[int], tuple[str | None, int]]  # the file and row of each
    assumed: Collection[str] = ()  # figures that rest on the user's assumptions

    def period(self, place: int) -> Reserve:
        """The period at this place in the columns, with the figures that it has."""
        start = int(self.start[place])
        mw = {}
        for name, column in self.mw.items():
            figure = column.at(place)
            if figure is not None:
                mw[name] = figure
        return Reserve(start=start, mw=mw, events=self.events.get(start, ()), price=self.price.at(place))

    def qstr(self, definition: Definition) -> Decimals:
        """The available reserve in each period: the sum of the columns that this definition counts."""
        return reduce(Decimals.plus, (self.mw[name] for name in definition.qstr))


class Pricing(NamedTuple):
    """A whole series, priced under one version."""

    series: ReserveSeries
    version: str
    qstr: Decimals
    qorr: Decimals
    floor: Decimals
    raised: Mapping[int, PricedReserve]  # by place. In every other period PRS is the floor, and nothing is lifted

    @property
    def short(self) -> list[PricedReserve]:
        """The periods that are short of reserve."""
        return [period for period in self.raised.values() if period.qstr < period.qorr]


class HalfHourPrice(NamedTuple):
    """A half-hour's imbalance price, with and without the lift."""

    lifted: Price
    unlifted: Price


def is_on_curve(qstr: Fraction, qorr: Fraction, curve: Curve) -> bool:
    """The condition of E.4.2.2(a): reserve is short, and is no more than the curve's last quantity.

    Args:
        qstr: The available reserve, in MW.
        qorr: The required reserve, in MW.
        curve: The Reserve Scarcity Price Curve.
    """
    return qstr < qorr and qstr * KW_PER_MW <= curve.end_kw


def reserve_scarcity_price(qstr: Fraction, qorr: Fraction, curve: Curve, floor: Price) -> Price:
    """PRS, E.4.2.2. Below the curve's first point it is the first price [reading].

    Args:
        qstr: The available reserve, in MW.
        qorr: The required reserve, in MW.
        curve: The Reserve Scarcity Price Curve.
        floor: PFLOOR, the market price floor.
    """
    if is_on_curve(qstr, qorr, curve):
        return curve.price_at(qstr * KW_PER_MW)  # (a)
    return floor  # (b)


def is_affected(qstr: Fraction, qorr: Fraction, events: Sequence[str]) -> bool:
    """Whether a period is Affected, E.4.3.1: reserve is short, and a Demand Control event occurs.

    Args:
        qstr: The available reserve, in MW.
        qorr: The required reserve, in MW.
        events: The period's Demand Control events.
    """
    return qstr < qorr and bool(events)


def price_period(period: Reserve, version: str, parameters: Parameters) -> PricedReserve:
    """Price one period. The administered price is the curve's top price if it is Affected, and else PRS [assumed].

    Args:
        period: Its reserve, events and imbalance price.
        version: A key of `DEFINITIONS`.
        parameters: The curve and the price floor, by date.
    """
    definition = DEFINITIONS[version]
    day = parameters.calendar.day(period.start)
    curve = parameters["scarcity_curve"].on(day)

    qstr = sum((period.mw[name] for name in definition.qstr), Fraction(0))
    qorr = period.mw[definition.qorr]
    prs = reserve_scarcity_price(qstr, qorr, curve, parameters["price_floor"].on(day))
    affected = is_affected(qstr, qorr, period.events)
    administered = curve.price_at(0) if affected else prs
    return PricedReserve(reserve=period, qstr=qstr, qorr=qorr, prs=prs, affected=affected, administered=administered)


def price_series(series: ReserveSeries, version: str, parameters: Parameters) -> Pricing:
    """Price every period. Only one that is short, or priced below the floor, needs `price_period`.

    Args:
        series: The periods.
        version: A key of `DEFINITIONS`.
        parameters: The curve and the price floor, by date.
    """
    definition = DEFINITIONS[version]
    qstr = series.qstr(definition)
    qorr = series.mw[definition.qorr]
    floor = in_each_period(parameters, "price_floor", series.start)

    is_short = qstr.minus(qorr).values < 0
    is_below_floor = (series.price.minus(floor).values < 0) & ~series.price.blank
    places = np.flatnonzero(is_short | is_below_floor).tolist()
    raised = {place: price_period(series.period(place), version, parameters) for place in places}
    return Pricing(series=series, version=version, qstr=qstr, qorr=qorr, floor=floor, raised=raised)


def in_each_period(parameters: Parameters, name: str, start: Integers) -> Decimals:
    """A dated parameter as a column, which is blank before its first day.

    Args:
        parameters: All the parameters.
        name: The one that is wanted.
        start: The start of each period.
    """
    opens = []
    values = [None]
    for entry in parameters[name].entries:
        opens.append(_BEFORE_ALL_TIME if entry.since == date.min else parameters.calendar.opens(entry.since))
        values.append(entry.value)
    entries_begun = np.searchsorted(opens, start, side="right")
    return Decimals.of(values).take(entries_begun)


def half_hour_means(prices: Iterable[tuple[Instant, Price | None]]) -> dict[Instant, Price]:
    """Each half-hour's price, as the mean of its six [assumed]. With fewer than six it has none."""
    sixes = defaultdict(list)
    for start, price in prices:
        if price is not None:
            sixes[half_hour_of(start)].append(price)
    return {start: sum(six, Fraction(0)) / SIX for start, six in sixes.items() if len(six) == SIX}


def series_means(series: ReserveSeries) -> dict[Instant, Price]:
    """The same as `half_hour_means`, worked on a series' columns for speed."""
    priced = ~series.price.blank
    if not priced.any():
        return {}
    half_hours, first, counts = np.unique(series.start[priced] // HALF_HOUR, return_index=True, return_counts=True)
    totals = np.add.reduceat(series.price.values[priced].astype(object), first)

    denominator = SIX * 10**series.price.places
    means = {}
    for half_hour, total, count in zip(half_hours.tolist(), totals.tolist(), counts.tolist(), strict=True):
        if count == SIX:
            means[half_hour * HALF_HOUR] = Fraction(total, denominator)
    return means


def half_hour_prices(pricing: Pricing | None, unlifted: Mapping[Instant, Price]) -> dict[Instant, HalfHourPrice]:
    """The `unlifted` half-hourly prices in order, with the lifts of `pricing`.

    A period's lift adds a sixth of itself to its half-hour, so the periods that are not lifted need not be known.
    """
    lifted = dict(unlifted)
    if pricing:
        for period in pricing.raised.values():
            start = half_hour_of(period.reserve.start)
            if start in lifted:
                lifted[start] += period.lift / SIX
    return {start: HalfHourPrice(lifted[start], unlifted[start]) for start in sorted(lifted)}
