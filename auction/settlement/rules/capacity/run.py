"""`settle capacity`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator

from auction.domain.problems import Problem
from auction.settlement.inputs.prices import read_prices
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.rules.capacity import formula as capacity
from auction.settlement.rules.capacity.awards import check_years, read_awards
from auction.settlement.rules.capacity.result import CapacitySettlement
from auction.settlement.rules.capacity.rule import NO_STOP_LOSS


def settle(job: Job) -> Iterator[Settlement]:
    awards, prices = read_awards(job.given, job.clear), read_prices(job.given)
    if prices:
        prices.require_whole(job.given.log)
    if awards and prices:
        check_years(awards, prices.by_start, job.parameters.calendar, job.given)
    if "before" in job.versions:
        cure = "`settle all --compare` shows what the scarcity price does to them"
        job.given.log.warn(Problem("no modification changes these amounts: 'before' is the same as 'after'", cure))
    for run in job.runs():
        assert awards and prices
        limited = run.version != NO_STOP_LOSS
        yield CapacitySettlement(
            run, capacity.settle(awards.holdings, prices.by_start, run.parameters, stop_loss=limited)
        )
