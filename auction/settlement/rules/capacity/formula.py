"""An award as a reliability option: capacity payments, and difference charges up to the stop-loss limits [assumed].

    capacity payment    = annual payment × half-hours settled / half-hours in the Capacity Year
    obligation          = MW × 0.5 h × load following, in each half-hour
    difference charge   = obligation × max(price − strike price, 0)

`positions.py` says which price applies to each MWh of the obligation. Amounts stay exact until a month is rounded.
"""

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
from auction.settlement.rules.capacity.holdings import Holding, ReliabilityOption
from auction.settlement.rules.capacity.positions import ChargeParts, EnergyEarnings, Positions

ZERO = Fraction(0)


class EnergyPrices(NamedTuple):
    """All that awards are settled against."""

    prices: Mapping[Instant, Price]  # imbalance prices: these half-hours are settled
    load_following: Mapping[Instant, Fraction] = {}  # 1 where it is absent
    positions: Positions | None = None


class DayOfPrices(NamedTuple):
    """A day's half-hours, and its parameters. No parameter changes within a day."""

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
    unlimited: ChargeParts[Money]
    left_in_year: Money
    left_in_week: Money
    non_performance: Money  # within those limits

    @property
    def limited(self) -> ChargeParts[Money]:
        """What is charged, after the stop-loss limits."""
        return ChargeParts(self.unlimited.day_ahead, self.unlimited.balancing, self.non_performance)


class WeekOfMonth(NamedTuple):
    """The part of a month that lies in one Billing Period. Amounts are signed cents, and sum to the month's."""

    week: date
    payment: int
    charge: int


class Month(NamedTuple):
    """One unit's settlement for one calendar month. Whole numbers of money are signed cents."""

    first_day: date
    unit: Unit
    option: ReliabilityOption
    half_hours: int
    weeks: Mapping[date, int]  # each Billing Period that it touches, and its half-hours in that
    charges: Sequence[Charge]
    payment: int
    lines: ChargeParts[int]  # these sum to the charge
    relief: int  # what the stop-loss limits saved
    earnings: EnergyEarnings[Money] | None

    @property
    def label(self) -> str:
        """The month as tables name it, such as 2026-10."""
        return f"{self.first_day:%Y-%m}"

    @property
    def local_payment(self) -> int:
        """The capacity payment in the unit's own currency."""
        year = CapacityYear.of(self.first_day)
        return cents(capacity_payment(self.option.annual_local, self.half_hours, year))

    @property
    def charge(self) -> int:
        """The difference charge, which is zero or less."""
        return sum(self.lines)

    @property
    def earned(self) -> int:
        """The energy earnings, or zero where there are no positions."""
        if self.earnings is None:
            return 0
        return cents(self.earnings.day_ahead) + cents(self.earnings.balancing)


class _StopLoss:
    """One unit's stop-loss limits, and how much of each it has used.

    The day-ahead and balancing charges are paid out of what the unit earned, so only non-performance is limited.
    """

    def __init__(self, *, applies: bool, one_year: bool) -> None:
        self._applies = applies
        self._one_year = one_year
        self._used_in_year: dict[CapacityYear | None, Money] = defaultdict(Fraction)
        self._used_in_week: dict[date, Money] = defaultdict(Fraction)

    def charge(self, days: Sequence[DayOfPrices], unlimited: ChargeParts[Money], annual: Money) -> Charge:
        """Limit the charge of these days, and count it against the limits. Days must come in order."""
        owed = unlimited.non_performance
        if not self._applies or not owed:
            return Charge(days=days, unlimited=unlimited, left_in_year=owed, left_in_week=owed, non_performance=owed)

        day = days[0]
        year = None if self._one_year else CapacityYear.of(day.day)
        week = _week(day)
        left_in_year = max(day.annual_limit * annual - self._used_in_year[year], ZERO)
        left_in_week = max(day.weekly_limit * annual - self._used_in_week[week], ZERO)
        charged = min(owed, left_in_year, left_in_week)

        self._used_in_year[year] += charged
        self._used_in_week[week] += charged
        return Charge(
            days=days,
            unlimited=unlimited,
            left_in_year=left_in_year,
            left_in_week=left_in_week,
            non_performance=charged,
        )


