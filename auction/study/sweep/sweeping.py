"""Run a study to its end, from wherever it stopped."""

from __future__ import annotations

from collections.abc import Iterator
from time import perf_counter

from auction.domain.identity import digest
from auction.domain.question import Progress
from auction.domain.result import Result
from auction.study.answer import RunBlock
from auction.study.cases import Source
from auction.study.draws.keeping import check_kept
from auction.study.draws.plan import Study
from auction.study.draws.study_file import read_study
from auction.study.evidence import Certified, certify_each
from auction.study.options import RESTART
from auction.study.running.runner import Running, open_runner
from auction.study.sweep.columns import total_of
from auction.study.sweep.result import Sweep
from auction.study.sweep.runs import Runs
from auction.study.sweep.trials import run_trial


def sweep(
    study: Source,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: Source | None = None,
    restart: bool = RESTART.default,
    progress: Progress | None = None,
    certify: bool = False,
) -> Sweep:
    """Clear every variation that a study describes. The same call resumes one that was interrupted.

    Args:
        study: a study's file, folder or workbook, or a bundled name.
        workers: the number of local processes. By default one a core.
        scheduler: the address of a Dask cluster to use instead.
        journal: the file in which finished runs are saved. By default they are kept in the user's cache folder, until
            all have succeeded.
        restart: whether to discard the runs saved so far.
        progress: called with the number of runs finished, and the total.
        certify: whether to test, as `clear` does, the runs with the least, median and greatest headline figure.
    """
    began = perf_counter()
    plan = read_study(study)
    check_kept(plan)

    how = Running(workers=workers, scheduler=scheduler, journal=journal, restart=restart, progress=progress)
    with open_runner(plan, (), how) as runner:
        runs = Runs(plan, runner.run(run_trial, range(plan.trials)))
        # The saved runs are still there, should this be interrupted.
        evidence = certify_each(_headline_results(runs), plan.time_limit) if certify else Certified()

    # A saved run does not count the clearings of its further questions, so each run counts as one.
    statuses = runs.texts["status"]
    return Sweep(
        name=plan.name,
        description=plan.description,
        study=plan,
        all_runs=runs,
        warnings=tuple(runner.warnings),
        input_files=plan.inputs,
        run=RunBlock(
            input_digest=digest(runs=plan.digest(), draws=plan.draws),
            seconds=perf_counter() - began,
            evidence=evidence,
            clearings=len(statuses) - statuses.count("failed"),
            unproven_clearings=statuses.count("time-limit"),
            resumed_runs=runner.resumed_runs,
        ),
    )


def _headline_results(runs: Runs) -> Iterator[Result]:
    """Clear again the last case's runs with the least, median and greatest headline figure, and their baselines."""
    from auction.clearing.engine import clear

    study = runs.study
    case = len(study.cases) - 1
    column = _headline_column(study)
    ranked = sorted(runs.having(column, runs.of(case)), key=lambda run: runs.numbers[column][run])
    if not ranked:
        return

    chosen = {ranked[0], ranked[len(ranked) // 2], ranked[-1]}
    baseline = study.cases[case].against
    if baseline is not None:
        chosen |= {run - case + baseline for run in chosen}
    for run in sorted(chosen):
        yield clear(study.scenario(run + 1), time_limit=study.time_limit)


def _headline_column(study: Study) -> str:
    """The figure that a study is most about."""
    if study.participants:
        return f"{total_of(study.participants[0])}_margin"
    if study.cases[-1].against is None:
        return "annual_payment"
    return "present_value_change"
