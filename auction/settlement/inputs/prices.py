"""A series of half-hourly prices, from a table, from published files, or from a folder of either."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from auction.domain.money import Price
from auction.domain.problems import ColumnRead, Problem, TableRead
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, Instant, Span, gaps, half_hour_of, iso
from auction.domain.words import count, listed
from auction.files.cells.cell import shown
from auction.files.formats import semopx
from auction.files.formats.grid import Sheet
from auction.files.formats.market_reports import FIVE_MINUTE, HALF_HOURLY, Published, read_reports, xml_files
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import TableSpec
from auction.settlement.inputs.given import Given, off_boundary
from auction.settlement.inputs.price_tables import STAND_IN, PricePeriods, from_folder, from_table, price_column
from auction.settlement.inputs.series import PRICES
from auction.settlement.rules.scarcity.formula import half_hour_means
from auction.settlement.run_log import RunLog


class Prices(NamedTuple):
    """A price in euro for each half-hour that has one."""

    by_start: dict[Instant, Price]
    span: Span  # from the first row to the last, whether or not they have a price
    file: str | None
    load_following: Mapping[Instant, Fraction] = {}
    what: str = "imbalance price"  # its name in a message

    def gaps(self) -> Iterable[Span]:
        """The stretches of its span that have no price."""
        before_first = self.span.start - HALF_HOUR
        return gaps([before_first, *sorted(self.by_start), self.span.end], HALF_HOUR)

    def require_whole(self, log: RunLog) -> None:
        """Report each gap to the log, and the lack of any price."""
        for gap in self.gaps():
            log.gap(gap, self.what, self.file)
        if not self.by_start:
            log.error(Problem("no half-hour has a price", "give at least one whole half-hour", self.file))


def read_prices(given: Given, spec: TableSpec = PRICES, *, required: bool = True) -> Prices | None:
    """Read a series of prices. None if there is none, or if it has errors, which go to the log.

    An hour's price holds in both its halves, and shorter periods give a half-hour their mean. A blank is a gap.

    Args:
        given: the run's tables.
        spec: the table of imbalance prices, or that of day-ahead prices.
        required: whether it is an error to have none.
    """
    log = given.log
    path = _path(given, spec, required=required)
    errors_before = log.error_count
    with log.collecting():
        periods, file = _read_periods(given, spec, path, required=required)
    if log.error_count > errors_before or not periods:
        return None
    what = "imbalance price" if spec is PRICES else "day-ahead price"
    return _half_hourly(periods, file, what, log)


def _path(given: Given, spec: TableSpec, *, required: bool) -> Path | None:
    """The file or folder that holds the prices. An input folder that lacks the table may hold SEMOpx's results."""
    table = given.find(spec)
    if isinstance(table, Sheet):
        return table.path
    if isinstance(table, Path):
        return table
    folder = given.folder
    if table is None and required and folder and not xml_files(folder) and semopx.result_files(folder):
        given.used.append(folder)
        return folder
    return None


def _read_periods(given: Given, spec: TableSpec, path: Path | None, *, required: bool) -> tuple[PricePeriods, str]:
    """The periods, from whichever kind of source there is, and the name of that source."""
    if path and not xml_files(path):
        results = semopx.result_files(path)
        if results:
            return _from_results(results, spec, str(path), given.log), str(path)
        if path.is_dir():
            return from_folder(path, spec, given), str(path)

    if spec is PRICES or path:
        reports = given.reports(spec)
        if reports:
            is_expected = required or given.find(spec) is not None
            return _from_reports(reports, spec, given.log, required=is_expected), str(reports)

    table = given.read(spec, required=required)
    if table is None:
        return [], ""
    return from_table(table, given), table.file


