"""The default route: the search, and the MILP beside it once the search has taken long.

The solver has a process of its own, so neither waits for the other. If the MILP proves the welfare first, the search
starts again on the few pairs that it leaves open. Either way the search has the last word in exact arithmetic, so a
proven result does not depend on which was quicker.
"""

from __future__ import annotations

from contextlib import suppress
from threading import Thread

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp import process
from auction.clearing.milp.solver import Effort, Solver
from auction.clearing.rules.book import Book, Bounds
from auction.clearing.search import tuning
from auction.clearing.search.branch_and_bound import Search
from auction.domain.problems import ClearingError, InputError


def settle(best: Incumbent, solver: Solver, clock: Clock, effort: Effort) -> None:
    """Improve an incumbent until it is the best outcome, ties included. Raises `OutOfTime` or `ClearingError`.

    Args:
        best: the incumbent, changed in place.
        solver: for the MILP.
        clock: has the time limit.
        effort: where the MILP's size and work are counted.
    """
    clock.tell("reducing")
    search_clock = clock.part()  # the MILP stops it, on proving the welfare first
    milp = _Milp(best.book, solver, search_clock, effort)
    try:
        with clock.phase("reduce"):
            bounds = _core(best, milp, search_clock, clock)
        if bounds.open():
            _settle_core(best, bounds, solver, clock, effort)
    except (OutOfTime, ClearingError):
        if milp.best:  # how far it got depends on the clock, so it has a say only in a result that is unproven
            best.merge(milp.best)
        raise


def _settle_core(best: Incumbent, bounds: Bounds, solver: Solver, clock: Clock, effort: Effort) -> None:
    """Give the MILP what the search left open. If the solver fails, the search tries again with more patience."""
    try:
        direct(best, bounds, solver, clock, effort)
    except ClearingError:
        with clock.phase("reduce"):
            if Search(best, clock, bounds, patient=True).core().open():
                raise


def direct(best: Incumbent, bounds: Bounds, solver: Solver, clock: Clock, effort: Effort) -> None:
    """Improve an incumbent by the MILP alone.

    Args:
        best: the incumbent, changed in place.
        bounds: known to hold the best outcome.
        solver: for the MILP.
        clock: has the time limit.
        effort: where the MILP's size and work are counted.
    """
    clock.left()
    with clock.phase("build"):
        process.warm(solver.verbose)
        # Pyomo takes longer to load than most auctions take to clear, so it waits until here.
        from auction.clearing.milp import route
    route.settle(best, bounds, solver, clock, effort)


def _core(best: Incumbent, milp: _Milp, search_clock: Clock, clock: Clock) -> Bounds:
    """Bounds that hold the best outcome. Where none is open, the incumbent is the best."""
    head_start = tuning.HEAD_START + tuning.HEAD_START_PER_PAIR * len(best.book.pairs)
    search_clock.after(min(head_start, clock.left() * tuning.HEAD_START_SHARE), milp.start)
    try:
        return Search(best, search_clock, best.book.bounds).core()
    except OutOfTime:
        milp.wait(2 * process.GRACE)
        if milp.best is None or milp.narrowed is None:
            raise
    finally:
        milp.cancel()
    best.merge(milp.best)
    return Search(best, clock, milp.narrowed).core()


class _Milp:
    """The direct formulation, as far as the ties, in a thread that mostly waits for the solver."""

    def __init__(self, book: Book, solver: Solver, search_clock: Clock, effort: Effort) -> None:
        self._book = book
        self._solver = solver
        self._search_clock = search_clock
        self._effort = effort
        self._clock = search_clock.part(quiet=True)
        self._thread: Thread | None = None
        self.best: Incumbent | None = None
        self.narrowed: Bounds | None = None  # what is left open, once it has proven the welfare

    def start(self) -> None:
        """Start the thread. The search waits while Pyomo loads: beside a busy thread, that takes ten times as long."""
        if self._clock.overdue() >= 0:
            return
        with suppress(ClearingError):  # the search goes on alone
            process.warm(self._solver.verbose)
            from auction.clearing.milp import route

            best = Incumbent(self._book)
            self.best = best

            def run() -> None:
                with suppress(OutOfTime, ClearingError, InputError):
                    self.narrowed = route.narrow(best, self._solver, self._clock, self._effort)
                    self._search_clock.stop()

            self._thread = Thread(target=run, daemon=True)
            self._thread.start()

    def wait(self, seconds: float) -> None:
        if self._thread and self._thread.is_alive():
            self._thread.join(seconds)

    def cancel(self) -> None:
        self._clock.stop()
        self.wait(process.GRACE)
