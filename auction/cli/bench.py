"""`bench`."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import (
    JsonOption,
    OutOption,
    PriceRuleOption,
    ReadingOption,
    RulesOption,
    check_out,
    emit,
    guarded,
    progress,
    warn,
)
from auction.cli.synthetic import FamilyOption, LevelOption, PairsOption, SeedsOption

if TYPE_CHECKING:
    from auction.bench.race import Auction


def bench(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(metavar="SCENARIO", help="Folders, workbooks, names of bundled scenarios, or sets from export."),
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
    price_rule: PriceRuleOption = None,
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
        formulations = formulations or []
        _refuse_lone_model_files(sources)
        sets = [source for source in sources if is_set(source)]
        if sets:
            if rules or reading or price_rule or any(name != "file" for name in formulations):
                cure = "leave out --formulation, --rules, --reading and --price-rule"
                raise InputError(Problem("a set of model files can only be solved as it stands", cure, sets[0]))
            formulations = ["file"]

        earlier = None
        inputs = list(sources)
        if against is not None:
            earlier = read_earlier(against)
            inputs.append(str(against if against.is_dir() else against.parent))
        check_out(out, "bench", [*inputs, rules])

        loaded = {name: load(name) for name in sources if name not in sets}
        warn(warning for scenario in loaded.values() for warning in scenario.warnings)
        loaded |= drawn(families or [], pairs or [], seeds, levels or [])
        auctions: dict[str, Auction] = {
            name: under(scenario, rules, reading, price_rule) for name, scenario in loaded.items()
        }
        _add_models(auctions, sets)
        if not auctions:
            raise InputError(Problem("there is no auction to run", "give a scenario, --level easy, or --family t4"))

        if earlier is not None:
            earlier = earlier.with_digests(_renamed_digests(auctions))

        entrants = field(solvers or [], formulations, threads)
        done = count()
        with progress("Benchmarking", len(auctions) * len(entrants.contenders) * repeats) as update:
            result = race(auctions, entrants, time_limit, repeats, lambda doing: update(done=next(done), doing=doing))
        emit(replace(result, earlier=earlier), as_json, out, [*inputs, rules])


def _refuse_lone_model_files(sources: list[str]) -> None:
    from auction.domain.problems import InputError, Problem

    for source in sources:
        if Path(source).suffix.lower() in (".lp", ".mps"):
            cure = "give its scenario with --formulation file, or a folder that export --out wrote"
            raise InputError(Problem("a model file alone has no optimum to judge answers by", cure, source))


def _renamed_digests(auctions: dict[str, Auction]) -> dict[str, str]:
    """Each scenario's digest, by the one under which version 0.1.0 stored its runs."""
    from auction.domain.scenario import Scenario
    from auction.study.running.released_digest import released_scenario_digest

    renamed = {}
    for auction in auctions.values():
        if isinstance(auction, Scenario):
            released = released_scenario_digest(auction)
            if released is not None:
                renamed[released] = auction.digest
    return renamed


def _add_models(auctions: dict[str, Auction], sets: list[str]) -> None:
    """Add the models of some sets. Two may hold one auction, as under two rule sets."""
    from auction.bench.model_set import read_set

    for folder in dict.fromkeys(sets):
        for model in read_set(Path(folder)):
            name = model["auction"]
            if name in auctions:
                name = f"{name} ({folder})"
            auctions[name] = model
