"""Grains: the lengths of period by which a table's rows are told apart, and how a finer one lies in a coarser.

A grain is known by the name of its column, such as `day` or `month`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

from auction.domain.problems import Problem
from auction.domain.series.periods import Calendar, CapacityYear, billing_period, iso
from auction.files.cells import times
from auction.files.cells.cell import Fault, shown
from auction.files.cells.zones import Zone
from auction.settlement.results.tables import DAY, MONTH, START, WEEK, YEAR

WORDS = {
    START.name: "time",
    DAY.name: "day",
    WEEK.name: "Billing Period",
    MONTH.name: "month",
    YEAR.name: "Capacity Year",
}
GRAINS = tuple(WORDS)  # finest first
_MONTH_FORMS = ("%Y-%m", "%m/%Y", "%b-%y", "%b-%Y", "%b %Y", "%B %Y")  # Excel saves 2027-01 as Jan-27


class StatedPeriod(NamedTuple):
    """A period as a statement gives it. With no grain, it is all the periods that were settled."""

    grain: str | None
    label: str | None  # as our rows would name it
    day: date | None = None  # the day that it is, or whose midnight it is


def grain_of(names: Collection[str]) -> str | None:
    """The grain of a table that has columns of these names."""
    return next((grain for grain in GRAINS if grain in names), None)


def first_day(period: str | None, grain: str | None, calendar: Calendar) -> date | None:
    """The Settlement Day on which a period starts. None for a Billing Period that has no date.

    Args:
        period: as a row names it.
        grain: that of the row's table.
        calendar: says when a Settlement Day starts.
    """
    if period is None:
        return None
    if grain == YEAR.name:
        year = CapacityYear.named(period)
        return year.first_day if year else None
    try:
        if grain == START.name:
            return calendar.day(int(datetime.fromisoformat(period).timestamp()))
        if grain == MONTH.name:
            return date.fromisoformat(f"{period}-01")
        return date.fromisoformat(period)
    except ValueError:
        return None


def label(day: date, grain: str) -> str:
    """The period, of a `grain` of a day or more, in which this `day` lies, as a row names it."""
    if grain == YEAR.name:
        return str(CapacityYear.of(day))
    if grain == MONTH.name:
        return f"{day:%Y-%m}"
    if grain == WEEK.name:
        return str(billing_period(day))
    return str(day)


def period_of(text: str | None, zone: Zone, labels: Collection[str]) -> StatedPeriod | Problem:
    """Read a statement's period. Of 2011-12, which could be a month or a Capacity Year, the month is meant.

    Args:
        text: the statement's cell.
        zone: that of a time with no offset.
        labels: the names of the result's Billing Periods.
    """
    if text is None:
        return StatedPeriod(None, None)

    for form in _MONTH_FORMS:
        with suppress(ValueError):
            return StatedPeriod(MONTH.name, f"{datetime.strptime(text, form):%Y-%m}")

    year = CapacityYear.named(text)
    if year:
        return StatedPeriod(YEAR.name, str(year))

    if ":" not in text:
        day = times.day(text)
        if not isinstance(day, Fault):
            return StatedPeriod(DAY.name, str(day), day)

    if text in labels:
        return StatedPeriod(WEEK.name, text)
    return _time_of(text, zone)


def _time_of(text: str, zone: Zone) -> StatedPeriod | Problem:
    moment = times.instant(text, zone)
    if isinstance(moment, datetime):
        written = iso(int(moment.timestamp()))
        irish = datetime.fromisoformat(written)
        is_midnight = irish.hour == 0 and irish.minute == 0
        return StatedPeriod(START.name, written, irish.date() if is_midnight else None)
    if isinstance(moment, times.Repeated):
        return Problem(f"{shown(text)} comes twice, as the clocks go back", "add +01:00 or +00:00", column="period")
    cure = "give a time, day, month or Capacity Year, such as 2027-01-12 17:30, 2027-01-12, 2027-01 or 2026/27"
    return Problem(f"{shown(text)} is not a period", cure, column="period")


def finest_grain(periods: Iterable[StatedPeriod]) -> str:
    """The finest grain that a statement's dates and times must mean.

    A workbook holds a month as its first day, and a day as its midnight. Only the other rows show which is meant.
    """
    days = [period.day for period in periods if period.grain in (START.name, DAY.name)]
    if None in days:  # a time other than midnight
        return START.name
    if any(day and day.day > 1 for day in days):
        return DAY.name
    return MONTH.name


def match_period(stated: StatedPeriod, table_grain: str, *, is_summed: bool, finest: str) -> StatedPeriod | None:
    """Match a statement's period, such as a month, to the rows of one of our tables. None if they cannot answer it.

    Args:
        stated: the statement's period.
        table_grain: the grain of our table.
        is_summed: whether the figure can be added up over shorter periods, as money can and a price cannot.
        finest: the statement's `finest_grain`.
    """
    is_midnight = stated.grain == START.name and stated.day is not None
    if is_midnight and finest != START.name and (is_summed or table_grain != START.name):
        stated = StatedPeriod(DAY.name, str(stated.day), stated.day)

    if stated.grain == table_grain:
        return stated

    # A date stands for its Billing Period, or for its month if every date of the statement is the first of one.
    dates_are_months = table_grain == MONTH.name and finest == MONTH.name
    if stated.grain == DAY.name and stated.day and (table_grain == WEEK.name or dates_are_months):
        return StatedPeriod(table_grain, label(stated.day, table_grain))

    if stated.grain is None:
        return stated if is_summed or table_grain == WEEK.name else None
    is_coarser = GRAINS.index(stated.grain) > GRAINS.index(table_grain)
    return stated if is_coarser and is_summed else None
