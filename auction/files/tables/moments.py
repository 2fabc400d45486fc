"""From the cells that give each row's time, in one column or several, to the instant at which its period starts.

Each row is first read as a time on the clock. Then its period's length is found, and last its zone is applied.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from auction.domain.cures import Remedy, offer
from auction.files.cells import times, zones
from auction.files.cells.cell import Cell, Fault, prepared, shown, shown_bare
from auction.files.cells.time_headings import length_of, time_heading
from auction.files.cells.times import DAY, HOUR, PERIODS, Repeated
from auction.files.cells.values import BLANK, Values
from auction.files.cells.zones import Zone
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.headings import TOLD, Match
from auction.files.tables.periods import period_labels, period_length, period_number, usual_step

OWN_OFFSETS = "as each time says"  # in place of a zone's name

# With one of these beside StartTime, a table is one of SEMO's reports, whose times are UTC though they do not say so.
_SEMO_FIELDS = {
    "administeredscarcityprice",
    "availablereservequantity",
    "demandcontrolvolume",
    "imbalanceprice",
    "imbalancesettlementprice",
    "meteredmw",
    "netimbalancevolume",
    "operatingreserverequirement",
    "operatingreserverequirementquantity",
    "requiredreservequantity",
    "shorttermreservequantity",
    "tradedate",
}
_TRADING_DAY_STARTS = 23  # the evening before
_END_OF_DAY = re.compile(r"24(?<![^ T]24)[:.]00")
_HALF_HOUR = 1800


class Stated(NamedTuple):
    """What the text around a table says of its times."""

    zone: Zone | Fault | None = None
    are_ends: bool = False
    month_first: bool = False
    from_1904: bool = False


class _ClockTime(NamedTuple):
    """One row's time, before its zone is applied."""

    moment: datetime
    length: int | None = None
    is_end: bool = False
    elapsed: int = 0  # seconds after `moment`. Period numbers count on through a clock change


class _Numbering(NamedTuple):
    """How a day's periods are numbered."""

    first: int
    length: int  # in seconds


