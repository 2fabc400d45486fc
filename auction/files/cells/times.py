"""Dates and times as people write them, and Irish clock changes."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from itertools import pairwise
from typing import NamedTuple

from auction.domain.periods import IRISH_TIME
from auction.files.cells.cell import Cell, Fault, shown

_YEARS = range(1970, 2200)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DATES = (
    r"(?P<year>\d{4})(?P<gap>[-/.])(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?)",
    r"(?P<day>\d\d?)(?P<gap>[-/.])(?P<month>\d\d?)(?P=gap)(?P<year>\d{4}|\d\d)",
    r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]?(?P<month>[a-z]{3,9})[-/.,]? ?(?P<year>\d{4}|\d\d)",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
)
_CLOCK = (
    r"(?:(?:t|,? | at )(?P<hour>\d\d?)(?:[:.]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?P<part>[.,]\d{1,9})?)?)?"
    r" ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?P<zone>z|utc|gmt|ist|bst|(?:utc|gmt)?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?)?"
)
_FORMS = [_WEEKDAY + form + _CLOCK for form in _DATES]  # compiled on first use, since an auction has no dates
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?(?:Z|[-+]\d\d:[0-5]\d)?", re.ASCII)
_NUMERIC = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d\d", re.ASCII)
_SERIAL = re.compile(r"[3-7]\d{4}(?:[.,]\d{1,20})?", re.ASCII)
_FIRST_SERIAL = datetime(1899, 12, 30)
_CURE = "write it day first or year first, such as 31/01/2026 17:30 or 2026-01-31 17:30"


class Repeated(NamedTuple):
    """A time in the hour that comes twice when clocks go back. Both are in UTC."""

    summer: datetime
    winter: datetime


def day(cell: Cell) -> date | Fault:
    moment = _written(cell)
    if isinstance(moment, Fault):
        return moment
    local = moment.astimezone(IRISH_TIME) if moment.tzinfo else moment
    for reading in (moment, local):
        if not (reading.hour or reading.minute or reading.second):
            return reading.date()
    return Fault(f"{shown(cell)} is a time, not a day", "give the date alone")


def instant(cell: Cell, *, utc: bool = False) -> datetime | Repeated | Fault:
    """A time in UTC. One without an offset is Irish time, unless `utc`."""
    moment = _written(cell)
    if isinstance(moment, Fault):
        return moment
    if moment.tzinfo:
        return moment.astimezone(UTC)
    as_utc = moment.replace(tzinfo=UTC)
    if utc:
        return as_utc
    first = as_utc - (IRISH_TIME.utcoffset(moment) or timedelta())
    second = as_utc - (IRISH_TIME.utcoffset(moment.replace(fold=1)) or timedelta())
    if first > second:
        cure = "clocks go forward over that hour. If the times are UTC, add (UTC) to the heading"
        return Fault(f"{shown(cell)} does not exist in Irish time", cure)
    return first if first == second else Repeated(first, second)


def is_time(text: str) -> bool:
    return not isinstance(_written(text), Fault)


def irish_text(moment: datetime) -> str:
    """A time as someone would type it, with an offset only where it would be in doubt."""
    local = moment.astimezone(IRISH_TIME)
    if isinstance(instant(local.replace(tzinfo=None, fold=0)), datetime):
        local = local.replace(tzinfo=None)
    return local.isoformat(" ", "seconds" if local.second else "minutes")


def resolve(rows: Iterable[tuple[int, Hashable, Repeated]], *, newest_first: bool) -> dict[int, datetime]:
    """Settle times in a repeated hour, given as (index, series, time), by their order within each series."""
    nights: dict[tuple[Hashable, date], list[tuple[int, Repeated]]] = {}
    for index, series, time in rows:
        nights.setdefault((series, time.winter.date()), []).append((index, time))
    settled = {}
    for night in nights.values():
        backwards = night[::-1]
        if newest_first and len(_steps_back(backwards)) <= 1:
            night = backwards
        steps, seen = _steps_back(night), set()
        for place, (index, time) in enumerate(night):
            # One step back is the clock change. In any other order, only a time's second showing tells.
            is_winter = place >= steps[0] if len(steps) == 1 else time in seen
            settled[index] = time.winter if is_winter else time.summer
            seen.add(time)
    return settled


def _steps_back(night: list[tuple[int, Repeated]]) -> list[int]:
    return [place for place, (before, after) in enumerate(pairwise(night), 1) if after[1] <= before[1]]


def doubt(cells: Sequence[Cell]) -> tuple[int, str] | None:
    """A cell that its column leaves open to another reading, and how it was read."""
    first = None
    for index, cell in enumerate(cells):
        found = _NUMERIC.match(cell) if isinstance(cell, str) else None
        if found and int(found[1]) > 12:
            return None
        if first is None and (_serial(cell) or (found and int(found[1]) != int(found[2]))):
            first = index
    if first is None or isinstance(moment := _written(cells[first]), Fault):
        return None
    return first, f"{shown(cells[first])} is read as {moment.day} {_MONTHS[moment.month - 1].title()} {moment.year}"


def _serial(cell: Cell) -> float | None:
    """The count of days that a spreadsheet shows for a date that has lost its format."""
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _SERIAL.fullmatch(cell) else None
    return float(cell) if isinstance(cell, int | float) and 30_000 <= cell < 80_000 else None


def _written(cell: Cell) -> datetime | Fault:
    """The cell's own date, time and offset, to the nearest second: a spreadsheet's times drift by less."""
    if isinstance(cell, Fault):
        return cell
    moment: datetime | Fault
    if isinstance(cell, datetime):
        moment = cell
    elif isinstance(cell, date):
        moment = datetime(cell.year, cell.month, cell.day)
    elif days := _serial(cell):
        moment = _FIRST_SERIAL + timedelta(seconds=round(days * 86_400))
    elif isinstance(cell, str):
        moment = _parsed(cell)
    elif 19700101 <= cell <= 21991231 and cell == int(cell):
        moment = _parsed(str(int(cell)))
    else:
        return Fault(f"{shown(cell)} is a number, not a date", "format the cell as a date")
    if isinstance(moment, Fault):
        return moment
    if moment.year not in _YEARS:
        return Fault(f"{shown(cell)} is not in the years {_YEARS[0]} to {_YEARS[-1]}", _CURE)
    return (moment + timedelta(microseconds=500_000)).replace(microsecond=0) if moment.microsecond else moment


def _parsed(text: str) -> datetime | Fault:
    if _ISO.fullmatch(text):  # the usual form, many times quicker
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    lower = text[:100].lower()
    found = next((match for form in _FORMS if (match := re.fullmatch(form, lower, re.ASCII))), None)
    if not found or (found["hour"] and not (found["minute"] or found["half"])):
        return Fault(f"{shown(text)} is not a date", _CURE)
    year, name = int(found["year"]), found["month"]
    if len(found["year"]) == 2:
        year += 2000 if year < 70 else 1900
    named = (number for number, month in enumerate(_MONTHS, 1) if month.startswith(name))
    month = int(name) if name.isdigit() else next(named, 0)
    hour, minute, second = (int(part or 0) for part in found.group("hour", "minute", "second"))
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"][0] == "p" else 0)
    end_of_day = (hour, minute, second) == (24, 0, 0)
    try:
        moment = datetime(year, month, int(found["day"]), 0 if end_of_day else hour, minute, second, 0, _zone(found))
        return moment + timedelta(days=end_of_day, seconds=float((found["part"] or "0").replace(",", ".")))
    except (ValueError, OverflowError):
        month_first = month > 12 >= int(found["day"])
        return Fault(f"{shown(text)} {'has its month first' if month_first else 'is not a real date or time'}", _CURE)


def _zone(found: re.Match[str]) -> timezone | None:
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        return timezone(offset if found["sign"] == "+" else -offset)
    if found["zone"]:
        return timezone(timedelta(hours=1)) if found["zone"] in ("ist", "bst") else UTC
    return None
