"""`compare`."""

from __future__ import annotations

from typing import Annotated

import typer

from auction.cli.clear import CertifyOption
from auction.cli.common import (
    STUDY_EXIT,
    EachTimeLimit,
    JsonOption,
    OutOption,
    ScenarioArgument,
    emit,
    guarded,
    progress,
    warn,
)

RuleSetsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--rules",
        metavar="NAME_OR_FILE",
        help="Repeat it; the first is the baseline. By default cmc-v11 and cmc-07-24. "
        "A study, or a pair of scenarios, keeps its own.",
    ),
]
DiscountOption = Annotated[float, typer.Option(metavar="SHARE", help="A year: 0.05 for 5%.")]
ReplacementOption = Annotated[
    float | None,
    typer.Option(metavar="PRICE", help="Paid for capacity whose contract ends. By default the clearing price."),
]


def compare(
    scenario: ScenarioArgument,
    other: Annotated[str | None, typer.Argument(metavar="[OTHER]", help="A second scenario to compare with.")] = None,
    rules: RuleSetsOption = None,
    readings: Annotated[
        list[str] | None,
        typer.Option("--reading", metavar="NAME", help="particular, innermost or outermost. Repeat it for several."),
    ] = None,
    discount_rate: DiscountOption = 0.05,
    replacement_price: ReplacementOption = None,
    horizon: Annotated[int, typer.Option(metavar="YEARS", help="The years over which costs are compared.")] = 10,
    time_limit: EachTimeLimit = None,
    certify: CertifyOption = True,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Clear under several rule sets or readings, or two scenarios: who gains, who loses, and at what cost."""
    with guarded(as_json):
        from auction.files.scenario.loading import load
        from auction.study.compare import comparison

        scenarios = [load(source) for source in (scenario, other) if source is not None]
        warn(problem for one in scenarios for problem in one.warnings)
        with progress("Clearing"):
            result = comparison.compare(
                *scenarios,
                rules=rules or (),
                readings=readings or (),
                discount_rate=discount_rate,
                replacement_price=replacement_price,
                horizon=horizon,
                time_limit=time_limit,
                certify=certify,
            )
        emit(result, as_json, out, [scenario, other, *(rules or ())])
    raise typer.Exit(STUDY_EXIT[result.status])
