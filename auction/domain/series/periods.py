"""The market's clock. An instant is whole seconds since 1970 in UTC, so that no clock change loses or repeats one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias
from zoneinfo import ZoneInfo

Instant: TypeAlias = int

IRISH_TIME = ZoneInfo("Europe/Dublin")
PRICING_PERIOD = 5 * 60  # an Imbalance Pricing Period, in seconds
HALF_HOUR = 30 * 60  # an Imbalance Settlement Period
DAY = timedelta(days=1)
WEEK = timedelta(days=7)
_TWO_DIGITS = [f"{number:02d}" for number in range(60)]


class Span(NamedTuple):
    """A stretch of time, from `start` up to, and not including, `end`."""

    start: Instant
    end: Instant

    def overlaps(self, other: Span) -> bool:
        """Whether the two share any instant."""
        return self.start < other.end and other.start < self.end

    def half_hours(self) -> range:
        """The start of each half-hour in it."""
        return range(self.start, self.end, HALF_HOUR)


@lru_cache(maxsize=2**17)  # a year of five minutes, which each version of a rule writes
def iso(instant: Instant) -> str:
    """An instant as ISO 8601 text, in Irish time with its offset."""
    seconds = instant % 3600
    if not seconds:
        return datetime.fromtimestamp(instant, IRISH_TIME).isoformat()
    # Clocks change only on the hour, so the hour's text serves, with other minutes and seconds. That is far quicker.
    hour = iso(instant - seconds)
    return f"{hour[:14]}{_TWO_DIGITS[seconds // 60]}:{_TWO_DIGITS[seconds % 60]}{hour[19:]}"


def half_hour_of(instant: Instant) -> Instant:
    """The start of the Imbalance Settlement Period that holds this instant."""
    return instant - instant % HALF_HOUR


def gaps(starts: Iterable[Instant], length: int) -> Iterator[Span]:
    """What is missing between the first and last of these periods, which are in order."""
    for start, following in pairwise(starts):
        if following > start + length:
            yield Span(start + length, following)


def billing_period(day: date) -> date:
    """The Sunday that opens this day's Billing Period."""
    return day - DAY * (day.isoweekday() % 7)


@dataclass(frozen=True, order=True, slots=True)
class CapacityYear:
    """A year from 1 October, written 2026/27."""

    year: int

    @staticmethod
    def of(day: date) -> CapacityYear:
        """The Capacity Year that holds this day."""
        return CapacityYear(day.year if day.month >= 10 else day.year - 1)

    @staticmethod
    def named(name: str) -> CapacityYear | None:
        """The Capacity Year that is written so, such as 2026/27 or CY 2026-2027. None for any other text."""
        years = re.fullmatch(r"(?:CY)?\s*([12]\d{3})\s*[/-]\s*(\d{2}|\d{4})", name.strip(), re.IGNORECASE)
        if not years:
            return None
        first, second = years.groups()
        if not str(int(first) + 1).endswith(second):
            return None
        return CapacityYear(int(first))

    @property
    def first_day(self) -> date:
        """Its 1 October."""
        return date(self.year, 10, 1)

    @property
    def half_hours(self) -> int:
        """How many it has: 17,520, or 17,568 with a leap day. The two clock changes cancel."""
        return (date(self.year + 1, 10, 1) - self.first_day).days * 48

    def __str__(self) -> str:
        return f"{self.year}/{(self.year + 1) % 100:02d}"


@dataclass(frozen=True, slots=True)
class Calendar:
    """Settlement Days. Where they do not turn at midnight, a day has the date on which most of it lies."""

    day_start_hour: int = 0

    def opens(self, day: date) -> Instant:
        """The instant at which a Settlement Day starts."""
        starts_on = day - DAY if self.day_start_hour > 12 else day
        return int(datetime.combine(starts_on, time(self.day_start_hour), IRISH_TIME).timestamp())

    def day(self, instant: Instant) -> date:
        """The Settlement Day that holds an instant."""
        local = datetime.fromtimestamp(instant, IRISH_TIME)
        started_on = local.date()
        if local.hour < self.day_start_hour:
            started_on -= DAY
        return started_on + DAY if self.day_start_hour > 12 else started_on

    def span(self, first: date, days: int = 1) -> Span:
        """So many Settlement Days, from the first."""
        return Span(self.opens(first), self.opens(first + DAY * days))

    def month(self, day: date) -> Span:
        """The calendar month of Settlement Days that holds this one."""
        first = day.replace(day=1)
        first_of_next = (first + DAY * 31).replace(day=1)
        return Span(self.opens(first), self.opens(first_of_next))
