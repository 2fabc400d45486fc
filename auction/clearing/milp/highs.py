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
    name = "highs"
    limits = ("mip_abs_gap", "time_limit", "threads")

    def version(self) -> str:
        return installed("highspy")

    def check_options(self) -> None:
        _with_options({**EXACT, **self.options})

    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        for options in [{}, *SECOND_TRIES[:-1]][request.attempt :]:
            with suppress(ClearingError):
                if (answer := self._attempt(model, request, clock, options)).ending is not Ending.INFEASIBLE:
                    return answer
        return self._attempt(model, request, clock, SECOND_TRIES[-1])

    def _attempt(self, model: Model, request: Request, clock: Clock, options: Options) -> SolverReply:
        with clock.phase("build"):
            arrays = matrix(model)
        settings = {**EXACT, "output_flag": self.verbose, **options, **self.limited(request, clock)}
        return self.apart(model, clock, _run, arrays, settings)


def _run(report: Callable[[Solution], None], arrays: Matrix, options: Options) -> Solution:
    import highspy

    highs = _with_options(options)
    so_far = Solution()
    reported = perf_counter()
    _load(highs, arrays)

    def improved(event: Any) -> None:
        nonlocal so_far
        report(so_far := so_far._replace(values=event.data_out.mip_solution.tolist()))

    def polled(event: Any) -> None:
        nonlocal so_far, reported
        if perf_counter() > reported + REPORT_SECONDS:
            out = event.data_out
            reported = perf_counter()
            report(so_far := so_far._replace(bound=out.mip_dual_bound, nodes=out.mip_node_count))

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    highs.run()
    highspy.Highs.resetThreadScheduler(False)  # so that the next solve may have another count of threads
    status = highs.getModelStatus()
    info = highs.getInfo()
    if (ending := ENDINGS.get(status.name)) is None:
        raise ClearingError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible or ending is Ending.OPTIMAL
    values = list(highs.getSolution().col_value) if found else None
    if any(arrays.integer):
        return Solution(ending, values, info.mip_dual_bound, max(0, info.mip_node_count))
    # A model with no integers is solved as an LP, which sets no MIP bound.
    return Solution(ending, values, info.objective_function_value if ending is Ending.OPTIMAL else inf)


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
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [kinds[integer] for integer in arrays.integer]
    rows = lp.a_matrix_
    rows.format_ = highspy.MatrixFormat.kRowwise
    rows.start_ = arrays.starts
    rows.index_ = arrays.columns
    rows.value_ = arrays.values
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise ClearingError("HiGHS refused the model")
