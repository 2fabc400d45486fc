"""From the cells that give each row's time, in one column or several, to the instant at which its period starts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from auction.files.cells import times, zones
from auction.files.cells.cell import Cell, Fault, prepared, shown
from auction.files.cells.time_headings import length_of, time_heading
from auction.files.cells.times import DAY, PERIODS, Repeated
from auction.files.cells.values import BLANK, Values
from auction.files.cells.zones import Zone
from auction.files.tables.header import Header
from auction.files.tables.headings import TOLD, Match
from auction.files.tables.renaming import option

# With one of these beside StartTime, a table is one of SEMO's reports, whose times are UTC though they do not say so.
_SEMO_FIELDS = {
    *("tradedate", "netimbalancevolume", "imbalanceprice", "imbalancesettlementprice", "demandcontrolvolume"),
    *("shorttermreservequantity", "operatingreserverequirement", "administeredscarcityprice", "meteredmw"),
    *("availablereservequantity", "operatingreserverequirementquantity", "requiredreservequantity"),
}
_TRADING_DAY_STARTS = 23  # the evening before
_END_OF_DAY = re.compile(r"24(?<![^ T]24)[:.]00")
_HALF_HOUR, _HOUR = 1800, 3600


class Stated(NamedTuple):
    """What the text around a table says of its times."""

    zone: Zone | Fault | None = None
    are_ends: bool = False
    month_first: bool = False
    from_1904: bool = False


class _Wall(NamedTuple):
    """One row's time, before its zone is applied."""

    moment: datetime
    length: int | None = None
    is_end: bool = False
    elapsed: int = 0  # seconds after `moment`. Period numbers count on through a clock change


