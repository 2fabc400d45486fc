"""One timed run: `python -m auction.bench.worker FOLDER` reads its job there, and leaves its outcome.

What it prints is the run's log.
"""

from __future__ import annotations

import pickle
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import psutil

from auction.bench import trace
from auction.clearing import engine
from auction.clearing.clock import Clock
from auction.clearing.milp.model import MONEY_UNIT, Model
from auction.clearing.milp.solver import Ending, Request, Solver, SolverReply, UnsoundAnswer
from auction.clearing.milp.stages import SOLVER_GAP
from auction.clearing.milp.standalone.libraries import solve_file
from auction.clearing.milp.standalone.program import StandaloneSolver
from auction.domain.money import euro
from auction.domain.scenario import Scenario

JOB, OUTCOME = "job.pickle", "outcome.pickle"
WARM_UP_PAIRS, WARM_UP_SECONDS = 6, 10


class SolverJob(NamedTuple):
    task: Scenario | Path  # an auction to clear, or a model file
    solver: Solver
    formulation: str
    time_limit: float


class Marked(Solver):
    """A solver whose log says what each solve is for."""

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver.options, solver.threads, solver.verbose)
        self.solver, self.name, self.limits = solver, solver.name, solver.limits

    def version(self) -> str | None:
        return None  # to ask a program would take time

    def check_options(self) -> None:
        self.solver.check_options()

    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        scale = -MONEY_UNIT if isinstance(self.solver, StandaloneSolver) else MONEY_UNIT
        settled = euro(-model.book.rank(model.bounds.low).net_cost)
        print(trace.solve_mark(request.stage, scale, settled), flush=True)
        return self.solver.solve(model, request, clock)


def work(folder: Path) -> None:
    task, solver, formulation, time_limit = pickle.loads((folder / JOB).read_bytes())
    outcome: dict[str, Any] = {}
    try:
        solver.verbose = True
        solver.version()  # loads its library
        if isinstance(task, Scenario):
            few = replace(task, pairs=tuple(sorted(task.pairs, key=lambda pair: pair.years)[:WARM_UP_PAIRS]))
            for route in engine.FORMULATIONS:  # so that no timed run pays for an import, or for a process to start
                engine.clear(few, time_limit=WARM_UP_SECONDS, formulation=route, solver=solver)
        print(trace.START, flush=True)
        before = cpu_seconds()
        if isinstance(task, Scenario):
            outcome = clear(task, solver, formulation, time_limit)
        else:
            outcome = solve(task, solver, time_limit)
        outcome["cpu_seconds"] = cpu_seconds() - before
    except Exception as error:
        outcome = _fault(str(error) or type(error).__name__, isinstance(error, UnsoundAnswer))
    memory = None if isinstance(task, Path) and isinstance(solver, StandaloneSolver) else peak_mb()
    (draft := folder / "draft").write_bytes(pickle.dumps({**outcome, "peak_mb": memory}))
    draft.replace(folder / OUTCOME)


def clear(scenario: Scenario, solver: Solver, formulation: engine.Formulation, time_limit: float) -> dict[str, Any]:
    result = engine.clear(scenario, time_limit=time_limit, formulation=formulation, solver=Marked(solver))
    run, objective = result.run, euro(result.totals.objective)
    ending = {"status": result.status} if run["fault"] is None else _fault(**run["fault"])
    if run["proof_seconds"] is not None:  # so whatever went amiss, went amiss in the ties
        ties = {"optimal": "settled", "time-limit": "time-limit"}.get(result.status, "failed")
        ending |= {"status": "optimal", "ties": ties}
    return {
        **ending,
        "proof_seconds": run["proof_seconds"],
        "gap": result.gap,
        "incumbent": objective,
        "bound": round(objective + result.gap, 2),
        "welfare": result.welfare,
        "violation_cost": result.violation_cost,
        "cleared": [award.kw for award in result.outcome],
        "seconds": run["seconds"],
        "model": run["model"],
    }


def solve(file: Path, solver: Solver, time_limit: float) -> dict[str, Any]:
    print(trace.solve_mark("welfare", -1, 0), flush=True)
    clock = Clock(time_limit)
    ending, incumbent, bound, nodes, _ = solve_file(solver, file, Request(SOLVER_GAP, "welfare"), clock)
    seconds = clock.elapsed()
    if ending is Ending.INFEASIBLE:
        raise UnsoundAnswer("the solver found no outcome in a model that is known to have one")
    return {
        "status": ending.value,
        "proof_seconds": seconds if ending is Ending.OPTIMAL else None,
        "incumbent": None if incumbent is None else round(0 - incumbent, 2),
        "bound": None if bound is None else round(0 - bound, 2),
        "seconds": {"total": seconds, "solve": seconds},
        "model": {"solves": 1, "nodes": nodes},
    }


def _fault(message: str, unsound: bool) -> dict[str, Any]:
    return {"status": "wrong" if unsound else "failed", "remark": " ".join(message.split())[:300]}


def cpu_seconds(pid: int | None = None) -> float:
    """Of a process, by default this one, and all that it started, whether they have ended or not."""
    seconds = 0.0
    with suppress(psutil.Error):
        top = psutil.Process(pid)
        times = top.cpu_times()
        seconds = sum(times[2:4]) + (sum(times[:2]) if pid else process_time())  # which has finer steps
        for child in top.children(recursive=True):
            with suppress(psutil.Error):
                seconds += sum(child.cpu_times()[:4])
    return seconds


def peak_mb() -> float:
    """The most memory that this process has held, and the solver's beside it. A program that has ended is not in it."""
    me = psutil.Process()
    return sum(map(_peak_bytes, (me, *me.children()))) / 1e6


def _peak_bytes(process: psutil.Process) -> int:
    with suppress(OSError, IndexError):  # Linux, where getrusage would count the process that started this one
        return int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    with suppress(psutil.Error):
        memory = process.memory_info()
        return int(getattr(memory, "peak_wset", memory.rss))  # macOS keeps no peak
    return 0


if __name__ == "__main__":
    work(Path(sys.argv[1]))
