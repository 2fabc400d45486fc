"""The command `clear`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import (
    TIME_LIMIT,
    ConstraintsOption,
    DemandOption,
    JsonOption,
    OffersOption,
    OutOption,
    PriceRuleOption,
    ReadingOption,
    RulesOption,
    ScenarioArgument,
    TimeLimitOption,
    check_out,
    emit,
    guarded,
    progress,
    typer_option,
    warn,
)
from auction.study.options import CERTIFY

if TYPE_CHECKING:
    from auction.domain.result import Result
    from auction.domain.scenario import Scenario

CertifyOption = Annotated[bool, typer_option(CERTIFY)]
FormulationOption = Annotated[
    str, typer.Option(metavar="NAME", help="tuned, or direct: the whole model for HiGHS, with no search.")
]


def clear(
    scenario: ScenarioArgument,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    price_rule: PriceRuleOption = None,
    time_limit: TimeLimitOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    formulation: FormulationOption = "tuned",
    certify: CertifyOption = CERTIFY.default,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Clear an auction to a proven optimum."""
    with guarded(as_json):
        from auction.api import load, under

        inputs = [scenario, rules, offers, constraints, demand]
        check_out(out, "clear", inputs)
        auction = load(scenario, offers=offers, constraints=constraints, demand=demand)
        auction = under(auction, rules, reading, price_rule)
        result = cleared(auction, time_limit, formulation, certify)
        emit(result, as_json, out, inputs)
    if result.status != "optimal":
        raise typer.Exit(TIME_LIMIT)


def cleared(scenario: Scenario, time_limit: float | None, formulation: str = "tuned", certify: bool = False) -> Result:
    """Clear an auction for a command, showing its warnings and the progress.

    Args:
        scenario: under the rules that are wanted.
        time_limit: in seconds, or None.
        formulation: "tuned" or "direct".
        certify: whether to gather independent evidence for the outcome.
    """
    from auction.api import clear_with_progress

    warn(scenario.warnings)
    with progress("Clearing") as update:
        return clear_with_progress(scenario, time_limit, formulation, lambda doing: update(doing=doing), certify)
