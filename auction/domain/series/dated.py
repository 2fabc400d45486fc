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
    value: T
    since: date = date.min
    standing: str = YOURS
    source: str = ""


@dataclass(frozen=True)
class Dated(Generic[T]):
    """Each entry holds from its Settlement Day until the next. A default has no beginning."""

    entries: tuple[DatedValue[T], ...]

    def entry_on(self, day: date) -> DatedValue[T]:
        return next(entry for entry in reversed(self.entries) if entry.since <= day)

    def on(self, day: date) -> T:
        return self.entry_on(day).value

    def get(self, day: date = date.max) -> T | None:
        """For a parameter with no default, which may not reach back to this day."""
        return next((entry.value for entry in reversed(self.entries) if entry.since <= day), None)

    def overlaid(self, entries: list[DatedValue[T]]) -> Dated[T]:
        """These entries take over from the earliest of their days."""
        later = sorted(entries, key=lambda entry: entry.since)
        return Dated((*(entry for entry in self.entries if entry.since < later[0].since), *later))


@dataclass(frozen=True)
class Parameters:
    """The figures that settlement takes from outside the Code. The defaults are in `models/settlement/`."""

    calendar: Calendar
    dated: Mapping[str, Dated[Any]]

    def __getitem__(self, name: str) -> Dated[Any]:
        return self.dated[name]

    def replaced(self, name: str, value: Dated[Any]) -> Parameters:
        return Parameters(self.calendar, {**self.dated, name: value})
