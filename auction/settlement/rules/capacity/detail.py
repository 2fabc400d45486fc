"""Capacity amounts by day and by half-hour, as a statement may have them. Each is rounded alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from auction.domain.money import Money, cents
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
from auction.settlement.rules.capacity.positions import Parts
from auction.settlement.rules.shares import payee

_NOTHING = Parts(ZERO, ZERO, ZERO)


def detail(
    months: Sequence[Month], market: EnergyPrices, parameters: Parameters, focus: Focus, *, daily: bool
) -> Iterator[tuple[str, Month, list[int]]]:
    """Each period in focus, with its payment, its three charges and any earnings, in cents."""
    calendar = parameters.calendar
    wanted = [start for start in sorted(market.prices) if focus.during(Span(start, start + HALF_HOUR))]
    in_month = {first: list(its) for first, its in groupby(wanted, lambda start: calendar.day(start).replace(day=1))}
    for month in (one for one in months if one.first_day in in_month and focus.on(one.unit.name, payee(one.unit))):
        charged, year = dict(_by_half_hour(month, market)), CapacityYear.of(month.first_day)
        for period, group in groupby(in_month[month.first_day], (lambda at: str(calendar.day(at))) if daily else iso):
            starts = list(group)
            charges = (-sum(its, ZERO) for its in zip(*(charged.get(start, _NOTHING) for start in starts), strict=True))
            earned = market.positions.earnings([month.unit.name], starts, market.prices)[0] if market.positions else ()
            amounts = (capacity_payment(month.option.annual, len(starts), year), *charges, *earned)
            yield period, month, list(map(cents, amounts))


def _by_half_hour(month: Month, market: EnergyPrices) -> Iterator[tuple[Instant, Parts[Money]]]:
    """On the day that a limit is reached, the earliest half-hours are the ones charged."""
    for (day,), *_, left in by_day(month, market):
        for start in day.charged:
            (parts,) = unlimited_charges([day._replace(charged=[start])], {month.unit.name: month.option.mw}, market)
            charged = min(parts.non_performance, left)
            left -= charged
            yield start, parts._replace(non_performance=charged)
