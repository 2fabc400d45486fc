"""An award as a reliability option: capacity payments, and difference charges up to the stop-loss limits [assumed]."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from auction.domain.dated import Parameters
from auction.domain.money import Money, Price, cents
from auction.domain.offers import Unit
from auction.domain.periods import CapacityYear, Instant, billing_period

ZERO = Fraction(0)


class Cleared(NamedTuple):
    """One pair's award."""

    mw: Fraction
    price: Price  # in euro
    local_price: Price  # in the unit's own currency
    year: CapacityYear | None = None  # None: every year that is settled


class Option(NamedTuple):
    """All of a unit's awards in one Capacity Year. Its limits are the unit's, not each pair's."""

    pairs: tuple[Cleared, ...]
    mw: Fraction
    annual: Money
    annual_local: Money


class Holding(NamedTuple):
    unit: Unit
    pairs: tuple[Cleared, ...]

    def option(self, year: CapacityYear) -> Option:
        pairs = tuple(pair for pair in self.pairs if pair.year in (None, year))
        return Option(
            pairs,
            sum((pair.mw for pair in pairs), ZERO),
            sum((pair.mw * pair.price for pair in pairs), ZERO),
            sum((pair.mw * pair.local_price for pair in pairs), ZERO),
        )


class Day(NamedTuple):
    """A day's prices. No parameter changes within a day, so its half-hours can be charged together."""

    day: date
    half_hours: int
    strike: Price
    above_strike: Mapping[Instant, Price]
    excess: Price  # the sum of price less strike, over those half-hours


class Charge(NamedTuple):
    """One day's difference charge, unsigned."""

    day: Day
    unlimited: Money
    left_in_year: Money
    left_in_week: Money

    @property
    def amount(self) -> Money:
        return min(self.unlimited, self.left_in_year, self.left_in_week)


class Part(NamedTuple):
    """The part of a month that lies in one Billing Period. Amounts are signed cents, and sum to the month's."""

    week: date
    payment: int
    charge: int


class Month(NamedTuple):
    first_day: date
    unit: Unit
    option: Option
    days: Sequence[Day]
    charges: Sequence[Charge]
    parts: Sequence[Part]

    @property
    def half_hours(self) -> int:
        return sum(day.half_hours for day in self.days)

    @property
    def payment(self) -> int:
        return sum(part.payment for part in self.parts)

    @property
    def local_payment(self) -> int:
        return cents(capacity_payment(self.option.annual_local, self.half_hours, CapacityYear.of(self.first_day)))

    @property
    def charge(self) -> int:
        return sum(part.charge for part in self.parts)

    @property
    def relief(self) -> int:
        """What the stop-loss limits saved."""
        return cents(sum((charge.unlimited for charge in self.charges), ZERO)) + self.charge


def capacity_payment(annual: Money, half_hours: int, year: CapacityYear) -> Money:
    """The annual payment, spread evenly over the Capacity Year's half-hours."""
    return annual * half_hours / year.half_hours


def difference_charge(mw: Fraction, excess: Price) -> Money:
    """MW × 0.5 h × (price − strike)."""
    return mw * excess / 2


def settle(
    holdings: Sequence[Holding], prices: Mapping[Instant, Price], parameters: Parameters, *, stop_loss: bool = True
) -> list[Month]:
    """Every unit in every month of the prices, by month and then unit."""
    by_month = groupby(_days(prices, parameters), lambda day: day.day.replace(day=1))
    calendar = {first: list(days) for first, days in by_month}
    months = [month for holding in holdings for month in _months(holding, calendar, parameters, stop_loss)]
    return sorted(months, key=lambda month: (month.first_day, month.unit.name))


def _days(prices: Mapping[Instant, Price], parameters: Parameters) -> Iterator[Day]:
    for day, group in groupby(sorted(prices), parameters.calendar.day):
        starts, strike = list(group), parameters["strike_price"].on(day)
        above = {start: prices[start] for start in starts if prices[start] > strike}
        yield Day(day, len(starts), strike, above, sum(above.values(), ZERO) - strike * len(above))


def _months(
    holding: Holding, calendar: Mapping[date, Sequence[Day]], parameters: Parameters, stop_loss: bool
) -> Iterator[Month]:
    charged: defaultdict[CapacityYear | date, Money] = defaultdict(Fraction)  # in each year, and each Billing Period
    for first_day, days in calendar.items():
        year = CapacityYear.of(first_day)
        option, charges = holding.option(year), []
        if not option.pairs:
            continue
        for day in (day for day in days if day.excess):
            week, unlimited = billing_period(day.day), difference_charge(option.mw, day.excess)
            left_in_year = max(parameters["annual_stop_loss"].on(day.day) * option.annual - charged[year], ZERO)
            left_in_week = max(parameters["billing_stop_loss"].on(day.day) * option.annual - charged[week], ZERO)
            limits = (left_in_year, left_in_week) if stop_loss else (unlimited, unlimited)
            charges.append(charge := Charge(day, unlimited, *limits))
            charged[year] += charge.amount
            charged[week] += charge.amount
        yield Month(first_day, holding.unit, option, days, charges, list(_parts(option, year, days, charges)))


def _parts(option: Option, year: CapacityYear, days: Sequence[Day], charges: Sequence[Charge]) -> Iterator[Part]:
    """The month so far is rounded at the end of each week, so the month is rounded once and its weeks sum to it."""
    half_hours = paid = charged = 0
    for week, in_week in groupby(days, lambda day: billing_period(day.day)):
        half_hours += sum(day.half_hours for day in in_week)
        payment = cents(capacity_payment(option.annual, half_hours, year))
        charge = -cents(sum((one.amount for one in charges if billing_period(one.day.day) <= week), ZERO))
        yield Part(week, payment - paid, charge - charged)
        paid, charged = payment, charge
