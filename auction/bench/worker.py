"""One timed clearing: `python -m auction.bench.worker FOLDER` reads its job there, and leaves its outcome."""

from __future__ import annotations

import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from auction.clearing import engine
from auction.clearing.milp.solver import Solver, UnsoundAnswer
from auction.domain.problems import ClearingError
from auction.domain.scenario import Scenario

JOB, OUTCOME = "job.pickle", "outcome.pickle"
WARM_UP_SECONDS = 0.5


class Job(NamedTuple):
    scenario: Scenario
    solver: Solver
    formulation: engine.Formulation
    time_limit: float


def work(folder: Path) -> None:
    outcome: dict[str, Any]
    try:
        with suppress(ClearingError):  # the timed run will meet it again
            _clear(folder, WARM_UP_SECONDS)
        outcome = _clear(folder, float("inf"))
    except Exception as error:
        status = "wrong" if isinstance(error, UnsoundAnswer) else "failed"
        outcome = {"status": status, "remark": " ".join(str(error).split())[:300] or type(error).__name__}
    (folder / OUTCOME).write_bytes(pickle.dumps({**outcome, "peak_mb": peak_mb()}))


def _clear(folder: Path, most_seconds: float) -> dict[str, Any]:
    """From a fresh copy of the job, so that the warm-up leaves nothing of the auction worked out."""
    scenario, solver, formulation, time_limit = pickle.loads((folder / JOB).read_bytes())
    result = engine.clear(scenario, time_limit=min(time_limit, most_seconds), formulation=formulation, solver=solver)
    return {
        "status": result.status,
        "gap": result.gap,
        "welfare": result.welfare,
        "violation_cost": result.violation_cost,
        "cleared": [award.kw for award in result.outcome],
        "seconds": result.run["seconds"],
        "model": result.run["model"],
    }


def peak_mb() -> float:
    """The most memory that this process has held. A solver that runs as a program of its own is not in it."""
    if sys.platform == "linux":  # where getrusage would count the memory of the process that started this one
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    elif sys.platform == "win32":  # noqa: RET505 - mypy follows platforms only along if and elif
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


if __name__ == "__main__":
    work(Path(sys.argv[1]))
