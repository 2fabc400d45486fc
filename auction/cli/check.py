"""`check`."""

from __future__ import annotations

import typer

from auction.cli.common import (
    BAD_INPUT,
    ConstraintsOption,
    DemandOption,
    JsonOption,
    OffersOption,
    ReadingOption,
    RulesOption,
    ScenarioArgument,
    guarded,
    note,
    print_json,
    problem_rows,
    warn,
)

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
        from auction.files.problem_log import ProblemLog
        from auction.files.scenario import rule_sets
        from auction.files.scenario.loading import read
        from auction.report.render.console import open_console

        log, options = ProblemLog(), ProblemLog()
        with options.collecting():
            chosen_rules = None if rules is None else rule_sets.rule_set(rules)
        with options.collecting():
            chosen_reading = None if reading is None else rule_sets.reading(reading)
        errors = options.errors
        try:
            found = read(scenario, offers, constraints, demand, log)
        except InputError as error:
            errors += error.problems
        warn(log.warnings, most=None)
        document = {"format": FORMAT, "errors": problem_rows(errors), "warnings": problem_rows(log.warnings)}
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
