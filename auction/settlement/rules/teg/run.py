"""`settle teg`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from auction.domain.problems import Problem
from auction.settlement.inputs.prices import read_prices
from auction.settlement.job import Job, Run
from auction.settlement.results.base import SHEET_ROWS, Settlement
from auction.settlement.rules.gaps import during
from auction.settlement.rules.teg import formula as teg
from auction.settlement.rules.teg.inputs import read_teg
from auction.settlement.rules.teg.result import TegSettlement


def settle(job: Job) -> Iterator[Settlement]:
    inputs, prices = read_teg(job.given), read_prices(job.given)
    for run in job.runs():
        assert inputs and prices
        calendar = run.parameters.calendar
        outcome = teg.compensate(inputs, prices.by_start, run.version, calendar, run.log, price_file=prices.file)
        spans = [activation.span for activation in outcome.activations]
        for gap in islice((gap for gap in prices.gaps() if not any(map(gap.overlaps, spans))), 3):
            message = f"a gap: no imbalance price {during(gap)}, which no Activation Period needs"
            run.log.warn(Problem(message, "", prices.file))
        warn_if_bulky(outcome, run)
        yield TegSettlement(run, inputs.readings, outcome)


def warn_if_bulky(compensation: teg.Compensation | None, run: Run) -> None:
    if compensation and len(compensation.rows) > SHEET_ROWS:
        message = (
            f"{len(compensation.rows):,} half-hours of units are too many for a sheet, so files hold only the days"
        )
        run.log.warn(Problem(message, "see some by --trace, or all as `half_hours` in Python"))
