"""Any other solver, through Pyomo's own interface to it. The hand-over counts as solving."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import ceil, inf, isclose
from typing import Any, NamedTuple

import pyomo.environ as pyo

from auction.clearing.clock import Clock
from auction.clearing.milp.model import Model
from auction.clearing.milp.solver import Answer, Ending, Options, Request, Solution, Solver
from auction.domain.problems import ClearingError


class Dialect(NamedTuple):
    """How Pyomo reaches a solver, and what that solver calls the settings that all must share."""

    interfaces: tuple[str, ...]  # the first that is installed is used
    limits: tuple[str, ...]
    exact: Options


DIALECTS = {
    "gurobi": Dialect(("gurobi_direct", "gurobi"), ("MIPGapAbs", "TimeLimit", "Threads"), {"MIPGap": 0.0}),
    "cplex": Dialect(
        ("cplex_direct", "cplex"), ("mip_tolerances_absmipgap", "timelimit", "threads"), {"mip_tolerances_mipgap": 0.0}
    ),
    "cbc": Dialect(("cbc",), ("allowableGap", "seconds", "threads"), {"ratioGap": 0.0}),
}
ENDINGS = {
    "optimal": Ending.OPTIMAL,
    "maxTimeLimit": Ending.TIME_LIMIT,
    "intermediateNonInteger": Ending.TIME_LIMIT,
    "infeasible": Ending.INFEASIBLE,
    "infeasibleOrUnbounded": Ending.INFEASIBLE,
}


def interfaces() -> list[str]:
    """Every name that Pyomo knows, installed or not."""
    return sorted(name for name in pyo.SolverFactory if not name.startswith("_"))


class OtherSolver(Solver):
    """One with no dialect keeps its own gap and threads, and has no outcome to give when it is stopped."""

    def __init__(self, name: str, options: Options | None = None, threads: int = 1, verbose: bool = False) -> None:
        super().__init__(options, threads, verbose)
        self.name, self.dialect = name, DIALECTS.get(name, Dialect((name,), (), {}))
        self.limits = self.dialect.limits

    def version(self) -> str | None:
        solver = self._installed()
        return None if solver is None else ".".join(map(str, solver.version() or ())) or "unknown"

    def check_options(self) -> None:
        """Pyomo cannot tell before a solve."""

    def solve(self, model: Model, request: Request, clock: Clock) -> Answer:
        options = {**self.dialect.exact, **self.limited(request, clock)}
        if self.limits:
            options[self.limits[1]] = ceil(float(options[self.limits[1]]))
        return self.apart(model, clock, self._run, model.pyomo, model.variables, options, request.gap)

    def _run(
        self, model: Any, variables: list[Any], options: Options, gap: float, _report: Callable[[Solution], None]
    ) -> Solution:
        with _quiet():
            results = self._installed().solve(model, options=options, load_solutions=False, tee=self.verbose)
            ended = str(results.solver.termination_condition)
            if ended not in ENDINGS:
                raise ClearingError(f"{self.name} ended with '{ended}'")
            if found := ended in ("optimal", "maxTimeLimit") and len(results.solution) > 0:
                for variable in variables:
                    variable.set_value(None)
                model.solutions.load_from(results, default_variable_value=0)
        # Interfaces differ on the sign of their bounds. A claim to be optimal is a bound, and the audit tests it.
        bound = _goal(model, results) + gap if ended == "optimal" else inf
        return Solution(ENDINGS[ended], [variable.value for variable in variables] if found else None, bound, None)

    def _installed(self) -> Any:
        with _quiet():
            solvers = map(pyo.SolverFactory, self.dialect.interfaces)
            return next((solver for solver in solvers if solver.available(exception_flag=False)), None)


def _goal(model: Any, results: Any) -> float:
    """As the solver gave it, where it did: CBC gives variables to eight digits, which is tens of euro."""
    goal: float = pyo.value(model.goal)
    given = results.problem.lower_bound
    return given if isinstance(given, float) and isclose(given, goal, rel_tol=1e-6) else goal


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to standard output, of absent solvers and of time limits."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