class _Obligor(NamedTuple):
    """A unit that holds an award in the Capacity Year that is being settled."""

    unit: Unit
    option: ReliabilityOption
    stop_loss: _StopLoss


def capacity_payment(annual: Money, half_hours: int, year: CapacityYear) -> Money:
    """The annual payment, spread evenly over the Capacity Year's half-hours.

    Args:
        annual: The payment for the whole year.
        half_hours: How many of the year's half-hours are paid for.
        year: The Capacity Year, since a leap year has more half-hours.
    """
    return annual * Fraction(half_hours, year.half_hours)


def unlimited_charges(
    days: Sequence[DayOfPrices], mws: Mapping[str, Fraction], market: EnergyPrices
) -> Sequence[ChargeParts[Money]]:
    """Each unit's difference charge before any limit. With no positions, none of its obligation was delivered.

    Args:
        days: Days that have one strike price.
        mws: Each unit's awarded MW, by name. The result is in the same order.
        market: The prices, load following and any positions.
    """
    strike = days[0].strike
    starts = [start for day in days for start in day.charged]
    obliged_hours = [Fraction(market.load_following.get(start, 1), 2) for start in starts]
    above_strike = [max(market.prices[start] - strike, ZERO) for start in starts]
    if market.positions:
        return market.positions.charges(mws, starts, obliged_hours, above_strike, strike)

    per_mw = sum((hours * excess for hours, excess in zip(obliged_hours, above_strike, strict=True)), ZERO)
    return [ChargeParts(day_ahead=ZERO, balancing=ZERO, non_performance=mw * per_mw) for mw in mws.values()]


def settle(
    holdings: Sequence[Holding],
    market: EnergyPrices,
    parameters: Parameters,
    *,
    stop_loss: bool = True,
    one_year: bool = False,
) -> list[Month]:
    """Settle every unit in every month of the prices in which it holds an award, by month and then unit.

    Args:
        holdings: The units and their awards.
        market: The prices, load following and any positions.
        parameters: The strike price and the stop-loss limits, by date.
        stop_loss: Whether the stop-loss limits apply.
        one_year: For a present value: the annual limit does not start again in October, and nothing is earned.
    """
    holdings = sorted(holdings, key=lambda holding: holding.unit.name)
    stop_losses = [_StopLoss(applies=stop_loss, one_year=one_year) for _ in holdings]

    months: list[Month] = []
    for year, days_of_year in groupby(_days(market, parameters), lambda day: CapacityYear.of(day.day)):
        obligors = []
        for holding, limits in zip(holdings, stop_losses, strict=True):
            option = holding.option(year)
            if option.pairs:
                obligors.append(_Obligor(holding.unit, option, limits))
        if not obligors:
            continue
        for _, days_of_month in groupby(days_of_year, lambda day: day.day.month):
            months += _settle_month(list(days_of_month), obligors, market, with_earnings=not one_year)
    return months


def by_day(month: Month, market: EnergyPrices) -> Iterator[Charge]:
    """The month's charges a day at a time, for a trace. Days with no charge are left out."""
    mws = {month.unit.name: month.option.mw}
    for charge in month.charges:
        left_in_year = charge.left_in_year
        left_in_week = charge.left_in_week
        for day in charge.days:
            unlimited = unlimited_charges([day], mws, market)[0]
            charged = min(unlimited.non_performance, left_in_year, left_in_week)
            if any(unlimited):
                yield Charge(
                    days=[day],
                    unlimited=unlimited,
                    left_in_year=left_in_year,
                    left_in_week=left_in_week,
                    non_performance=charged,
                )
            left_in_year -= charged
            left_in_week -= charged


def by_week(month: Month) -> Iterator[WeekOfMonth]:
    """The month's amounts in each Billing Period.

    The month so far is rounded at the end of each week, so the month is rounded once and its weeks sum to it.
    """
    year = CapacityYear.of(month.first_day)
    half_hours_so_far = 0
    paid_before = 0
    charged_before = 0
    for week, half_hours in month.weeks.items():
        half_hours_so_far += half_hours
        paid_so_far = cents(capacity_payment(month.option.annual, half_hours_so_far, year))
        charges = [charge for charge in month.charges if _week(charge.days[0]) <= week]
        charged_so_far = sum(_rounded_lines(charges))

        yield WeekOfMonth(week, payment=paid_so_far - paid_before, charge=charged_so_far - charged_before)
        paid_before = paid_so_far
        charged_before = charged_so_far


