"""Half-hourly imbalance prices, from a table or from published reports."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from auction.domain.money import Price
from auction.domain.periods import HALF_HOUR, PRICING_PERIOD, Instant, Span, gaps, half_hour_of, iso
from auction.domain.problems import Problem
from auction.files.formats.market_reports import FIVE_MINUTE, HALF_HOURLY, Published, read_day_ahead, read_reports
from auction.files.problem_log import ProblemLog
from auction.settlement.inputs.given import Given, instants, off_boundary
from auction.settlement.inputs.series import PRICES
from auction.settlement.rules.scarcity.formula import half_hour_means
from auction.settlement.run_log import RunLog


class Prices(NamedTuple):
    by_start: dict[Instant, Price]
    span: Span  # from the first row to the last, whether or not they have a price
    file: str | None

    def gaps(self) -> Iterable[Span]:
        return gaps([self.span.start - HALF_HOUR, *sorted(self.by_start), self.span.end], HALF_HOUR)

    def require_whole(self, log: RunLog) -> None:
        for gap in self.gaps():
            log.gap(gap, "imbalance price", self.file)
        if not self.by_start:
            log.error(Problem("no half-hour has a price", "give at least one whole half-hour", self.file))


def read_prices(given: Given, *, required: bool = True) -> Prices | None:
    """Five-minute prices give each half-hour the mean of its six. A blank price is a gap."""
    log, found = given.log, given.find(PRICES)
    if folder := given.reports(PRICES):
        errors, reports = log.error_count, read_reports(folder, log)
        periods, length = (
            (reports[HALF_HOURLY], HALF_HOUR) if reports[HALF_HOURLY] else (reports[FIVE_MINUTE], PRICING_PERIOD)
        )
        if not periods and log.error_count == errors and (required or found is not None):
            cure = f"give prices.csv, or the reports {HALF_HOURLY} or {FIVE_MINUTE}"
            log.error(Problem("no imbalance prices", cure, str(folder)))
        return _half_hourly(periods, length, str(folder), log)
    if isinstance(found, Path) and (day_ahead := read_day_ahead(found, log)) is not None:
        log.warn(Problem("these are day-ahead prices, and they stand in for imbalance prices", "", str(found)))
        if not day_ahead:
            log.error(Problem("no index prices in euro", "give a market result as published", str(found)))
        return _half_hourly(day_ahead, HALF_HOUR, str(found), log)
    if (table := given.read(PRICES, required=required)) is None:
        return None
    periods = [
        Published(start, {} if price is None else {"price": price}, table.file, table.row(index))
        for index, (start, price) in enumerate(zip(instants(table["start"]), table["imbalance_price"], strict=True))
    ]
    inside = sum(period.start % HALF_HOUR > 0 for period in periods)
    return _half_hourly(periods, PRICING_PERIOD if inside > max(len(periods) / 2, 2) else HALF_HOUR, table.file, log)


def _half_hourly(periods: Sequence[Published], length: int, file: str | None, log: ProblemLog) -> Prices | None:
    if not periods:
        return None
    ordered = in_order(periods, length, log)
    prices = {period.start: period.figures["price"] for period in ordered if "price" in period.figures}
    starts = [half_hour_of(period.start) for period in periods]
    whole = half_hour_means(prices.items()) if length == PRICING_PERIOD else prices
    return Prices(whole, Span(min(starts), max(starts) + HALF_HOUR), file)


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
