"""Do some work on each of a study's trials, on any workers, from wherever an earlier attempt stopped."""

from __future__ import annotations

import json
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache, partial
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from auction.domain.problems import Problem
from auction.domain.question import Progress
from auction.domain.version import VERSION
from auction.files import memory
from auction.study.cases import Source
from auction.study.draws.plan import Study
from auction.study.running.journal import Journal, RunsDigest, cached_journal, open_journal, remove_spent
from auction.study.running.released_digest import released_digest
from auction.study.running.workers import Workers

Record: TypeAlias = dict[str, Any]  # JSON, which ends with `runs`: one for each case, with its `status`
Work: TypeAlias = Callable[[Study, int], Record]  # it must pickle


class Running(NamedTuple):
    """How to run a study. None of it changes a result."""

    workers: int | None = None
    scheduler: str | None = None
    journal: Source | None = None
    restart: bool = False
    progress: Progress | None = None  # told how many runs are finished, of those asked for so far


class Runner:
    """Runs work on a study's trials, and saves each as it is finished."""

    def __init__(self, study: Study, workers: Workers, journal: Journal, progress: Progress | None) -> None:
        self._study = study
        self._workers = workers
        self._journal = journal
        self._progress = progress
        # Packed once, and unpacked once by each worker: doing so for each trial would rival the clearing.
        self._packed = pickle.dumps(study)
        self._asked = 0  # trials, as are those resumed
        self._resumed = 0
        self.warnings = list(study.base.warnings)
        self.is_proven = True

    def run(self, work: Work, numbers: Sequence[int]) -> Iterator[Record]:
        """The record of this work on each of these trials, in order.

        Records are saved by the turn in which they were asked for, so a caller that resumes must ask alike.
        """
        journal = self._journal
        turns = range(self._asked, self._asked + len(numbers))
        saved = sum(map(journal.stands, turns))
        self._asked = turns.stop
        self._resumed += saved

        finished = turns.start + saved
        self._tell(finished)
        task = partial(_line, VERSION, self._packed, work, numbers, turns.start)
        waiting = (turn for turn in turns if not journal.stands(turn))
        with closing(self._workers.run(task, waiting, len(turns) - saved)) as lines:
            for turn, line in lines:
                journal.add(turn, line or _failed(self._study, turn, "its worker died each time that it was tried"))
                finished += 1
                self._tell(finished)
        return map(self._read, turns)

    def _tell(self, finished: int) -> None:
        if self._progress is not None:
            cases = len(self._study.cases)
            self._progress(finished * cases, self._asked * cases)

    @property
    def resumed_runs(self) -> int:
        """How many of the runs asked for so far were already saved."""
        return self._resumed * len(self._study.cases)

    def _read(self, turn: int) -> Record:
        record = self._journal.record(turn)
        if any(run["status"] != "optimal" for run in record["runs"]):
            self.is_proven = False
        return record


@contextmanager
def open_runner(study: Study, asked: tuple[object, ...], how: Running, task: str = "") -> Iterator[Runner]:
    """A runner for a study. With no journal named, runs are kept in the user's cache until all have succeeded.

    Args:
        study: the study.
        asked: all else that can change a run, as for `Study.digest`.
        how: on what workers, and where runs are saved.
        task: keeps the cached runs of different questions apart.
    """
    digest = RunsDigest(study.digest(*asked), released_digest(study, asked))
    with Workers(how.workers, how.scheduler) as workers:
        if memory.in_force():  # its input is kept off the disk, and so are its runs
            yield Runner(study, workers, Journal(BytesIO(), study.time_limit), how.progress)
            return

        stale: list[Path] = []
        if how.journal is None:
            path, stale = cached_journal(study.inputs[0] if study.inputs else digest.current, task, digest)
        else:
            path = Path(how.journal)
        with open_journal(path, digest, study.time_limit, restart=how.restart) as journal:
            runner = Runner(study, workers, journal, how.progress)
            if stale:
                runner.warnings.append(Problem("the study has changed since it was interrupted, so it started afresh"))
            yield runner

    spent = list(stale)
    if how.journal is None and runner.is_proven:
        spent.append(path)
    remove_spent(spent)


def failed_run(error: Exception | str) -> dict[str, Any]:
    """A run that ended in this error, as a record holds it."""
    return {"status": "failed", "error": error if isinstance(error, str) else f"{type(error).__name__}: {error}"}


@lru_cache(maxsize=1)
def _unpacked(study: bytes) -> Study:
    unpacked: Study = pickle.loads(study)
    return unpacked


def _line(version: str, packed: bytes, work: Work, numbers: Sequence[int], first_turn: int, turn: int) -> str:
    """A line for the journal. Work that fails is a result too; only a worker that is unfit raises."""
    if version != VERSION:
        raise RuntimeError(f"a worker has sem-auction {VERSION}, and not {version}")
    study = _unpacked(packed)
    try:
        return _written(study, turn, work(study, numbers[turn - first_turn]))
    except Exception as error:
        return _failed(study, turn, error)


def _failed(study: Study, turn: int, error: Exception | str) -> str:
    return _written(study, turn, {"runs": [failed_run(error)] * len(study.cases)})


def _written(study: Study, turn: int, record: Record) -> str:
    return json.dumps({"trial": turn, "time_limit": study.time_limit, **record}, separators=(",", ":"))
