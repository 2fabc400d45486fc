"""`sweep`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from auction.cli.clear import CertifyOption
from auction.cli.common import (
    STUDY_EXIT,
    JsonOption,
    OutOption,
    emit,
    guarded,
    note,
    print_json,
    warn,
)
from auction.cli.studies.running import RestartOption, SchedulerOption, WorkersOption, running

_JOURNAL = "runs.jsonl"


def sweep(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study file, folder or workbook, or a bundled name.")],
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    restart: RestartOption = False,
    write_run: Annotated[
        tuple[int, Path] | None,
        typer.Option(metavar="RUN PATH", help="Only write that run's scenario, as a folder or a workbook."),
    ] = None,
    certify: CertifyOption = True,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Clear many variations of a scenario. If it is interrupted, the same command resumes."""
    with guarded(as_json):
        from auction.study.draws.study_file import read_study

        plan = read_study(study)
        if write_run is not None:
            from auction.files.scenario.writer import write_scenario

            run, path = write_run
            write_scenario(plan.scenario(run), path)
            if as_json:
                print_json({"format": 1, "run_number": run, "path": str(path)})
            note(f"Wrote run {run} to {path}.")
            return
        from auction.study.sweep.sweeping import run_study

        with running("Clearing", workers, scheduler, out and out / _JOURNAL, restart) as how:
            result = run_study(plan, how, certify)
        warn(result.warnings)
        if resumed := result._run["resumed_runs"]:
            note(f"Resumed: {resumed:,} of {plan.runs:,} runs were already finished.")
        emit(result, as_json, out, plan.inputs)
    raise typer.Exit(STUDY_EXIT[result.status])
