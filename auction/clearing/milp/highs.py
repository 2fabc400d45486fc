"""HiGHS, through highspy.

It is given no start. With one, the presolve of HiGHS 1.16.1 has cut off the optimum and called the start optimal.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING, Any

from auction.clearing.clock import Clock
from auction.clearing.milp.matrix import Matrix, matrix
from auction.clearing.milp.solver import Ending, Options, Request, Solution, Solver, SolverReply, installed
from auction.domain.problems import ClearingError, InputError, Problem

if TYPE_CHECKING:
    import highspy

    from auction.clearing.milp.model import Model

EXACT: Options = {
    "output_flag": False,
    "mip_rel_gap": 0.0,  # the default, 1e-4 of a T-4's welfare, is enough to change the winners
    # Times a pair of 500 MW at the price cap, this is under a euro. At 1e-9, HiGHS 1.16.1 has cut off the optimum.
    "mip_feasibility_tolerance": 1e-8,
}
# Every model that we build has an outcome. Where rounding says otherwise, or stops HiGHS, these get another try.
SECOND_TRIES: list[Options] = [
    {"presolve": "on", "mip_feasibility_tolerance": 1e-7},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-7},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-6, "random_seed": 1},
]
ENDINGS = {"kOptimal": Ending.OPTIMAL, "kTimeLimit": Ending.TIME_LIMIT, "kInfeasible": Ending.INFEASIBLE}
REPORT_SECONDS = 0.2


class Highs(Solver):
    """HiGHS, the solver that every install has."""

    name = "highs"
    limits = ("mip_abs_gap", "time_limit", "threads")

    def version(self) -> str:
        return installed("highspy")

    def check_options(self) -> None:
        _with_options({**EXACT, **self.options})

    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        first_try: Options = {}
        *tries, last_try = [first_try, *SECOND_TRIES]
        for options in tries[request.attempt :]:  # a later attempt at the clearing skips what has failed
            with suppress(ClearingError):
                reply = self._attempt(model, request, clock, options)
                if reply.ending is not Ending.INFEASIBLE:
                    return reply
        return self._attempt(model, request, clock, last_try)

    def _attempt(self, model: Model, request: Request, clock: Clock, options: Options) -> SolverReply:
        with clock.phase("build"):
            arrays = matrix(model)
        settings = {**EXACT, "output_flag": self.verbose, **options, **self.limited(request, clock)}
        return self.apart(model, clock, _run, arrays, settings)


def _run(report: Callable[[Solution], None], arrays: Matrix, options: Options) -> Solution:
    """Solve, in the solver's process."""
    import highspy

    highs = _with_options(options)
    _load(highs, arrays)
    _report_progress(highs, report)
    highs.run()
    highspy.Highs.resetThreadScheduler(False)  # so that the next solve may have another count of threads

    status = highs.getModelStatus()
    if status.name not in ENDINGS:
        raise ClearingError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    ending = ENDINGS[status.name]
    info = highs.getInfo()
    has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible or ending is Ending.OPTIMAL
    values = list(highs.getSolution().col_value) if has_solution else None
    if any(arrays.integer):
        return Solution(ending=ending, values=values, bound=info.mip_dual_bound, nodes=max(0, info.mip_node_count))
    # A model with no integers is solved as an LP, which sets no MIP bound.
    bound = info.objective_function_value if ending is Ending.OPTIMAL else inf
    return Solution(ending=ending, values=values, bound=bound)


def _report_progress(highs: highspy.Highs, report: Callable[[Solution], None]) -> None:
    """Have each better solution reported, and the bound now and then, so that a solve that is killed loses little."""
    so_far = Solution()
    reported_at = perf_counter()

    def on_solution(event: Any) -> None:
        nonlocal so_far
        so_far = so_far._replace(values=event.data_out.mip_solution.tolist())
        report(so_far)

    def on_poll(event: Any) -> None:
        nonlocal so_far, reported_at
        if perf_counter() > reported_at + REPORT_SECONDS:
            reported_at = perf_counter()
            so_far = so_far._replace(bound=event.data_out.mip_dual_bound, nodes=event.data_out.mip_node_count)
            report(so_far)

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)


def _with_options(options: Options) -> highspy.Highs:
    import highspy

    highs = highspy.Highs()
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:  # it raises nothing itself
            raise InputError(Problem(f"HiGHS does not take the option {name}={value}", "see its list of options"))
    return highs


def _load(highs: highspy.Highs, arrays: Matrix) -> None:
    import highspy

    lp = highspy.HighsLp()
    lp.num_col_ = len(arrays.gains)
    lp.num_row_ = len(arrays.row_low)
    lp.sense_ = highspy.ObjSense.kMaximize
    lp.offset_ = arrays.offset
    lp.col_cost_ = arrays.gains
    lp.col_lower_ = arrays.column_low
    lp.col_upper_ = arrays.column_high
    lp.row_lower_ = arrays.row_low
    lp.row_upper_ = arrays.row_high
    kinds = highspy.HighsVarType
    lp.integrality_ = [kinds.kInteger if integer else kinds.kContinuous for integer in arrays.integer]
    rows = lp.a_matrix_
    rows.format_ = highspy.MatrixFormat.kRowwise
    rows.start_ = arrays.starts
    rows.index_ = arrays.columns
    rows.value_ = arrays.values
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise ClearingError("HiGHS refused the model")
