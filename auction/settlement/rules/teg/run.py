"""`settle teg`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator

from auction.domain.problems import Problem
from auction.settlement.inputs.prices import Prices, read_prices
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.results.traceable import SHEET_ROWS
from auction.settlement.rules.gaps import Log, during
from auction.settlement.rules.teg import formula as teg
from auction.settlement.rules.teg.inputs import read_teg
from auction.settlement.rules.teg.result import TegSettlement

_MOST_GAPS = 3  # that are listed, of those that change no amount


def settle(job: Job) -> Iterator[Settlement]:
    """Work out TEG compensation under each version that the job asks for."""
    inputs = read_teg(job.given)
    prices = read_prices(job.given)
    for run in job.runs():
        assert inputs and prices  # `runs` raises if either could not be read
        calendar = run.parameters.calendar
        compensation = teg.compensate(inputs, prices.by_start, run.version, calendar, run.log, price_file=prices.file)
        _warn_of_harmless_gaps(prices, compensation, run.log)
        warn_if_bulky(compensation, run.log)
        yield TegSettlement(run, inputs.readings, compensation)


def warn_if_bulky(compensation: teg.Compensation | None, log: Log) -> None:
    """Warn if the compensated half-hours are too many to write out."""
    if compensation and len(compensation.rows) > SHEET_ROWS:
        rows = len(compensation.rows)
        message = f"{rows:,} half-hours of units are too many for a sheet, so files hold only the days"
        log.warn(Problem(message, "see some by --trace, or all as `half_hours` in Python"))


def _warn_of_harmless_gaps(prices: Prices, compensation: teg.Compensation, log: Log) -> None:
    warned = 0
    for gap in prices.gaps():
        if any(gap.overlaps(activation.span) for activation in compensation.activations):
            continue
        message = f"a gap: no imbalance price {during(gap)}, which no Activation Period needs"
        log.warn(Problem(message, "", prices.file))
        warned += 1
        if warned == _MOST_GAPS:
            return
