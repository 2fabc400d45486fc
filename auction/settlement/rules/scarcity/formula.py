"""The Reserve Scarcity Price: E.4.2 and E.4.3, before and after Mod_01_26."""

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


SIX = HALF_HOUR // PRICING_PERIOD
AS_GIVEN = "as-given"  # the input holds qSTR and qORR themselves, so no version can change them
DEFINITIONS = {
    "before": Definition(("tor2_available_mw", "rr_available_mw"), "tor2_required_mw"),
    "after": Definition(("rr_available_mw",), "rr_required_mw"),
    "as-drafted": Definition(("rr_available_mw",), "tor2_required_mw"),
    AS_GIVEN: Definition(("qstr_mw",), "qorr_mw"),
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


class Reserve(NamedTuple):
    """One Imbalance Pricing Period, as the System Operators submit it."""

    start: Instant
    mw: Mapping[str, Fraction]
    events: tuple[str, ...] = ()
    price: Price | None = None  # the imbalance price before any lift


class PricedReserve(NamedTuple):
    reserve: Reserve
    qstr: Fraction
    qorr: Fraction
    prs: Price
    affected: bool
    administered: Price

    @property
    def lifted(self) -> Price | None:
        """The administered price lifts the imbalance price where it is higher [assumed]."""
        return None if self.reserve.price is None else max(self.reserve.price, self.administered)

    @property
    def lift(self) -> Price:
        return Fraction(0) if self.reserve.price is None else max(self.administered - self.reserve.price, Fraction(0))


@dataclass(frozen=True)
class Series:
    """Periods in order, as columns. A year is 105,120 of them, and few are short of reserve."""

    start: Integers
    mw: Mapping[str, Decimals]
    events: Mapping[Instant, tuple[str, ...]]
    price: Decimals
    published: Decimals  # the administered price in the market operator's own report
    file: str | None
    row: Callable[[int], tuple[str | None, int]]  # the file and row of each
    assumed: Collection[str] = ()  # figures that rest on the user's assumptions

    def period(self, place: int) -> Reserve:
        start, mw = int(self.start[place]), {name: column.at(place) for name, column in self.mw.items()}
        known = {name: figure for name, figure in mw.items() if figure is not None}
        return Reserve(start, known, self.events.get(start, ()), self.price.at(place))


class Pricing(NamedTuple):
    series: Series
    version: str
    qstr: Decimals
    qorr: Decimals
    floor: Decimals
    raised: Mapping[int, PricedReserve]  # by place. In every other period PRS is the floor, and nothing is lifted

    @property
    def short(self) -> list[PricedReserve]:
        return [period for period in self.raised.values() if period.qstr < period.qorr]


class HalfHourPrice(NamedTuple):
    lifted: Price
    unlifted: Price


def is_on_curve(qstr: Fraction, qorr: Fraction, curve: Curve) -> bool:
    """The condition of E.4.2.2(a)."""
    return qstr < qorr and qstr * KW_PER_MW <= curve.end_kw


def reserve_scarcity_price(qstr: Fraction, qorr: Fraction, curve: Curve, floor: Price) -> Price:
    """PRS, E.4.2.2. Below the curve's first point it is the first price [reading]."""
    return curve.price_at(qstr * KW_PER_MW) if is_on_curve(qstr, qorr, curve) else floor


def is_affected(qstr: Fraction, qorr: Fraction, events: Sequence[str]) -> bool:
    """E.4.3.1: reserve is short, and a Demand Control event occurs."""
    return qstr < qorr and bool(events)


def price_period(period: Reserve, version: str, parameters: Parameters) -> PricedReserve:
    """In an Affected period the administered price is the curve's top price, and otherwise PRS [assumed]."""
    definition, day = DEFINITIONS[version], parameters.calendar.day(period.start)
    curve = parameters["scarcity_curve"].on(day)
    qstr, qorr = sum((period.mw[name] for name in definition.qstr), Fraction(0)), period.mw[definition.qorr]
    prs = reserve_scarcity_price(qstr, qorr, curve, parameters["price_floor"].on(day))
    affected = is_affected(qstr, qorr, period.events)
    return PricedReserve(period, qstr, qorr, prs, affected, curve.price_at(0) if affected else prs)


def price_series(series: Series, version: str, parameters: Parameters) -> Pricing:
    """Only a period that is short, or priced below the floor, needs `price_period`."""
    definition = DEFINITIONS[version]
    qstr, qorr = reduce(Decimals.plus, (series.mw[name] for name in definition.qstr)), series.mw[definition.qorr]
    floor = in_each_period(parameters, "price_floor", series.start)
    is_raised = (qstr.minus(qorr).values < 0) | ((series.price.minus(floor).values < 0) & ~series.price.blank)
    places = np.flatnonzero(is_raised).tolist()
    raised = {place: price_period(series.period(place), version, parameters) for place in places}
    return Pricing(series, version, qstr, qorr, floor, raised)


def in_each_period(parameters: Parameters, name: str, start: Integers) -> Decimals:
    """A dated figure; blank before its first day."""
    entries = parameters[name].entries
    opens = [-(2**62) if entry.since == date.min else parameters.calendar.opens(entry.since) for entry in entries]
    return Decimals.of([None, *(entry.value for entry in entries)]).take(np.searchsorted(opens, start, side="right"))


def half_hour_means(prices: Iterable[tuple[Instant, Price | None]]) -> dict[Instant, Price]:
    """A half-hour's price is the mean of its six [assumed]. With fewer than six it has none."""
    sixes = defaultdict(list)
    for start, price in prices:
        if price is not None:
            sixes[half_hour_of(start)].append(price)
    return {start: sum(six, Fraction(0)) / SIX for start, six in sixes.items() if len(six) == SIX}


def series_means(series: Series) -> dict[Instant, Price]:
    """As `half_hour_means`, on columns."""
    known = ~series.price.blank
    starts, first, counts = np.unique(series.start[known] // HALF_HOUR, return_index=True, return_counts=True)
    sums = np.add.reduceat(series.price.values[known].astype(object), first).tolist() if len(first) else []
    each, whole = zip(starts.tolist(), sums, counts.tolist(), strict=True), SIX * 10**series.price.places
    return {start * HALF_HOUR: Fraction(total, whole) for start, total, count in each if count == SIX}


def half_hour_prices(pricing: Pricing | None, unlifted: Mapping[Instant, Price]) -> dict[Instant, HalfHourPrice]:
    """A period's lift adds a sixth of itself to its half-hour, so the periods that are not lifted need not be known."""
    lifted = dict(unlifted)
    for period in pricing.raised.values() if pricing else ():
        if (start := half_hour_of(period.reserve.start)) in lifted:
            lifted[start] += period.lift / SIX
    return {start: HalfHourPrice(lifted[start], unlifted[start]) for start in sorted(lifted)}
