"""The command `new`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import (
    ConstraintsOption,
    DemandOption,
    JsonOption,
    guarded,
    print_json,
    print_text,
    warn,
)
from auction.domain.problems import InputError, Problem

if TYPE_CHECKING:
    from auction.domain.scenario import Scenario

FORMAT = 1
_ONE_OR_THE_OTHER = "give one or the other"
_NEXT_COMMAND = {"auction": "clear", "study": "sweep", "settlement": "settle RULE"}


def new(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new folder, or a new workbook ending in .xlsx.")],
    origin: Annotated[
        str | None,
        typer.Option("--from", metavar="NAME", help="Copy a bundled scenario, settlement example or study, or a path."),
    ] = None,
    synthetic: Annotated[
        str | None,
        typer.Option(metavar="FAMILY", help="Draw an auction: t4, tight, tied, few-large, deep or short-dublin."),
    ] = None,
    plants: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw synthetic offers for the plants in this table.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Which draw. Alone, it draws a t4 auction.")] = None,
    pairs: Annotated[int | None, typer.Option(metavar="N", help="The number of pairs in a drawn family.")] = None,
    qualified: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Start a bidder's study from this list of qualified units.")
    ] = None,
    parameters: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --qualified: the settings, requirement_mw and net_cone.")
    ] = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    mine: Annotated[Path | None, typer.Option(metavar="FILE", help="With --qualified: your own offers.")] = None,
    derating: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own de-rating factors, for --plants or --qualified.")
    ] = None,
    projects: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --qualified: what your units could be built or run as.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a scenario or a study to edit, as a folder or a workbook. It never overwrites."""
    with guarded(as_json):
        from auction.files.scenario import examples
        from auction.files.scenario.writer import is_new_workbook, write_scenario

        is_family = synthetic is not None or pairs is not None
        is_drawn = is_family or plants is not None or seed is not None
        if origin is not None and is_drawn:
            raise InputError(Problem("--from copies, and the other options draw", _ONE_OR_THE_OTHER))
        if plants and is_family:
            raise InputError(Problem("--plants takes neither --synthetic nor --pairs", _ONE_OR_THE_OTHER))
        if qualified and (is_drawn or origin is not None):
            raise InputError(Problem("--qualified neither copies nor draws an auction", _ONE_OR_THE_OTHER))
        if derating and not (plants or qualified):
            raise InputError(Problem("--derating is for a list of units", "add --plants or --qualified"))
        if qualified and not parameters:
            raise InputError(Problem("--qualified needs the auction's parameters", "add --parameters FILE"))
        if not qualified and (parameters or constraints or demand or mine or projects):
            raise InputError(Problem("no list of units", "add --qualified FILE"))
        is_new_workbook(path)  # raises if the path is taken, before any work is done

        if qualified and parameters:
            from auction.study.qualified.starting import write_dry_run

            warnings = write_dry_run(
                path,
                qualified,
                parameters,
                constraints=constraints,
                demand=demand,
                mine=mine,
                derating=derating,
                projects=projects,
            )
            warn(warnings)
            kind = "study"
        elif origin is not None:
            kind = _copy(origin, path)
        else:
            scenario = _drawn(synthetic, plants, seed or 0, pairs, derating) if is_drawn else examples.starter(path)
            warn(scenario.warnings)
            write_scenario(scenario, path)
            kind = "auction"

        if as_json:
            print_json({"format": FORMAT, "path": str(path), "kind": kind})
        else:
            _say_what_next(path, kind, has_assumed_prices=qualified is not None, has_projects=projects is not None)


def _copy(origin: str, path: Path) -> str:
    """Copy an example or a user's own input, and say which kind it was."""
    from auction.files.formats.sources import locate
    from auction.files.scenario import examples
    from auction.files.scenario.writer import is_new_workbook
    from auction.settlement.catalogue import SPECS
    from auction.study.draws.copying import copy_study
    from auction.study.draws.study_file import locate_study

    source = locate(origin)
    study = locate_study(source)
    if study and (source.is_file() or is_new_workbook(path)):  # from folder to folder, the files are simply copied
        copy_study(study, path)
        return "study"
    return examples.copy(source, path, SPECS)


def _drawn(family: str | None, plants: Path | None, seed: int, pairs: int | None, derating: Path | None) -> Scenario:
    from auction.study.synthetic.families import USUAL_PAIRS, synthetic
    from auction.study.synthetic.plants import from_plants

    if plants:
        return from_plants(plants, seed, derating=derating)
    return synthetic(family or "t4", seed, pairs=USUAL_PAIRS if pairs is None else pairs)


def _say_what_next(path: Path, kind: str, has_assumed_prices: bool, has_projects: bool) -> None:
    quoted = f'"{path}"' if " " in str(path) else path
    edit = "Rivals' prices in it are assumed. Edit its beliefs" if has_assumed_prices else "Edit it"
    command = "bid" if has_projects else _NEXT_COMMAND[kind]
    print_text(f"Wrote {path}. {edit}, then run: sem-auction {command} {quoted}")
