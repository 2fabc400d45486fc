"""An award as a reliability option: capacity payments, and difference charges up to the stop-loss limits [assumed]."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from auction.domain.money import Money, Price, cents
from auction.domain.offers import Unit
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import CapacityYear, Instant, billing_period
from auction.settlement.rules.capacity.positions import EnergyEarnings, Parts, Positions

ZERO = Fraction(0)


class Cleared(NamedTuple):
    """One pair's award."""

    mw: Fraction
    price: Price  # in euro
    local_price: Price  # in the unit's own currency
    year: CapacityYear | None = None  # its first. None: every year that is settled
    years: int | None = None  # None: not stated, and so only that one

    def holds_in(self, year: CapacityYear) -> bool:
        return self.year is None or 0 <= year.year - self.year.year < (self.years or 1)


class ReliabilityOption(NamedTuple):
    """All of a unit's awards in one Capacity Year. Its limits are the unit's, not each pair's."""

    pairs: tuple[Cleared, ...]
    mw: Fraction
    annual: Money
    annual_local: Money


class Holding(NamedTuple):
    unit: Unit
    pairs: tuple[Cleared, ...]

    def option(self, year: CapacityYear) -> ReliabilityOption:
        pairs = tuple(pair for pair in self.pairs if pair.holds_in(year))
        return ReliabilityOption(
            pairs,
            sum((pair.mw for pair in pairs), ZERO),
            sum((pair.mw * pair.price for pair in pairs), ZERO),
            sum((pair.mw * pair.local_price for pair in pairs), ZERO),
        )


class EnergyPrices(NamedTuple):
    prices: Mapping[Instant, Price]  # imbalance prices: these half-hours are settled
    load_following: Mapping[Instant, Fraction] = {}  # 1 where it is absent
    positions: Positions | None = None


class DayOfPrices(NamedTuple):
    """A day's prices. No parameter changes within a day."""

    day: date
    starts: Sequence[Instant]
    strike: Price
    charged: Sequence[Instant]  # the half-hours in which either price is above the strike
    annual_limit: Fraction  # times the annual payment
    weekly_limit: Fraction


class Charge(NamedTuple):
    """The difference charge, unsigned, of days that share a month, a week and their parameters.

    Charges only add up, so to limit those days together gives what limiting each in turn would.
    """

    days: Sequence[DayOfPrices]
    unlimited: Parts[Money]
    left_in_year: Money
    left_in_week: Money
    non_performance: Money  # within those limits


class Part(NamedTuple):
    """The part of a month that lies in one Billing Period. Amounts are signed cents, and sum to the month's."""

    week: date
    payment: int
    charge: int


class Month(NamedTuple):
    first_day: date
    unit: Unit
    option: ReliabilityOption
    half_hours: int
    weeks: Sequence[tuple[date, int]]  # each Billing Period that it touches, and its half-hours in that
    charges: Sequence[Charge]
    payment: int
    lines: Parts[int]  # signed cents, which sum to the charge
    relief: int  # what the stop-loss limits saved
    earnings: EnergyEarnings[Money] | None

    @property
    def local_payment(self) -> int:
        return cents(capacity_payment(self.option.annual_local, self.half_hours, CapacityYear.of(self.first_day)))

    @property
    def charge(self) -> int:
        return sum(self.lines)

    @property
    def earned(self) -> int:
        return sum(map(cents, self.earnings or ()))


def capacity_payment(annual: Money, half_hours: int, year: CapacityYear) -> Money:
    """The annual payment, spread evenly over the Capacity Year's half-hours."""
    return annual * Fraction(half_hours, year.half_hours)


def settle(
    holdings: Sequence[Holding],
    market: EnergyPrices,
    parameters: Parameters,
    *,
    stop_loss: bool = True,
    one_year: bool = False,
) -> list[Month]:
    """Every unit in every month of the prices in which it holds an award, by month and then unit.

    With `one_year`, as for a present value, the annual limit does not start again in October and nothing is earned.
    """
    months: list[Month] = []
    holdings = sorted(holdings, key=lambda holding: holding.unit.name)
    used: list[defaultdict[object, Money]] = [defaultdict(Fraction) for _ in holdings]  # of each unit's limits
    for year, in_year in groupby(_days(market, parameters), lambda day: CapacityYear.of(day.day)):
        held = [(one.unit, one.option(year), its) for one, its in zip(holdings, used, strict=True)]
        held = [one for one in held if one[1].pairs]
        mws = {unit.name: option.mw for unit, option, _ in held}
        for _, in_month in groupby(in_year if held else (), lambda day: day.day.month):
            days = list(in_month)
            alike = (list(its) for _, its in groupby((day for day in days if day.charged), _terms))
            unlimited = [(some, unlimited_charges(some, mws, market)) for some in alike]
            starts = [start for day in days for start in day.starts]
            traded = None if one_year else market.positions
            earned = traded.earnings(list(mws), starts, market.prices) if traded else None
            weeks = [(week, sum(len(day.starts) for day in its)) for week, its in groupby(days, _week)]
            for place, (unit, option, its) in enumerate(held):
                charges = [
                    _limited(
                        some, amounts[place], option.annual, its if stop_loss else None, None if one_year else year
                    )
                    for some, amounts in unlimited
                    if any(amounts[place])
                ]
                first_day = days[0].day.replace(day=1)
                months.append(_month(first_day, unit, option, weeks, charges, earned[place] if earned else None))
    return months


