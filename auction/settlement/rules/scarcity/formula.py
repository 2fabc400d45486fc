"""The Reserve Scarcity Price: E.4.2 and E.4.3, before and after Mod_01_26."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from auction.domain.curve import Curve
from auction.domain.dated import Parameters
from auction.domain.money import KW_PER_MW, Price
from auction.domain.periods import HALF_HOUR, PRICING_PERIOD, Instant, half_hour_of


class Definition(NamedTuple):
    """What the glossary counts in each quantity, by the names of the columns."""

    qstr: tuple[str, ...]
    qorr: str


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
    published: Price | None = None  # the administered price in the market operator's own report


class Priced(NamedTuple):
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


def price_periods(periods: Iterable[Reserve], version: str, parameters: Parameters) -> list[Priced]:
    """In an Affected period the administered price is the curve's top price, and otherwise PRS [assumed]."""
    definition, priced = DEFINITIONS[version], []
    for period in periods:
        day = parameters.calendar.day(period.start)
        curve = parameters["scarcity_curve"].on(day)
        qstr, qorr = sum((period.mw[name] for name in definition.qstr), Fraction(0)), period.mw[definition.qorr]
        prs = reserve_scarcity_price(qstr, qorr, curve, parameters["price_floor"].on(day))
        affected = is_affected(qstr, qorr, period.events)
        priced.append(Priced(period, qstr, qorr, prs, affected, curve.price_at(0) if affected else prs))
    return priced


def half_hour_means(prices: Iterable[tuple[Instant, Price | None]]) -> dict[Instant, Price]:
    """A half-hour's price is the mean of its six [assumed]. With fewer than six it has none."""
    sixes = defaultdict(list)
    for start, price in prices:
        if price is not None:
            sixes[half_hour_of(start)].append(price)
    whole = HALF_HOUR // PRICING_PERIOD
    return {start: sum(six, Fraction(0)) / whole for start, six in sixes.items() if len(six) == whole}


def half_hour_prices(priced: Sequence[Priced]) -> dict[Instant, HalfHourPrice]:
    lifted = half_hour_means((period.reserve.start, period.lifted) for period in priced)
    unlifted = half_hour_means((period.reserve.start, period.reserve.price) for period in priced)
    return {start: HalfHourPrice(price, unlifted[start]) for start, price in lifted.items()}
