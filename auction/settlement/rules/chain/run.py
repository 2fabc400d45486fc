"""`settle all`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator

from auction.domain.problems import Problem
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.rules.chain import formula as chain
from auction.settlement.rules.chain.inputs import read_chain
from auction.settlement.rules.chain.result import ChainSettlement
from auction.settlement.rules.scarcity import formula as scarcity
from auction.settlement.rules.teg.run import warn_if_bulky


def settle(job: Job) -> Iterator[Settlement]:
    chosen = {version: chain.Versions(**job.rule.versions_of_parts(version)) for version in job.versions}
    wanted = {versions.scarcity for versions in chosen.values()}
    inputs, job.parameters, as_given = read_chain(job.given, job.parameters, wanted, job.clear)
    if as_given and wanted != {"after"}:
        job.given.log.warn(Problem("reserve gives qSTR and qORR themselves, so no version changes the price"))
    for run in job.runs():
        versions = chosen[run.version]._replace(scarcity=scarcity.AS_GIVEN) if as_given else chosen[run.version]
        outcome = chain.settle(inputs, versions, run.parameters, run.log)
        warn_if_bulky(outcome.compensation, run)
        yield ChainSettlement(run, inputs, versions, outcome)
