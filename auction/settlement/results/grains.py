"""The periods by which rows are told apart, and how a finer one lies in a coarser."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

from auction.domain.problems import Problem
from auction.domain.series.periods import Calendar, CapacityYear, billing_period, iso
from auction.files.cells import times
from auction.files.cells.cell import Fault, shown
from auction.files.cells.zones import Zone
from auction.settlement.results.tables import DAY, MONTH, START, WEEK, YEAR

GRAINS = tuple(column.name for column in (START, DAY, WEEK, MONTH, YEAR))  # finest first
WORDS = dict(zip(GRAINS, ("time", "day", "Billing Period", "month", "Capacity Year"), strict=True))
_MONTH_FORMS = ("%Y-%m", "%m/%Y", "%b-%y", "%b-%Y", "%b %Y", "%B %Y")  # Excel saves 2027-01 as Jan-27


class When(NamedTuple):
    """A period as a statement gives it."""

    grain: str | None
    label: str | None
    day: date | None = None  # that it could also stand for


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


def period_of(text: str | None, zone: Zone, labels: Collection[str]) -> When | Problem:
    """`labels` are those of Billing Periods. Of 2011-12, which could be either, the month is meant."""
    if text is None:
        return When(None, None)
    for form in _MONTH_FORMS:
        with suppress(ValueError):
            return When(MONTH.name, f"{datetime.strptime(text, form):%Y-%m}")
    if year := CapacityYear.named(text):
        return When(YEAR.name, str(year))
    if ":" not in text and not isinstance(day := times.day(text), Fault):
        return When(DAY.name, str(day), day)
    if text in labels:
        return When(WEEK.name, text)
    moment = times.instant(text, zone)
    if isinstance(moment, datetime):
        written = iso(int(moment.timestamp()))
        return When(START.name, written, date.fromisoformat(written[:10]) if written[11:16] == "00:00" else None)
    if isinstance(moment, times.Repeated):
        return Problem(f"{shown(text)} comes twice, as the clocks go back", "add +01:00 or +00:00", column="period")
    cure = "give a time, day, month or Capacity Year, such as 2027-01-12 17:30, 2027-01-12, 2027-01 or 2026/27"
    return Problem(f"{shown(text)} is not a period", cure, column="period")


def finest_grain(periods: Iterable[When]) -> str:
    """A workbook holds a month as its first day, and a day as its midnight. The other rows show which is meant."""
    days = [when.day for when in periods if when.grain in (START.name, DAY.name)]
    return START.name if None in days else DAY.name if any(day and day.day > 1 for day in days) else MONTH.name


def as_in(when: When, own: str, is_summed: bool, finest: str) -> tuple[str | None, str | None] | None:
    """The grain and the period by which a table of the grain `own` answers for a statement's period, if it can."""
    if when.grain == START.name and when.day and finest != START.name and (is_summed or own != START.name):
        when = When(DAY.name, str(when.day), when.day)
    if when.grain == own:
        return own, when.label
    if when.day and when.grain == DAY.name and (own == WEEK.name or own == finest == MONTH.name):
        return own, label(when.day, own)
    is_coarser = when.grain is None or GRAINS.index(when.grain) > GRAINS.index(own)
    return (when.grain, when.label) if is_coarser and (is_summed or (when.grain, own) == (None, WEEK.name)) else None
