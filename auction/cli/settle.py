"""`sem-auction settle`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from auction.cli.common import JsonOption, OutOption, emit, guarded, progress, warn

if TYPE_CHECKING:
    from auction.domain.result import Result

_TABLES = "Files that replace one table"


def _table(name: str, holds: str, *also: str) -> Any:
    return typer.Option(f"--{name}", *also, metavar="FILE", help=holds, rich_help_panel=_TABLES)


def settle(
    rule: Annotated[str, typer.Argument(metavar="RULE", help="scarcity, teg, deferral, dop, capacity or all.")],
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
    awards: Annotated[Path | None, _table("awards", "A table, or the JSON or folder of `clear`.", "--result")] = None,
    prices: Annotated[Path | None, _table("prices", "Imbalance prices: a table, an XML report or a folder.")] = None,
    reserve: Annotated[Path | None, _table("reserve", "Reserve: a table, an XML report or a folder.")] = None,
    curve: Annotated[Path | None, _table("curve", "The Reserve Scarcity Price Curve.")] = None,
    teg: Annotated[Path | None, _table("teg", "The dispatch of Temporary Emergency Generation.")] = None,
    units: Annotated[Path | None, _table("units", "Market units' availability, readings and prices.")] = None,
    daily: Annotated[Path | None, _table("daily", "Units' other daily amounts.")] = None,
    documents: Annotated[Path | None, _table("documents", "Settlement Documents.")] = None,
    capital: Annotated[Path | None, _table("capital", "Available working capital.")] = None,
    suppliers: Annotated[Path | None, _table("suppliers", "Suppliers' demand.")] = None,
    periods: Annotated[Path | None, _table("periods", "Trading Periods, for dop.")] = None,
    bids: Annotated[Path | None, _table("bids", "Price-quantity pairs, for dop.")] = None,
    participants: Annotated[Path | None, _table("participants", "Each unit's participant.")] = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Settle a rule before or after its modification, or the whole chain from awards to statements."""
    files = {
        "awards": awards, "prices": prices, "reserve": reserve, "curve": curve, "teg": teg, "units": units,
        "daily": daily, "documents": documents, "capital": capital, "suppliers": suppliers, "periods": periods,
        "bids": bids, "participants": participants,
    }  # fmt: skip
    with guarded(as_json):
        from auction.domain.problems import InputError, Problem
        from auction.settlement.results import SettlementComparison
        from auction.settlement.runs import settle_versions, versions_to_compare

        if auction and awards:
            raise InputError(Problem("both --auction and --awards give the awards", "leave one out"))
        versions = rules or ["after"]
        if compare or len(versions) > 1:
            versions = versions_to_compare(rule, rules or ())
        overrides = [parameters, _assigned(assignments or [])]
        with progress("Settling"):
            tables = {**files, "awards": _clear(auction) if auction else awards}
            results = settle_versions(
                rule, source, tables, versions, parameters=overrides, skip_gaps=skip_gaps, clear=_clear
            )
        result = SettlementComparison(results) if len(results) > 1 else results[0]
        traced = result._with_trace(trace) if trace else result
        warn(result.warnings)
        emit(traced, as_json, out, [source, parameters, auction, *files.values()])


def _clear(scenario: str | Path) -> Result:
    from auction.api import clear, load

    return clear(load(scenario))


def _assigned(assignments: list[str]) -> dict[str, str]:
    parts = (assignment.partition("=") for assignment in assignments)
    return {name.strip().replace("-", "_"): value for name, _, value in parts}