class TimeColumn:
    """Reads distinct rows of cells: the time's own, then those of `header.beside`."""

    def __init__(self, table: str, header: Header, match: Match, stated: Stated, *, from_csv: bool) -> None:
        self.table, self.header, self.match, self.stated, self.from_csv = table, header, match, stated, from_csv
        self.said, self.text = time_heading(match.heading.text), header.texts[match.position]
        self.dated = time_heading(header.beside["date"][1] if "date" in header.beside else "")
        self.month_first = self.said.month_first or self.dated.month_first or stated.month_first
        self.notes: dict[str, None] = {}  # how it was read, for the record
        self.zone = self.said.zone or self.dated.zone or stated.zone or self._semo_zone()
        self.is_told = self.said.is_of("start") or self.said.is_of("end")
        self.are_ends = self.said.is_of("end") or (stated.are_ends and not self.is_told)
        is_trading = self.dated.says("trading", "trade")
        hours = (self.said.day_start, self.dated.day_start, _TRADING_DAY_STARTS if is_trading else 0)
        self.day_start = next(hour for hour in hours if hour is not None)
        self.used: set[str] = set()  # of the parts beside it
        self.zones: dict[str, None] = {}  # the names of those that were applied
        self.guesses: list[tuple[int, str]] = []
        self._numbers: list[int] = []
        self._numbering: tuple[int, int] | Fault | None = None

    def _semo_zone(self) -> Zone | None:
        """Respelt, as Start Time is, the fields may be anyone's. It then takes two that are SEMO's alone."""
        keys = {text: re.sub(r"[\W_]", "", text.casefold()) for text in self.header.texts}
        fields = _SEMO_FIELDS.intersection(keys.values())
        if keys[self.text] not in ("starttime", "endtime") or not fields:
            return None
        if self.text.lstrip("@").casefold() == keys[self.text]:
            return zones.UNIVERSAL
        if len(fields - {"imbalanceprice", "meteredmw"}) < 2 or not self.header.has_whole_times:
            return None
        self.notes["its times are UTC, as in SEMO's report with these fields"] = None
        return zones.UNIVERSAL

    def _cure(self, *said: str) -> str:
        zone = f" ({self.said.zone.name})" if isinstance(self.said.zone, Zone) else ""
        return " or ".join(option(self.table, self.text, one + zone) for one in said)

    def read(self, cells: Sequence[Any]) -> Values:
        parts = ["time", *self.header.beside]
        columns = zip(*cells, strict=True) if len(parts) > 1 else [cells]
        rows = {part: self._ready(column, part) for part, column in zip(parts, columns, strict=False)}
        if not cells:
            return Values([])
        own, absent = rows["time"], [""] * len(cells)
        if self.said.is_of("period") and "date" in rows:
            self._numbers = [number for cell in own if (number := _whole(cell)) is not None]
        labels = _labels(own)
        walls = list(map(self._wall, own, labels, rows.get("date", absent), rows.get("end", absent)))
        lengths = self._lengths(walls, rows.get("length", absent))
        if self.text.casefold() == "deliveryperiod" and "auction" in rows:
            self._count_on(walls, rows["auction"], lengths)
        values = self._instants(walls, lengths, self._row_zones(rows.get("zone", absent)))
        self._check(own, rows.get("date", own), walls, values)
        return Values(values, guesses=self.guesses, lengths=lengths)

    def _ready(self, cells: Iterable[Cell], part: str) -> list[Cell]:
        ready = [prepared(cell, from_csv=self.from_csv) for cell in cells]
        if part in ("time", "date", "end") and (self.month_first or self.stated.from_1904):
            return [
                times.restated(cell, month_first=self.month_first, from_1904=self.stated.from_1904) for cell in ready
            ]
        return ready

    def _wall(self, cell: Cell, label: tuple[str, str] | None, date: Cell, end: Cell) -> _Wall | Fault:
        if cell == "":
            return BLANK
        if self._numbers and (number := _whole(cell)) is not None:
            return self._numbered(number, date)
        moment = self._dated(label[0] if label else cell, date)
        if isinstance(moment, Fault):
            return moment
        if not label:
            length = None if end == "" or self.are_ends else _length(moment, end)
            if length not in PERIODS:
                return _Wall(moment, None, self.are_ends)
            self.used.add("end")
            return _Wall(moment, length)
        if (length := _length(moment, label[1])) is None:
            return Fault(f"{shown(cell)} is not a period", "give its start alone")
        return _Wall(moment, length)

    def _dated(self, cell: Cell, date: Cell) -> datetime | Fault:
        if "date" not in self.header.beside or (seconds := times.time_of_day(cell)) is None:
            return times.written(cell)
        if isinstance(day := self._day(date), Fault):
            return day
        if self.are_ends and not seconds and not self.day_start:
            message = "a period that ends at 00:00 may be its date's last, or the last of the day before"
            return Fault(message, "write 24:00 for a day's end, or give each period's start")
        if self.day_start > 12:
            self.notes[f"a day starts at {self.day_start}:00 the evening before"] = None
        is_eve = self.day_start > 12 and seconds - self.are_ends >= self.day_start * _HOUR
        return day + timedelta(seconds=seconds - DAY * is_eve)

    def _day(self, date: Cell) -> datetime | Fault:
        self.used.add("date")
        day = times.day(date) if date != "" else Fault("the date is blank", "give every row its date")
        return day if isinstance(day, Fault) else datetime(day.year, day.month, day.day)

    def _numbered(self, number: int, date: Cell) -> _Wall | Fault:
        self._numbering = self._numbering or self._how_numbered()
        if isinstance(self._numbering, Fault):
            return self._numbering
        if isinstance(day := self._day(date), Fault):
            return day
        first, length = self._numbering
        opens = day + timedelta(hours=self.day_start - 24 * (self.day_start > 12))
        clock = self.zone.clock if isinstance(self.zone, Zone) else zones.IRISH.clock
        seconds = (opens + timedelta(days=1)).replace(tzinfo=clock).timestamp() - opens.replace(
            tzinfo=clock
        ).timestamp()
        if not 0 <= (number - first) * length < seconds:
            return Fault(f"there is no period {number} on {day:%d/%m/%Y}", f"that day has {seconds // length:.0f}")
        return _Wall(opens, length, elapsed=(number - first) * length)

    def _how_numbered(self) -> tuple[int, int] | Fault:
        """The number of a day's first period, and the length of each."""
        least, most = min(self._numbers), max(self._numbers)
        length = self.said.length or (_HOUR if self.said.says("hour", "he") else None)
        if length is None and (least, most) in ((1, 23), (1, 24), (1, 25)) and len(self._numbers) >= most:
            cure = f"say which by {self._cure('period (60 minutes)', 'period (30 minutes)')}"
            return Fault(f"periods 1 to {most} may be hours, or half-hours", cure)
        length = length or (_HALF_HOUR if most <= 50 else 900 if most <= 100 else 300)
        first = 1
        if self.said.says("hour") and not self.are_ends:
            if least and most < 24 and not self.said.is_of("start"):
                return Fault(
                    "hours may count from 0, or from 1", f"say which by {self._cure('hour beginning', 'hour ending')}"
                )
            first = int(least > 0 and most >= 24)
        note = f"period {first} starts at {self.day_start:02d}:00{' the evening before' * (self.day_start > 12)}"
        self.notes[f"{note}, and each lasts {length // 60} minutes"] = None
        return first, length

    def _lengths(self, walls: Sequence[_Wall | Fault], cells: Sequence[Cell]) -> list[int | None]:
        stated = {cell: 60 * n if (n := _whole(cell)) else length_of(str(cell)) for cell in set(cells)}
        self.used.update(["length"] if any(stated.values()) else [])
        pairs = zip(walls, cells, strict=True)
        return [
            (wall.length if isinstance(wall, _Wall) else None) or stated[cell] or self.said.length
            for wall, cell in pairs
        ]

    def _count_on(self, walls: list[_Wall | Fault], auctions: Sequence[Cell], lengths: Sequence[int | None]) -> None:
        """A table of SEMOpx's results counts each auction's hours on from its first, through a clock change."""
        runs: dict[Cell, list[tuple[int, datetime]]] = {}
        for index, (wall, auction) in enumerate(zip(walls, auctions, strict=True)):
            if isinstance(wall, _Wall) and not wall.moment.tzinfo:
                runs.setdefault(auction, []).append((index, wall.moment))
        self.used.add("auction")
        for run in runs.values():
            step, first, last = timedelta(seconds=lengths[run[0][0]] or _HOUR), run[0][1], run[-1][1]
            if all(b[1] - a[1] == step for a, b in pairwise(run)) and (last + step - first) % timedelta(days=1):
                for index, moment in run:
                    walls[index] = _Wall(first, elapsed=int((moment - first).total_seconds()))

    def _row_zones(self, cells: Sequence[Cell]) -> list[Zone | Fault | None]:
        named = {cell: zones.named(shown(cell)[1:-1]) for cell in set(cells) if cell != ""}
        self.used.update(["zone"] if named else [])
        if any(isinstance(zone, Zone) and zone.only_at for zone in named.values()):  # beside CEST, CET is winter time
            for cell, zone in named.items():
                if isinstance(zone, Zone) and str(cell).upper() in ("CET", "WET"):
                    named[cell] = zone._replace(only_at=zone.clock.utcoffset(datetime(2027, 1, 1)))
        if isinstance(self.said.zone, Zone) and self.said.zone != zones.IRISH:
            return [self.zone] * len(cells)  # beside Time (UTC), a zone is where the row is from
        return [named.get(cell, self.zone) for cell in cells]

    def _instants(
        self, walls: Sequence[_Wall | Fault], lengths: list[int | None], row_zones: Sequence[Zone | Fault | None]
    ) -> list[Any]:
        if self.are_ends:
            usual = usual_step(
                int((wall.moment.replace(tzinfo=None) - datetime.min).total_seconds())
                for wall in walls
                if isinstance(wall, _Wall)
            )
            lengths[:] = [
                length or usual or (_HOUR if self.said.says("hour", "he") else _HALF_HOUR) for length in lengths
            ]
        values: list[Any] = []
        for wall, length, zone in zip(walls, lengths, row_zones, strict=True):
            if isinstance(wall, Fault):
                values.append(wall)
            elif isinstance(zone, Fault) and not wall.moment.tzinfo:
                name = self.match.column.name + " (ZONE)"
                cure = f"say which by {option(self.table, self.text, name)}, such as UTC+1 or Europe/Dublin"
                values.append(Fault(zone.message, cure))
            else:
                values.append(self._instant(wall, length or 0, zone if isinstance(zone, Zone) else zones.IRISH))
        return values

    def _instant(self, wall: _Wall, length: int, zone: Zone) -> datetime | Repeated | Fault:
        self.zones["as each time says" if wall.moment.tzinfo else zone.name] = None
        found = times.in_zone(wall.moment, zone)
        if not (wall.is_end or wall.elapsed):
            return found
        shift = timedelta(seconds=wall.elapsed - length * wall.is_end)
        if wall.is_end:
            self.notes[f"each time ends a period of {length // 60} minutes"] = None
            if isinstance(found, Fault):  # the period before clocks go forward ends at a time that never shows
                return times.in_zone(wall.moment + shift, zone)
        if isinstance(found, Fault):
            return found
        return Repeated(found.summer + shift, found.winter + shift) if isinstance(found, Repeated) else found + shift

    def _check(
        self, own: Sequence[Cell], dates: Sequence[Cell], walls: Sequence[_Wall | Fault], values: list[Any]
    ) -> None:
        """Say what was assumed, and refuse what would be a guess."""

        def tell(message: str, test: Callable[[_Wall], object] = bool) -> None:
            self.guesses += [(n, message) for n, wall in enumerate(walls) if isinstance(wall, _Wall) and test(wall)][:1]

        if not self.month_first and (doubt := times.doubt(dates if "date" in self.used else own)):
            self.guesses.append(doubt)
        if self.match.rank != TOLD:
            change = f"; if not, say so by {self._cure('period (from 23:00)')}, or the hour that it is"
            change *= bool(self._numbers)
            for note in self.notes:
                tell(f"{shown(self.text)} is read so that {note}{change}")
            if self.said.unknown:
                tell(f"{shown(self.text)} is read as each period's start, in {', '.join(self.zones)}")
            everything = " ".join([self.text, *self.header.titles])
            if "Central European time" in self.zones and not re.search("cest|brussels|paris|berlin", everything, re.I):
                tell("CET is read as the clock, which is UTC+2 in summer", lambda wall: 3 < wall.moment.month < 11)
        cure = f"say which by {self._cure('end', 'start')}"
        if self.stated.are_ends and not self.are_ends and self.match.rank != TOLD and "end" not in self.used:
            values[0] = Fault(
                f"a title or note says that times end their periods, but {shown(self.text)} does not", cure
            )
        if self.match.column.opens_period and not (self.is_told or self.are_ends):
            for index, (cell, wall) in enumerate(zip(own, walls, strict=True)):
                if _END_OF_DAY.search(str(cell)) and isinstance(wall, _Wall) and not wall.length:
                    values[index] = Fault(
                        f"{shown(cell)} ends a day, so these times may be periods' ends or starts", cure
                    )


