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
_MONTH_AND_DAY = re.compile(r"(?<![\d:./-])(\d\d?)([-/.])(\d\d?)(?=\2\d\d)")
_SUMMER_OFFSETS = {"ist": 1, "bst": 1, "west": 1, "cest": 2}  # in hours
_FIRST_SERIAL = datetime(1899, 12, 30)
_DAYS_TO_1904 = 1462
NO_SUCH_TIME = "no-such-time"  # the code of the fault of a time that the clock skips
MONTH_FIRST = "month-first"
HOUR = 3600  # in seconds
DAY = 86_400
PERIODS = (300, 900, 1800, 3600)  # the lengths that a series may have, in seconds
_CURE = "write it day first or year first, such as 31/01/2026 17:30 or 2026-01-31 17:30"


class Repeated(NamedTuple):
    """A time in the hour that comes twice when clocks go back. Both are in UTC."""

    summer: datetime
    winter: datetime


def day(cell: Cell) -> date | Fault:
    """The day in a cell. Its time, if it has one, must be midnight where it was written or in Ireland."""
    moment = written(cell)
    if isinstance(moment, Fault):
        return moment
    local = moment.astimezone(IRISH_TIME) if moment.tzinfo else moment
    for reading in (moment, local):
        if not (reading.hour or reading.minute or reading.second):
            return reading.date()
    return Fault(f"{shown(cell)} is a time, not a day", "give the date alone")


def instant(cell: Cell, zone: Zone = zones.IRISH) -> datetime | Repeated | Fault:
    """A cell's time in UTC. One with no offset of its own is in `zone`."""
    moment = written(cell)
    return moment if isinstance(moment, Fault) else in_zone(moment, zone)


@lru_cache(maxsize=1024)
def _steady_day(day: date, clock: tzinfo) -> tuple[datetime, datetime] | None:
    """A day's midnight on the clock and in UTC, unless the clock changes that day. A long series has few days."""
    midnight = datetime(day.year, day.month, day.day)
    last_second = datetime(day.year, day.month, day.day, 23, 59, 59, fold=1)
    offset = clock.utcoffset(midnight) or timedelta()
    if offset != clock.utcoffset(last_second):
        return None
    return midnight, midnight.replace(tzinfo=UTC) - offset


def in_zone(moment: datetime, zone: Zone) -> datetime | Repeated | Fault:
    """A time on a zone's clock, in UTC. One with an offset of its own keeps it."""
    if moment.tzinfo:
        return moment.astimezone(UTC)
    steady = _steady_day(moment.date(), zone.clock) if zone.only_at is None else None
    if steady:
        midnight, midnight_in_utc = steady
        return midnight_in_utc + (moment - midnight)

    as_utc = moment.replace(tzinfo=UTC)
    before = zone.clock.utcoffset(moment.replace(fold=0)) or timedelta()  # the offset before any change, and after
    after = zone.clock.utcoffset(moment.replace(fold=1)) or timedelta()
    if before < after:
        cure = "clocks go forward over that hour. If the times are UTC, add (UTC) to the heading"
        return Fault(f"'{moment:%Y-%m-%d %H:%M}' does not exist in {zone.name}", cure, code=NO_SUCH_TIME)
    if zone.only_at is None:
        return as_utc - before if before == after else Repeated(as_utc - before, as_utc - after)
    if zone.only_at not in (before, after):
        message = f"at '{moment:%Y-%m-%d %H:%M}', {zone.name} is not {timezone(zone.only_at)}, as its name here says"
        return Fault(message, f"head it ({zone.name}) if it follows the clock, or else ({timezone(zone.only_at)})")
    return as_utc - zone.only_at


def restated(cell: Cell, *, month_first: bool, from_1904: bool) -> Cell:
    """A date in the form that is read by default.

    Args:
        cell: The date as it was written.
        month_first: Whether its column has the month first.
        from_1904: Whether its workbook counts days from 1904.
    """
    if isinstance(cell, str):
        return _MONTH_AND_DAY.sub(r"\3\2\1", cell) if month_first else cell
    days = _serial(cell) if from_1904 else None
    return days + _DAYS_TO_1904 if days else cell


def time_of_day(cell: Cell) -> int | None:
    """Seconds from midnight, of 17:30 or of the part of a day that a spreadsheet holds for it."""
    if isinstance(cell, float) and 0 <= cell < 1:
        return round(cell * DAY)
    parts = _TIME_OF_DAY.fullmatch(cell) if isinstance(cell, str) else None
    if not parts:
        return None
    hour, minute, second, half = parts.groups()
    seconds = HOUR * _hour_of_24(int(hour), half) + 60 * int(minute) + int(second or 0)
    return seconds if seconds <= DAY else None


