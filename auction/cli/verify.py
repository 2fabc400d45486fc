"""The command `verify`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from auction.cli.clear import CertifyOption, cleared
from auction.cli.common import (
    BREACH,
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
    warn,
)
from auction.study.options import CERTIFY


def verify(
    scenario: ScenarioArgument,
    result: Annotated[
        Path,
        typer.Argument(
            metavar="RESULT", help="Our JSON result, a proof.json, or a table of cleared_mw by unit or by pair."
        ),
    ],
    rules: RulesOption = None,
    reading: ReadingOption = None,
    price_rule: PriceRuleOption = None,
    time_limit: TimeLimitOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    certify: CertifyOption = CERTIFY.default,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Audit an outcome or a proof: is it lawful, and how far from the best?"""
    with guarded(as_json):
        from auction.api import audit, load

        inputs: list[str | Path | None] = [scenario, result, rules, offers, constraints, demand]
        check_out(out, "verify", inputs)
        auction = load(scenario, offers=offers, constraints=constraints, demand=demand)
        solve = partial(cleared, time_limit=time_limit, certify=certify)
        verdict = audit(auction, result, solve, warn, rules=rules, reading=reading, price_rule=price_rule)
        emit(verdict, as_json, out, inputs)
    if verdict.breaches:
        raise typer.Exit(BREACH)
    if verdict.best.status != "optimal":
        raise typer.Exit(TIME_LIMIT)