def usual_step(seconds: Iterable[int]) -> int | None:
    """The commonest step between a series' times, of those that a period may last."""
    steps = Counter(after - before for before, after in pairwise(sorted(set(seconds))))
    return max((step for step in PERIODS if steps[step]), key=steps.__getitem__, default=None)


def _labels(cells: Sequence[Cell]) -> list[tuple[str, str] | None]:
    """In a column of times that are all five hours behind UTC, 04:30-05:00 is one more of them."""
    labels = list(map(times.interval, cells))
    if len({str(cell)[-5:] for cell in cells[:100] if str(cell)[-6:-5] == "-"}) > 1:
        loose = [times.interval(cell, even_iso=True) for cell in cells]
        labels = loose if all(loose) else labels
    if any(labels):
        offsets = {str(cell)[-6:] for cell, label in zip(cells, labels, strict=True) if not label}
        return [
            None if str(cell)[-6:-5] == "-" and str(cell)[-6:] in offsets else label
            for cell, label in zip(cells, labels, strict=True)
        ]
    return labels


def _length(start: datetime, end: Cell) -> int | None:
    """In seconds. An end such as 17:29 is rounded up, and one across a clock change is an hour out by the wall."""
    if (seconds := times.time_of_day(end)) is not None:
        length = (seconds - 3600 * start.hour - 60 * start.minute - start.second) % DAY
    elif isinstance(last := times.written(end), Fault):
        return None
    elif last.tzinfo and start.tzinfo:
        length = round(last.timestamp() - start.timestamp())
    else:
        length = round((last.replace(tzinfo=None) - start.replace(tzinfo=None)).total_seconds())
    length += -length % 300 if -length % 300 <= 60 else 0
    if start.month in (3, 10) and start.day > 24 and start.weekday() == 6 and start.hour < 4:
        return length % _HOUR or _HOUR
    return length if length > 0 else None


def _whole(cell: Cell) -> int | None:
    found = re.fullmatch(r"(?:[a-z]{1,3} ?)?([0-9]{1,3})(?:\.0)?", str(cell)[:20], re.IGNORECASE)
    return int(found[1]) if found else None
