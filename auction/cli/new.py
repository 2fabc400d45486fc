"""`new`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import (
    JsonOption,
    guarded,
    print_json,
    warn,
)

if TYPE_CHECKING:
    from auction.domain.scenario import Scenario

FORMAT = 1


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
    derating: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own de-rating factors, for --plants.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a scenario to edit, as a folder or a workbook. It never overwrites."""
    with guarded(as_json):
        from auction.domain.problems import InputError, Problem
        from auction.files.formats.sources import locate
        from auction.files.scenario import examples
        from auction.files.scenario.writer import is_new_workbook, write_scenario
        from auction.report.render.console import open_console

        is_family = synthetic is not None or pairs is not None
        if origin is not None and (is_family or plants or seed is not None):
            raise InputError(Problem("--from copies, and the other options draw", "give one or the other"))
        if plants and is_family:
            raise InputError(Problem("--plants takes neither --synthetic nor --pairs", "give one or the other"))
        if derating and not plants:
            raise InputError(Problem("--derating is for a list of plants", "add --plants FILE"))
        is_new_workbook(path)
        if origin is not None:
            from auction.settlement.catalogue import SPECS

            kind = examples.copy(locate(origin), path, SPECS)
        else:
            is_drawn = is_family or plants or seed is not None
            made = _drawn(synthetic, plants, seed or 0, pairs, derating) if is_drawn else examples.starter(path)
            warn(made.warnings)
            write_scenario(made, path)
            kind = "auction"
        if as_json:
            print_json({"format": FORMAT, "path": str(path), "kind": kind})
            return
        command = {"auction": "clear", "study": "sweep", "settlement": "settle RULE"}[kind]
        quoted = f'"{path}"' if " " in str(path) else path
        open_console().print(f"Wrote {path}. Edit it, then run: sem-auction {command} {quoted}", soft_wrap=True)


def _drawn(family: str | None, plants: Path | None, seed: int, pairs: int | None, derating: Path | None) -> Scenario:
    from auction.study.synthetic.families import synthetic
    from auction.study.synthetic.plants import from_plants

    if plants:
        return from_plants(plants, seed, derating=derating)
    return synthetic(family or "t4", seed, **({} if pairs is None else {"pairs": pairs}))
