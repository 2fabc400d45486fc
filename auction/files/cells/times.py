"""Dates and times as people write them, and Irish clock changes."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from auction.domain.series.periods import IRISH_TIME
from auction.files.cells import zones
from auction.files.cells.cell import Cell, Fault, shown
from auction.files.cells.zones import Zone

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
    r" ?\(?(?P<zone>z|utc|gmt|ist|bst|wes?t|ces?t"
    r"|(?:utc|gmt)?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?\)?)?"
)
_FORMS = [_WEEKDAY + form + _CLOCK for form in _DATES]  # compiled on first use, since an auction has no dates
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?(?:Z|[-+]\d\d:[0-5]\d)?", re.ASCII)
_TIME_OF_DAY = re.compile(
    r"(\d\d?(?=[:.h])|\d\d)[:.h]?([0-5]\d)(?::([0-5]\d)(?:\.0+)?)? ?(?:([ap])\.?m\.?)?", re.ASCII | re.I
)
_INTERVAL = re.compile(r"(.*?\d[:.]\d\d(?: ?[ap]m| ?\(?[a-z]{1,4}\)?)?)( ?[-–—] ?| to |/)(.*\d[:.]\d\d.*)", re.I)
_BARE_INTERVAL = re.compile(r"(.* )?([012]?\d)([0-5]\d)? ?[-–] ?([012]?\d)(?(3)([0-5]\d))", re.ASCII)
_SHORT_END = re.compile(r"(?!\d{4}).* (\d\d?):00-(\d\d?)", re.ASCII)  # 14/01/2027 09:00-10
_NUMERIC = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d\d", re.ASCII)
_SERIAL = re.compile(r"[3-7]\d{4}(?:[.,]\d{1,20})?", re.ASCII)
_FIRST_SERIAL = datetime(1899, 12, 30)
_DAYS_TO_1904 = 1462
NO_SUCH_TIME = "does not exist in"
DAY = 86_400
PERIODS = (300, 900, 1800, 3600)  # the lengths that a series may have, in seconds
_CURE = "write it day first or year first, such as 31/01/2026 17:30 or 2026-01-31 17:30"


class Repeated(NamedTuple):
    """A time in the hour that comes twice when clocks go back. Both are in UTC."""

    summer: datetime
    winter: datetime


def day(cell: Cell) -> date | Fault:
    moment = written(cell)
    if isinstance(moment, Fault):
        return moment
    local = moment.astimezone(IRISH_TIME) if moment.tzinfo else moment
    for reading in (moment, local):
        if not (reading.hour or reading.minute or reading.second):
            return reading.date()
    return Fault(f"{shown(cell)} is a time, not a day", "give the date alone")


def instant(cell: Cell, zone: Zone = zones.IRISH) -> datetime | Repeated | Fault:
    """A time in UTC. One with no offset of its own is in `zone`."""
    moment = written(cell)
    return moment if isinstance(moment, Fault) else in_zone(moment, zone)


@lru_cache(maxsize=1024)
def _steady_day(day: date, clock: tzinfo) -> tuple[datetime, datetime] | None:
    """Its midnight on the clock and in UTC, unless the clock changes that day. A long series has few days."""
    first, last = datetime(day.year, day.month, day.day), datetime(day.year, day.month, day.day, 23, 59, 59, fold=1)
    offset = clock.utcoffset(first) or timedelta()
    return (first, first.replace(tzinfo=UTC) - offset) if offset == clock.utcoffset(last) else None


def in_zone(moment: datetime, zone: Zone) -> datetime | Repeated | Fault:
    if moment.tzinfo:
        return moment.astimezone(UTC)
    if zone.only_at is None and (steady := _steady_day(moment.date(), zone.clock)):
        return steady[1] + (moment - steady[0])
    as_utc = moment.replace(tzinfo=UTC)
    before, after = (zone.clock.utcoffset(moment.replace(fold=fold)) or timedelta() for fold in (0, 1))
    if before < after:
        cure = "clocks go forward over that hour. If the times are UTC, add (UTC) to the heading"
        return Fault(f"'{moment:%Y-%m-%d %H:%M}' {NO_SUCH_TIME} {zone.name}", cure)
    if zone.only_at is None:
        return as_utc - before if before == after else Repeated(as_utc - before, as_utc - after)
    if zone.only_at not in (before, after):
        message = f"at '{moment:%Y-%m-%d %H:%M}', {zone.name} is not {timezone(zone.only_at)}, as its name here says"
        return Fault(message, f"head it ({zone.name}) if it follows the clock, or else ({timezone(zone.only_at)})")
    return as_utc - zone.only_at


def restated(cell: Cell, *, month_first: bool, from_1904: bool) -> Cell:
    """A date from a column that has its month first, or from a workbook that counts its days from 1904."""
    if from_1904 and not isinstance(cell, str) and (days := _serial(cell)):
        return days + _DAYS_TO_1904
    if month_first and isinstance(cell, str):
        return re.sub(r"(?<![\d:./-])(\d\d?)([-/.])(\d\d?)(?=\2\d\d)", r"\3\2\1", cell)
    return cell


def time_of_day(cell: Cell) -> int | None:
    """Seconds from midnight, of 17:30 or of the part of a day that a spreadsheet holds for it."""
    if isinstance(cell, float) and 0 <= cell < 1:
        return round(cell * DAY)
    if not isinstance(cell, str) or not (found := _TIME_OF_DAY.fullmatch(cell)):
        return None
    hour = int(found[1]) % 12 + 12 * (found[4] in "pP") if found[4] and int(found[1]) <= 12 else int(found[1])
    seconds = 3600 * hour + 60 * int(found[2]) + int(found[3] or 0)
    return seconds if seconds <= DAY else None


def interval(cell: Cell, *, even_iso: bool = False) -> tuple[str, str] | None:
    """The two ends of a label such as 14/01/2027 17:00-17:30, which must not pass for a time and its offset.

    2027-01-14T09:00-09:30 is a time and its offset by ISO 8601, and a label only with `even_iso`.
    """
    if not isinstance(cell, str) or len(cell) > 100 or (cell[-6:-5] != "-" and _ISO.fullmatch(cell)):
        return None
    if ":" not in cell and (bare := _BARE_INTERVAL.fullmatch(cell)):  # 0900-0930, or the hours 17 - 18
        cell = f"{bare[1] or ''}{bare[2]}:{bare[3] or '00'} - {bare[4]}:{bare[5] or '00'}"
    elif (short := _SHORT_END.fullmatch(cell)) and int(short[2]) == int(short[1]) + 1:
        cell += ":00"
    if not (found := _INTERVAL.fullmatch(cell)):
        return None
    first, last = found[1], found[3]
    if first.lower().endswith(("utc", "gmt")) and found[2] == "-" and time_of_day(last) is not None:
        return None
    if time_of_day(first) is None and not is_time(first):
        return None
    if found[2] == "-" and _ISO.fullmatch(cell) and (end := time_of_day(last)) is not None:
        start = time_of_day(first[11:]) or 0
        if not even_iso and (cell[10] == "T" or len(first) > len("2027-01-14 17:00")):
            return (first, last) if end > 12 * 3600 else None  # no zone is so far behind
        return (first, last) if (end - start) % DAY in PERIODS or end > 12 * 3600 else None
    return first, last


def is_time(text: str) -> bool:
    return not isinstance(written(text), Fault)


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
    if first is None or isinstance(moment := written(cells[first]), Fault):
        return None
    return first, f"{shown(cells[first])} is read as {moment.day} {_MONTHS[moment.month - 1].title()} {moment.year}"


def _serial(cell: Cell) -> float | None:
    """The count of days that a spreadsheet shows for a date that has lost its format."""
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _SERIAL.fullmatch(cell) else None
    return float(cell) if isinstance(cell, int | float) and 30_000 <= cell < 80_000 else None


def written(cell: Cell) -> datetime | Fault:
    """The cell's own date, time and offset, to the nearest second: a spreadsheet's times drift by less."""
    if isinstance(cell, Fault):
        return cell
    moment: datetime | Fault
    if isinstance(cell, str) and ":" in cell:  # the usual case, so first
        moment = _parsed(cell)
    elif isinstance(cell, datetime):
        moment = cell
    elif isinstance(cell, date):
        moment = datetime(cell.year, cell.month, cell.day)
    elif days := _serial(cell):
        moment = _FIRST_SERIAL + timedelta(seconds=round(days * DAY))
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
    if (offset := moment.utcoffset()) and abs(offset) > zones.FURTHEST:
        return Fault(f"{shown(cell)} ends with an offset that no time zone has", "give each period's start alone")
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
        moment += timedelta(days=end_of_day, seconds=float((found["part"] or "0").replace(",", ".")))
        return moment.replace(fold=found["zone"] in ("cet", "wet"))  # of an hour that comes twice, the winter one
    except (ValueError, OverflowError):
        month_first = month > 12 >= int(found["day"])
        return Fault(f"{shown(text)} {'has its month first' if month_first else 'is not a real date or time'}", _CURE)


def _zone(found: re.Match[str]) -> tzinfo | None:
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        return timezone(offset if found["sign"] == "+" else -offset)
    if found["zone"] in ("cet", "wet"):  # often written all year, for the clock
        return ZoneInfo("Europe/Brussels") if found["zone"] == "cet" else IRISH_TIME
    hours = {"ist": 1, "bst": 1, "west": 1, "cest": 2}.get(found["zone"], 0)
    return timezone(timedelta(hours=hours)) if found["zone"] else None
