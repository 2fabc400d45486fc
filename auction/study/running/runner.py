"""Do some work on each of a study's trials, on any workers, from wherever an earlier attempt stopped."""

from __future__ import annotations

import json
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple, TypeAlias

from auction.domain.problems import Problem
from auction.domain.version import VERSION
from auction.study.cases import Source
from auction.study.draws.plan import Study
from auction.study.running.journal import Journal, cached_journal, open_journal
from auction.study.running.workers import Workers

Record: TypeAlias = dict[str, Any]  # JSON, which ends with `runs`: one for each case, with its `status`
Work: TypeAlias = Callable[[Study, int], Record]  # it must pickle
Progress: TypeAlias = Callable[[int, int], object]


class Running(NamedTuple):
    """How to run a study. None of it changes a result."""

    workers: int | None = None
    scheduler: str | None = None
    journal: Source | None = None
    restart: bool = False
    progress: Progress | None = None  # told how many runs are finished, of those asked for so far


class Runner:
    def __init__(self, study: Study, workers: Workers, journal: Journal, progress: Progress | None) -> None:
        self._study, self._workers, self._journal = study, workers, journal
        self._progress = progress or (lambda done, total: None)
        # Packed once, and unpacked once by each worker: doing so for each trial would rival the clearing.
        self._packed = pickle.dumps(study)
        self._start, self._asked, self._resumed = perf_counter(), 0, 0
        self.warnings = list(study.base.warnings)
        self.is_proven = True

    def run(self, work: Work, numbers: Sequence[int]) -> Iterator[Record]:
        """The record of each of these trials, in order. They are saved by turn, so a resumed caller must ask alike."""
        saved, cases = self._journal, len(self._study.cases)
        turns = range(self._asked, self._asked + len(numbers))
        done = sum(map(saved.stands, turns))
        self._asked, self._resumed = turns.stop, self._resumed + done
        task = partial(_line, VERSION, self._packed, work, numbers, turns.start)
        waiting = (turn for turn in turns if not saved.stands(turn))
        self._progress((turns.start + done) * cases, turns.stop * cases)
        with closing(self._workers.run(task, waiting, len(turns) - done)) as lines:
            for finished, (turn, line) in enumerate(lines, turns.start + done + 1):
                saved.add(turn, line or _failed(self._study, turn, "its worker died each time that it was tried"))
                self._progress(finished * cases, turns.stop * cases)
        return map(self._read, turns)

    def facts(self) -> dict[str, Any]:
        """All that may differ between two runnings of one study."""
        return {
            "versions": {"sem-auction": VERSION},
            "seconds": {"total": perf_counter() - self._start},
            "resumed_runs": self._resumed * len(self._study.cases),
        }

    def _read(self, turn: int) -> Record:
        record = self._journal.record(turn)
        self.is_proven &= all(run["status"] == "optimal" for run in record["runs"])
        return record


@contextmanager
def open_runner(study: Study, digest: str, how: Running, task: str = "") -> Iterator[Runner]:
    """With no journal named, runs are kept in the user's cache, apart for each `task`, until all have succeeded."""
    with Workers(how.workers, how.scheduler) as workers:
        home = study.inputs[0] if study.inputs else digest
        path, stale = cached_journal(home, task, digest) if how.journal is None else (Path(how.journal), [])
        with open_journal(path, digest, study.time_limit, restart=how.restart) as journal:
            runner = Runner(study, workers, journal, how.progress)
            if stale:
                runner.warnings.append(Problem("the study has changed since it was interrupted, so it started afresh"))
            yield runner
    for spent in (*stale, *([path] if how.journal is None and runner.is_proven else ())):
        with suppress(OSError):
            spent.unlink()


def failed_run(error: Exception | str) -> dict[str, Any]:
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
