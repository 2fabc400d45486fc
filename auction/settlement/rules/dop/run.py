"""`settle dop`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator

from auction.domain.problems import Problem
from auction.domain.words import count
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.rules.dop import formula as dop
from auction.settlement.rules.dop.inputs import read_bids, read_periods
from auction.settlement.rules.dop.result import DopSettlement


def settle(job: Job) -> Iterator[Settlement]:
    """Work out the Dispatch Offer Price under each version that the job asks for."""
    periods = read_periods(job.given)
    bids = read_bids(job.given, periods)
    for run in job.runs():
        priced = dop.price_periods(periods, bids, run.version, run.parameters, run.log)
        unpriced = [row for row in priced if row.imbalance is None and row.period.dqlf is not None]
        if unpriced:
            rows = count(len(unpriced), "row")
            run.log.warn(Problem(f"under '{run.version}', totals leave out {rows} with no Dispatch Offer Price"))
        yield DopSettlement(run, priced)
