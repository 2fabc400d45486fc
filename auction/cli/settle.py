"""`sem-auction settle`."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cache
from inspect import Parameter, Signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from auction.cli.common import BREACH, JsonOption, OutOption, emit, guarded, progress, warn
from auction.settlement.catalogue import RULES, TABLES, rule_named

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

        if auction and files["awards"]:
            raise InputError(Problem("both --auction and --awards give the awards", "leave one out"))
        is_comparison = bool(compare or vary or len(rules or ()) > 1)
        if against and is_comparison:
            raise InputError(
                Problem("--against checks one version", "leave out --compare and --vary, and give one --rules")
            )
        clear = cache(cleared)
        options: dict[str, Any] = {
            "parameters": [parameters, assigned(assignments or [])],
            "skip_gaps": skip_gaps,
            "clear": clear,
        }
        with progress("Settling"):
            tables = {**files, "awards": clear(auction)} if auction else files
            result: Settlement | SettlementComparison
            if is_comparison:
                asked = rules or (rule_named(rule).to_compare(()) if compare else ())
                result = settle_cases(rule, source, tables, asked, _varied(vary) if vary else None, **options)
            else:
                (result,) = settle_versions(
                    rule, source, tables, rules or ["after"], against=against, tolerance=tolerance, **options
                )
        warn(result.warnings)
        inputs = [source, parameters, auction, against, *files.values()]
        emit(result.with_trace(trace) if trace else result, as_json, out, inputs)
        if against and result.table("differences").rows:
            raise typer.Exit(BREACH)


def with_table_options(signature: Signature) -> Signature:
    """In place of `**files`, an option for each table of any rule."""
    options = list(signature.parameters.values())[:-1]
    for name, table in sorted(TABLES.items()):
        flags = (f"--{name.replace('_', '-')}", *table.other_options)
        option = typer.Option(*flags, metavar="FILE", help=table.holds, rich_help_panel="Files that replace one table")
        options.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[Path | None, option]))
    return signature.replace(parameters=options)


settle.__signature__ = with_table_options(Signature.from_callable(settle, eval_str=True))  # type: ignore[attr-defined]


def cleared(scenario: str | Path) -> Result:
    from auction.api import clear, load

    return clear(load(scenario))


def assigned(assignments: list[str]) -> dict[str, str]:
    parts = [(name.strip().replace("-", "_"), value) for name, _, value in (one.partition("=") for one in assignments)]
    for name in (name for name, value in parts if dict(parts)[name] != value):
        warn([f"{name} is set twice, and the last value holds: to compare them, use --vary {name}=A,B"])
    return dict(parts)


def _varied(text: str) -> dict[str, list[str]]:
    ((name, values),) = assigned([text]).items()
    if ends := re.fullmatch(r"\s*(-?\d+(?:\.\d+)?)\.\.(-?\d+(?:\.\d+)?)\s*", values):
        low, high = map(Decimal, ends.groups())
        return {name: [f"{(low + (high - low) * step / 4).normalize():f}" for step in range(5)]}
    return {name: [value.strip() for value in values.split(",")]}
