"""Clear an auction: search, solve, settle ties, audit, and explain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from platform import python_version
from typing import Literal, NamedTuple, TypeAlias, get_args

from auction.clearing import tuned
from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.solver import Effort, Solver, UnsoundAnswer, installed
from auction.clearing.outcome import audited, require_lawful
from auction.clearing.rules.book import Book
from auction.clearing.search import branch_and_bound
from auction.domain.money import Price
from auction.domain.problems import ClearingError, InputError, Problem, suggest
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION
from auction.garbage import seldom_collected

Formulation: TypeAlias = Literal["tuned", "direct"]

FORMULATIONS: tuple[Formulation, ...] = get_args(Formulation)


def formulation_named(name: str) -> Formulation:
    """The formulation of this name. Raises `InputError` if there is none."""
    if name not in FORMULATIONS:
        raise InputError(Problem(f"unknown formulation '{name}'", suggest(name, FORMULATIONS)))
    return name


@seldom_collected()
def clear(
    scenario: Scenario,
    *,
    time_limit: float | None = None,
    formulation: Formulation = "tuned",
    solver: Solver | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Result:
    """Clear an auction, and audit and explain its outcome.

    Args:
        scenario: the auction.
        time_limit: the seconds after which the best outcome so far is given.
        formulation: `tuned` for the search, or `direct` for the MILP alone.
        solver: for the MILP. By default, HiGHS.
        on_progress: called with a few words on what is being done.
    """
    clock = Clock(time_limit, on_progress)
    effort = Effort()
    solver = solver or Highs()
    with clock.phase("reduce"):
        best = Incumbent(Book(scenario))
    stop = prove(best, formulation, solver, clock, effort)

    fault = None
    if isinstance(stop, ClearingError):
        fault = {"message": str(stop), "unsound": isinstance(stop, UnsoundAnswer)}
    with clock.phase("audit"):
        gaps = best.gaps() if stop else None
        result = audited(best.book, best.cleared, gaps, failed=fault is not None)

    versions = {"sem-auction": VERSION, "python": python_version(), "pyomo": installed("pyomo")}
    result.run.update(
        formulation=formulation,
        versions={**versions, solver.name: solver.version()},
        seconds={**clock.seconds, "total": clock.elapsed()},
        proof_seconds=best.proven_at,
        model=asdict(effort),
        fault=fault,
    )
    return result


class BareOutcome(NamedTuple):
    """The kW of each pair, with no reasons, flags or totals."""

    book: Book
    cleared: list[int]
    proven: bool


def outcome(scenario: Scenario, time_limit: float | None = None, clearing_price: Price | None = None) -> BareOutcome:
    """The kW of each pair, audited but not explained, for a study that clears thousands of times.

    Args:
        scenario: the auction.
        time_limit: the seconds after which the best outcome so far is given.
        clearing_price: in place of its own, for a scenario that stands for a larger one.
    """
    clock = Clock(time_limit)
    best = Incumbent(Book(scenario, clearing_price))
    stop = prove(best, "tuned", Highs(), clock, Effort())
    require_lawful(best.book, best.cleared)
    return BareOutcome(best.book, best.cleared, proven=stop is None)


def prove(
    best: Incumbent, formulation: Formulation, solver: Solver, clock: Clock, effort: Effort
) -> OutOfTime | ClearingError | None:
    """Improve an incumbent until it is the best outcome. Gives what stopped that, if anything did.

    Args:
        best: the incumbent, changed in place.
        formulation: `tuned` uses the search, where that supports every rule that binds.
        solver: for the MILP.
        clock: has the time limit.
        effort: where the MILP's size and work are counted.
    """
    try:
        if formulation == "tuned" and branch_and_bound.supports(best.book):
            tuned.settle(best, solver, clock, effort)
        elif best.book.bounds.open():
            tuned.direct(best, best.book.bounds, solver, clock, effort)
    except (OutOfTime, ClearingError) as stop:
        return stop
    if not best.proven_at:
        best.proven_at = clock.elapsed()
    return None
