"""Run a study to its end, from wherever it stopped."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from time import perf_counter

from auction.domain.problems import InputError, Problem
from auction.domain.version import VERSION
from auction.study.cases import Source
from auction.study.draws.plan import Study
from auction.study.draws.study_file import read_study
from auction.study.running import workers as pools
from auction.study.running.journal import cached_journal, open_journal
from auction.study.sweep import trials
from auction.study.sweep.summary import Sweep

MOST_WORKERS = 1024


def sweep(
    study: Source,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: Source | None = None,
    restart: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Clear every variation that a study file describes. The same call resumes one that was interrupted.

    It uses all cores, or `workers` of them, or the Dask cluster at the address `scheduler`. Finished runs are saved in
    the file `journal`; by default in the user's cache folder, until all have succeeded. `restart` discards saved runs.
    `progress` is called with the number of runs finished and the total.
    """
    return run_study(read_study(study), workers, scheduler, journal, restart, progress or (lambda done, total: None))


def run_study(
    study: Study,
    workers: int | None,
    scheduler: str | None,
    journal: Source | None,
    restart: bool,
    progress: Callable[[int, int], object],
) -> Sweep:
    if workers is not None and (workers not in range(1, MOST_WORKERS + 1) or scheduler is not None):
        cure = f"give 1 to {MOST_WORKERS:,}, and none with a scheduler, whose cluster has its own"
        raise InputError(Problem(f"{workers} workers", cure))
    start, digest = perf_counter(), study.digest(VERSION)
    path, stale = cached_journal(study.inputs[0], digest) if journal is None else (Path(journal), [])
    warnings = list(study.base.warnings)
    if stale:
        warnings.append(Problem("the study has changed since it was interrupted, so it started afresh"))
    with open_journal(path, study, digest, restart=restart) as saved:
        finished = saved.finished()
        done = resumed = sum(finished)
        numbers = (number for number in range(study.trials) if not finished[number])
        work = partial(trials.run_trial, VERSION, trials.packed(study))
        workers = min(int(workers or pools.cores()), study.trials - done)
        if scheduler is not None and done < study.trials:
            lines = pools.on_cluster(work, numbers, scheduler)
        else:
            lines = pools.in_local_processes(work, numbers, workers) if workers > 1 else pools.in_process(work, numbers)
        progress(done * len(study.cases), study.runs)
        with closing(lines):
            for number, line in lines:
                saved.add(line or trials.failed_trial(study, number, "its worker died each time that it was tried"))
                done += 1
                progress(done * len(study.cases), study.runs)
        run = {
            "versions": {"sem-auction": VERSION},
            "seconds": {"total": perf_counter() - start},
            "resumed_runs": resumed * len(study.cases),
            "input_digest": digest,
        }
        result = Sweep(study, saved.records(), run, warnings)
    for spent in (*stale, *([path] if journal is None and result.status == "optimal" else ())):
        with suppress(OSError):
            spent.unlink()
    return result
