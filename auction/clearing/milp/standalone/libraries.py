"""A solver's own Python package on a model file: read it, solve it, and ask how it ended. Each prints its log."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import highspy

from auction.clearing.clock import Clock
from auction.clearing.milp import highs, scip
from auction.clearing.milp.other_solvers import DIALECTS
from auction.clearing.milp.solver import Ending, Options, Request, Solver
from auction.clearing.milp.standalone.logs import figure
from auction.clearing.milp.standalone.program import FileReport, StandaloneSolver
from auction.domain.problems import ClearingError


def reads_files(solver: Solver) -> bool:
    """Whether a solver can be run on a model file here."""
    if isinstance(solver, StandaloneSolver):
        return True
    return solver.name in _PACKAGES and find_spec(_PACKAGES[solver.name].module) is not None


def solve_file(solver: Solver, file: Path, request: Request, clock: Clock) -> FileReport:
    """Have a solver read a model file and solve it.

    Args:
        solver: one that `reads_files`.
        file: a model that minimises.
        request: the gap to reach.
        clock: the time limit.
    """
    if isinstance(solver, StandaloneSolver):
        return solver.solve_file(file, request, clock)
    return _PACKAGES[solver.name].solve(str(file), solver.limited(request, clock))


def _highs(file: str, options: Options) -> FileReport:
    highspy.Highs.resetThreadScheduler(True)  # an earlier solve would have fixed the count of threads
    solver = highspy.Highs()
    for name, value in {**highs.EXACT, "output_flag": True, "mip_min_logging_interval": 0.5, **options}.items():
        solver.setOptionValue(name, value)
    if solver.readModel(file) == highspy.HighsStatus.kError:
        raise ClearingError("HiGHS could not read the file")
    solver.run()
    status = solver.getModelStatus()
    info = solver.getInfo()
    ending = highs.ENDINGS.get(status.name)
    if ending is None:
        raise ClearingError(f"HiGHS ended with '{solver.modelStatusToString(status)}'")
    has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
    incumbent = info.objective_function_value if has_solution else None
    if info.mip_node_count < 0:  # a model with no integers
        return FileReport(ending, incumbent=incumbent, bound=None, nodes=0)
    return FileReport(ending, incumbent=incumbent, bound=figure(info.mip_dual_bound), nodes=info.mip_node_count)


def _scip(file: str, options: Options) -> FileReport:
    solver = scip.with_options({**scip.EXACT, **options}, verbose=True)
    solver.readProblem(file)
    solver.optimize()
    if solver.getStatus() not in scip.ENDINGS:
        raise ClearingError(f"SCIP ended with '{solver.getStatus()}'")
    incumbent = figure(solver.getPrimalbound())
    bound = figure(solver.getDualbound())
    return FileReport(scip.ENDINGS[solver.getStatus()], incumbent=incumbent, bound=bound, nodes=solver.getNTotalNodes())


def _gurobi(file: str, options: Options) -> FileReport:
    solver = import_module("gurobipy").read(file)
    for name, value in {**DIALECTS["gurobi"].exact, **options}.items():
        solver.setParam(name, value)
    solver.optimize()
    endings = {2: Ending.OPTIMAL, 3: Ending.INFEASIBLE, 4: Ending.INFEASIBLE, 9: Ending.TIME_LIMIT}
    if solver.Status not in endings:
        raise ClearingError(f"Gurobi ended with status {solver.Status}")
    incumbent = solver.ObjVal if solver.SolCount else None
    bound = figure(getattr(solver, "ObjBound", None))
    return FileReport(endings[solver.Status], incumbent=incumbent, bound=bound, nodes=int(solver.NodeCount))


def _cplex(file: str, options: Options) -> FileReport:
    solver = import_module("cplex").Cplex(file)
    for name, value in {**DIALECTS["cplex"].exact, **options}.items():
        parameter = reduce(getattr, name.split("_"), solver.parameters)
        parameter.set(value)
    solver.set_problem_type(solver.problem_type.MILP)
    solver.solve()

    solution = solver.solution
    endings = {
        101: Ending.OPTIMAL,
        102: Ending.OPTIMAL,
        103: Ending.INFEASIBLE,
        107: Ending.TIME_LIMIT,
        108: Ending.TIME_LIMIT,
    }
    if solution.get_status() not in endings:
        raise ClearingError(f"CPLEX ended with '{solution.get_status_string()}'")
    return FileReport(
        endings[solution.get_status()],
        incumbent=solution.get_objective_value() if solution.is_primal_feasible() else None,
        bound=figure(solution.MIP.get_best_objective()),
        nodes=solution.progress.get_num_nodes_processed(),
    )


class _Package(NamedTuple):
    module: str
    solve: Callable[[str, Options], FileReport]


_PACKAGES = {
    "highs": _Package("highspy", _highs),
    "scip": _Package("pyscipopt", _scip),
    "gurobi": _Package("gurobipy", _gurobi),
    "cplex": _Package("cplex", _cplex),
}
