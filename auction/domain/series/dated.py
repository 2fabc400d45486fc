"""Parameters that change on known days, each value with its source and standing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, TypeVar

from auction.domain.series.periods import Calendar

T = TypeVar("T")
YOURS = "yours"  # the standing of a value that the user gave


@dataclass(frozen=True)
class DatedValue(Generic[T]):
    """A parameter's value from some Settlement Day on, with its standing and source."""

    value: T
    since: date = date.min
    standing: str = YOURS
    source: str = ""


@dataclass(frozen=True)
class Dated(Generic[T]):
    """A parameter over time. Each entry holds from its Settlement Day until the next. A default has no beginning."""

    entries: tuple[DatedValue[T], ...]

    def entry_on(self, day: date) -> DatedValue[T]:
        """The entry that holds on this day. There must be one."""
        return next(entry for entry in reversed(self.entries) if entry.since <= day)

    def on(self, day: date) -> T:
        """The value on this day. There must be one."""
        return self.entry_on(day).value

    def get(self, day: date = date.max) -> T | None:
        """The value on this day, or None if the parameter has no default and does not reach back so far."""
        for entry in reversed(self.entries):
            if entry.since <= day:
                return entry.value
        return None

    def overlaid(self, entries: list[DatedValue[T]]) -> Dated[T]:
        """A copy in which these entries take over from the earliest of their days."""
        later = sorted(entries, key=lambda entry: entry.since)
        earlier = [entry for entry in self.entries if entry.since < later[0].since]
        return Dated((*earlier, *later))


@dataclass(frozen=True)
class Parameters:
    """The figures that settlement takes from outside the Code. The defaults are in `models/settlement/`."""

    calendar: Calendar
    dated: Mapping[str, Dated[Any]]

    def __getitem__(self, name: str) -> Dated[Any]:
        return self.dated[name]

    def replaced(self, name: str, value: Dated[Any]) -> Parameters:
        """A copy with one parameter changed."""
        return Parameters(self.calendar, {**self.dated, name: value})
