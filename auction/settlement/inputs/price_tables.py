"""Prices in a user's own tables, and how long their periods are."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

from auction.domain.cures import Remedy, offer
from auction.domain.problems import Problem
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, Instant, iso
from auction.files.cells.time_headings import length_of, time_heading
from auction.files.formats.grid import TABLE_SUFFIXES
from auction.files.formats.market_reports import Published
from auction.files.tables.columns import TableSpec
from auction.files.tables.periods import usual_step
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.given import Given, instants
from auction.settlement.inputs.series import PRICES

PricePeriods: TypeAlias = list[tuple[Published, int]]  # each with its length in seconds

STAND_IN = "these are day-ahead prices, and they stand in for imbalance prices"
_HOUR = 3600
_QUARTER = 900
_LENGTHS = (PRICING_PERIOD, _QUARTER, HALF_HOUR, _HOUR)
_DAY_AHEAD = re.compile(r"day.?ahead|eurprices|\b(?:dam?|spot)[_ ]", re.IGNORECASE)


def price_column(spec: TableSpec) -> str:
    """The name of the price in a table of prices, which follows `start`."""
    return spec.columns[1].name


def from_folder(folder: Path, spec: TableSpec, given: Given) -> PricePeriods:
    """One series in several files, such as an export for each year.

    Args:
        folder: holds the files.
        spec: the table that each of them is.
        given: has the log and the exchange rates.
    """
    files = []
    for file in sorted(folder.iterdir()):
        is_hidden = file.name.startswith((".", "~$"))
        if file.suffix.lower() in TABLE_SUFFIXES and not is_hidden:
            files.append(file)
    if not files:
        given.log.error(Problem("no prices", "put tables, SEMO's reports or SEMOpx's results in it", str(folder)))

    periods: PricePeriods = []
    for number, file in enumerate(files):
        table = read_table(file, spec, given.log)
        if table.ok:
            periods += from_table(table, given)
            given.log.tables[f"{spec.name} {number}"] = given.log.tables.pop(spec.name)
    return periods


def from_table(table: ReadTable, given: Given) -> PricePeriods:
    """The periods of one `table`, with their prices in euro at the rates in `given`."""
    name = price_column(table.spec)
    starts = instants(table["start"])
    if table.spec is PRICES and _DAY_AHEAD.search(_heading(table, name)):
        table.warn(None, None, STAND_IN)

    usual_length = HALF_HOUR
    if not all(table.lengths):
        usual_length = _usual_length(table, starts, skip_gaps=given.log.skip_gaps)

    is_sterling = table.sterling(name)
    has_factors = table.has("load_following")
    periods: PricePeriods = []
    for index, (start, price, stated_length) in enumerate(zip(starts, table[name], table.lengths, strict=True)):
        figures: dict[str, Fraction] = {}
        if price is not None:
            figures["price"] = given.to_euro(price, start, table.file) if is_sterling[index] else price
        if price is not None and has_factors:
            figures["load_following"] = table["load_following"][index]
            if figures["load_following"] is None:
                table.error(index, "load_following", "the cell is blank", "give every period a factor, or none")

        length = stated_length or usual_length
        if length not in _LENGTHS:
            table.error(index, "start", f"a period of {length / 60:g} minutes", "give periods of 5, 15, 30 or 60")
        periods.append((Published(start, figures, file=table.file, row=table.row(index)), length))
    return periods


def _heading(table: ReadTable, column: str) -> str:
    """A column's heading, as the user wrote it."""
    assert table.header
    return table.header.texts[table.header.matches[column].position]


def _usual_length(table: ReadTable, starts: Sequence[Instant], *, skip_gaps: bool) -> int:
    """The length in seconds of the periods of a table that does not give it, as their starts show it."""
    step = usual_step(starts)
    within_half_hours = len([start for start in starts if start % HALF_HOUR])

    is_on_quarters = not any(start % _QUARTER for start in starts)
    if step == _QUARTER and is_on_quarters and 3 * within_half_hours >= len(starts):
        table.warn(None, "start", "the prices are read as quarter-hourly, and each half-hour has the mean of its two")
        return _QUARTER
    if within_half_hours > max(len(starts) / 2, 2):
        return PRICING_PERIOD

    # If every second half-hour is missing, those are no gaps: the prices are hourly.
    is_on_hours = not any(start % _HOUR for start in starts)
    looks_hourly = step == _HOUR and len(set(starts)) > 2
    if is_on_hours and (looks_hourly or _says_hourly(table)):
        cure = offer(_length_remedy(table, 30, "if they are half-hours with gaps"))
        table.warn(None, "start", "the prices are read as hourly, and each holds in both its half-hours", cure)
        return _HOUR

    first = _first_doubtful_hour(starts, is_on_hours)
    if first:
        _report_doubtful_hours(table, first, is_on_hours=is_on_hours, skip_gaps=skip_gaps)
    return HALF_HOUR


def _says_hourly(table: ReadTable) -> bool:
    """Whether a table's headings or titles say that its periods are hours."""
    assert table.header
    texts = [_heading(table, price_column(table.spec)), *table.header.titles]
    return _HOUR in map(length_of, texts) or time_heading(_heading(table, "start")).says("hour")


def _first_doubtful_hour(starts: Sequence[Instant], is_on_hours: bool) -> Instant | None:
    """Where a series that is read as half-hourly may turn hourly. Among half-hours, that takes three hours running."""
    known = set(starts)
    whole_hours = set()  # those followed by the next hour, with nothing between
    for start in known:
        if start % _HOUR == 0 and start + _HOUR in known and start + HALF_HOUR not in known:
            whole_hours.add(start)
    for start in sorted(whole_hours):
        if is_on_hours or {start + _HOUR, start + 2 * _HOUR} <= whole_hours:
            return start
    return None


def _report_doubtful_hours(table: ReadTable, first: Instant, *, is_on_hours: bool, skip_gaps: bool) -> None:
    message = f"the prices from {iso(first)} may be hourly, and are read as half-hours with a gap after each"
    message += ": to skip those gaps would halve their charges"
    if is_on_hours:
        cure = offer(_length_remedy(table, 60, "if they are hourly"))
    else:
        cure = offer(by_hand="if they are hourly, add a column 'end' or 'duration'")
    if skip_gaps:
        table.warn(None, "start", message, cure)
    else:
        table.error(None, "start", message, cure)


def _length_remedy(table: ReadTable, minutes: int, condition: str) -> Remedy:
    """The remedy by which a user says how long a table's periods are."""
    return Remedy(table.spec.name, _heading(table, "start"), f"start ({minutes} minutes)", condition)
