"""`new`."""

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
    warn,
)

if TYPE_CHECKING:
    from auction.domain.scenario import Scenario

FORMAT = 1
_ONE = "give one or the other"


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
    as_json: JsonOption = False,
) -> None:
    """Write a scenario or a study to edit, as a folder or a workbook. It never overwrites."""
    with guarded(as_json):
        from auction.domain.problems import InputError, Problem
        from auction.files.scenario import examples
        from auction.files.scenario.writer import is_new_workbook, write_scenario
        from auction.report.render.console import open_console

        is_family = synthetic is not None or pairs is not None
        is_drawn = is_family or plants is not None or seed is not None
        for is_wrong, message, cure in (
            (origin is not None and is_drawn, "--from copies, and the other options draw", _ONE),
            (plants and is_family, "--plants takes neither --synthetic nor --pairs", _ONE),
            (qualified and (is_drawn or origin is not None), "--qualified neither copies nor draws an auction", _ONE),
            (
                derating and not (plants or qualified),
                "--derating is for a list of units",
                "add --plants or --qualified",
            ),
            (qualified and not parameters, "--qualified needs the auction's parameters", "add --parameters FILE"),
            (
                not qualified and (parameters or constraints or demand or mine),
                "no list of units",
                "add --qualified FILE",
            ),
        ):
            if is_wrong:
                raise InputError(Problem(message, cure))
        is_new_workbook(path)
        if qualified and parameters:
            from auction.study.qualified.starting import write_dry_run

            tables = {"constraints": constraints, "demand": demand, "mine": mine, "derating": derating}
            warn(write_dry_run(path, qualified, parameters, **tables))
            kind = "study"
        elif origin is not None:
            kind = _copy(origin, path)
        else:
            made = _drawn(synthetic, plants, seed or 0, pairs, derating) if is_drawn else examples.starter(path)
            warn(made.warnings)
            write_scenario(made, path)
            kind = "auction"
        if as_json:
            print_json({"format": FORMAT, "path": str(path), "kind": kind})
            return
        command = {"auction": "clear", "study": "sweep", "settlement": "settle RULE"}[kind]
        quoted = f'"{path}"' if " " in str(path) else path
        edit = "Rivals' prices in it are assumed. Edit its beliefs" if qualified else "Edit it"
        open_console().print(f"Wrote {path}. {edit}, then run: sem-auction {command} {quoted}", soft_wrap=True)


def _copy(origin: str, path: Path) -> str:
    from auction.files.formats.sources import locate
    from auction.files.scenario import examples
    from auction.files.scenario.writer import is_new_workbook
    from auction.settlement.catalogue import SPECS
    from auction.study.draws.copying import copy_study
    from auction.study.draws.study_file import locate_study

    source = locate(origin)
    if (study := locate_study(source)) and (source.is_file() or is_new_workbook(path)):
        copy_study(study, path)
        return "study"
    return examples.copy(source, path, SPECS)


def _drawn(family: str | None, plants: Path | None, seed: int, pairs: int | None, derating: Path | None) -> Scenario:
    from auction.study.synthetic.families import synthetic
    from auction.study.synthetic.plants import from_plants

    if plants:
        return from_plants(plants, seed, derating=derating)
    return synthetic(family or "t4", seed, **({} if pairs is None else {"pairs": pairs}))