def by_day(month: Month, market: EnergyPrices) -> Iterator[Charge]:
    """The month's charges a day at a time, for a trace."""
    for days, _, left_in_year, left_in_week, _ in month.charges:
        for day in days:
            (unlimited,) = unlimited_charges([day], {month.unit.name: month.option.mw}, market)
            charged = min(unlimited.non_performance, left_in_year, left_in_week)
            if any(unlimited):
                yield Charge([day], unlimited, left_in_year, left_in_week, charged)
            left_in_year, left_in_week = left_in_year - charged, left_in_week - charged


def _week(day: DayOfPrices) -> date:
    return billing_period(day.day)


def _terms(day: DayOfPrices) -> tuple[object, ...]:
    return _week(day), day.strike, day.annual_limit, day.weekly_limit


def _days(market: EnergyPrices, parameters: Parameters) -> Iterator[DayOfPrices]:
    prices, day_ahead = market.prices, market.positions.prices if market.positions else {}
    for day, group in groupby(sorted(prices), parameters.calendar.day):
        starts, strike = list(group), parameters["strike_price"].on(day)
        charged = [one for one in starts if prices[one] > strike or (one in day_ahead and day_ahead[one] > strike)]
        limits = (parameters[name].on(day) for name in ("annual_stop_loss", "billing_stop_loss"))
        yield DayOfPrices(day, starts, strike, charged, *limits)


def unlimited_charges(
    days: Sequence[DayOfPrices], mws: Mapping[str, Fraction], market: EnergyPrices
) -> Sequence[Parts[Money]]:
    """The obligation is MW × 0.5 h × load following. With no positions, none of it was delivered."""
    starts, strike = [start for day in days for start in day.charged], days[0].strike
    hours = [Fraction(market.load_following.get(start, 1), 2) for start in starts]
    excess = [max(market.prices[start] - strike, ZERO) for start in starts]
    if market.positions:
        return market.positions.charges(mws, starts, hours, excess, strike)
    per_mw = sum((one * other for one, other in zip(hours, excess, strict=True)), ZERO)
    return [Parts(ZERO, ZERO, mw * per_mw) for mw in mws.values()]


def _limited(
    days: Sequence[DayOfPrices],
    unlimited: Parts[Money],
    annual: Money,
    used: defaultdict[object, Money] | None,
    year: CapacityYear | None,
) -> Charge:
    """The other two parts are paid out of what the unit earned, so the limits bound non-performance alone."""
    owed, day, week = unlimited.non_performance, days[0], _week(days[0])
    if used is None or not owed:
        return Charge(days, unlimited, owed, owed, owed)
    left_in_year = max(day.annual_limit * annual - used[year], ZERO)
    left_in_week = max(day.weekly_limit * annual - used[week], ZERO)
    charged = min(owed, left_in_year, left_in_week)
    used[year] += charged
    used[week] += charged
    return Charge(days, unlimited, left_in_year, left_in_week, charged)


def _month(
    first_day: date,
    unit: Unit,
    option: ReliabilityOption,
    weeks: Sequence[tuple[date, int]],
    charges: Sequence[Charge],
    earnings: EnergyEarnings[Money] | None,
) -> Month:
    half_hours, lines = sum(length for _, length in weeks), _lines(charges)
    payment, relief = cents(capacity_payment(option.annual, half_hours, CapacityYear.of(first_day))), 0
    if any(charge.non_performance != charge.unlimited.non_performance for charge in charges):
        relief = cents(sum((charge.unlimited.non_performance for charge in charges), ZERO)) + lines.non_performance
    return Month(first_day, unit, option, half_hours, weeks, charges, payment, lines, relief, earnings)


def _lines(charges: Iterable[Charge]) -> Parts[int]:
    """Each part is rounded once."""
    amounts = [(*charge.unlimited[:2], charge.non_performance) for charge in charges] or [(ZERO,) * 3]
    return Parts(*(-cents(sum(filter(None, rest), first)) for first, *rest in zip(*amounts, strict=True)))


def by_week(month: Month) -> Iterator[Part]:
    """The month so far is rounded at the end of each week, so the month is rounded once and its weeks sum to it."""
    half_hours, paid, charged = 0, 0, 0
    for week, length in month.weeks:
        half_hours += length
        payment = cents(capacity_payment(month.option.annual, half_hours, CapacityYear.of(month.first_day)))
        charge = sum(_lines(one for one in month.charges if _week(one.days[0]) <= week))
        yield Part(week, payment - paid, charge - charged)
        paid, charged = payment, charge