def _hour_of_24(hour: int, half: str | None) -> int:
    """An hour on the 24-hour clock. `half` is any am or pm that follows it."""
    if not half or hour > 12:
        return hour
    return hour % 12 + 12 if half.startswith(("p", "P")) else hour % 12


def interval(cell: Cell, *, even_iso: bool = False) -> tuple[str, str] | None:
    """The two ends of a label such as 14/01/2027 17:00-17:30, which must not pass for a time and its offset.

    2027-01-14T09:00-09:30 is a time and its offset by ISO 8601, and a label only with `even_iso`.
    """
    if not isinstance(cell, str) or len(cell) > 100 or (cell[-6:-5] != "-" and _ISO.fullmatch(cell)):
        return None
    label = _with_minutes(cell)
    parts = _INTERVAL.fullmatch(label)
    if not parts:
        return None
    first, joiner, last = parts.groups()
    if time_of_day(first) is None and not is_time(first):
        return None

    end = time_of_day(last) if joiner == "-" else None
    if end is None:  # so it cannot be an offset
        return first, last
    if first.lower().endswith(("utc", "gmt")):
        return None
    if not _ISO.fullmatch(label) or end > 12 * HOUR:  # no zone is so far behind
        return first, last

    is_strict_iso = "T" in label or len(first) > len("2027-01-14 17:00")
    if is_strict_iso and not even_iso:
        return None
    start = time_of_day(first[len("2027-01-14 ") :]) or 0
    return (first, last) if (end - start) % DAY in PERIODS else None


def _with_minutes(label: str) -> str:
    """A label with both ends as hours and minutes, from 0900-0930, 17 - 18 or 14/01/2027 09:00-10."""
    bare = _BARE_INTERVAL.fullmatch(label) if ":" not in label else None
    if bare:
        day, first_hour, first_minute, last_hour, last_minute = bare.groups()
        return f"{day or ''}{first_hour}:{first_minute or '00'} - {last_hour}:{last_minute or '00'}"
    hours = _SHORT_END.fullmatch(label)
    if hours and int(hours[2]) == int(hours[1]) + 1:
        return f"{label}:00"
    return label


def is_time(text: str) -> bool:
    """Whether a text is a date, with or without a time of day."""
    return not isinstance(written(text), Fault)


def irish_text(moment: datetime) -> str:
    """A time as someone would type it, with an offset only where it would be in doubt."""
    local = moment.astimezone(IRISH_TIME)
    if isinstance(instant(local.replace(tzinfo=None, fold=0)), datetime):
        local = local.replace(tzinfo=None)
    return local.isoformat(" ", "seconds" if local.second else "minutes")


def resolve(rows: Iterable[tuple[int, Hashable, Repeated]], *, newest_first: bool) -> dict[int, datetime]:
    """Settle times in a repeated hour by their order within each series, and give each one's instant by its index.

    Args:
        rows: The index, the series and the time of each row in such an hour.
        newest_first: Whether the table's other times run backwards.
    """
    nights: dict[tuple[Hashable, date], list[tuple[int, Repeated]]] = {}
    for index, series, time in rows:
        nights.setdefault((series, time.winter.date()), []).append((index, time))

    settled = {}
    for night in nights.values():
        backwards = night[::-1]
        if newest_first and len(_steps_back(backwards)) <= 1:
            night = backwards
        steps = _steps_back(night)
        seen = set()
        for place, (index, time) in enumerate(night):
            # One step back is the clock change. In any other order, only a time's second showing tells.
            is_winter = place >= steps[0] if len(steps) == 1 else time in seen
            settled[index] = time.winter if is_winter else time.summer
            seen.add(time)
    return settled


def _steps_back(night: list[tuple[int, Repeated]]) -> list[int]:
    """The places of the rows whose time is no later than the one before."""
    times = [time for _, time in night]
    return [place for place, (before, after) in enumerate(pairwise(times), 1) if after <= before]


