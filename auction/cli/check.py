"""`check`."""

from __future__ import annotations

from inspect import Signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from auction.cli.common import (
    BAD_INPUT,
    ConstraintsOption,
    DemandOption,
    JsonOption,
    OffersOption,
    ReadingOption,
    RulesOption,
    guarded,
    note,
    print_json,
    warn,
)
from auction.cli.settle import SetOption, SkipGapsOption, assigned, cleared, with_table_options

if TYPE_CHECKING:
    from collections.abc import Iterable

    from auction.domain.problems import TableRead
    from auction.files.problem_log import ProblemLog

FORMAT = 1


def check(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="SCENARIO", help="A folder, a workbook or a bundled name, of an auction or to settle."),
    ] = None,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    assignments: SetOption = None,
    skip_gaps: SkipGapsOption = False,
    as_json: JsonOption = False,
    **files: Path | None,
) -> None:
    """List every problem in a scenario or in settlement's inputs, and show how each table was read."""
    with guarded(as_json):
        from auction.domain.problems import InputError, Problem, problem_rows
        from auction.domain.words import count, listed
        from auction.files.problem_log import ProblemLog

        log, given = ProblemLog(), {name: file for name, file in files.items() if file}
        facts: dict[str, Any] = {}
        summary, errors = "", list[Problem]()
        try:
            if scenario is None and not given:
                raise InputError(Problem("nothing to check", "give a scenario, or a table as by --prices FILE"))
            if given or not (offers or _is_auction(scenario)):
                from auction.settlement.checking import check_input

                if found := check_input(scenario, given, assigned(assignments or []), skip_gaps, cleared):
                    names, log = found
                    facts = {"name": scenario or listed([file.name for file in given.values()]), "settles": names}
                    summary = f"They are read as by {listed([f'`settle {name}`' for name in names])}." * bool(names)
            if scenario is not None and not facts:
                facts, summary = _auction(scenario, rules, reading, (offers, constraints, demand), log)
        except InputError as error:
            errors = list(error.problems)
        warn(log.warnings, most=None)
        if errors := log.errors + errors:
            facts = {}
            note("\n".join(f"error: {problem}" for problem in errors))
        if as_json:
            problems = {"errors": problem_rows(errors), "warnings": problem_rows(log.warnings)}
            print_json(
                {"format": FORMAT, **problems, **facts, "tables": [one.to_dict() for one in log.tables.values()]}
            )
        else:
            verdict = f"{facts.get('name')}: no errors, {count(len(log.warnings), 'warning')}."
            _show([] if errors else [verdict, *filter(None, [summary])], log.tables.values())
        if errors:
            raise typer.Exit(BAD_INPUT)


check.__signature__ = with_table_options(Signature.from_callable(check, eval_str=True))  # type: ignore[attr-defined]


def _is_auction(source: str | None) -> bool:
    """A quick test, which spares a folder of offers the loading of settlement."""
    from auction.files.formats.sources import locate

    return source is not None and (locate(source) / "offers.csv").exists()


def _auction(
    source: str, rules: str | None, reading: str | None, tables: tuple[Any, Any, Any], log: ProblemLog
) -> tuple[dict[str, Any], str]:
    """Its facts for the JSON, and in words."""
    from auction.domain.money import mw
    from auction.domain.words import count, megawatts
    from auction.files.problem_log import ProblemLog
    from auction.files.scenario import rule_sets
    from auction.files.scenario.loading import read

    chosen_rules = chosen_reading = None
    with log.collecting():
        chosen_rules = None if rules is None else rule_sets.rule_set(rules)
    with log.collecting():
        chosen_reading = None if reading is None else rule_sets.reading(reading)
    own = ProblemLog()
    log.warnings, log.tables = own.warnings, own.tables
    found = read(source, *tables, own)
    rule_set, offered = (chosen_rules or found.rules).name, mw(sum(pair.kw for pair in found.pairs))
    sizes = {"units": len(found.units), "pairs": len(found.pairs), "areas": len(found.areas)}
    names = {"name": found.name, "rules": rule_set, "reading": chosen_reading or found.reading}
    return {**names, **sizes, "offered_mw": offered}, (
        f"{count(sizes['pairs'], 'pair')} from {count(sizes['units'], 'unit')} offer {megawatts(offered)}, "
        f"with {count(sizes['areas'], 'area')}. Demand ends at {megawatts(mw(found.curve.end_kw))}. "
        f"Rules {rule_set}, reading {names['reading']}."
    )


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
