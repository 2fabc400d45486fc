"""The MILP from first stage to last. Where a solver errs, or its answer fails exact arithmetic, it is asked again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import TypeVar

from auction.clearing.clock import Clock
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp import ties
from auction.clearing.milp.solver import ATTEMPTS, Effort, Solver
from auction.clearing.milp.stages import Stages
from auction.clearing.rules.book import Bounds
from auction.domain.problems import ClearingError
from auction.domain.result import TOLERANCE

T = TypeVar("T")


def settle(best: Incumbent, bounds: Bounds, solver: Solver, clock: Clock, effort: Effort) -> None:
    """Improve an incumbent until it is the best outcome within some bounds, ties included.

    Args:
        best: the incumbent.
        bounds: they hold it.
        solver: the solver to ask.
        clock: the time limit.
        effort: gathers what the solver does.
    """
    _after_welfare(ties.settle, best, bounds, solver, clock, effort)


def narrow(best: Incumbent, solver: Solver, clock: Clock, effort: Effort) -> Bounds:
    """Bounds that hold every outcome of the greatest welfare, and little else.

    Args:
        best: the incumbent, which is improved to that welfare.
        solver: the solver to ask.
        clock: the time limit.
        effort: gathers what the solver does.
    """
    return _after_welfare(ties.narrowed, best, best.book.bounds, solver, clock, effort)


def _after_welfare(
    last_stage: Callable[[Stages], T], best: Incumbent, bounds: Bounds, solver: Solver, clock: Clock, effort: Effort
) -> T:
    """Prove the least violation cost and the greatest welfare, and then give the result of a last stage."""
    floors_before = best.least_violation_cost, best.least_net_cost

    def attempt(number: int) -> T:
        while True:
            stages = Stages(best, bounds, solver, clock, effort, number)
            try:
                with clock.phase("solve"):
                    stages.least_violation()
                    stages.most_welfare()
            except ClearingError:
                best.least_violation_cost, best.least_net_cost = floors_before
                raise
            proven = best.book.rank(best.cleared)
            best.proven_at = clock.elapsed()
            with clock.phase("ties"):
                answer = last_stage(stages)
            # The later solves are a second opinion. If one beat the proof, that proof was the solver's mistake.
            rank = best.book.rank(best.cleared)
            if (rank.violation_cost, rank.net_cost) >= (proven.violation_cost, proven.net_cost - TOLERANCE):
                return answer
            best.least_violation_cost = Fraction(0)
            best.least_net_cost = None
            best.proven_at = None

    for number in range(ATTEMPTS - 1):
        with suppress(ClearingError):
            return attempt(number)
    return attempt(ATTEMPTS - 1)
