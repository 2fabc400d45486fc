"""Run a job in a process of its own, so that a hang or a crash is an outcome and not the end."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from time import perf_counter
from typing import Any

from auction.bench import trace, worker
from auction.clearing.milp.process import kill_descendants

GRACE_SECONDS = 20  # for imports, the warm-up and the audit
OVERRUN_SECONDS = 1  # a solver that reads a file has nothing of ours beside it, so it is stopped from here
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Watch:
    """Reads a worker's log as it comes, and notes when each line came."""

    def __init__(self, child: subprocess.Popen[str]) -> None:
        self.child = child
        self.lines: list[tuple[float, str]] = []
        self.started: float | None = None
        self._cpu_before = 0.0
        self._reader = Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        for line in self.child.stdout or ():
            self.lines.append((perf_counter(), line))
            if line.startswith(trace.START):
                self.started, self.lines = perf_counter(), self.lines[-1:]  # without the warm-up
                self._cpu_before = worker.cpu_seconds(self.child.pid)

    def cpu_seconds(self) -> float:
        """Since the clock started, for a worker that is stopped before it can say."""
        return max(0.0, worker.cpu_seconds(self.child.pid) - self._cpu_before)

    def wait(self, patience: float, most_once_started: float) -> bool:
        """False if the worker has not ended by then."""
        deadline = perf_counter() + patience
        while perf_counter() < min(deadline, (self.started or deadline) + most_once_started):
            with suppress(subprocess.TimeoutExpired):
                self.child.wait(0.1)
                return True
        return False

    def stop(self) -> None:
        """With any solver program that it started."""
        if self.child.poll() is None:
            kill_descendants(self.child.pid)
            self.child.kill()
        self._reader.join(5)


def run_alone(job: worker.SolverJob) -> dict[str, Any]:
    """The worker's outcome, with its `log` and its `progress`."""
    patience = min(2 * job.time_limit + GRACE_SECONDS, 1e6)
    most = job.time_limit + OVERRUN_SECONDS if isinstance(job.task, Path) else patience
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / worker.JOB).write_bytes(pickle.dumps(job))
        # The same modules as here, and no file left behind by a solver that is stopped.
        places = {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": name}
        environment = {**os.environ, **places, **dict.fromkeys(THREAD_VARIABLES, str(job.solver.threads))}
        command = [sys.executable, "-P", "-u", "-m", worker.__name__, name]
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
        ) as child:
            watch = Watch(child)
            try:
                ended = watch.wait(patience, most)
                cpu = None if ended else watch.cpu_seconds()
            finally:
                watch.stop()
        log, progress = "".join(line for _, line in watch.lines), trace.trace(job.solver.name, watch.lines)
        outcome: dict[str, Any]
        if (folder / worker.OUTCOME).exists() and not (ended and child.returncode):
            outcome = pickle.loads((folder / worker.OUTCOME).read_bytes())
        elif ended:
            last_words = log.strip().rpartition("\n")[2][:300]
            outcome = {"status": "crashed", "remark": f"exit status {child.returncode}. {last_words}".strip()}
        elif watch.started and most < patience:
            last = {key: point[key] for point in progress[-1:] for key in ("incumbent", "bound")}
            outcome = {
                "status": "time-limit",
                "remark": "it overran, and was stopped",
                "seconds": {"total": most},
                "cpu_seconds": cpu,
                **last,
            }
        else:
            outcome = {"status": "hung", "remark": f"stopped after {patience:g} s"}
    return {**outcome, "log": log, "progress": progress}
