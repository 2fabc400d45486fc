"""A solver's own Python package on a model file: read it, solve it, and ask how it ended. Each prints its log."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import highspy

from auction.clearing.clock import Clock
from auction.clearing.milp import highs, scip
from auction.clearing.milp.other_solvers import DIALECTS
from auction.clearing.milp.solver import Ending, Options, Request, Solver
from auction.clearing.milp.standalone.logs import figure
from auction.clearing.milp.standalone.program import Report, StandaloneSolver
from auction.domain.problems import ClearingError


def reads_files(solver: Solver) -> bool:
    return isinstance(solver, StandaloneSolver) or (
        solver.name in _PACKAGES and bool(find_spec(_PACKAGES[solver.name][0]))
    )


def solve_file(solver: Solver, file: Path, request: Request, clock: Clock) -> Report:
    if isinstance(solver, StandaloneSolver):
        return solver.solve_file(file, request, clock)
    return _PACKAGES[solver.name][1](str(file), solver.limited(request, clock))


def _highs(file: str, options: Options) -> Report:
    highspy.Highs.resetThreadScheduler(True)  # an earlier solve would have fixed the count of threads
    solver = highspy.Highs()
    for name, value in {**highs.EXACT, "output_flag": True, "mip_min_logging_interval": 0.5, **options}.items():
        solver.setOptionValue(name, value)
    if solver.readModel(file) == highspy.HighsStatus.kError:
        raise ClearingError("HiGHS could not read the file")
    solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    if (ending := highs.ENDINGS.get(status.name)) is None:
        raise ClearingError(f"HiGHS ended with '{solver.modelStatusToString(status)}'")
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    incumbent = info.objective_function_value if found else None
    if info.mip_node_count < 0:  # a model with no integers
        return Report(ending, incumbent, None, 0)
    return Report(ending, incumbent, figure(info.mip_dual_bound), info.mip_node_count)


def _scip(file: str, options: Options) -> Report:
    solver = scip.with_options({**scip.EXACT, **options}, verbose=True)
    solver.readProblem(file)
    solver.optimize()
    if solver.getStatus() not in scip.ENDINGS:
        raise ClearingError(f"SCIP ended with '{solver.getStatus()}'")
    incumbent, bound = figure(solver.getPrimalbound()), figure(solver.getDualbound())
    return Report(scip.ENDINGS[solver.getStatus()], incumbent, bound, solver.getNTotalNodes())


def _gurobi(file: str, options: Options) -> Report:
    solver = import_module("gurobipy").read(file)
    for name, value in {**DIALECTS["gurobi"].exact, **options}.items():
        solver.setParam(name, value)
    solver.optimize()
    endings = {2: Ending.OPTIMAL, 3: Ending.INFEASIBLE, 4: Ending.INFEASIBLE, 9: Ending.TIME_LIMIT}
    if solver.Status not in endings:
        raise ClearingError(f"Gurobi ended with status {solver.Status}")
    incumbent, bound = solver.ObjVal if solver.SolCount else None, figure(getattr(solver, "ObjBound", None))
    return Report(endings[solver.Status], incumbent, bound, int(solver.NodeCount))


def _cplex(file: str, options: Options) -> Report:
    solver = import_module("cplex").Cplex(file)
    for name, value in {**DIALECTS["cplex"].exact, **options}.items():
        reduce(getattr, name.split("_"), solver.parameters).set(value)
    solver.set_problem_type(solver.problem_type.MILP)
    solver.solve()
    endings = dict.fromkeys((101, 102), Ending.OPTIMAL) | dict.fromkeys((107, 108), Ending.TIME_LIMIT)
    solution = solver.solution
    if (ending := (endings | {103: Ending.INFEASIBLE}).get(solution.get_status())) is None:
        raise ClearingError(f"CPLEX ended with '{solution.get_status_string()}'")
    incumbent = solution.get_objective_value() if solution.is_primal_feasible() else None
    return Report(
        ending, incumbent, figure(solution.MIP.get_best_objective()), solution.progress.get_num_nodes_processed()
    )


_PACKAGES: dict[str, tuple[str, Callable[[str, Options], Report]]] = {
    "highs": ("highspy", _highs),
    "scip": ("pyscipopt", _scip),
    "gurobi": ("gurobipy", _gurobi),
    "cplex": ("cplex", _cplex),
}
