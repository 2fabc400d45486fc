"""`settle capacity`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator

from auction.domain.problems import Problem
from auction.settlement.inputs.prices import read_prices
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.rules.capacity import formula as capacity
from auction.settlement.rules.capacity.awards import read_awards
from auction.settlement.rules.capacity.inputs import read_market
from auction.settlement.rules.capacity.result import CapacitySettlement
from auction.settlement.rules.capacity.rule import NO_STOP_LOSS
from auction.settlement.rules.capacity.tables import SettledAwards


def settle(job: Job) -> Iterator[Settlement]:
    """Settle capacity payments and difference charges under each version that the job asks for."""
    given = job.given
    awards = read_awards(given, job.clear)
    prices = read_prices(given)
    if prices:
        prices.require_whole(given.log)
    if not (awards and prices and prices.by_start):
        given.log.raise_errors()
    assert awards and prices

    holdings, market = read_market(given, awards, prices)
    if "before" in job.versions:
        cure = "to see what the scarcity price does to them, settle all the rules, and compare"
        given.log.warn(Problem("no modification changes these amounts: 'before' is the same as 'after'", cure))

    for run in job.runs():
        stop_loss = run.version != NO_STOP_LOSS
        months = capacity.settle(holdings, market, run.parameters, stop_loss=stop_loss)
        yield CapacitySettlement(run, SettledAwards(market, months), awards.holdings, stop_loss=stop_loss)
