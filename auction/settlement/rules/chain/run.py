"""`settle all`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator

from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.rules.chain import formula as chain
from auction.settlement.rules.chain.inputs import read_chain
from auction.settlement.rules.chain.result import ChainSettlement
from auction.settlement.rules.scarcity import formula as scarcity
from auction.settlement.rules.scarcity.inputs import is_as_given, the_same_in_every_version
from auction.settlement.rules.teg.run import warn_if_bulky


def settle(job: Job) -> Iterator[Settlement]:
    chosen = {version: chain.Versions(**job.rule.versions_of_parts(version)) for version in job.versions}
    wanted = {versions.scarcity for versions in chosen.values()}
    inputs, job.parameters = read_chain(job.given, job.parameters, wanted, job.clear)
    as_given = inputs.reserve is not None and is_as_given(inputs.reserve, wanted)
    if inputs.reserve and as_given and wanted != {"after"}:
        job.given.log.warn(the_same_in_every_version(inputs.reserve))
    for run in job.runs():
        versions = chosen[run.version]._replace(scarcity=scarcity.AS_GIVEN) if as_given else chosen[run.version]
        outcome = chain.settle(inputs, versions, run.parameters, run.log)
        warn_if_bulky(outcome.compensation, run)
        yield ChainSettlement(run, inputs, versions, outcome)
