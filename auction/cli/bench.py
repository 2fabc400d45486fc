"""`bench`."""

from __future__ import annotations

from itertools import count
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import JsonOption, OutOption, ReadingOption, RulesOption, emit, guarded, progress, warn

if TYPE_CHECKING:
    from auction.domain.scenario import Scenario


def bench(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SCENARIO]...", help="Folders, workbooks, or names of bundled scenarios."),
    ] = None,
    families: Annotated[
        list[str] | None,
        typer.Option(
            "--family", metavar="NAME", help="Synthetic auctions: t4, tight, tied, few-large, deep or short-dublin."
        ),
    ] = None,
    pairs: Annotated[
        list[int] | None, typer.Option(metavar="COUNT", help="The size of a family's auctions. By default 380.")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="COUNT", min=1, help="Auctions of each family and size.")] = 3,
    solvers: Annotated[
        list[str] | None,
        typer.Option(
            "--solver",
            metavar="NAME[:OPTION=VALUE,...]",
            help="Any that Pyomo knows. By default highs, scip, gurobi, cplex and cbc, where installed.",
        ),
    ] = None,
    formulations: Annotated[
        list[str] | None, typer.Option("--formulation", metavar="NAME", help="tuned or direct. By default both.")
    ] = None,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each run.")] = 60,
    threads: Annotated[int, typer.Option(metavar="COUNT", min=1, max=64, help="For each solver.")] = 1,
    repeats: Annotated[int, typer.Option(metavar="COUNT", min=1, help="Runs of each contender on each auction.")] = 3,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Time solvers and formulations, and audit every answer.

    Repeat --family, --pairs, --solver or --formulation for several.
    """
    with guarded(as_json):
        from auction.api import under
        from auction.bench.contenders import field
        from auction.bench.race import race
        from auction.domain.problems import InputError, Problem

        if not 0 < time_limit < float("inf"):
            raise InputError(Problem(f"the time limit is {time_limit:g}", "give a number of seconds above zero"))
        if pairs and not families:
            raise InputError(Problem("--pairs sizes synthetic auctions, and none is asked for", "add --family t4"))
        given = _auctions(scenarios or [], families or [], pairs or [380], seeds)
        if not given:
            raise InputError(Problem("there is no auction to run", "give a scenario, or --family t4"))
        auctions = {name: under(scenario, rules, reading) for name, scenario in given.items()}
        entrants, done = field(solvers or [], formulations or [], threads), count()
        with progress("Benchmarking", len(auctions) * len(entrants.contenders) * repeats) as update:
            result = race(auctions, entrants, time_limit, repeats, lambda doing: update(done=next(done), doing=doing))
        emit(result, as_json, out, [*(scenarios or []), rules])


def _auctions(scenarios: list[str], families: list[str], sizes: list[int], seeds: int) -> dict[str, Scenario]:
    from auction.api import load
    from auction.study.synthetic.families import synthetic

    auctions = {name: load(name) for name in scenarios}
    warn(warning for scenario in auctions.values() for warning in scenario.warnings)
    return auctions | {
        f"synthetic {family}, {pairs} pairs, seed {seed}": synthetic(family, seed, pairs=pairs)
        for family in families
        for pairs in sizes
        for seed in range(seeds)
    }
