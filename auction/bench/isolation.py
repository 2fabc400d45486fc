"""Run a job in a process of its own, so that a hang or a crash is an outcome and not the end."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from auction.bench import trace, worker
from auction.domain.reportable import Rows
from auction.processes import CpuMeter, JobEvent, JobMessage, JobProcess, thread_limits

GRACE_SECONDS = 20  # for imports, the warm-up and the audit
OVERRUN_SECONDS = 1  # a solver that reads a file has nothing of ours beside it, so it is stopped from here
_POLL_SECONDS = 0.1


def run_alone(job: worker.SolverJob) -> dict[str, Any]:
    """Run a job in a fresh process. Gives the worker's outcome, with its `log` and its `progress`."""
    run = _WatchedRun(job)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # Its temporary files go there, so that a solver that is stopped leaves none behind.
        environment = {"TMPDIR": folder, **thread_limits(job.solver.threads)}
        with JobProcess(run.note_line, environment) as child:
            child.submit(worker.timed_run, job)
            run.follow(child)

    log = "".join(line for _, line in run.lines)
    progress = trace.trace(job.solver.name, run.lines)
    return {**run.outcome(log, progress), "log": log, "progress": progress}


class _WatchedRun:
    """What is seen of one run from outside: each line of its log with the time that it came, and how it ended."""

    def __init__(self, job: worker.SolverJob) -> None:
        self.lines: list[tuple[float, str]] = []
        self._job = job
        self._most_seconds = min(2 * job.time_limit + GRACE_SECONDS, 1e6)
        self._most_timed_seconds = self._most_seconds  # after the warm-up
        if isinstance(job.task, Path):
            self._most_timed_seconds = job.time_limit + OVERRUN_SECONDS
        self._last_message: JobMessage | None = None
        self._meter: CpuMeter | None = None  # from the end of the warm-up
        self._cpu_seconds: float | None = None  # of a run that was stopped before it could say

    def note_line(self, line: str) -> None:
        if line.startswith(trace.START):
            self.lines = []  # without the warm-up
        self.lines.append((perf_counter(), line))

    def follow(self, child: JobProcess) -> None:
        """Wait until the run ends, or has had all its time."""
        deadline = perf_counter() + self._most_seconds
        while perf_counter() < deadline:
            message = child.next_message(_POLL_SECONDS)
            if message is None:
                continue
            if message.event is not JobEvent.REPORTED:
                self._last_message = message
                return
            # Its only report is that the warm-up is over.
            deadline = min(deadline, perf_counter() + self._most_timed_seconds)
            self._meter = self._job.cpu_meter(child.pid)
        if self._meter is not None:
            self._cpu_seconds = self._meter.seconds()

    def outcome(self, log: str, progress: Rows) -> dict[str, Any]:
        if self._last_message is None:
            return self._stopped(progress)
        event, value = self._last_message
        if event is JobEvent.RETURNED:
            return dict(value)
        if event is JobEvent.ENDED:
            last_line = log.strip().rpartition("\n")[2][: worker.LONGEST_REMARK]
            return {"status": "crashed", "remark": f"exit status {value}. {last_line}".strip()}
        return {"status": "crashed", "remark": value[: worker.LONGEST_REMARK]}

    def _stopped(self, progress: Rows) -> dict[str, Any]:
        overran = self._meter is not None and self._most_timed_seconds < self._most_seconds
        if not overran:
            return {"status": "hung", "remark": f"stopped after {self._most_seconds:g} s"}
        outcome = {
            "status": "time-limit",
            "remark": "it overran, and was stopped",
            "seconds": {"total": self._most_timed_seconds},
            "cpu_seconds": self._cpu_seconds,
        }
        if progress:
            outcome["incumbent"] = progress[-1]["incumbent"]
            outcome["bound"] = progress[-1]["bound"]
        return outcome
