"""Any other solver, through Pyomo's own interface to it. The hand-over counts as solving."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf, isfinite
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.tee import capture_output

from auction.clearing.clock import Clock
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.model import Model
from auction.clearing.milp.solver import Ending, Options, Request, Solution, Solver, SolverReply
from auction.domain.problems import ClearingError, InputError, Problem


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
}
ENDINGS = {
    "optimal": Ending.OPTIMAL,
    "maxTimeLimit": Ending.TIME_LIMIT,
    "intermediateNonInteger": Ending.TIME_LIMIT,
    "infeasible": Ending.INFEASIBLE,
    "infeasibleOrUnbounded": Ending.INFEASIBLE,
}
HAND_OVER_SECONDS = 0.2  # kept back from its limit, so that it ends, and gives its bound, before it is stopped


def interfaces() -> list[str]:
    """Every name that Pyomo knows, installed or not."""
    return sorted(name for name in pyo.SolverFactory if not name.startswith("_"))


class OtherSolver(Solver):
    """A solver, by Pyomo's name. One with no dialect keeps its own gap and threads, and gives nothing if stopped."""

    def __init__(self, name: str, options: Options | None = None, threads: int = 1, verbose: bool = False) -> None:
        super().__init__(options, threads, verbose)
        self.name = name
        self.dialect = DIALECTS.get(name, Dialect((name,), (), {}))
        self.limits = self.dialect.limits

    def version(self) -> str | None:
        solver = self._installed()
        if solver is None:
            return None
        numbers = solver.version()
        return ".".join(map(str, numbers)) if numbers else "unknown"

    def check_options(self) -> None:
        """Pyomo can tell only by a solve, and only where the solver complains."""
        if self.name == "appsi_highs":
            Highs(self.options).check_options()
        for name, value in self.options.items():
            if not self._solves_with({name: value}) and self._solves_with({}):
                raise InputError(Problem(f"{self.name} does not take the option {name}={value}", "see its manual"))

    def _solves_with(self, options: Options) -> bool:
        model = pyo.ConcreteModel()
        model.x = pyo.Var(domain=pyo.Binary)
        model.row = pyo.Constraint(expr=2 * model.x >= 1)
        model.goal = pyo.Objective(expr=model.x)
        try:
            with _quiet(), capture_output(capture_fd=True):
                self._installed().solve(model, options=dict(options))
        except Exception:  # each interface has errors of its own
            return False
        return True

    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        options = {**self.dialect.exact, **self.limited(request, clock)}
        if self.limits:
            _, time_option, _ = self.limits
            seconds = float(options[time_option])
            options[time_option] = max(seconds - HAND_OVER_SECONDS, seconds / 2)
        return self.apart(model, clock, self._run, model.pyomo, model.variables, options, request.gap)

    def _run(
        self, _report: Callable[[Solution], None], model: Any, variables: list[Any], options: Options, gap: float
    ) -> Solution:
        with _quiet():
            results = self._installed().solve(model, options=options, load_solutions=False, tee=self.verbose)
            ended = str(results.solver.termination_condition)
            if ended not in ENDINGS:
                raise ClearingError(f"{self.name} ended with '{ended}'")
            has_solution = ended in ("optimal", "maxTimeLimit") and len(results.solution) > 0
            if has_solution:
                for variable in variables:
                    variable.set_value(None)
                model.solutions.load_from(results, default_variable_value=0)

        if not has_solution:
            return Solution(ending=ENDINGS[ended], values=None, bound=self._bound(results, None), nodes=None)
        goal = pyo.value(model.goal)
        # A claim to be optimal is a bound, and the audit tests it.
        bound = goal + gap if ended == "optimal" else self._bound(results, goal)
        values = [variable.value for variable in variables]
        return Solution(ending=ENDINGS[ended], values=values, bound=bound, nodes=None)

    def _bound(self, results: Any, goal: float | None) -> float:
        """The solver's bound. Some interfaces give it the wrong sign, so an unknown one needs a goal to check it by."""
        bound = results.problem.upper_bound
        if not (isinstance(bound, int | float) and isfinite(bound)):
            return inf
        is_credible = bool(self.limits) if goal is None else bound >= goal
        return bound if is_credible else inf

    def _installed(self) -> Any:
        """The first of its interfaces that is installed, or None."""
        with _quiet():
            solvers = map(pyo.SolverFactory, self.dialect.interfaces)
            return next((solver for solver in solvers if solver.available(exception_flag=False)), None)


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to standard output, of absent solvers and of time limits."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
