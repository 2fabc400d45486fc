"""`clear`, `verify` and `export`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import (
    BREACH,
    TIME_LIMIT,
    JsonOption,
    OutOption,
    ReadingOption,
    RulesOption,
    ScenarioArgument,
    TimeLimitOption,
    emit,
    guarded,
    print_json,
    progress,
    warn,
)

if TYPE_CHECKING:
    from auction.domain.result import Result
    from auction.domain.scenario import Scenario

OffersOption = Annotated[Path | None, typer.Option("--offers", metavar="FILE", help="Use this table of offers.")]
ConstraintsOption = Annotated[
    Path | None, typer.Option("--constraints", metavar="FILE", help="Use this table of constraints.")
]
DemandOption = Annotated[Path | None, typer.Option("--demand", metavar="FILE", help="Use this demand curve.")]
FormulationOption = Annotated[
    str, typer.Option(metavar="NAME", help="tuned, or direct: the whole model for HiGHS, with no reductions.")
]


def clear(
    scenario: ScenarioArgument,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    time_limit: TimeLimitOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    formulation: FormulationOption = "tuned",
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Clear an auction to a proven optimum."""
    with guarded(as_json):
        from auction.api import load, under

        auction = under(load(scenario, offers=offers, constraints=constraints, demand=demand), rules, reading)
        result = _cleared(auction, time_limit, formulation)
        emit(result, as_json, out, [scenario, rules, offers, constraints, demand])
    if result.status != "optimal":
        raise typer.Exit(TIME_LIMIT)


def verify(
    scenario: ScenarioArgument,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="Our JSON result, or any table of unit, pair and cleared_mw.")
    ],
    rules: RulesOption = None,
    reading: ReadingOption = None,
    time_limit: TimeLimitOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Audit an outcome: is it lawful, and how far from the best?"""
    with guarded(as_json):
        from auction.api import load, under
        from auction.clearing.verify import verify as verified
        from auction.files.results import read_claim

        auction = load(scenario, offers=offers, constraints=constraints, demand=demand)
        claim = read_claim(result, auction)
        warn(claim.warnings)
        auction = under(auction, rules or _claimed_rules(claim.rules, auction, result), reading or claim.reading)
        verdict = verified(_cleared(auction, time_limit), claim.kw, claim.document)
        emit(verdict, as_json, out, [scenario, result, rules, offers, constraints, demand])
    if verdict.breaches:
        raise typer.Exit(BREACH)
    if verdict.best.status != "optimal":
        raise typer.Exit(TIME_LIMIT)


def export(
    scenario: ScenarioArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write the model: a .lp or .mps file.")],
    rules: RulesOption = None,
    reading: ReadingOption = None,
    time_limit: TimeLimitOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the welfare stage of the MILP, for another solver."""
    with guarded(as_json):
        from auction.api import load, under
        from auction.clearing.clock import Clock
        from auction.clearing.milp.export import COMMENT_MARKS
        from auction.clearing.milp.export import export as write_model
        from auction.domain.money import euro
        from auction.domain.problems import InputError, Problem
        from auction.files.atomic import writing
        from auction.report.terminal import open_console

        if file.suffix.lower() not in COMMENT_MARKS:
            raise InputError(Problem("the kind of model file is not known", "end its name with .lp or .mps", str(file)))
        auction = under(load(scenario, offers=offers, constraints=constraints, demand=demand), rules, reading)
        result = _cleared(auction, time_limit)
        inputs = [path for path in (scenario, rules, offers, constraints, demand) if path]
        left = None if time_limit is None else time_limit - result.run["seconds"]["total"]
        with writing(file, inputs) as draft, progress("Finding the final cuts") as update:
            proven = write_model(result, draft, file.suffix.lower(), Clock(left, lambda doing: update(doing=doing)))
        objective = euro(result.totals.objective)
        if as_json:
            status = "optimal" if proven else "time-limit"
            print_json({"format": 1, "file": str(file), "status": status, "objective": objective})
        elif proven:
            open_console().print(f"Wrote {file}. Its optimum is {objective:,.2f} euro a year.", soft_wrap=True)
        else:
            open_console().print(f"Wrote {file}. Time ran out, so its bounds and cuts may be loose.", soft_wrap=True)
    if not proven:
        raise typer.Exit(TIME_LIMIT)


def _cleared(scenario: Scenario, time_limit: float | None, formulation: str = "tuned") -> Result:
    from auction.api import clear_with_progress

    warn(scenario.warnings)
    with progress("Clearing") as update:
        return clear_with_progress(scenario, time_limit, formulation, lambda doing: update(doing=doing))


def _claimed_rules(name: str | None, scenario: Scenario, result: Path) -> str | None:
    """A result names its rule set. Only a bundled name is followed: a path in a result is not ours to open."""
    from auction.domain.problems import InputError, Problem
    from auction.files.rule_sets import bundled_rule_sets

    if name is None or name == scenario.rules.name:
        return None
    if name not in bundled_rule_sets():
        raise InputError(
            Problem(f"it was cleared under the rule set '{name}'", "give its file with --rules", str(result))
        )
    return name
