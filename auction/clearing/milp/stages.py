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
from auction.domain.money import Money
from auction.domain.result import TOLERANCE

SOLVER_GAP = 0.1  # euro a year, which leaves the rest of the tolerance for rounding
_CUTS_ON_A_SLOPE = 16
_MOST_FIRST_CUTS = 64


class Stages:
    """Improves an incumbent until nothing within some bounds is better.

    Args:
        best: the incumbent.
        bounds: they hold it.
        solver: the solver to ask.
        clock: the time limit.
        effort: gathers what the solver does.
        attempt: how many attempts at this clearing have failed.
    """

    def __init__(
        self, best: Incumbent, bounds: Bounds, solver: Solver, clock: Clock, effort: Effort, attempt: int = 0
    ) -> None:
        self.best = best
        self.solver = solver
        self.clock = clock
        self.effort = effort
        self.book = best.book
        self.attempt = attempt
        self.model = self._built(bounds)
        self._floor_welfare = -self.book.rank(bounds.low).net_cost
        effort.open_pairs = max(effort.open_pairs, len(self.model.shares))

    def _built(self, bounds: Bounds) -> Formulation:
        with self.clock.phase("build"):
            return Formulation(self.book, bounds, self.best.cleared)

    def least_violation(self) -> None:
        """F.8.2.3(iii): find the least violation cost, and hold the later stages to it."""
        best = self.best
        cost_before = self.book.rank(best.cleared).violation_cost
        if cost_before > best.least_violation_cost and self.model.violation_step:
            self._lower_violation_cost(cost_before)
        best.least_violation_cost = self.book.rank(best.cleared).violation_cost
        if best.least_violation_cost < cost_before:  # the model counts violations from the incumbent's
            self.model = self._built(self.model.bounds)
        self.model.impose(self.model.least_violation)

    def _lower_violation_cost(self, cost_before: Money) -> None:
        best = self.best
        step = self.model.violation_step
        self.clock.tell("finding the least violation cost")
        # The goal is a whole number of steps, so any gap under one proves it.
        reply = self.solve(-self.model.violation_steps(), Request(max(0.4, SOLVER_GAP / step), "violations"))
        if reply.found:
            best.offer_rebuilt(self.model.cleared())
        if isfinite(reply.bound):
            least = cost_before - step * floor(reply.bound + 0.25)
            if least > best.least_violation_cost:
                best.least_violation_cost = least
                best.least_net_cost = None

        self.check(reply)
        if self.book.rank(best.cleared).violation_cost > best.least_violation_cost + TOLERANCE:
            raise UnsoundAnswer("the solver's least violation cost does not hold in exact arithmetic")

    def most_welfare(self) -> None:
        """Net Social Welfare, with cuts on the demand curve added until the bound meets an exact outcome."""
        best = self.best
        model = self.model
        self.clock.tell("finding the greatest welfare")
        total = sum(best.cleared)
        self.cut([total - 1, total, self.book.curve.end_kw, *self._totals_along_the_curve()])
        while True:
            reply = self.solve(model.welfare(), Request(SOLVER_GAP / MONEY_UNIT, "welfare"))
            if reply.found:
                best.offer_rebuilt(model.cleared())
            if isfinite(reply.bound):
                least = -self._floor_welfare - Fraction(reply.bound) * MONEY_UNIT
                best.least_net_cost = least if best.least_net_cost is None else max(least, best.least_net_cost)
            self.check(reply)
            _, welfare_gap = best.gaps()
            if welfare_gap <= TOLERANCE:
                return
            landed = sum(model.cleared())
            # The solver may have landed between two kW, where the cut of only one of them is not enough.
            if not self.cut_near(landed, sum(best.cleared)) and not self.cut([landed - 1, landed]):
                raise UnsoundAnswer("the solver's greatest welfare does not hold in exact arithmetic")

    def _totals_along_the_curve(self) -> list[int]:
        """Where to cut at first: at each corner of the demand curve, and evenly along each slope."""
        totals = []
        for start_kw, start_price, end_kw, end_price in self.book.curve.segments():
            cuts = _CUTS_ON_A_SLOPE if start_price > end_price else 1
            totals += [start_kw + (end_kw - start_kw) * k // cuts for k in range(cuts)]
        stride = 1 + len(totals) // _MOST_FIRST_CUTS
        return totals[::stride]

    def within(self, bounds: Bounds) -> Stages:
        """The stages after the welfare stage, on fewer open pairs."""
        stages = Stages(self.best, bounds, self.solver, self.clock, self.effort, self.attempt)
        total = sum(self.best.cleared)
        stages.model.impose(stages.model.least_violation)
        stages.cut([total - 1, total])
        return stages

    def welfare(self) -> float:
        """The incumbent's welfare as the model counts it, in euro."""
        return float(-self.book.rank(self.best.cleared).net_cost - self._floor_welfare)

    def cut(self, totals_kw: list[int]) -> bool:
        """Add a cut of the demand curve at each of these totals. False if the model had them all."""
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
        """Ask the solver to maximise a goal, and count its effort."""
        model = self.model
        effort = self.effort
        self.clock.left()
        with self.clock.phase("build"):
            model.maximise(goal)
        reply = self.solver.solve(model, request._replace(attempt=self.attempt), self.clock)
        effort.solves += 1
        effort.nodes = None if effort.nodes is None or reply.nodes is None else effort.nodes + reply.nodes
        effort.variables = max(effort.variables, len(model.variables))
        effort.integers = max(effort.integers, model.integer_count())
        effort.rows = max(effort.rows, len(model.rows))
        return reply

    def check(self, reply: SolverReply) -> None:
        """Raise unless the solver proved its answer."""
        if reply.ending is Ending.TIME_LIMIT:
            raise OutOfTime
        if reply.ending is Ending.INFEASIBLE:
            raise UnsoundAnswer("the solver found no outcome in a model that is known to have one")
