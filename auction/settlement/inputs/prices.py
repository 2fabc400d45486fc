"""A series of half-hourly prices, from a table, from published files, or from a folder of either."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, TypeAlias

from auction.domain.money import Price
from auction.domain.problems import ColumnRead, Problem, TableRead
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, Instant, Span, gaps, half_hour_of, iso
from auction.domain.words import count, listed
from auction.files.cells.cell import shown
from auction.files.cells.time_headings import length_of, time_heading
from auction.files.formats import semopx
from auction.files.formats.grid import TABLE_SUFFIXES, Sheet
from auction.files.formats.market_reports import FIVE_MINUTE, HALF_HOURLY, Published, read_reports, xml_files
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import TableSpec
from auction.files.tables.moments import usual_step
from auction.files.tables.renaming import option
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.given import Given, instants, off_boundary
from auction.settlement.inputs.series import PRICES
from auction.settlement.rules.scarcity.formula import half_hour_means
from auction.settlement.run_log import RunLog

_HOUR, _QUARTER = 3600, 900
_DAY_AHEAD = re.compile(r"day.?ahead|eurprices|\b(?:dam?|spot)[_ ]", re.IGNORECASE)
_STAND_IN = "these are day-ahead prices, and they stand in for imbalance prices"

Periods: TypeAlias = list[tuple[Published, int]]  # each with its length in seconds


class Prices(NamedTuple):
    by_start: dict[Instant, Price]
    span: Span  # from the first row to the last, whether or not they have a price
    file: str | None
    load_following: Mapping[Instant, Fraction] = {}
    what: str = "imbalance price"

    def gaps(self) -> Iterable[Span]:
        return gaps([self.span.start - HALF_HOUR, *sorted(self.by_start), self.span.end], HALF_HOUR)

    def require_whole(self, log: RunLog) -> None:
        for gap in self.gaps():
            log.gap(gap, self.what, self.file)
        if not self.by_start:
            log.error(Problem("no half-hour has a price", "give at least one whole half-hour", self.file))


def read_prices(given: Given, spec: TableSpec = PRICES, *, required: bool = True) -> Prices | None:
    """An hour's price holds in both its halves, and shorter periods give a half-hour their mean. A blank is a gap."""
    log, found = given.log, given.find(spec)
    path = found.path if isinstance(found, Sheet) else found if isinstance(found, Path) else None
    if (
        found is None
        and required
        and given.folder
        and not xml_files(given.folder)
        and semopx.result_files(given.folder)
    ):
        given.used.append(path := given.folder)
    periods: Periods = []
    file, errors = str(path), log.error_count
    with log.collecting():
        if path and not xml_files(path) and (results := semopx.result_files(path)):
            periods = _from_results(results, spec, file, log)
        elif path and path.is_dir() and not xml_files(path):
            periods = _from_tables(path, spec, given)
        elif (spec is PRICES or path) and (reports := given.reports(spec)):
            periods, file = _from_reports(reports, spec, log, required=required or found is not None), str(reports)
        elif (table := given.read(spec, required=required)) is not None:
            periods, file = _from_table(table, given), table.file
    if not periods or log.error_count > errors:
        return None
    return _half_hourly(periods, file, log)._replace(what="imbalance price" if spec is PRICES else "day-ahead price")


def _from_reports(path: Path, spec: TableSpec, log: ProblemLog, *, required: bool) -> Periods:
    if spec is not PRICES:
        log.error(
            Problem("no day-ahead prices: XML reports are not read for them", "give SEMOpx's CSV files", str(path))
        )
        return []
    errors, reports = log.error_count, read_reports(path, log)
    name, length = (HALF_HOURLY, HALF_HOUR) if reports[HALF_HOURLY] else (FIVE_MINUTE, PRICING_PERIOD)
    if reports[name]:
        log.tables[spec.name] = _published(
            spec, str(path), len(reports[name]), f"StartTime of {name}", "its imbalance price"
        )
    elif log.error_count == errors and required:
        others = (
            f": {listed(sorted(reports.keys() - {HALF_HOURLY, FIVE_MINUTE}))} is not a report that we read for this"
        )
        cure = f"give prices.csv, or the reports {HALF_HOURLY} or {FIVE_MINUTE}"
        log.error(Problem("no imbalance prices" + others * (len(reports) > 2), cure, str(path)))
    return [(period, length) for period in reports[name]]


def _from_results(files: Sequence[Path], spec: TableSpec, place: str, log: ProblemLog) -> Periods:
    """A folder of SEMOpx's results holds the intraday auctions' too, for the same periods."""
    chosen = [file for file in files if semopx.auction_of(file) == semopx.DAY_AHEAD]
    if not chosen:
        message = f"it is the result of {shown(semopx.auction_of(files[0]))}, and not of the day-ahead auction"
        (log.warn if spec is PRICES else log.error)(Problem(message, f"give those of {semopx.DAY_AHEAD}", place))
    elif len(chosen) < len(files):
        log.warn(Problem(f"not read: {count(len(files) - len(chosen), 'result')} of other auctions", "", place))
    if chosen and spec is PRICES:
        log.warn(Problem(_STAND_IN, "", place))
    periods = [period for file in chosen or files for period in semopx.index_prices(file)]
    log.tables[spec.name] = _published(spec, place, len(periods), "SEMOpx's times", "Index prices")
    return periods


