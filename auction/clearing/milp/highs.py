"""HiGHS, through highspy.

It is given no start. With one, the presolve of HiGHS 1.16.1 has cut off the optimum and called the start optimal.
"""

from __future__ import annotations

from contextlib import suppress
from math import inf
from threading import Event, Thread
from typing import Any

import highspy

from auction.clearing.clock import Clock
from auction.clearing.milp.matrix import Matrix, matrix
from auction.clearing.milp.model import Model
from auction.clearing.milp.solver import Answer, Ending, Options, Request, Solver
from auction.domain.problems import ClearingError, InputError, Problem

EXACT: Options = {
    "output_flag": False,
    "mip_rel_gap": 0.0,  # the default, 1e-4 of a T-4's welfare, is enough to change the winners
    "mip_feasibility_tolerance": 1e-9,  # times a pair of 1,000 MW at the price cap, this is under a euro
}
# Every model that we build has an outcome. Where rounding says otherwise, or stops HiGHS, these get another try.
SECOND_TRIES: list[Options] = [
    {"presolve": "on", "mip_feasibility_tolerance": 1e-7},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-7},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-6, "random_seed": 1},
]
ENDINGS = {
    highspy.HighsModelStatus.kOptimal: Ending.OPTIMAL,
    highspy.HighsModelStatus.kTimeLimit: Ending.TIME_LIMIT,
    highspy.HighsModelStatus.kInfeasible: Ending.INFEASIBLE,
}


class Highs(Solver):
    name = "highs"
    limits = ("mip_abs_gap", "time_limit", "threads")

    def version(self) -> str:
        return f"{highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}"

    def check_options(self) -> None:
        _set(highspy.Highs(), {**EXACT, **self.options})

    def solve(self, model: Model, request: Request, clock: Clock) -> Answer:
        for options in ({}, *SECOND_TRIES[:-1]):
            with suppress(ClearingError):
                if (answer := self._attempt(model, request, clock, options)).ending is not Ending.INFEASIBLE:
                    return answer
        return self._attempt(model, request, clock, SECOND_TRIES[-1])

    def _attempt(self, model: Model, request: Request, clock: Clock, options: Options) -> Answer:
        with clock.phase("build"):
            arrays = matrix(model)
            highs = highspy.Highs()
            _set(highs, {**EXACT, **options, **self.limited(request, clock)})
            _load(highs, arrays)
        _run(highs, clock)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status not in ENDINGS:
            raise ClearingError(f"HiGHS failed: {highs.modelStatusToString(status)}")
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible or ENDINGS[status] is Ending.OPTIMAL
        if found:
            for variable, value in zip(model.variables, highs.getSolution().col_value, strict=True):
                variable.set_value(value, skip_validation=True)
        if any(arrays.integer):
            return Answer(ENDINGS[status], found, info.mip_dual_bound, max(0, info.mip_node_count))
        # A model with no integers is solved as an LP, which sets no MIP bound.
        return Answer(
            ENDINGS[status], found, info.objective_function_value if ENDINGS[status] is Ending.OPTIMAL else inf, 0
        )


def _set(highs: highspy.Highs, options: Options) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:  # it raises nothing itself
            raise InputError(Problem(f"HiGHS does not take the option {name}={value}", "see its list of options"))


def _load(highs: highspy.Highs, arrays: Matrix) -> None:
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(arrays.gains), len(arrays.row_low)
    lp.sense_, lp.offset_, lp.col_cost_ = highspy.ObjSense.kMaximize, arrays.offset, arrays.gains
    lp.col_lower_, lp.col_upper_ = arrays.column_low, arrays.column_high
    lp.row_lower_, lp.row_upper_ = arrays.row_low, arrays.row_high
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [kinds[integer] for integer in arrays.integer]
    rows = lp.a_matrix_
    rows.format_ = highspy.MatrixFormat.kRowwise
    rows.start_, rows.index_, rows.value_ = arrays.starts, arrays.columns, arrays.values
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise ClearingError("HiGHS refused the model")


def _run(highs: highspy.Highs, clock: Clock) -> None:
    """Solve on a thread of its own. Ctrl-C then reaches Python, and the thread count is ours to choose:
    HiGHS fixes it for each thread at that thread's first solve."""
    stop, done = Event(), Event()
    doing = ["solving"]

    def poll(event: Any) -> None:
        out = event.data_out
        doing[0] = f"solving: {out.mip_node_count:,} nodes"
        if stop.is_set():
            event.interrupt()

    def work() -> None:
        try:
            highs.run()
            highspy.Highs.resetThreadScheduler(False)
        finally:
            done.set()

    highs.cbMipInterrupt.subscribe(poll)
    Thread(target=work, daemon=True).start()
    try:
        while not done.wait(0.2):
            clock.tell(doing[0])
    finally:
        stop.set()
        done.wait()
