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
    """Settle the whole chain under each version that the job asks for."""
    versions_of = {version: chain.Versions(**job.rule.versions_of_parts(version)) for version in job.versions}
    scarcity_versions = {versions.scarcity for versions in versions_of.values()}
    inputs, job.parameters = read_chain(job.given, job.parameters, scarcity_versions, job.clear)

    if inputs.reserve and is_as_given(inputs.reserve, scarcity_versions):
        if scarcity_versions != {"after"}:
            job.given.log.warn(the_same_in_every_version(inputs.reserve))
        versions_of = {name: versions._replace(scarcity=scarcity.AS_GIVEN) for name, versions in versions_of.items()}

    for run in job.runs():
        versions = versions_of[run.version]
        outcome = chain.settle(inputs, versions, run.parameters, run.log)
        warn_if_bulky(outcome.compensation, run.log)
        yield ChainSettlement(run, inputs, versions, outcome)
