"""The options and messages of commands that run a study on workers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auction.cli.common import note, progress

if TYPE_CHECKING:
    from auction.study.running.runner import Running

WorkersOption = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Local processes. By default one a core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
RestartOption = Annotated[bool, typer.Option("--restart", help="Discard the runs saved so far.")]


@contextmanager
def running(
    label: str, workers: int | None, scheduler: str | None, journal: Path | None, restart: bool
) -> Iterator[Running]:
    """Shows progress, and after Ctrl-C says how to resume."""
    from auction.study.running.runner import Running

    if scheduler is not None:
        import logging

        logging.disable(logging.ERROR)  # Dask logs tracebacks for a lost cluster, which our own error tells of
    try:
        with progress(label) as update:
            yield Running(workers, scheduler, journal, restart, update)
    except KeyboardInterrupt:
        note(f"Finished runs are saved. Run the same command{' without --restart' * restart} to resume.")
        raise
