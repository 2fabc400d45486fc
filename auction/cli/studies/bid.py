"""`bid`."""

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
    RulesOption,
    emit,
    guarded,
    warn,
)
from auction.cli.studies.running import RestartOption, SchedulerOption, WorkersOption, running


def bid(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A study, or a scenario.")],
    participant: Annotated[
        str | None, typer.Argument(metavar="[PARTICIPANT]", help="By default the study's bidder.")
    ] = None,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    step: Annotated[float, typer.Option(metavar="PRICE", help="Between the bids tried, in euro per MW a year.")] = 5000,
    durations: Annotated[bool, typer.Option("--durations", help="Also try shorter contracts.")] = False,
    draws: Annotated[int | None, typer.Option(metavar="N", help="In place of the study's number.")] = None,
    discount_rate: Annotated[
        float | None, typer.Option(metavar="SHARE", help="A year. By default the study's, or 0.05.")
    ] = None,
    replacement_price: Annotated[
        float | None,
        typer.Option(metavar="PRICE", help="Earned after a shortened contract. By default the clearing price."),
    ] = None,
    time_limit: EachTimeLimit = None,
    certify: CertifyOption = True,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    restart: RestartOption = False,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """The bids that earn a participant most, over all its units. If it is interrupted, the same command resumes."""
    with guarded(as_json):
        from auction.study.bid import bidding

        with running("Trying bids", workers, scheduler, None, restart) as how:
            result = bidding.bid(
                source,
                participant,
                rules=rules,
                reading=reading,
                step=step,
                durations=durations,
                draws=draws,
                discount_rate=discount_rate,
                replacement_price=replacement_price,
                time_limit=time_limit,
                certify=certify,
                **how._asdict(),
            )
        warn(result.warnings)
        emit(result, as_json, out, [*result._study.inputs, rules])
    raise typer.Exit(STUDY_EXIT[result.status])
