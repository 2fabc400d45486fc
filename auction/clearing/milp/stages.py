"""Solve the MILP one criterion at a time. Violation prices and offers differ too much to share an objective.

The solver works in floats, so each answer is rounded to the kW, rebuilt exactly and audited before it is kept.
"""

from __future__ import annotations

from fractions import Fraction
from math import floor, isfinite

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp.formulation import Formulation
from auction.clearing.milp.model import MONEY_UNIT, Term
from auction.clearing.milp.solver import Effort as Effort
from auction.clearing.milp.solver import Ending, Request, Solver, SolverReply, UnsoundAnswer
from auction.clearing.rules.book import Bounds
from auction.domain.result import TOLERANCE

SOLVER_GAP = 0.1  # euro a year, which leaves the rest of the tolerance for rounding


class Stages:
    """Improves an incumbent, which lies within the bounds, until nothing within them is better."""

    def __init__(
        self, best: Incumbent, bounds: Bounds, solver: Solver, clock: Clock, effort: Effort, attempt: int = 0
    ) -> None:
        self.best, self.solver, self.clock, self.effort = best, solver, clock, effort
        self.book, self.attempt = best.book, attempt
        self.model = self._built(bounds)
        self._floor_welfare = -self.book.rank(bounds.low).net_cost
        effort.open_pairs = max(effort.open_pairs, len(self.model.shares))

    def _built(self, bounds: Bounds) -> Formulation:
        with self.clock.phase("build"):
            return Formulation(self.book, bounds, self.best.cleared)

    def least_violation(self) -> None:
        """F.8.2.3(iii)."""
        best, model = self.best, self.model
        before = self.book.rank(best.cleared).violation_cost
        if before > best.least_violation_cost and (step := model.violation_step):
            self.clock.tell("finding the least violation cost")
            answer = self.solve(-model.violation_steps(), Request(max(0.4, SOLVER_GAP / step), "violations"))
            if answer.found:
                best.offer_rebuilt(model.cleared())
            if isfinite(answer.bound):
                least = before - step * floor(answer.bound + 0.25)
                if least > best.least_violation_cost:
                    best.least_violation_cost, best.least_net_cost = least, None
            self.check(answer)
            if self.book.rank(best.cleared).violation_cost > best.least_violation_cost + TOLERANCE:
                raise UnsoundAnswer("the solver's least violation cost does not hold in exact arithmetic")
        best.least_violation_cost = self.book.rank(best.cleared).violation_cost
        if best.least_violation_cost < before:
            self.model = model = self._built(model.bounds)
        model.impose(model.least_violation)

    def most_welfare(self) -> None:
        """Net Social Welfare, with cuts on the demand curve added until the bound meets an exact outcome."""
        best, model = self.best, self.model
        self.clock.tell("finding the greatest welfare")
        total, curve = sum(best.cleared), self.book.curve
        spread = [q0 + (q1 - q0) * k // 16 for q0, p0, q1, p1 in curve.segments() for k in range(1 + 15 * (p0 > p1))]
        self.cut([total - 1, total, curve.end_kw, *spread[:: 1 + len(spread) // 64]])
        while True:
            answer = self.solve(model.welfare(), Request(SOLVER_GAP / MONEY_UNIT, "welfare"))
            if answer.found:
                best.offer_rebuilt(model.cleared())
            if isfinite(answer.bound):
                least = -self._floor_welfare - Fraction(answer.bound) * MONEY_UNIT
                best.least_net_cost = least if best.least_net_cost is None else max(least, best.least_net_cost)
            self.check(answer)
            if best.gaps()[1] <= TOLERANCE:
                return
            landed = sum(model.cleared())
            # The solver may have landed between two kW, where the cut of only one of them is not enough.
            if not self.cut_near(landed, sum(best.cleared)) and not self.cut([landed - 1, landed]):
                raise UnsoundAnswer("the solver's greatest welfare does not hold in exact arithmetic")

    def within(self, bounds: Bounds) -> Stages:
        """The stages after the welfare stage, on fewer open pairs."""
        stages = Stages(self.best, bounds, self.solver, self.clock, self.effort, self.attempt)
        total = sum(self.best.cleared)
        stages.model.impose(stages.model.least_violation)
        stages.cut([total - 1, total])
        return stages

    def welfare(self) -> float:
        """The incumbent's, as the model counts it, in euro."""
        return float(-self.book.rank(self.best.cleared).net_cost - self._floor_welfare)

    def cut(self, totals_kw: list[int]) -> bool:
        """False if the model had all these cuts."""
        with self.clock.phase("build"):
            return bool(self.model.impose(self.model.demand_cut, totals_kw))

    def cut_near(self, landed_kw: int, *others_kw: int) -> bool:
        """Make the model exact at the total where the solver landed. False if it already was."""
        if self.model.cuts & {landed_kw - 1, landed_kw}:
            return False
        offsets = (-1, 0, -1000, 1000, -8000, 8000)
        self.cut([kw + offset for kw in (landed_kw, *others_kw) for offset in offsets])
        return True

    def solve(self, goal: Term, request: Request) -> SolverReply:
        model, effort = self.model, self.effort
        self.clock.left()
        with self.clock.phase("build"):
            model.maximise(goal)
        answer = self.solver.solve(model, request._replace(attempt=self.attempt), self.clock)
        effort.solves += 1
        effort.nodes = None if effort.nodes is None or answer.nodes is None else effort.nodes + answer.nodes
        effort.variables = max(effort.variables, len(model.variables))
        effort.integers = max(effort.integers, sum(variable.is_integer() for variable in model.variables))
        effort.rows = max(effort.rows, len(model.rows))
        return answer

    def check(self, answer: SolverReply) -> None:
        if answer.ending is Ending.TIME_LIMIT:
            raise OutOfTime
        if answer.ending is Ending.INFEASIBLE:
            raise UnsoundAnswer("the solver found no outcome in a model that is known to have one")
