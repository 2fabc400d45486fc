"""`power`."""

from __future__ import annotations

import typer

from auction.cli.clear import CertifyOption
from auction.cli.common import (
    STUDY_EXIT,
    EachTimeLimit,
    JsonOption,
    OutOption,
    ReadingOption,
    RulesOption,
    ScenarioArgument,
    emit,
    guarded,
    progress,
    warn,
)
from auction.cli.studies.compare import DiscountOption


def power(
    scenario: ScenarioArgument,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    discount_rate: DiscountOption = 0.05,
    time_limit: EachTimeLimit = None,
    certify: CertifyOption = True,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Screen for market power, and find who holds each gate and what asking the caps would win."""
    with guarded(as_json):
        from auction.files.scenario.loading import load
        from auction.study.power import market_power

        warn((written := load(scenario)).warnings)
        with progress("Participants tried") as update:
            result = market_power.power(
                written,
                rules=rules,
                reading=reading,
                discount_rate=discount_rate,
                time_limit=time_limit,
                certify=certify,
                progress=update,
            )
        emit(result, as_json, out, [scenario, rules])
    raise typer.Exit(STUDY_EXIT[result.status])
