"""Clear an auction: reduce, solve, settle ties, audit, and explain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from fractions import Fraction
from platform import python_version
from typing import Literal, TypeAlias, get_args

from pyomo.version import version as pyomo_version

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp import ties
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.solver import Solver
from auction.clearing.milp.stages import Effort, Stages
from auction.clearing.outcome import audited
from auction.clearing.rules.book import Book
from auction.clearing.search import branch_and_bound
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.result import TOLERANCE, Result
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION

Formulation: TypeAlias = Literal["tuned", "direct"]

FORMULATIONS: tuple[Formulation, ...] = get_args(Formulation)


def formulation_named(name: str) -> Formulation:
    if name not in FORMULATIONS:
        raise InputError(Problem(f"unknown formulation '{name}'", suggest(name, FORMULATIONS)))
    return name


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
    unproven = None
    try:
        prove(best, formulation, solver, clock, effort)
    except OutOfTime:
        unproven = best.gaps()
    with clock.phase("audit"):
        result = audited(best.book, best.cleared, unproven)
    versions = {"sem-auction": VERSION, "python": python_version(), "pyomo": pyomo_version}
    result.run.update(
        formulation=formulation,
        versions={**versions, solver.name: solver.version()},
        seconds={**clock.seconds, "total": clock.elapsed()},
        model=asdict(effort),
    )
    return result


def prove(best: Incumbent, formulation: Formulation, solver: Solver, clock: Clock, effort: Effort) -> None:
    """Improve an incumbent until it is the best outcome. Raises `OutOfTime`."""
    bounds = best.book.bounds
    if formulation == "tuned" and branch_and_bound.supports(best.book):
        clock.tell("reducing")
        with clock.phase("reduce"):
            bounds = branch_and_bound.Search(best, clock).core()
    if not bounds.open():
        return
    while True:
        stages = Stages(best, bounds, solver, clock, effort)
        with clock.phase("solve"):
            stages.least_violation()
            stages.most_welfare()
        proven = best.book.rank(best.cleared)
        with clock.phase("ties"):
            ties.settle(stages)
        # The solves for ties are a second opinion. If one beat the proof, that proof was the solver's mistake.
        if best.book.rank(best.cleared)[:2] >= (proven.violation_cost, proven.net_cost - TOLERANCE):
            return
        best.least_violation_cost, best.least_net_cost = Fraction(0), None
