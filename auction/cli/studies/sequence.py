"""`sequence`."""

from __future__ import annotations

from typing import Annotated

import typer

from auction.cli.clear import CertifyOption
from auction.cli.common import STUDY_EXIT, EachTimeLimit, JsonOption, OutOption, ReadingOption, emit, guarded, warn
from auction.cli.studies.compare import RuleSetsOption
from auction.cli.studies.running import SchedulerOption, WorkersOption, running


def sequence(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="A scenario, or a study whose variations may hold from a year.")
    ],
    rules: RuleSetsOption = None,
    reading: ReadingOption = None,
    years: Annotated[int | None, typer.Option(metavar="N", help="How many auctions. By default 10.")] = None,
    lift: Annotated[
        list[str] | None,
        typer.Option(metavar="AREA:YEAR", help="The area requires nothing from that year. Repeat it for several."),
    ] = None,
    returning_price: Annotated[
        float | None,
        typer.Option(metavar="PRICE", help="Asked by built capacity after its contract. By default the existing cap."),
    ] = None,
    discount_rate: Annotated[
        float | None, typer.Option(metavar="SHARE", help="A year. By default the study's, or 0.05.")
    ] = None,
    time_limit: EachTimeLimit = None,
    certify: CertifyOption = True,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Clear one auction a year, each net of earlier contracts: cost over time, and what is stranded."""
    with guarded(as_json):
        from auction.study.sequence import sequencing

        with running("Clearing", workers, scheduler, None, False) as how:
            result = sequencing.sequence(
                source,
                rules=rules or (),
                reading=reading,
                years=years,
                lift=lift or (),
                returning_price=returning_price,
                discount_rate=discount_rate,
                time_limit=time_limit,
                certify=certify,
                workers=workers,
                scheduler=scheduler,
                progress=how.progress,
            )
        warn(result._study.base.warnings)
        emit(result, as_json, out, [*result._study.inputs, *(rules or ())])
    raise typer.Exit(STUDY_EXIT[result.status])
