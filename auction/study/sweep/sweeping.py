"""Run a study to its end, from wherever it stopped."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from auction.domain.result import Result
from auction.study.cases import Source
from auction.study.draws.keeping import check_kept
from auction.study.draws.plan import Study
from auction.study.draws.study_file import read_study
from auction.study.evidence import certify_each
from auction.study.running.runner import Running, open_runner
from auction.study.sweep.summary import Sweep
from auction.study.sweep.trials import run_trial, total_of


def sweep(
    study: Source,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: Source | None = None,
    restart: bool = False,
    progress: Callable[[int, int], object] | None = None,
    certify: bool = False,
) -> Sweep:
    """Clear every variation that a study describes. The same call resumes one that was interrupted.

    It uses all cores, or `workers` of them, or the Dask cluster at the address `scheduler`. Finished runs are saved in
    the file `journal`; by default in the user's cache folder, until all have succeeded. `restart` discards saved runs.
    `progress` is called with the number of runs finished and the total. `certify` tests, as `clear` does, the runs
    with the least, median and greatest headline figure.
    """
    return run_study(read_study(study), Running(workers, scheduler, journal, restart, progress), certify)


def run_study(study: Study, how: Running, certify: bool = False) -> Sweep:
    check_kept(study)
    with open_runner(study, (), how) as runner:
        records = runner.run(run_trial, range(study.trials))
        run: dict[str, Any] = {"input_digest": study.digest()}
        result = Sweep(study, records, run, runner.warnings)
        certified = certify_each(_headline(result) if certify else (), study.time_limit)
        run |= {**runner.facts(), "certified": certified._asdict()}
    return result


def _headline(result: Sweep) -> Iterator[Result]:
    """Of the last case, by the outcome that the study is most about, with the runs that they are set against."""
    from auction.clearing.engine import clear

    study, runs = result._study, result._runs
    case, against = len(study.cases) - 1, study.cases[-1].against
    own = [f"{total_of(name)}_margin" for name in study.participants]
    column = own[0] if own else "annual_payment" if against is None else "present_value_change"
    ranked = sorted(runs.having(column, runs.of(case)), key=runs.numbers[column].__getitem__)
    for i in {ranked[k] for k in (0, len(ranked) // 2, -1) if ranked}:
        for run in (i,) if against is None else (i, i - case + against):
            yield clear(study.scenario(run + 1), time_limit=study.time_limit)
