"""`bench`."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import JsonOption, OutOption, ReadingOption, RulesOption, emit, guarded, progress, warn
from auction.cli.synthetic import FamilyOption, LevelOption, PairsOption, SeedsOption

if TYPE_CHECKING:
    from auction.bench.race import Auction


def bench(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO]...", help="Folders, workbooks, names of bundled scenarios, or sets from export."
        ),
    ] = None,
    families: FamilyOption = None,
    pairs: PairsOption = None,
    seeds: SeedsOption = 3,
    levels: LevelOption = None,
    solvers: Annotated[
        list[str] | None,
        typer.Option(
            "--solver",
            metavar="NAME[:OPTION=VALUE,...]",
            help="glpk, or any that Pyomo knows. By default highs, scip, gurobi, cplex and cbc, where installed.",
        ),
    ] = None,
    formulations: Annotated[
        list[str] | None,
        typer.Option(
            "--formulation",
            metavar="NAME",
            help="direct (the whole model), tuned (our search, never ranked), or file (each solver alone on the same "
            "exported file). By default the first two.",
        ),
    ] = None,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each run.")] = 60,
    threads: Annotated[int, typer.Option(metavar="COUNT", min=1, max=64, help="For each solver.")] = 1,
    repeats: Annotated[int, typer.Option(metavar="COUNT", min=1, help="Runs of each contender on each auction.")] = 3,
    against: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Compare with the run that --out wrote there.")
    ] = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Time solvers and formulations, and check every answer.

    Repeat --family, --pairs, --level, --solver or --formulation for several.
    """
    with guarded(as_json):
        from auction.api import load, under
        from auction.bench.against import read_earlier
        from auction.bench.contenders import field
        from auction.bench.model_set import is_set
        from auction.bench.race import race
        from auction.domain.problems import InputError, Problem
        from auction.study.synthetic.sets import drawn

        if not 0 < time_limit < float("inf"):
            raise InputError(Problem(f"the time limit is {time_limit:g}", "give a number of seconds above zero"))
        sources = scenarios or []
        if lone := [source for source in sources if Path(source).suffix.lower() in (".lp", ".mps")]:
            cure = "give its scenario with --formulation file, or a folder that export --out wrote"
            raise InputError(Problem("a model file alone has no optimum to judge answers by", cure, lone[0]))
        sets = [source for source in sources if is_set(source)]
        if sets and (rules or reading or set(formulations or ()) - {"file"}):
            cure = "leave out --formulation, --rules and --reading"
            raise InputError(Problem("a set of model files can only be solved as it stands", cure, sets[0]))
        earlier = None if against is None else read_earlier(against)
        read = [*sources, *([] if against is None else [str(against if against.is_dir() else against.parent)])]
        if out and out.exists() and any(Path(path).is_dir() and out.samefile(path) for path in read):
            raise InputError(Problem("this folder holds the input", "write to another", str(out)))
        given = {name: load(name) for name in sources if name not in sets}
        warn(warning for scenario in given.values() for warning in scenario.warnings)
        given |= drawn(families or [], pairs or [], seeds, levels or [])
        auctions: dict[str, Auction] = {name: under(scenario, rules, reading) for name, scenario in given.items()}
        _add_models(auctions, sets)
        if not auctions:
            raise InputError(Problem("there is no auction to run", "give a scenario, --level easy, or --family t4"))
        entrants, done = field(solvers or [], ["file"] if sets else formulations or [], threads), count()
        with progress("Benchmarking", len(auctions) * len(entrants.contenders) * repeats) as update:
            result = race(auctions, entrants, time_limit, repeats, lambda doing: update(done=next(done), doing=doing))
        emit(replace(result, earlier=earlier), as_json, out, [*read, rules])


def _add_models(auctions: dict[str, Auction], sets: list[str]) -> None:
    """Two sets may hold one auction, as under two rule sets."""
    from auction.bench.model_set import read_set

    for folder in dict.fromkeys(sets):
        for model in read_set(Path(folder)):
            name = model["auction"]
            auctions[f"{name} ({folder})" if name in auctions else name] = model
