"""One timed run, in the process that `isolation` starts for it. What it prints is the run's log."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from auction.bench import trace
from auction.clearing import engine
from auction.clearing.clock import Clock
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.model import MONEY_UNIT, Model
from auction.clearing.milp.scip import Scip
from auction.clearing.milp.solver import Ending, Request, Solver, SolverReply, UnsoundAnswer
from auction.clearing.milp.stages import SOLVER_GAP
from auction.clearing.milp.standalone.libraries import solve_file
from auction.clearing.milp.standalone.program import StandaloneSolver
from auction.domain.money import euro
from auction.domain.scenario import Scenario
from auction.processes import CpuMeter, peak_mb

LONGEST_REMARK = 300  # characters
WARM_UP_PAIRS = 6
WARM_UP_SECONDS = 10


class SolverJob(NamedTuple):
    """What one run is to do."""

    task: Scenario | Path  # an auction to clear, or a model file
    solver: Solver
    formulation: Any  # one of the engine's, or "file"
    time_limit: float

    def cpu_meter(self, pid: int) -> CpuMeter:
        """A meter for the process that does this job. Only HiGHS and SCIP are known to run no program."""
        return CpuMeter(pid, runs_programs=not isinstance(self.solver, Highs | Scip))


class _MarkedSolver(Solver):
    """A solver whose log says what each solve is for."""

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver.options, solver.threads, solver.verbose)
        self.solver = solver
        self.name = solver.name
        self.limits = solver.limits

    def version(self) -> str | None:
        return None  # to ask a program would take time

    def check_options(self) -> None:
        self.solver.check_options()

    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        scale = -MONEY_UNIT if isinstance(self.solver, StandaloneSolver) else MONEY_UNIT
        settled = euro(-model.book.rank(model.bounds.low).net_cost)
        print(trace.solve_mark(request.stage, scale, settled), flush=True)
        return self.solver.solve(model, request, clock)


def timed_run(report: Callable[[None], None], job: SolverJob) -> dict[str, Any]:
    """Warm up, call `report`, and then do the job against the clock. Gives its outcome."""
    try:
        _warm_up(job)
        meter = job.cpu_meter(os.getpid())
        report(None)
        print(trace.START, flush=True)
        if isinstance(job.task, Scenario):
            outcome = clear(job.task, job.solver, job.formulation, job.time_limit)
        else:
            outcome = _solve_file(job.task, job.solver, job.time_limit)
        outcome["cpu_seconds"] = meter.seconds()
    except Exception as error:
        outcome = _fault(str(error) or type(error).__name__, isinstance(error, UnsoundAnswer))

    if isinstance(job.task, Path) and isinstance(job.solver, StandaloneSolver):
        outcome["peak_mb"] = None  # the program has ended, and the memory here is only ours
    else:
        outcome["peak_mb"] = peak_mb()
    return outcome


def _warm_up(job: SolverJob) -> None:
    """Load all that the run needs, so that its time holds no import and no start of a process."""
    job.solver.verbose = True
    job.solver.version()  # loads its library
    if isinstance(job.task, Scenario):
        shortest_first = sorted(job.task.pairs, key=lambda pair: pair.years)
        small_auction = replace(job.task, pairs=tuple(shortest_first[:WARM_UP_PAIRS]))
        for formulation in engine.FORMULATIONS:
            engine.clear(small_auction, time_limit=WARM_UP_SECONDS, formulation=formulation, solver=job.solver)


def clear(scenario: Scenario, solver: Solver, formulation: engine.Formulation, time_limit: float) -> dict[str, Any]:
    """Clear an auction, and give the run's outcome. Its status is that of violations and welfare, ties aside.

    Args:
        scenario: the auction.
        solver: the solver for the MILP.
        formulation: the engine's route.
        time_limit: in seconds.
    """
    result = engine.clear(scenario, time_limit=time_limit, formulation=formulation, solver=_MarkedSolver(solver))
    run = result.run
    objective = euro(result.totals.objective)

    ending: dict[str, Any] = {"status": result.status} if run["fault"] is None else _fault(**run["fault"])
    if run["proof_seconds"] is not None:  # so whatever went amiss, went amiss in the ties
        ending["status"] = "optimal"
        ending["ties"] = {"optimal": "settled", "time-limit": "time-limit"}.get(result.status, "failed")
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


def _solve_file(file: Path, solver: Solver, time_limit: float) -> dict[str, Any]:
    print(trace.solve_mark("welfare", -1, 0), flush=True)
    clock = Clock(time_limit)
    report = solve_file(solver, file, Request(SOLVER_GAP, "welfare"), clock)
    seconds = clock.elapsed()
    if report.ending is Ending.INFEASIBLE:
        raise UnsoundAnswer("the solver found no outcome in a model that is known to have one")
    return {
        "status": report.ending.value,
        "proof_seconds": seconds if report.ending is Ending.OPTIMAL else None,
        "incumbent": _as_welfare(report.incumbent),
        "bound": _as_welfare(report.bound),
        "seconds": {"total": seconds, "solve": seconds},
        "model": {"solves": 1, "nodes": report.nodes},
    }


def _as_welfare(objective: float | None) -> float | None:
    """A file minimises minus welfare. Subtracting from 0 avoids a negative zero."""
    return None if objective is None else round(0 - objective, 2)


def _fault(message: str, unsound: bool) -> dict[str, Any]:
    return {"status": "wrong" if unsound else "failed", "remark": " ".join(message.split())[:LONGEST_REMARK]}
