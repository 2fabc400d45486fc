"""`sweep --write-run`, which writes one run's scenario in place of sweeping."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from auction.cli.common import guarded, note, print_json, with_option

WriteRunOption = Annotated[
    tuple[int, Path] | None,
    typer.Option("--write-run", metavar="RUN PATH", help="Only write that run's scenario, as a folder or a workbook."),
]


def with_write_run(sweep: Callable[..., None]) -> Callable[..., None]:
    """The command `sweep`, with `--write-run`."""

    def command(*, write_run: tuple[int, Path] | None = None, **values: Any) -> None:
        if write_run is None:
            sweep(**values)
        else:
            run, path = write_run
            _write(values["study"], run, path, values["as_json"])

    return with_option(command, sweep, "write_run", WriteRunOption)


def _write(study: str, run: int, path: Path, as_json: bool) -> None:
    with guarded(as_json):
        from auction.files.scenario.writer import write_scenario
        from auction.study.draws.study_file import read_study

        write_scenario(read_study(study).scenario(run), path)
        if as_json:
            print_json({"format": 1, "run_number": run, "path": str(path)})
        note(f"Wrote run {run} to {path}.")
