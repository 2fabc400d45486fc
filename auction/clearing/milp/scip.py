"""SCIP, through PySCIPOpt, which is the `scip` extra."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from math import inf
from typing import TYPE_CHECKING, Any

from auction.clearing.clock import Clock
from auction.clearing.milp.matrix import Matrix, matrix
from auction.clearing.milp.solver import Ending, Options, Request, Solution, Solver, SolverReply
from auction.domain.problems import ClearingError, InputError, Problem

if TYPE_CHECKING:
    from auction.clearing.milp.model import Model

EXACT: Options = {"limits/gap": 0.0, "numerics/feastol": 1e-9}
# Every model that we build has an outcome. Where rounding says otherwise, it gets another try.
SECOND_TRY: Options = {"numerics/feastol": 1e-7, "presolving/maxrounds": 0}
ENDINGS = {
    "optimal": Ending.OPTIMAL,
    "gaplimit": Ending.OPTIMAL,
    "timelimit": Ending.TIME_LIMIT,
    "infeasible": Ending.INFEASIBLE,
}


class Scip(Solver):
    """SCIP, which searches on one thread."""

    name = "scip"
    limits = ("limits/absgap", "limits/time", "lp/threads")

    def version(self) -> str | None:
        if not find_spec("pyscipopt"):
            return None
        scip = with_options({})
        return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"

    def check_options(self) -> None:
        with_options(self.options)

    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        reply = self._attempt(model, request, clock, SECOND_TRY if request.attempt else {})
        if reply.ending is Ending.INFEASIBLE:
            return self._attempt(model, request, clock, SECOND_TRY)
        return reply

    def _attempt(self, model: Model, request: Request, clock: Clock, options: Options) -> SolverReply:
        with clock.phase("build"):
            arrays = matrix(model)
        settings = {**EXACT, **options, **self.limited(request, clock)}
        return self.apart(model, clock, _run, arrays, settings, self.verbose)


def _run(_report: Callable[[Solution], None], arrays: Matrix, options: Options, verbose: bool) -> Solution:
    """Solve, in the solver's process."""
    clock = Clock()
    scip = with_options({**options, "misc/catchctrlc": False}, verbose)
    columns = load(scip, arrays)
    scip.setParam("limits/time", max(0, scip.getParam("limits/time") - clock.elapsed()))  # its clock starts only now
    scip.optimizeNogil()
    if scip.getStatus() not in ENDINGS:
        raise ClearingError(f"SCIP failed: {scip.getStatus()}")
    values = [scip.getVal(column) for column in columns] if scip.getNSols() else None
    bound = inf if scip.isInfinity(abs(scip.getDualbound())) else scip.getDualbound()
    return Solution(ending=ENDINGS[scip.getStatus()], values=values, bound=bound, nodes=scip.getNTotalNodes())


def with_options(options: Options, verbose: bool = False) -> Any:
    """An empty SCIP model with these options, which prints its log if `verbose`."""
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput(not verbose)
    for name, value in options.items():
        with suppress(KeyError, ValueError, TypeError, OverflowError):
            scip.setParam(name, value)
            if scip.getParam(name) == value:  # it takes 0.5 for 0 without a word
                continue
        raise InputError(Problem(f"SCIP does not take the option {name}={value}", "see its list of parameters"))
    return scip


def load(scip: Any, arrays: Matrix) -> list[Any]:
    """Put a model's arrays into an empty SCIP model. Gives its columns."""
    from pyscipopt import ExprCons, quicksum

    columns = []
    for k, gain in enumerate(arrays.gains):
        kind = "I" if arrays.integer[k] else "C"
        low = _finite(arrays.column_low[k])
        high = _finite(arrays.column_high[k])
        columns.append(scip.addVar(vtype=kind, lb=low, ub=high, obj=gain))
    scip.addObjoffset(arrays.offset)
    scip.setMaximize()
    for row, (low, high) in enumerate(zip(arrays.row_low, arrays.row_high, strict=True)):
        entries = range(arrays.starts[row], arrays.starts[row + 1])
        body = quicksum(arrays.values[k] * columns[arrays.columns[k]] for k in entries)
        scip.addCons(ExprCons(body, _finite(low), _finite(high)))
    return columns


def _finite(bound: float) -> float | None:
    return None if abs(bound) == inf else bound