def _days(market: EnergyPrices, parameters: Parameters) -> Iterator[DayOfPrices]:
    """The Settlement Days that have prices, in order."""
    imbalance = market.prices
    day_ahead = market.positions.prices if market.positions else {}
    for day, half_hours in groupby(sorted(imbalance), parameters.calendar.day):
        starts = list(half_hours)
        strike = parameters["strike_price"].on(day)
        charged = []
        for start in starts:
            if imbalance[start] > strike or (start in day_ahead and day_ahead[start] > strike):
                charged.append(start)
        yield DayOfPrices(
            day=day,
            starts=starts,
            strike=strike,
            charged=charged,
            annual_limit=parameters["annual_stop_loss"].on(day),
            weekly_limit=parameters["billing_stop_loss"].on(day),
        )


def _week(day: DayOfPrices) -> date:
    return billing_period(day.day)


def _terms(day: DayOfPrices) -> tuple[object, ...]:
    """What days must share to be charged together."""
    return _week(day), day.strike, day.annual_limit, day.weekly_limit


def _settle_month(
    days: Sequence[DayOfPrices], obligors: Sequence[_Obligor], market: EnergyPrices, *, with_earnings: bool
) -> Iterator[Month]:
    """Each unit's settlement for these days, which lie in one month."""
    first_day = days[0].day.replace(day=1)
    year = CapacityYear.of(first_day)
    starts = [start for day in days for start in day.starts]
    weeks: dict[date, int] = defaultdict(int)
    for day in days:
        weeks[_week(day)] += len(day.starts)

    earnings: Sequence[EnergyEarnings[Money] | None] = [None for _ in obligors]
    charges_of_units = _charges(days, obligors, market)
    if with_earnings and market.positions:
        earnings = market.positions.earnings([obligor.unit.name for obligor in obligors], starts, market.prices)

    for obligor, charges, earned in zip(obligors, charges_of_units, earnings, strict=True):
        lines = _rounded_lines(charges)
        yield Month(
            first_day=first_day,
            unit=obligor.unit,
            option=obligor.option,
            half_hours=len(starts),
            weeks=weeks,
            charges=charges,
            payment=cents(capacity_payment(obligor.option.annual, len(starts), year)),
            lines=lines,
            relief=_relief(charges, lines),
            earnings=earned,
        )


def _charges(days: Sequence[DayOfPrices], obligors: Sequence[_Obligor], market: EnergyPrices) -> list[list[Charge]]:
    """Each unit's difference charges on these days, within its limits."""
    mws = {obligor.unit.name: obligor.option.mw for obligor in obligors}
    charges_of_units: list[list[Charge]] = [[] for _ in obligors]
    charged_days = [day for day in days if day.charged]
    for _, group in groupby(charged_days, _terms):
        like_days = list(group)
        owed = unlimited_charges(like_days, mws, market)
        for obligor, unlimited, charges in zip(obligors, owed, charges_of_units, strict=True):
            if any(unlimited):
                charges.append(obligor.stop_loss.charge(like_days, unlimited, obligor.option.annual))
    return charges_of_units


def _rounded_lines(charges: Sequence[Charge]) -> ChargeParts[int]:
    """The three parts of these charges as signed cents. Each part is added up exactly, and rounded once."""
    return ChargeParts(
        day_ahead=-_total_cents(charge.unlimited.day_ahead for charge in charges),
        balancing=-_total_cents(charge.unlimited.balancing for charge in charges),
        non_performance=-_total_cents(charge.non_performance for charge in charges),
    )


def _relief(charges: Sequence[Charge], lines: ChargeParts[int]) -> int:
    """The cents that the stop-loss limits saved."""
    if all(charge.non_performance == charge.unlimited.non_performance for charge in charges):
        return 0
    unlimited = _total_cents(charge.unlimited.non_performance for charge in charges)
    return unlimited + lines.non_performance


def _total_cents(amounts: Iterable[Money]) -> int:
    """The exact sum, rounded. Adding fractions is slow and most amounts are zero, so those are skipped."""
    nonzero = [amount for amount in amounts if amount]
    if not nonzero:
        return 0
    first, *rest = nonzero
    return cents(sum(rest, first))
