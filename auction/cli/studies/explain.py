"""`explain`."""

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
    ScenarioArgument,
    emit,
    guarded,
    progress,
    warn,
)


def explain(
    scenario: ScenarioArgument,
    unit: Annotated[str, typer.Argument(metavar="UNIT", help="A unit, an area or a participant.")],
    area: Annotated[bool, typer.Option("--area", help="Take UNIT as an area, where a unit has the same name.")] = False,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    cost: Annotated[
        float | None,
        typer.Option(metavar="PRICE", help="Its cost in euro per MW a year, for margins. By default as in the offers."),
    ] = None,
    years: Annotated[
        list[int] | None,
        typer.Option("--years", metavar="YEARS", help="A duration for the bid curve. Repeat it for several."),
    ] = None,
    time_limit: EachTimeLimit = None,
    certify: CertifyOption = True,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Why a unit or a participant cleared or did not, and at what prices it would. Or what an area's next MW costs."""
    with guarded(as_json):
        from auction.files.scenario.loading import load
        from auction.study.explain import explanation

        loaded = load(scenario)
        warn(loaded.warnings)
        with progress("Searching bids"):
            result = explanation.explain(
                loaded,
                None if area else unit,
                area=unit if area else None,
                rules=rules,
                reading=reading,
                cost=cost,
                years=years or (),
                time_limit=time_limit,
                certify=certify,
            )
        emit(result, as_json, out, [scenario, rules])
    raise typer.Exit(STUDY_EXIT[result.status])
