"""`check`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import typer

from auction.cli.common import (
    BAD_INPUT,
    ColumnOption,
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

if TYPE_CHECKING:
    from collections.abc import Iterable

    from auction.domain.problems import TableRead

FORMAT = 1


def check(
    scenario: ScenarioArgument,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    _columns: ColumnOption = None,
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
        tables = [read.to_dict() for read in log.tables.values()]
        document = {"format": FORMAT, "errors": problem_rows(errors), "warnings": problem_rows(log.warnings)}
        if errors:
            note("\n".join(f"error: {problem}" for problem in errors))
            print_json({**document, "tables": tables}) if as_json else _show([], log.tables.values())
            raise typer.Exit(BAD_INPUT)

        rule_set, offered = (chosen_rules or found.rules).name, mw(sum(pair.kw for pair in found.pairs))
        sizes = {"units": len(found.units), "pairs": len(found.pairs), "areas": len(found.areas)}
        if as_json:
            names = {"name": found.name, "rules": rule_set, "reading": chosen_reading or found.reading}
            print_json({**document, **names, **sizes, "offered_mw": offered, "tables": tables})
            return
        summary = (
            f"{count(sizes['pairs'], 'pair')} from {count(sizes['units'], 'unit')} offer {megawatts(offered)}, "
            f"with {count(sizes['areas'], 'area')}. Demand ends at {megawatts(mw(found.curve.end_kw))}. "
            f"Rules {rule_set}, reading {chosen_reading or found.reading}."
        )
        _show([f"{found.name}: no errors, {count(len(found.warnings), 'warning')}.", summary], log.tables.values())


def _show(opening: list[str], tables: Iterable[TableRead]) -> None:
    from auction.report.render.console import open_console

    lines = list(opening)
    for read in tables:
        sources = [f"from '{column.source}'" for column in read.columns]
        left = max((len(column.name) for column in read.columns), default=0)
        middle = min(40, max(map(len, sources), default=0))
        lines += ["", f"{read.table}: {read.origin()}"]
        for column, source in zip(read.columns, sources, strict=True):
            lines.append(f"  {column.name:{left}}  {source:{middle}}  {column.meaning}".rstrip())
        lines += [f"  {line}" for line in read.left_out()]
    if lines:
        open_console().print("\n".join(lines).lstrip("\n"), soft_wrap=True)
