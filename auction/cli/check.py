"""The command `check`."""

from __future__ import annotations

from inspect import Signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from auction.cli.common import (
    BAD_INPUT,
    ConstraintsOption,
    DemandOption,
    JsonOption,
    OffersOption,
    PriceRuleOption,
    ReadingOption,
    RulesOption,
    guarded,
    note,
    print_json,
    print_text,
    warn,
)
from auction.cli.settle import SetOption, SkipGapsOption, assigned, cleared, with_table_options
from auction.domain.problems import InputError, Problem, problem_rows
from auction.domain.words import count, listed, megawatts

if TYPE_CHECKING:
    from auction.domain.problems import TableRead
    from auction.files.problem_log import ProblemLog

FORMAT = 1


class _Checked(NamedTuple):
    """What was read, if it had no errors."""

    facts: dict[str, Any]  # for the JSON
    summary: str  # the same, in words


def check(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="SCENARIO", help="A folder, a workbook or a bundled name, of an auction or to settle."),
    ] = None,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    price_rule: PriceRuleOption = None,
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
        from auction.files.problem_log import ProblemLog

        settlement_files = {name: file for name, file in files.items() if file}
        log = ProblemLog()
        checked = None
        raised: tuple[Problem, ...] = ()
        try:
            if scenario is None and not settlement_files:
                raise InputError(Problem("nothing to check", "give a scenario, or a table as by --prices FILE"))
            if settlement_files or not (offers or _is_auction(scenario)):
                checked, log = _settlement(scenario, settlement_files, assignments or [], skip_gaps)
            if checked is None and scenario is not None:
                tables = {"offers": offers, "constraints": constraints, "demand": demand}
                checked = _auction(scenario, rules, reading, price_rule, tables, log)
        except InputError as error:
            raised = error.problems

        errors = [*log.errors, *raised]
        _report(None if errors else checked, errors, log, as_json)
        if errors:
            raise typer.Exit(BAD_INPUT)


check.__signature__ = with_table_options(Signature.from_callable(check, eval_str=True))  # type: ignore[attr-defined]


def _is_auction(source: str | None) -> bool:
    """Whether this is plainly a folder of offers: a quick test, which spares it the loading of settlement."""
    from auction.files.formats.sources import locate

    return source is not None and (locate(source) / "offers.csv").exists()


def _settlement(
    source: str | None, files: dict[str, Path], assignments: list[str], skip_gaps: bool
) -> tuple[_Checked | None, ProblemLog]:
    """Check settlement's inputs, and give the log of doing so. None if there are no such inputs."""
    from auction.files.problem_log import ProblemLog
    from auction.settlement.checking import check_input

    inputs = check_input(source, files, assigned(assignments), skip_gaps, cleared)
    if not inputs:
        return None, ProblemLog()

    rule_names, log = inputs
    name = source or listed([file.name for file in files.values()])
    commands = [f"`settle {rule}`" for rule in rule_names]
    summary = f"They are read as by {listed(commands)}." if commands else ""
    return _Checked({"name": name, "settles": rule_names}, summary), log


def _auction(
    source: str,
    rules: str | None,
    reading: str | None,
    price_rule: str | None,
    tables: dict[str, Path | None],
    log: ProblemLog,
) -> _Checked:
    """Check a scenario, and the rule set, reading and price rule that were asked for."""
    from auction.domain.money import mw
    from auction.files.problem_log import ProblemLog
    from auction.files.scenario import rule_sets
    from auction.files.scenario.loading import read

    chosen_rules = None
    if rules is not None:
        with log.collecting():
            chosen_rules = rule_sets.rule_set(rules)
    chosen_reading = None
    if reading is not None:
        with log.collecting():
            chosen_reading = rule_sets.reading(reading)
    chosen_price_rule = None
    if price_rule is not None:
        with log.collecting():
            chosen_price_rule = rule_sets.price_rule(price_rule)

    # The scenario's errors are kept apart, so that a wrong option does not cut its reading short.
    scenario_log = ProblemLog()
    log.warnings = scenario_log.warnings
    log.tables = scenario_log.tables
    scenario = read(source, tables["offers"], tables["constraints"], tables["demand"], scenario_log)

    facts: dict[str, Any] = {
        "name": scenario.name,
        "rules": (chosen_rules or scenario.rules).name,
        "reading": chosen_reading or scenario.reading,
        "price_rule": chosen_price_rule or scenario.price_rule,
        "units": len(scenario.units),
        "pairs": len(scenario.pairs),
        "areas": len(scenario.areas),
        "offered_mw": mw(sum(pair.kw for pair in scenario.pairs)),
    }
    summary = (
        f"{count(facts['pairs'], 'pair')} from {count(facts['units'], 'unit')} offer {megawatts(facts['offered_mw'])}, "
        f"with {count(facts['areas'], 'area')}. Demand ends at {megawatts(mw(scenario.curve.end_kw))}. "
        f"Rules {facts['rules']}, reading {facts['reading']}, price rule {facts['price_rule']}."
    )
    return _Checked(facts, summary)


def _report(checked: _Checked | None, errors: list[Problem], log: ProblemLog, as_json: bool) -> None:
    """Print the problems, what was read if it had no errors, and how each table was read."""

    warn(log.warnings, most=None)
    if errors:
        note("\n".join(f"error: {problem}" for problem in errors))
    if as_json:
        document = {"format": FORMAT, "errors": problem_rows(errors), "warnings": problem_rows(log.warnings)}
        if checked:
            document |= checked.facts
        document["tables"] = [table.to_dict() for table in log.tables.values()]
        print_json(document)
        return

    paragraphs = []
    if checked:
        verdict = f"{checked.facts['name']}: no errors, {count(len(log.warnings), 'warning')}."
        paragraphs.append(f"{verdict}\n{checked.summary}" if checked.summary else verdict)
    paragraphs += [_how_read(table) for table in log.tables.values()]
    if paragraphs:
        print_text("\n\n".join(paragraphs))


def _how_read(table: TableRead) -> str:
    """Where a table came from, then a line for each column, then what was left out."""
    sources = [f"from '{column.source}'" for column in table.columns]
    name_width = max((len(column.name) for column in table.columns), default=0)
    source_width = min(40, max(map(len, sources), default=0))

    lines = [f"{table.table}: {table.origin()}"]
    for column, source in zip(table.columns, sources, strict=True):
        lines.append(f"  {column.name:{name_width}}  {source:{source_width}}  {column.meaning}".rstrip())
    lines += [f"  {line}" for line in table.left_out()]
    return "\n".join(lines)
