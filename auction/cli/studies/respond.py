"""`respond`."""

from __future__ import annotations

from typing import Annotated

import typer

from auction.cli.clear import CertifyOption
from auction.cli.common import (
    STUDY_EXIT,
    EachTimeLimit,
    JsonOption,
    OutOption,
    ReadingOption,
    ScenarioArgument,
    emit,
    guarded,
    progress,
    warn,
)
from auction.cli.studies.compare import DiscountOption, ReplacementOption, RuleSetsOption
from auction.cli.studies.running import WorkersOption


def respond(
    scenario: ScenarioArgument,
    rules: RuleSetsOption = None,
    reading: ReadingOption = None,
    choices: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="prices, or prices-and-durations. By default both.")
    ] = None,
    step: Annotated[float, typer.Option(metavar="PRICE", help="Euro between the levels that a unit can bid.")] = 5000,
    rounds: Annotated[int, typer.Option(metavar="N", help="Stop after so many, settled or not.")] = 12,
    start: Annotated[str, typer.Option(metavar="NAME", help="Start from the offers, or from the caps.")] = "offers",
    discount_rate: DiscountOption = 0.05,
    replacement_price: ReplacementOption = None,
    time_limit: EachTimeLimit = None,
    certify: CertifyOption = True,
    workers: WorkersOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Let bidders answer each rule set, and one another: who moves, and what consumers then pay."""
    with guarded(as_json):
        from auction.files.scenario.loading import load
        from auction.study.respond import responding

        warn((written := load(scenario)).warnings)
        with progress("Cases played") as update:
            result = responding.respond(
                written,
                rules=rules or (),
                reading=reading,
                choices=choices or (),
                step=step,
                rounds=rounds,
                start=start,
                discount_rate=discount_rate,
                replacement_price=replacement_price,
                time_limit=time_limit,
                certify=certify,
                workers=workers,
                progress=update,
            )
        emit(result, as_json, out, [scenario, *(rules or ())])
    raise typer.Exit(STUDY_EXIT[result.status])
