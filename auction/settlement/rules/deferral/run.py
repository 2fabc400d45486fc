"""`settle deferral`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator

from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.rules.deferral import formula as deferral
from auction.settlement.rules.deferral.inputs import read_weeks
from auction.settlement.rules.deferral.result import DeferralSettlement


def settle(job: Job) -> Iterator[Settlement]:
    """Work out payment deferral under each version that the job asks for."""
    weeks = read_weeks(job.given, job.parameters.calendar)
    for run in job.runs():
        yield DeferralSettlement(run, deferral.defer(weeks, run.version, run.log))