def _from_reports(path: Path, spec: TableSpec, log: ProblemLog, *, required: bool) -> PricePeriods:
    """Imbalance prices from SEMO's XML reports: the half-hourly ones, or else those for five minutes."""
    place = str(path)
    if spec is not PRICES:
        log.error(Problem("no day-ahead prices: XML reports are not read for them", "give SEMOpx's CSV files", place))
        return []

    errors_before = log.error_count
    reports = read_reports(path, log)
    for name, length in ((HALF_HOURLY, HALF_HOUR), (FIVE_MINUTE, PRICING_PERIOD)):
        if reports[name]:
            rows = len(reports[name])
            log.tables[spec.name] = _as_read(
                spec, place, rows, times=f"StartTime of {name}", prices="its imbalance price"
            )
            return [(period, length) for period in reports[name]]

    if required and log.error_count == errors_before:
        message = "no imbalance prices"
        others = sorted(reports.keys() - {HALF_HOURLY, FIVE_MINUTE})
        if others:
            message += f": {listed(others)} is not a report that we read for this"
        log.error(Problem(message, f"give prices.csv, or the reports {HALF_HOURLY} or {FIVE_MINUTE}", place))
    return []


def _from_results(files: Sequence[Path], spec: TableSpec, place: str, log: ProblemLog) -> PricePeriods:
    """Day-ahead prices from SEMOpx's results. A folder of them holds the intraday auctions' too."""
    day_ahead = [file for file in files if semopx.auction_of(file) == semopx.DAY_AHEAD]
    if day_ahead:
        others = len(files) - len(day_ahead)
        if others:
            log.warn(Problem(f"not read: {count(others, 'result')} of other auctions", file=place))
        if spec is PRICES:
            log.warn(Problem(STAND_IN, file=place))
    else:
        message = f"it is the result of {shown(semopx.auction_of(files[0]))}, and not of the day-ahead auction"
        problem = Problem(message, f"give those of {semopx.DAY_AHEAD}", place)
        if spec is PRICES:  # any auction's prices would only stand in
            log.warn(problem)
        else:
            log.error(problem)

    periods: PricePeriods = []
    for file in day_ahead or files:
        periods += semopx.index_prices(file)
    log.tables[spec.name] = _as_read(spec, place, len(periods), times="SEMOpx's times", prices="Index prices")
    return periods


def _as_read(spec: TableSpec, file: str, rows: int, *, times: str, prices: str) -> TableRead:
    """The account of how published files were read. `times` and `prices` say where in them those were found."""
    columns = (
        ColumnRead("start", times, zone="UTC"),
        ColumnRead(price_column(spec), prices, unit="EUR/MWh", currency="EUR"),
    )
    return TableRead(table=spec.name, file=file, rows=rows, columns=columns)


def _half_hourly(periods: PricePeriods, file: str, what: str, log: ProblemLog) -> Prices:
    """Cut periods into pieces of one length, and give each half-hour the mean of its pieces."""
    step = HALF_HOUR if all(length >= HALF_HOUR for _, length in periods) else PRICING_PERIOD
    pieces = []
    for period, length in periods:
        for start in range(period.start, period.start + length, step):
            pieces.append(period._replace(start=start))
    ordered = in_order(pieces, step, log)

    def series(name: str) -> dict[Instant, Fraction]:
        figures = {piece.start: piece.figures[name] for piece in ordered if name in piece.figures}
        return half_hour_means(figures.items()) if step == PRICING_PERIOD else figures

    starts = [half_hour_of(piece.start) for piece in pieces]
    return Prices(
        by_start=series("price"),
        span=Span(min(starts), max(starts) + HALF_HOUR),
        file=file,
        load_following=series("load_following"),
        what=what,
    )


def in_order(periods: Iterable[Published], length: int, log: ProblemLog) -> list[Published]:
    """One series, by time.

    Args:
        periods: in any order.
        length: that of each, in seconds.
        log: takes an error for each period that is repeated, or off the boundary.
    """
    by_start: dict[Instant, Published] = {}
    for period in periods:
        if period.start % length:
            message, cure = off_boundary(period.start, length)
            log.error(Problem(message, cure, file=period.file, row=period.row, column="start"))
            continue
        first = by_start.setdefault(period.start, period)
        if first is not period:
            where = f"row {first.row}" if first.file == period.file else first.file
            message = f"the period {iso(period.start)} is repeated: {where} has it too"
            log.error(Problem(message, "keep one", file=period.file, row=period.row, column="start"))
    return [by_start[start] for start in sorted(by_start)]