class TimeColumn:
    """Reads a table's times, and remembers how.

    Args:
        table: The table's name, for cures.
        header: Its header, whose `beside` gives the other parts of each time.
        match: The column of times.
        stated: What the text around the table says of them.
        from_csv: Whether the cells come from a CSV file.
    """

    def __init__(self, table: str, header: Header, match: Match, stated: Stated, *, from_csv: bool) -> None:
        self.table = table
        self.header = header
        self.match = match
        self.stated = stated
        self.from_csv = from_csv

        # How it was read. The dicts are sets that keep their order.
        self.notes: dict[str, None] = {}
        self.zones: dict[str, None] = {}  # the names of those that were applied
        self.used: set[str] = set()  # of the parts beside it
        self.guesses: list[tuple[int, str]] = []

        # What the headings say.
        self.text = header.texts[match.position]
        self.heading = time_heading(match.heading.text)
        self.date_heading = time_heading(header.beside["date"].text if "date" in header.beside else "")
        self.month_first = self.heading.month_first or self.date_heading.month_first or stated.month_first
        self.zone = self.heading.zone or self.date_heading.zone or stated.zone or self._semo_zone()
        self.says_start_or_end = self.heading.is_of("start") or self.heading.is_of("end")
        self.are_ends = self.heading.is_of("end") or (stated.are_ends and not self.says_start_or_end)
        self.day_start = self._day_start()
        self.day_starts_on_eve = self.day_start > 12

        self._period_numbers: list[int] = []
        self._numbering: _Numbering | Fault | None = None

    def _semo_zone(self) -> Zone | None:
        """UTC, if the table is one of SEMO's reports."""
        keys = {text: re.sub(r"[\W_]", "", text.casefold()) for text in self.header.texts}
        fields = _SEMO_FIELDS.intersection(keys.values())
        if keys[self.text] not in ("starttime", "endtime") or not fields:
            return None
        if self.text.lstrip("@").casefold() == keys[self.text]:
            return zones.UNIVERSAL

        # Respelt, as Start Time is, the fields may be anyone's. It then takes two that are SEMO's alone.
        if len(fields - {"imbalanceprice", "meteredmw"}) < 2 or not self.header.has_whole_times:
            return None
        self.notes["its times are UTC, as in SEMO's report with these fields"] = None
        return zones.UNIVERSAL

    def _day_start(self) -> int:
        """The hour at which each date's periods begin."""
        for heading in (self.heading, self.date_heading):
            if heading.day_start is not None:
                return heading.day_start
        return _TRADING_DAY_STARTS if self.date_heading.says("trading", "trade") else 0

    def _remedy(self, name: str, condition: str) -> Remedy:
        """The remedy that gives the column this name, and keeps its zone."""
        zone = f" ({self.heading.zone.name})" if isinstance(self.heading.zone, Zone) else ""
        return Remedy(self.table, self.text, name + zone, condition)

    @cached_property
    def _zone_cure(self) -> str:
        name = self.match.column.name
        return offer(
            Remedy(self.table, self.text, f"{name} (Europe/Dublin)", "if the times are Irish"),
            Remedy(self.table, self.text, f"{name} (UTC)", "if in UTC (and likewise in any zone)"),
        )

    def read(self, cells: Sequence[Any]) -> Values:
        """The instant of each cell. With parts beside the time, each is a tuple: the time's own cell, then theirs."""
        if not cells:
            return Values([])
        columns = self._columns(cells)
        time_cells = columns["time"]
        blanks = [""] * len(cells)
        if self.heading.is_of("period") and "date" in columns:
            self._period_numbers = [number for number in map(period_number, time_cells) if number is not None]

        labels = period_labels(time_cells)
        dates = columns.get("date", blanks)
        ends = columns.get("end", blanks)
        clock_times = list(map(self._clock_time, time_cells, labels, dates, ends))
        lengths = self._stated_lengths(clock_times, columns.get("length", blanks))
        if self.text.casefold() == "deliveryperiod" and "auction" in columns:
            self._count_on(clock_times, columns["auction"], lengths)
        if self.are_ends:
            usual = self._usual_length(clock_times)
            lengths = [length or usual for length in lengths]

        values = self._instants(clock_times, lengths, self._row_zones(columns.get("zone", blanks)))
        if self.match.rank != TOLD:
            self._note_assumptions(clock_times)
        self._refuse_unclear_ends(time_cells, clock_times, values)
        read = Values(values, guesses=self.guesses, lengths=lengths)
        if not self.month_first:
            read.note_date_doubt(columns["date"] if "date" in self.used else time_cells)
        return read

    def _columns(self, cells: Sequence[Any]) -> dict[str, list[Cell]]:
        """The cells of each part, ready to parse."""
        if not self.header.beside:
            return {"time": self._ready(cells, "time")}
        parts = ["time", *self.header.beside]
        columns = zip(*cells, strict=True)
        return {part: self._ready(column, part) for part, column in zip(parts, columns, strict=False)}

    def _ready(self, cells: Iterable[Cell], part: str) -> list[Cell]:
        ready = [prepared(cell, from_csv=self.from_csv) for cell in cells]
        from_1904 = self.stated.from_1904
        if part in ("time", "date", "end") and (self.month_first or from_1904):
            return [times.restated(cell, month_first=self.month_first, from_1904=from_1904) for cell in ready]
        return ready

    # Times on the clock

    def _clock_time(self, cell: Cell, label: tuple[str, str] | None, date: Cell, end: Cell) -> _ClockTime | Fault:
        if cell == "":
            return BLANK
        if self._period_numbers:
            number = period_number(cell)
            if number is not None:
                return self._numbered_period(number, date)
        if label:
            return self._labelled_period(cell, label, date)

        moment = self._dated(cell, date)
        if isinstance(moment, Fault):
            return moment
        if end != "" and not self.are_ends:
            length = period_length(moment, end)
            if length in PERIODS:
                self.used.add("end")
                return _ClockTime(moment, length)
        return _ClockTime(moment, None, self.are_ends)

    def _labelled_period(self, cell: Cell, label: tuple[str, str], date: Cell) -> _ClockTime | Fault:
        start, end = label
        moment = self._dated(start, date)
        if isinstance(moment, Fault):
            return moment
        length = period_length(moment, end)
        if length is None:
            return Fault(f"{shown(cell)} is not a period", "give its start alone")
        return _ClockTime(moment, length)

    def _dated(self, cell: Cell, date: Cell) -> datetime | Fault:
        """A cell's time, on its row's date if it has none of its own."""
        seconds = times.time_of_day(cell) if "date" in self.header.beside else None
        if seconds is None:
            return times.written(cell)
        midnight = self._midnight(date)
        if isinstance(midnight, Fault):
            return midnight
        if self.are_ends and not seconds and not self.day_start:
            message = "a period that ends at 00:00 may be its date's last, or the last of the day before"
            return Fault(message, "write 24:00 for a day's end, or give each period's start")

        if self.day_starts_on_eve:
            self.notes[f"a day starts at {self.day_start}:00 the evening before"] = None
            within_period = seconds - 1 if self.are_ends else seconds
            if within_period >= self.day_start * HOUR:
                seconds -= DAY
        return midnight + timedelta(seconds=seconds)

    def _midnight(self, date: Cell) -> datetime | Fault:
        self.used.add("date")
        if date == "":
            return Fault("the date is blank", "give every row its date")
        day = times.day(date)
        if isinstance(day, Fault):
            return day
        return datetime(day.year, day.month, day.day)

    def _numbered_period(self, number: int, date: Cell) -> _ClockTime | Fault:
        if self._numbering is None:
            self._numbering = self._how_numbered()
        if isinstance(self._numbering, Fault):
            return self._numbering
        midnight = self._midnight(date)
        if isinstance(midnight, Fault):
            return midnight

        opens = midnight + timedelta(hours=self.day_start)
        if self.day_starts_on_eve:
            opens -= timedelta(days=1)
        closes = opens + timedelta(days=1)
        clock = self.zone.clock if isinstance(self.zone, Zone) else zones.IRISH.clock
        day_seconds = closes.replace(tzinfo=clock).timestamp() - opens.replace(tzinfo=clock).timestamp()

        length = self._numbering.length
        elapsed = (number - self._numbering.first) * length
        if not 0 <= elapsed < day_seconds:
            message = f"there is no period {number} on {midnight:%d/%m/%Y}"
            return Fault(message, f"that day has {day_seconds // length:.0f}")
        return _ClockTime(opens, length, elapsed=elapsed)

    def _how_numbered(self) -> _Numbering | Fault:
        least = min(self._period_numbers)
        most = max(self._period_numbers)
        if self.heading.length:
            length = self.heading.length
        elif self.heading.says("hour", "he"):
            length = HOUR
        elif least == 1 and most in (23, 24, 25) and len(self._period_numbers) >= most:
            cure = offer(self._remedy("period (60 minutes)", "if hours"), self._remedy("period (30 minutes)", "if not"))
            return Fault(f"periods 1 to {most} may be hours, or half-hours", cure)
        elif most <= 50:
            length = _HALF_HOUR
        elif most <= 100:
            length = 15 * 60
        else:
            length = 5 * 60

        first = 1
        if self.heading.says("hour") and not self.are_ends:
            if least > 0 and most < 24 and not self.heading.is_of("start"):
                cure = offer(self._remedy("hour beginning", "if from 0"), self._remedy("hour ending", "if from 1"))
                return Fault("hours may count from 0, or from 1", cure)
            if least == 0 or most < 24:
                first = 0

        note = f"period {first} starts at {self.day_start:02d}:00"
        if self.day_starts_on_eve:
            note += " the evening before"
        self.notes[f"{note}, and each lasts {length // 60} minutes"] = None
        return _Numbering(first, length)

    def _count_on(
        self, clock_times: list[_ClockTime | Fault], auctions: Sequence[Cell], lengths: Sequence[int | None]
    ) -> None:
        """A table of SEMOpx's results counts each auction's hours on from its first, through a clock change."""
        self.used.add("auction")
        by_auction: dict[Cell, dict[int, datetime]] = {}
        for index, (time, auction) in enumerate(zip(clock_times, auctions, strict=True)):
            if isinstance(time, _ClockTime) and not time.moment.tzinfo:
                by_auction.setdefault(auction, {})[index] = time.moment

        for moment_by_index in by_auction.values():
            moments = list(moment_by_index.values())
            step = timedelta(seconds=lengths[min(moment_by_index)] or HOUR)
            is_steady = all(after - before == step for before, after in pairwise(moments))
            is_whole_days = not (moments[-1] + step - moments[0]) % timedelta(days=1)
            if is_steady and not is_whole_days:
                for index, moment in moment_by_index.items():
                    clock_times[index] = _ClockTime(moments[0], elapsed=int((moment - moments[0]).total_seconds()))

    # The lengths of periods

    def _stated_lengths(self, clock_times: Sequence[_ClockTime | Fault], cells: Sequence[Cell]) -> list[int | None]:
        """Each row's seconds: by its own ends, or else a column of lengths, or else the heading."""
        by_cell = {}
        for cell in set(cells):
            minutes = period_number(cell)
            by_cell[cell] = 60 * minutes if minutes else length_of(str(cell))
        if any(by_cell.values()):
            self.used.add("length")

        lengths = []
        for time, cell in zip(clock_times, cells, strict=True):
            by_ends = time.length if isinstance(time, _ClockTime) else None
            lengths.append(by_ends or by_cell[cell] or self.heading.length)
        return lengths

    def _usual_length(self, clock_times: Sequence[_ClockTime | Fault]) -> int:
        moments = (time.moment.replace(tzinfo=None) for time in clock_times if isinstance(time, _ClockTime))
        step = usual_step(int((moment - datetime.min).total_seconds()) for moment in moments)
        if step:
            return step
        return HOUR if self.heading.says("hour", "he") else _HALF_HOUR

    # Zones

    def _row_zones(self, cells: Sequence[Cell]) -> list[Zone | Fault | None]:
        named = {cell: zones.named(shown_bare(cell)) for cell in set(cells) if cell != ""}
        if named:
            self.used.add("zone")
        if any(isinstance(zone, Zone) and zone.only_at for zone in named.values()):  # beside CEST, CET is winter time
            for cell, zone in named.items():
                if isinstance(zone, Zone) and str(cell).upper() in ("CET", "WET"):
                    named[cell] = zone._replace(only_at=zone.clock.utcoffset(datetime(2027, 1, 1)))
        if isinstance(self.heading.zone, Zone) and self.heading.zone != zones.IRISH:
            return [self.zone] * len(cells)  # beside Time (UTC), a zone is where the row is from
        return [named.get(cell, self.zone) for cell in cells]

    def _instants(
        self,
        clock_times: Sequence[_ClockTime | Fault],
        lengths: Sequence[int | None],
        row_zones: Sequence[Zone | Fault | None],
    ) -> list[Any]:
        values: list[Any] = []
        for time, length, zone in zip(clock_times, lengths, row_zones, strict=True):
            if isinstance(time, Fault):
                values.append(time)
            elif isinstance(zone, Fault) and not time.moment.tzinfo:
                values.append(Fault(zone.message, self._zone_cure))
            else:
                values.append(self._instant(time, length or 0, zone if isinstance(zone, Zone) else zones.IRISH))
        return values

    def _instant(self, time: _ClockTime, length: int, zone: Zone) -> datetime | Repeated | Fault:
        self.zones[OWN_OFFSETS if time.moment.tzinfo else zone.name] = None
        instant = times.in_zone(time.moment, zone)
        if not (time.is_end or time.elapsed):
            return instant

        shift = timedelta(seconds=time.elapsed)
        if time.is_end:
            shift -= timedelta(seconds=length)
            self.notes[f"each time ends a period of {length // 60} minutes"] = None
            if isinstance(instant, Fault):  # the period before clocks go forward ends at a time that never shows
                return times.in_zone(time.moment + shift, zone)
        if isinstance(instant, Fault):
            return instant
        if isinstance(instant, Repeated):
            return Repeated(instant.summer + shift, instant.winter + shift)
        return instant + shift

    # What was assumed, and what would be a guess

    def _note_assumptions(self, clock_times: Sequence[_ClockTime | Fault]) -> None:
        cure = ""
        if self._period_numbers:
            cure = "; " + self._remedy("period (from 23:00)", "if it starts at another hour, such as 23:00").worded()
        for note in self.notes:
            self._note_at_first(clock_times, f"{shown(self.text)} is read so that {note}{cure}")
        if self.heading.unknown:
            message = f"{shown(self.text)} is read as each period's start, in {', '.join(self.zones)}"
            self._note_at_first(clock_times, message)

        all_words = " ".join([self.text, *self.header.titles])
        allows_for_summer = re.search("cest|brussels|paris|berlin", all_words, re.IGNORECASE)
        if zones.CENTRAL_EUROPEAN in self.zones and not allows_for_summer:
            message = "CET is read as the clock, which is UTC+2 in summer"
            self._note_at_first(clock_times, message, months=range(4, 11))

    def _note_at_first(
        self, clock_times: Sequence[_ClockTime | Fault], message: str, months: range = range(1, 13)
    ) -> None:
        """Put a warning at the first time that was read, in one of these months."""
        for index, time in enumerate(clock_times):
            if isinstance(time, _ClockTime) and time.moment.month in months:
                self.guesses.append((index, message))
                return

    def _refuse_unclear_ends(
        self, cells: Sequence[Cell], clock_times: Sequence[_ClockTime | Fault], values: list[Any]
    ) -> None:
        """Put a fault among `values` where times that are read as starts may be ends."""
        if self.are_ends:
            return
        cure = offer(self._remedy("end", "if they are ends"), self._remedy("start", "if starts"))
        if self.stated.are_ends and self.match.rank != TOLD and "end" not in self.used:
            message = f"a title or note says that times end their periods, but {shown(self.text)} does not"
            values[0] = Fault(message, cure)
        if self.match.column.opens_period and not self.says_start_or_end:
            for index, (cell, time) in enumerate(zip(cells, clock_times, strict=True)):
                if _END_OF_DAY.search(str(cell)) and isinstance(time, _ClockTime) and not time.length:
                    message = f"{shown(cell)} ends a day, so these times may be periods' ends or starts"
                    values[index] = Fault(message, cure)
