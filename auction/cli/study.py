"""The commands that clear many times: compare, explain and sweep."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from auction.cli.common import (
    OUR_FAULT,
    TIME_LIMIT,
    JsonOption,
    OutOption,
    ReadingOption,
    RulesOption,
    ScenarioArgument,
    emit,
    guarded,
    note,
    print_json,
    progress,
    warn,
)

_JOURNAL = "runs.jsonl"
_EXIT = {"optimal": 0, "time-limit": TIME_LIMIT, "failed": OUR_FAULT}

EachTimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="Stop each clearing then, proven or not.")
]


def compare(
    scenario: ScenarioArgument,
    other: Annotated[str | None, typer.Argument(metavar="[OTHER]", help="A second scenario to compare with.")] = None,
    rules: Annotated[
        list[str] | None,
        typer.Option(
            "--rules",
            metavar="NAME_OR_FILE",
            help="Repeat it; the first is the baseline. By default cmc-v11 and cmc-07-24, or two scenarios' own.",
        ),
    ] = None,
    readings: Annotated[
        list[str] | None,
        typer.Option("--reading", metavar="NAME", help="particular, innermost or outermost. Repeat it for several."),
    ] = None,
    discount_rate: Annotated[float, typer.Option(metavar="SHARE", help="A year: 0.05 for 5%.")] = 0.05,
    replacement_price: Annotated[
        float | None,
        typer.Option(metavar="PRICE", help="Paid for capacity whose contract ends. By default the clearing price."),
    ] = None,
    horizon: Annotated[int, typer.Option(metavar="YEARS", help="The years over which costs are compared.")] = 10,
    time_limit: EachTimeLimit = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Clear under several rule sets or readings, or two scenarios: who gains, who loses, and at what cost."""
    with guarded(as_json):
        from auction.files.scenario import load
        from auction.study import comparison

        scenarios = [load(source) for source in (scenario, other) if source is not None]
        warn(problem for one in scenarios for problem in one.warnings)
        with progress("Clearing"):
            result = comparison.compare(
                *scenarios,
                rules=rules or (),
                readings=readings or (),
                discount_rate=discount_rate,
                replacement_price=replacement_price,
                horizon=horizon,
                time_limit=time_limit,
            )
        emit(result, as_json, out, [scenario, other, *(rules or ())])
    raise typer.Exit(_EXIT[result.status])


def explain(
    scenario: ScenarioArgument,
    unit: Annotated[str, typer.Argument(metavar="UNIT", help="A unit, or an area.")],
    area: Annotated[bool, typer.Option("--area", help="Take UNIT as an area, where a unit has the same name.")] = False,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    cost: Annotated[
        float | None,
        typer.Option(metavar="PRICE", help="Its cost in euro per MW a year, for margins. By default its offer price."),
    ] = None,
    years: Annotated[
        list[int] | None,
        typer.Option("--years", metavar="YEARS", help="A duration for the bid curve. Repeat it for several."),
    ] = None,
    time_limit: EachTimeLimit = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Why a unit cleared or did not, and the prices at which it would. For an area, what its next MW costs."""
    with guarded(as_json):
        from auction.files.scenario import load
        from auction.study import explanation

        loaded = load(scenario)
        warn(loaded.warnings)
        with progress("Searching bids"):
            result = explanation.explain(
                loaded,
                None if area else unit,
                area=unit if area else None,
                rules=rules,
                reading=reading,
                cost=cost,
                years=years or (),
                time_limit=time_limit,
            )
        emit(result, as_json, out, [scenario, rules])
    raise typer.Exit(_EXIT[result.status])


def sweep(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study file, its folder, or a bundled study's name.")],
    workers: Annotated[int | None, typer.Option(metavar="N", help="Local processes. By default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    restart: Annotated[bool, typer.Option("--restart", help="Discard the runs saved so far.")] = False,
    write_run: Annotated[
        tuple[int, Path] | None,
        typer.Option(metavar="RUN PATH", help="Only write that run's scenario, as a folder or a workbook."),
    ] = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Clear many variations of a scenario. If it is interrupted, the same command resumes."""
    with guarded(as_json):
        from auction.study.study_file import read_study

        plan = read_study(study)
        if write_run is not None:
            from auction.files.scenario_writer import write_scenario

            run, path = write_run
            write_scenario(plan.scenario(run), path)
            if as_json:
                print_json({"format": 1, "run_number": run, "path": str(path)})
            note(f"Wrote run {run} to {path}.")
            return
        from auction.study.sweeping import run_study

        if scheduler is not None:
            import logging

            logging.disable(logging.ERROR)  # Dask logs tracebacks for a lost cluster, which our own error tells of
        try:
            with progress("Clearing", plan.runs) as update:
                result = run_study(plan, workers, scheduler, out and out / _JOURNAL, restart, update)
        except KeyboardInterrupt:
            note(f"Finished runs are saved. Run the same command{' without --restart' * restart} to resume.")
            raise
        warn(result.warnings)
        if resumed := result._run["resumed_runs"]:
            note(f"Resumed: {resumed:,} of {plan.runs:,} runs were already finished.")
        emit(result, as_json, out, plan.inputs)
    raise typer.Exit(_EXIT[result.status])
