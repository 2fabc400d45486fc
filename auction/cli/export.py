"""`export`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.clear import cleared
from auction.cli.common import (
    TIME_LIMIT,
    ConstraintsOption,
    DemandOption,
    JsonOption,
    OffersOption,
    ReadingOption,
    RulesOption,
    ScenarioArgument,
    TimeLimitOption,
    guarded,
    print_json,
    progress,
)

if TYPE_CHECKING:
    pass


def export(
    scenario: ScenarioArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write the model: a .lp or .mps file.")],
    rules: RulesOption = None,
    reading: ReadingOption = None,
    time_limit: TimeLimitOption = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the welfare stage of the MILP, for another solver."""
    with guarded(as_json):
        from auction.api import load, under
        from auction.clearing.clock import Clock
        from auction.clearing.milp.export import COMMENT_MARKS
        from auction.clearing.milp.export import export as write_model
        from auction.domain.money import euro
        from auction.domain.problems import InputError, Problem
        from auction.files.output.atomic import writing
        from auction.report.render.console import open_console

        if file.suffix.lower() not in COMMENT_MARKS:
            raise InputError(Problem("the kind of model file is not known", "end its name with .lp or .mps", str(file)))
        auction = under(load(scenario, offers=offers, constraints=constraints, demand=demand), rules, reading)
        result = cleared(auction, time_limit)
        inputs = [path for path in (scenario, rules, offers, constraints, demand) if path]
        left = None if time_limit is None else time_limit - result.run["seconds"]["total"]
        with writing(file, inputs) as draft, progress("Finding the final cuts") as update:
            proven = write_model(result, draft, file.suffix.lower(), Clock(left, lambda doing: update(doing=doing)))
        objective = euro(result.totals.objective)
        if as_json:
            status = "optimal" if proven else "time-limit"
            print_json({"format": 1, "file": str(file), "status": status, "objective": objective})
        elif proven:
            open_console().print(f"Wrote {file}. Its optimum is {objective:,.2f} euro a year.", soft_wrap=True)
        else:
            open_console().print(f"Wrote {file}. Time ran out, so its bounds and cuts may be loose.", soft_wrap=True)
    if not proven:
        raise typer.Exit(TIME_LIMIT)
