"""`sem-auction settle`."""

from __future__ import annotations

from functools import cache
from inspect import Parameter, Signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from auction.cli.common import BREACH, JsonOption, OutOption, check_out, emit, guarded, progress, warn
from auction.settlement.assignments import name_and_value, varied
from auction.settlement.catalogue import RULES, TABLES, rule_named
from auction.settlement.rule import DEFAULT_VERSION

if TYPE_CHECKING:
    from auction.domain.result import Result
    from auction.settlement import Settlement, SettlementComparison

SkipGapsOption = Annotated[
    bool, typer.Option("--skip-gaps", help="Settle without missing prices or periods, and list them.")
]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter, as strike_price=600.")
]


def settle(
    rule: Annotated[str, typer.Argument(metavar="RULE", help=f"One of {', '.join(RULES)}.")],
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="INPUT",
            help="A folder, a workbook, one table, published XML reports, or a bundled example such as stress-week.",
        ),
    ] = None,
    rules: Annotated[
        list[str] | None,
        typer.Option("--rules", metavar="VERSION", help="before, after (the default) or another. Repeat to compare."),
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Show the versions side by side.")] = False,
    trace: Annotated[
        list[str] | None,
        typer.Option(
            "--trace", metavar="WHAT", help="Show the arithmetic for a unit, participant or period. Repeat to combine."
        ),
    ] = None,
    skip_gaps: SkipGapsOption = False,
    assignments: SetOption = None,
    vary: Annotated[
        str | None,
        typer.Option("--vary", metavar="NAME=A,B", help="Compare values of a parameter. LOW..HIGH gives five."),
    ] = None,
    against: Annotated[
        Path | None,
        typer.Option(
            "--against", metavar="STATEMENT", help="List where this table differs, and exit with 1 if it does."
        ),
    ] = None,
    tolerance: Annotated[
        str, typer.Option("--tolerance", metavar="AMOUNT", help="The largest difference that --against lets pass.")
    ] = "0",
    parameters: Annotated[
        Path | None, typer.Option("--parameters", metavar="FILE", help="Dated parameters, as TOML or a table.")
    ] = None,
    auction: Annotated[
        str | None, typer.Option("--auction", metavar="SCENARIO", help="Clear this auction, and settle its awards.")
    ] = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    **files: Path | None,
) -> None:
    """Settle a rule before or after its modification, or the whole chain from awards to statements."""
    with guarded(as_json):
        from auction.domain.problems import InputError, Problem
        from auction.settlement.runs import settle_cases, settle_versions

        versions = rules or []
        is_comparison = compare or bool(vary) or len(versions) > 1
        if auction and files["awards"]:
            raise InputError(Problem("both --auction and --awards give the awards", "leave one out"))
        if against and is_comparison:
            cure = "leave out --compare and --vary, and give one --rules"
            raise InputError(Problem("--against checks one version", cure))

        inputs = [source, parameters, auction, against, *files.values()]
        check_out(out, "settle", inputs, rule_named(rule).name)

        clear = cache(cleared)  # --vary reads the input once for each value
        layers = [parameters, assigned(assignments or [])]
        options: dict[str, Any] = {"parameters": layers, "skip_gaps": skip_gaps, "clear": clear}
        result: Settlement | SettlementComparison
        with progress("Settling"):
            tables = {**files, "awards": clear(auction)} if auction else files
            if is_comparison:
                if compare and not versions:
                    versions = rule_named(rule).to_compare(())
                values = varied(vary) if vary else None
                result = settle_cases(rule, source, tables, versions, values, **options)
            else:
                versions = versions or [DEFAULT_VERSION]
                (result,) = settle_versions(
                    rule, source, tables, versions, against=against, tolerance=tolerance, **options
                )

        warn(result.warnings)
        if trace:
            result = result.with_trace(trace)
        emit(result, as_json, out, inputs)
        if against and result.table("differences").rows:
            raise typer.Exit(BREACH)


def with_table_options(signature: Signature) -> Signature:
    """A command's signature with an option for each table of any rule, in place of its `**files`."""
    options = [option for option in signature.parameters.values() if option.kind is not Parameter.VAR_KEYWORD]
    for name, table in sorted(TABLES.items()):
        flags = (f"--{name.replace('_', '-')}", *table.other_options)
        option = typer.Option(*flags, metavar="FILE", help=table.holds, rich_help_panel="Files that replace one table")
        options.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[Path | None, option]))
    return signature.replace(parameters=options)


settle.__signature__ = with_table_options(Signature.from_callable(settle, eval_str=True))  # type: ignore[attr-defined]


def cleared(scenario: str | Path) -> Result:
    """The outcome of a scenario, given by its path or its bundled name."""
    from auction.api import clear, load

    return clear(load(scenario))


def assigned(assignments: list[str]) -> dict[str, str]:
    """The values that `--set` gives, by the names of their parameters."""
    pairs = [name_and_value(assignment) for assignment in assignments]
    values = dict(pairs)
    for name, value in pairs:
        if value != values[name]:
            warn([f"{name} is set twice, and the last value holds: to compare them, use --vary {name}=A,B"])
    return values
