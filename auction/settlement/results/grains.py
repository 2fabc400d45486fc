"""The periods by which rows are told apart, and how a finer one lies in a coarser."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime

from auction.domain.periods import Calendar, CapacityYear, billing_period
from auction.settlement.results.listing import DAY, MONTH, START, WEEK, YEAR

GRAINS = tuple(column.name for column in (START, DAY, WEEK, MONTH, YEAR))  # finest first
WORDS = dict(zip(GRAINS, ("time", "day", "Billing Period", "month", "Capacity Year"), strict=True))


def grain_of(names: Sequence[str]) -> str | None:
    return next((name for name in GRAINS if name in names), None)


def first_day(period: str | None, grain: str | None, calendar: Calendar) -> date | None:
    """None for a Billing Period that has no date."""
    if grain == YEAR.name:
        year = CapacityYear.named(period or "")
        return year.first_day if year else None
    try:
        if grain == START.name:
            return calendar.day(int(datetime.fromisoformat(period or "").timestamp()))
        return date.fromisoformat(f"{period}-01" if grain == MONTH.name else period or "")
    except ValueError:
        return None


def label(day: date, grain: str) -> str:
    """The period of a day or more in which this day lies, as a row names it."""
    if grain == MONTH.name:
        return f"{day:%Y-%m}"
    return str(CapacityYear.of(day) if grain == YEAR.name else billing_period(day) if grain == WEEK.name else day)
