"""The command `verify`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
from auction.domain.problems import InputError, Problem
from auction.study.options import CERTIFY

if TYPE_CHECKING:
    from auction.domain.scenario import Scenario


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
        from auction.api import load, under
        from auction.clearing.verify import verify as verified
        from auction.clearing.verify_proof import verify_proof
        from auction.files.claims import read_claim, read_proof

        inputs: list[str | Path | None] = [scenario, result, rules, offers, constraints, demand]
        check_out(out, "verify", inputs)
        auction = load(scenario, offers=offers, constraints=constraints, demand=demand)
        proof = read_proof(result)
        if proof is not None:  # its rules are among the things to be checked, so they are not followed
            auction = under(auction, rules, reading, price_rule)
            verdict = verify_proof(cleared(auction, time_limit, certify=certify), proof)
        else:
            claim = read_claim(result, auction)
            warn(claim.warnings)
            chosen_rules = rules or _claimed_rules(claim.rules, auction, result)
            auction = under(auction, chosen_rules, reading or claim.reading, price_rule or claim.price_rule)
            verdict = verified(cleared(auction, time_limit, certify=certify), claim)
        emit(verdict, as_json, out, inputs)
    if verdict.breaches:
        raise typer.Exit(BREACH)
    if verdict.best.status != "optimal":
        raise typer.Exit(TIME_LIMIT)


def _claimed_rules(name: str | None, scenario: Scenario, result: Path) -> str | None:
    """The bundled rule set that a result names, if not the scenario's. A path in a result is not ours to open."""
    from auction.files.scenario.rule_sets import bundled_rule_sets

    if name is None or name == scenario.rules.name:
        return None
    if name not in bundled_rule_sets():
        raise InputError(
            Problem(f"it was cleared under the rule set '{name}'", "give its file with --rules", str(result))
        )
    return name
