"""Run a study to its end, from wherever it stopped."""

from __future__ import annotations

from collections.abc import Callable

from auction.study.cases import Source
from auction.study.draws.keeping import check_kept
from auction.study.draws.plan import Study
from auction.study.draws.study_file import read_study
from auction.study.running.runner import Running, open_runner
from auction.study.sweep.summary import Sweep
from auction.study.sweep.trials import run_trial


def sweep(
    study: Source,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: Source | None = None,
    restart: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Clear every variation that a study describes. The same call resumes one that was interrupted.

    It uses all cores, or `workers` of them, or the Dask cluster at the address `scheduler`. Finished runs are saved in
    the file `journal`; by default in the user's cache folder, until all have succeeded. `restart` discards saved runs.
    `progress` is called with the number of runs finished and the total.
    """
    return run_study(read_study(study), Running(workers, scheduler, journal, restart, progress))


def run_study(study: Study, how: Running) -> Sweep:
    check_kept(study)
    with open_runner(study, digest := study.digest(), how) as runner:
        records = runner.run(run_trial, range(study.trials))
        return Sweep(study, records, {**runner.facts(), "input_digest": digest}, runner.warnings)