def doubt(cells: Sequence[Cell]) -> tuple[int, str] | None:
    """The place of the first date that its column leaves open to another reading, and how it was read."""
    first = None
    for index, cell in enumerate(cells):
        numeric = _NUMERIC.match(cell) if isinstance(cell, str) else None
        if numeric and int(numeric[1]) > 12:  # it proves that the day comes first
            return None
        if first is None and (_serial(cell) or (numeric and int(numeric[1]) != int(numeric[2]))):
            first = index
    if first is None:
        return None

    moment = written(cells[first])
    if isinstance(moment, Fault):
        return None
    return first, f"{shown(cells[first])} is read as {moment.day} {_MONTHS[moment.month - 1].title()} {moment.year}"


def _serial(cell: Cell) -> float | None:
    """The count of days that a spreadsheet shows for a date that has lost its format."""
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _SERIAL.fullmatch(cell) else None
    return float(cell) if isinstance(cell, int | float) and 30_000 <= cell < 80_000 else None


def written(cell: Cell) -> datetime | Fault:
    """The cell's own date, time and offset, to the nearest second: a spreadsheet's times drift by less."""
    is_usual = isinstance(cell, str) and ":" in cell
    moment = _parsed(str(cell)) if is_usual else _without_clock_text(cell)
    if isinstance(moment, Fault):
        return moment

    if moment.year not in _YEARS:
        return Fault(f"{shown(cell)} is not in the years {_YEARS[0]} to {_YEARS[-1]}", _CURE)
    offset = moment.utcoffset()
    if offset and abs(offset) > zones.FURTHEST:
        return Fault(f"{shown(cell)} ends with an offset that no time zone has", "give each period's start alone")
    if moment.microsecond:
        return (moment + timedelta(microseconds=500_000)).replace(microsecond=0)
    return moment


def _without_clock_text(cell: Cell) -> datetime | Fault:
    """The time in a cell that is not text with a colon: a date, a count of days, or a number such as 20270114."""
    if isinstance(cell, Fault | datetime):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    days = _serial(cell)
    if days:
        return _FIRST_SERIAL + timedelta(seconds=round(days * DAY))
    if isinstance(cell, str):
        return _parsed(cell)
    if 19700101 <= cell <= 21991231 and cell == int(cell):
        return _parsed(str(int(cell)))
    return Fault(f"{shown(cell)} is a number, not a date", "format the cell as a date")


def _parsed(text: str) -> datetime | Fault:
    if _ISO.fullmatch(text):  # the usual form, many times quicker
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    parts = _date_parts(text[:100].lower())
    if not parts or (parts["hour"] and not (parts["minute"] or parts["half"])):
        return Fault(f"{shown(text)} is not a date", _CURE)

    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 70 else 1900
    month = _month_number(parts["month"])
    day_of_month = int(parts["day"])
    hour = _hour_of_24(int(parts["hour"] or 0), parts["half"])
    minute = int(parts["minute"] or 0)
    second = int(parts["second"] or 0)
    extra_seconds = float((parts["part"] or "0").replace(",", "."))
    extra_days = 0
    if (hour, minute, second) == (24, 0, 0):
        hour = 0
        extra_days = 1

    try:
        moment = datetime(year, month, day_of_month, hour, minute, second, 0, _zone(parts))
        moment += timedelta(days=extra_days, seconds=extra_seconds)
    except (ValueError, OverflowError):
        if month > 12 >= day_of_month:
            return Fault(f"{shown(text)} has its month first", _CURE, MONTH_FIRST)
        return Fault(f"{shown(text)} is not a real date or time", _CURE)
    if parts["zone"] in ("cet", "wet"):
        return moment.replace(fold=1)  # of an hour that comes twice, the winter one
    return moment


def _date_parts(text: str) -> re.Match[str] | None:
    for form in _FORMS:
        parts = re.fullmatch(form, text, re.ASCII)
        if parts:
            return parts
    return None


def _month_number(month: str) -> int:
    """The number of a month that is given in figures, or by the start of its name. 0 if there is none."""
    if month.isdigit():
        return int(month)
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(month)), 0)


def _zone(parts: re.Match[str]) -> tzinfo | None:
    """The zone or offset that follows a time, if any does."""
    if not parts["zone"]:
        return None
    if parts["sign"]:
        offset = timedelta(hours=int(parts["hours"]), minutes=int(parts["minutes"] or 0))
        return timezone(offset if parts["sign"] == "+" else -offset)
    if parts["zone"] == "cet":  # this and WET are often written all year, for the clock
        return ZoneInfo("Europe/Brussels")
    if parts["zone"] == "wet":
        return IRISH_TIME
    return timezone(timedelta(hours=_SUMMER_OFFSETS.get(parts["zone"], 0)))
