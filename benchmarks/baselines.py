"""What `clear` is raced against: the whole model with no reductions, no ties and no report, on each of two solvers."""

from __future__ import annotations

from contextlib import suppress

from pyscipopt import quicksum

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp import scip
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.matrix import matrix
from auction.clearing.milp.model import MONEY_UNIT
from auction.clearing.milp.solver import Solver
from auction.clearing.milp.stages import SOLVER_GAP, Effort, Stages
from auction.clearing.rules.book import Book, Cleared
from auction.domain.money import mw
from auction.domain.scenario import Scenario


def on_highs(scenario: Scenario, seconds: float) -> Cleared:
    """With cuts on the demand curve."""
    stages = _stages(scenario, Highs(), seconds)
    with suppress(OutOfTime):
        stages.least_violation()
        stages.most_welfare()
    return stages.best.cleared


def on_scip(scenario: Scenario, seconds: float) -> Cleared:
    """SCIP takes the quadratic area under the demand curve as it is, which is quicker than cuts."""
    stages = _stages(scenario, scip.Scip(), seconds)
    with suppress(OutOfTime):
        stages.least_violation()
        model = stages.model
        curve = stages.book.curve
        model.maximise(model.welfare())
        limits = {"limits/absgap": SOLVER_GAP / MONEY_UNIT, "limits/time": stages.clock.left()}
        solver = scip.with_options({**scip.EXACT, **limits})
        column = dict(zip(map(id, model.variables), scip.load(solver, matrix(model)), strict=True))
        parts = []
        worth = 0
        for q0, p0, q1, p1 in curve.segments():
            part = solver.addVar(ub=mw(q1 - q0))
            lost = solver.addVar()
            solver.addCons(lost >= float(p0 - p1) / MONEY_UNIT / mw(q1 - q0) / 2 * part**2)
            parts.append(part)
            worth += float(p0) / MONEY_UNIT * part - lost
        solver.addCons(quicksum(parts) <= column[id(model.extra[None])] + mw(model.least_kw[None]))
        solver.addCons(column[id(model.worth)] <= worth)
        solver.optimize()
        if solver.getNSols():
            for share in model.shares.values():
                share.set_value(solver.getVal(column[id(share)]), skip_validation=True)
            stages.best.offer(model.cleared())
    return stages.best.cleared


def _stages(scenario: Scenario, solver: Solver, seconds: float) -> Stages:
    clock = Clock(seconds)
    book = Book(scenario)
    return Stages(Incumbent(book), book.bounds, solver, clock, Effort())
