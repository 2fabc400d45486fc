"""`check` and `new`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.clear import ConstraintsOption, DemandOption, OffersOption
from auction.cli.common import (
    BAD_INPUT,
    JsonOption,
    ReadingOption,
    RulesOption,
    ScenarioArgument,
    guarded,
    note,
    print_json,
    problem_rows,
    warn,
)

if TYPE_CHECKING:
    from auction.domain.scenario import Scenario

FORMAT = 1


def check(
    scenario: ScenarioArgument,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    as_json: JsonOption = False,
) -> None:
    """List every problem in a scenario, without clearing it."""
    with guarded(as_json):
        from auction.domain.money import mw
        from auction.domain.problems import InputError
        from auction.domain.words import count, megawatts
        from auction.files import rule_sets
        from auction.files.findings import Findings
        from auction.files.scenario import read
        from auction.report.terminal import open_console

        findings, options = Findings(), Findings()
        with options.collecting():
            chosen_rules = None if rules is None else rule_sets.rule_set(rules)
        with options.collecting():
            chosen_reading = None if reading is None else rule_sets.reading(reading)
        errors = options.errors
        try:
            found = read(scenario, offers, constraints, demand, findings)
        except InputError as error:
            errors += error.problems
        warn(findings.warnings, most=None)
        document = {"format": FORMAT, "errors": problem_rows(errors), "warnings": problem_rows(findings.warnings)}
        if errors:
            note("\n".join(f"error: {problem}" for problem in errors))
            if as_json:
                print_json(document)
            raise typer.Exit(BAD_INPUT)

        rule_set, offered = (chosen_rules or found.rules).name, mw(sum(pair.kw for pair in found.pairs))
        sizes = {"units": len(found.units), "pairs": len(found.pairs), "areas": len(found.areas)}
        if as_json:
            names = {"name": found.name, "rules": rule_set, "reading": chosen_reading or found.reading}
            print_json({**document, **names, **sizes, "offered_mw": offered})
            return
        console = open_console()
        console.print(f"{found.name}: no errors, {count(len(found.warnings), 'warning')}.", soft_wrap=True)
        console.print(
            f"{count(sizes['pairs'], 'pair')} from {count(sizes['units'], 'unit')} offer {megawatts(offered)}, "
            f"with {count(sizes['areas'], 'area')}. Demand ends at {megawatts(mw(found.curve.end_kw))}. "
            f"Rules {rule_set}, reading {chosen_reading or found.reading}.",
            soft_wrap=True,
        )


def new(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new folder, or a new workbook ending in .xlsx.")],
    origin: Annotated[
        str | None,
        typer.Option("--from", metavar="NAME", help="Copy a bundled scenario, settlement example or study, or a path."),
    ] = None,
    synthetic: Annotated[
        str | None,
        typer.Option(metavar="FAMILY", help="Draw an auction: t4, tight, tied, few-large, deep or short-dublin."),
    ] = None,
    plants: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw synthetic offers for the plants in this table.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Which draw. Alone, it draws a t4 auction.")] = None,
    pairs: Annotated[int | None, typer.Option(metavar="N", help="The number of pairs in a drawn family.")] = None,
    derating: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own de-rating factors, for --plants.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a scenario to edit, as a folder or a workbook. It never overwrites."""
    with guarded(as_json):
        from auction.domain.problems import InputError, Problem
        from auction.files import examples
        from auction.files.scenario_writer import is_new_workbook, write_scenario
        from auction.files.sources import locate
        from auction.report.terminal import open_console

        is_family = synthetic is not None or pairs is not None
        if origin is not None and (is_family or plants or seed is not None):
            raise InputError(Problem("--from copies, and the other options draw", "give one or the other"))
        if plants and is_family:
            raise InputError(Problem("--plants takes neither --synthetic nor --pairs", "give one or the other"))
        if derating and not plants:
            raise InputError(Problem("--derating is for a list of plants", "add --plants FILE"))
        is_new_workbook(path)
        if origin is not None:
            from auction.settlement.inputs.tables import SPECS

            kind = examples.copy(locate(origin), path, SPECS)
        else:
            is_drawn = is_family or plants or seed is not None
            made = _drawn(synthetic, plants, seed or 0, pairs, derating) if is_drawn else examples.starter(path)
            warn(made.warnings)
            write_scenario(made, path)
            kind = "auction"
        if as_json:
            print_json({"format": FORMAT, "path": str(path), "kind": kind})
            return
        command = {"auction": "clear", "study": "sweep", "settlement": "settle RULE"}[kind]
        quoted = f'"{path}"' if " " in str(path) else path
        open_console().print(f"Wrote {path}. Edit it, then run: sem-auction {command} {quoted}", soft_wrap=True)


def _drawn(family: str | None, plants: Path | None, seed: int, pairs: int | None, derating: Path | None) -> Scenario:
    from auction.study.plants import from_plants
    from auction.study.synthetic import synthetic

    if plants:
        return from_plants(plants, seed, derating=derating)
    return synthetic(family or "t4", seed, **({} if pairs is None else {"pairs": pairs}))
