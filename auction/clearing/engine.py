"""Clear an auction: reduce, solve, settle ties, audit, and explain."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import asdict
from math import ceil
from typing import Literal, TypeAlias, get_args

from pyomo.version import version as pyomo_version

from auction.clearing import audit
from auction.clearing.book import Book
from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.flags import flags
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp import ties
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.solver import Solver
from auction.clearing.milp.stages import Effort, Stages
from auction.clearing.reasons import Reasons
from auction.domain.problems import ClearingError
from auction.domain.result import Result, Status
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION

Formulation: TypeAlias = Literal["tuned", "direct"]

FORMULATIONS: tuple[Formulation, ...] = get_args(Formulation)


def clear(
    scenario: Scenario,
    *,
    time_limit: float | None = None,
    formulation: Formulation = "tuned",
    solver: Solver | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Result:
    clock, effort, solver = Clock(time_limit, on_progress), Effort(), solver or Highs()
    with clock.phase("reduce"):
        best = Incumbent(Book(scenario))
    status: Status = "optimal"
    try:
        _prove(best, formulation, solver, clock, effort)
    except OutOfTime:
        status = "time-limit"

    with clock.phase("audit"):
        book, cleared = best.book, best.cleared
        for breach in audit.breaches(book, cleared):
            raise ClearingError(f"the outcome failed its audit: {book.pairs[breach.pair].unit.name} {breach.message}")
        needless, missing = best.gaps()
        reasons = Reasons(book, cleared)
        awards, totals = reasons.awards(), audit.totals(book, cleared)
        told = flags(reasons, awards)
    run = {
        "formulation": formulation,
        "versions": {
            "sem-auction": VERSION,
            "python": sys.version.split()[0],
            "pyomo": pyomo_version,
            solver.name: solver.version(),
        },
        "seconds": {**clock.seconds, "total": clock.elapsed()},
        "model": asdict(effort),
    }
    # Within the tolerance, what is left of a bound is the solver's rounding, and would differ from run to run.
    gap, violation_gap = (0.0, 0.0) if status == "optimal" else (ceil(missing * 100) / 100, ceil(needless * 100) / 100)
    return Result(scenario, status, gap, violation_gap, awards, totals, told, run)


def _prove(best: Incumbent, formulation: Formulation, solver: Solver, clock: Clock, effort: Effort) -> None:
    bounds = best.book.bounds
    if not bounds.open():
        return
    stages = Stages(best, bounds, solver, clock, effort)
    with clock.phase("solve"):
        stages.least_violation()
        stages.most_welfare()
    with clock.phase("ties"):
        ties.settle(stages)
