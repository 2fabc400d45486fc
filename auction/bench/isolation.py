"""Run a job in a process of its own, so that a hang or a crash is an outcome and not the end."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from auction.bench import worker

GRACE_SECONDS = 20  # for imports, the warm-up and the audit
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def run_alone(job: worker.Job) -> dict[str, Any]:
    patience = min(2 * job.time_limit + GRACE_SECONDS, 1e6)
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / worker.JOB).write_bytes(pickle.dumps(job))
        # The same modules as here, and no file left behind by a solver that is stopped.
        places = {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": name}
        environment = {**os.environ, **places, **dict.fromkeys(THREAD_VARIABLES, str(job.solver.threads))}
        command = [sys.executable, "-P", "-m", worker.__name__, name]
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as child:
            try:
                _, said = child.communicate(timeout=patience)
            except subprocess.TimeoutExpired:
                return {"status": "hung", "remark": f"stopped after {patience:g} s"}
            finally:
                _stop(child)
        if (folder / worker.OUTCOME).exists() and not child.returncode:
            outcome: dict[str, Any] = pickle.loads((folder / worker.OUTCOME).read_bytes())
            return outcome
    last_words = said.decode(errors="replace").strip().rpartition("\n")[2][:300]
    return {"status": "crashed", "remark": f"exit status {child.returncode}. {last_words}".strip()}


def _stop(child: subprocess.Popen[bytes]) -> None:
    """With any solver program that it started."""
    if child.poll() is None:
        with suppress(psutil.Error):
            for process in psutil.Process(child.pid).children(recursive=True):
                process.kill()
        child.kill()
