"""Capacity amounts by day and by half-hour, as a statement may have them. Each is rounded alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from auction.domain.money import Money, cents
from auction.domain.offers import Unit
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import HALF_HOUR, CapacityYear, Instant, Span, iso
from auction.settlement.results.trace import Focus
from auction.settlement.rules.capacity.formula import (
    ZERO,
    EnergyPrices,
    Month,
    by_day,
    capacity_payment,
    unlimited_charges,
)
from auction.settlement.rules.capacity.positions import ChargeParts, EnergyEarnings
from auction.settlement.rules.shares import payee


class PeriodAmounts(NamedTuple):
    """One unit's amounts in one day or half-hour, in signed cents."""

    period: str
    unit: Unit
    payment: int
    lines: ChargeParts[int]
    earnings: EnergyEarnings[Money] | None  # in euro, and not yet rounded


def detail(
    months: Sequence[Month], market: EnergyPrices, parameters: Parameters, focus: Focus, *, daily: bool
) -> Iterator[PeriodAmounts]:
    """The amounts of each unit and period in focus.

    Args:
        months: The settled months.
        market: What they were settled against.
        parameters: Their calendar says which day a half-hour is in.
        focus: The units and times that are wanted.
        daily: Whether a period is a day, and not a half-hour.
    """
    calendar = parameters.calendar

    def period_of(start: Instant) -> str:
        return str(calendar.day(start)) if daily else iso(start)

    starts_in_month: dict[date, list[Instant]] = defaultdict(list)
    for start in sorted(market.prices):
        if focus.during(Span(start, start + HALF_HOUR)):
            starts_in_month[calendar.day(start).replace(day=1)].append(start)

    for month in months:
        if month.first_day in starts_in_month and focus.on(month.unit.name, payee(month.unit)):
            charges = _by_half_hour(month, market)
            for period, starts in groupby(starts_in_month[month.first_day], period_of):
                yield _amounts(period, list(starts), month, charges, market)


def _amounts(
    period: str,
    starts: Sequence[Instant],
    month: Month,
    charges: Mapping[Instant, ChargeParts[Money]],
    market: EnergyPrices,
) -> PeriodAmounts:
    payment = capacity_payment(month.option.annual, len(starts), CapacityYear.of(month.first_day))
    charged = [charges[start] for start in starts if start in charges]
    lines = ChargeParts(
        day_ahead=cents(-sum((parts.day_ahead for parts in charged), ZERO)),
        balancing=cents(-sum((parts.balancing for parts in charged), ZERO)),
        non_performance=cents(-sum((parts.non_performance for parts in charged), ZERO)),
    )
    earnings = None
    if market.positions:
        earnings = market.positions.earnings([month.unit.name], starts, market.prices)[0]
    return PeriodAmounts(period=period, unit=month.unit, payment=cents(payment), lines=lines, earnings=earnings)


def _by_half_hour(month: Month, market: EnergyPrices) -> dict[Instant, ChargeParts[Money]]:
    """The month's charges by half-hour. On the day that a limit is reached, the earliest are the ones charged."""
    mws = {month.unit.name: month.option.mw}
    charges = {}
    for charge in by_day(month, market):
        day = charge.days[0]
        left_in_day = charge.non_performance
        for start in day.charged:
            unlimited = unlimited_charges([day._replace(charged=[start])], mws, market)[0]
            charged = min(unlimited.non_performance, left_in_day)
            left_in_day -= charged
            charges[start] = unlimited._replace(non_performance=charged)
    return charges
