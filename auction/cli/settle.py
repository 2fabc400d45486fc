"""`sem-auction settle`."""

from __future__ import annotations

from inspect import Parameter, Signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import JsonOption, OutOption, emit, guarded, progress, warn
from auction.settlement.catalogue import RULES, TABLES, rule_named

if TYPE_CHECKING:
    from auction.domain.result import Result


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
    skip_gaps: Annotated[
        bool, typer.Option("--skip-gaps", help="Settle without missing prices or periods, and list them.")
    ] = False,
    assignments: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter, as strike_price=600.")
    ] = None,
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
        from auction.settlement.results.comparison import SettlementComparison
        from auction.settlement.runs import settle_versions

        if auction and files["awards"]:
            raise InputError(Problem("both --auction and --awards give the awards", "leave one out"))
        versions = rules or ["after"]
        if compare or len(versions) > 1:
            versions = rule_named(rule).to_compare(rules or ())
        overrides = [parameters, _assigned(assignments or [])]
        with progress("Settling"):
            tables = {**files, "awards": _clear(auction)} if auction else files
            results = settle_versions(
                rule, source, tables, versions, parameters=overrides, skip_gaps=skip_gaps, clear=_clear
            )
        result = SettlementComparison(results) if len(results) > 1 else results[0]
        traced = result._with_trace(trace) if trace else result
        warn(result.warnings)
        emit(traced, as_json, out, [source, parameters, auction, *files.values()])


def _with_table_options(signature: Signature) -> Signature:
    """In place of `**files`, an option for each table of any rule."""
    options = list(signature.parameters.values())[:-1]
    for name, table in sorted(TABLES.items()):
        flags = (f"--{name.replace('_', '-')}", *table.other_options)
        option = typer.Option(*flags, metavar="FILE", help=table.holds, rich_help_panel="Files that replace one table")
        options.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[Path | None, option]))
    return signature.replace(parameters=options)


settle.__signature__ = _with_table_options(Signature.from_callable(settle, eval_str=True))  # type: ignore[attr-defined]


def _clear(scenario: str | Path) -> Result:
    from auction.api import clear, load

    return clear(load(scenario))


def _assigned(assignments: list[str]) -> dict[str, str]:
    parts = (assignment.partition("=") for assignment in assignments)
    return {name.strip().replace("-", "_"): value for name, _, value in parts}