def _published(spec: TableSpec, file: str, rows: int, times: str, prices: str) -> TableRead:
    columns = ColumnRead("start", times, zone="UTC"), ColumnRead(spec.columns[1].name, prices, "EUR/MWh", "EUR")
    return TableRead(spec.name, file, rows, columns)


def _from_tables(folder: Path, spec: TableSpec, given: Given) -> Periods:
    """One series in several files, such as an export for each year."""
    files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() in TABLE_SUFFIXES]
    if not (files := [file for file in files if not file.name.startswith((".", "~$"))]):
        given.log.error(Problem("no prices", "put tables, SEMO's reports or SEMOpx's results in it", str(folder)))
    periods: Periods = []
    for number, file in enumerate(files):
        if (table := read_table(file, spec, given.log)).ok:
            periods += _from_table(table, given)
            given.log.tables[f"{spec.name} {number}"] = given.log.tables.pop(spec.name)
    return periods


def _from_table(table: ReadTable, given: Given) -> Periods:
    name, starts = table.spec.columns[1].name, instants(table["start"])
    assert table.header
    heading = table.header.texts[table.header.matches[name].position]
    if table.spec is PRICES and _DAY_AHEAD.search(heading):
        table.warn(None, None, _STAND_IN)
    usual = (
        HALF_HOUR if all(table.lengths) else _usual_length(table, starts, given.log, [heading, *table.header.titles])
    )
    periods: Periods = []
    in_pounds = table.sterling(name)
    for index, (start, price, length) in enumerate(zip(starts, table[name], table.lengths, strict=True)):
        figures = (
            {} if price is None else {"price": given.to_euro(price, start, table.file) if in_pounds[index] else price}
        )
        if table.has("load_following") and price is not None:
            figures["load_following"] = table["load_following"][index]
            if figures["load_following"] is None:
                table.error(index, "load_following", "the cell is blank", "give every period a factor, or none")
        if (length or usual) not in (PRICING_PERIOD, _QUARTER, HALF_HOUR, _HOUR):
            table.error(
                index, "start", f"a period of {(length or 0) / 60:g} minutes", "give periods of 5, 15, 30 or 60"
            )
        periods.append((Published(start, figures, table.file, table.row(index)), length or usual))
    return periods


def _usual_length(table: ReadTable, starts: Sequence[Instant], log: RunLog, texts: Sequence[str]) -> int:
    """Where a table does not say how long its periods are. Half-hours that are all missing are no gap, but hours."""
    step, known = usual_step(starts), set(starts)
    inside = sum(start % HALF_HOUR > 0 for start in starts)
    if step == _QUARTER and 3 * inside >= len(starts) and not any(start % _QUARTER for start in starts):
        table.warn(None, "start", "the prices are read as quarter-hourly, and each half-hour has the mean of its two")
        return _QUARTER
    if inside > max(len(starts) / 2, 2):
        return PRICING_PERIOD
    assert table.header
    source = table.header.texts[table.header.matches["start"].position]
    is_on_hours = not any(start % _HOUR for start in starts)
    is_said = _HOUR in map(length_of, texts) or time_heading(source).says("hour")
    if is_on_hours and ((step == _HOUR and len(known) > 2) or is_said):
        cure = f"if they are half-hours with gaps, say so by {option(table.spec.name, source, 'start (30 minutes)')}"
        table.warn(None, "start", "the prices are read as hourly, and each holds in both its half-hours", cure)
        return _HOUR
    lone = {start for start in known if not start % _HOUR and start + _HOUR in known and start + HALF_HOUR not in known}
    if first := min((start for start in lone if is_on_hours or {start + _HOUR, start + 2 * _HOUR} <= lone), default=0):
        message = f"the prices from {iso(first)} may be hourly, and are read as half-hours with a gap after each"
        told = option(table.spec.name, source, "start (60 minutes)")
        cure = f"if they are hourly, say so by {told}" if is_on_hours else "if so, add a column 'end' or 'duration'"
        cure += ": to skip those gaps would halve their charges"
        (table.warn if log.skip_gaps else table.error)(None, "start", message, cure)
    return HALF_HOUR


def _half_hourly(periods: Periods, file: str, log: ProblemLog) -> Prices:
    step = HALF_HOUR if all(length >= HALF_HOUR for _, length in periods) else PRICING_PERIOD
    pieces = [
        one._replace(start=start) for one, length in periods for start in range(one.start, one.start + length, step)
    ]
    ordered, starts = in_order(pieces, step, log), [half_hour_of(piece.start) for piece in pieces]

    def series(name: str) -> dict[Instant, Fraction]:
        found = {piece.start: piece.figures[name] for piece in ordered if name in piece.figures}
        return half_hour_means(found.items()) if step == PRICING_PERIOD else found

    return Prices(series("price"), Span(min(starts), max(starts) + HALF_HOUR), file, series("load_following"))


def in_order(periods: Iterable[Published], length: int, log: ProblemLog) -> list[Published]:
    """One series by time. A period that is repeated, or off the boundary, is an error."""
    by_start: dict[Instant, Published] = {}
    for period in periods:
        first = by_start.setdefault(period.start, period)
        if period.start % length:
            log.error(Problem(*off_boundary(period.start, length), period.file, period.row, "start"))
        elif first is not period:
            where = f"row {first.row}" if first.file == period.file else first.file
            message = f"the period {iso(period.start)} is repeated: {where} has it too"
            log.error(Problem(message, "keep one", period.file, period.row, "start"))
    return [by_start[start] for start in sorted(by_start) if not start % length]
