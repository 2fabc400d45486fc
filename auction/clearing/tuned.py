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
    """Improve an incumbent until it is the best outcome, ties included. Raises `OutOfTime` or `ClearingError`."""
    clock.tell("reducing")
    turn = clock.part()
    milp = _Milp(best.book, solver, turn, effort)
    try:
        with clock.phase("reduce"):
            bounds = _core(best, milp, turn, clock)
        try:
            if bounds.open():
                direct(best, bounds, solver, clock, effort)
        except ClearingError:
            with clock.phase("reduce"):
                if Search(best, clock, bounds, patient=True).core().open():
                    raise
    except (OutOfTime, ClearingError):
        if milp.best:  # how far it got depends on the clock, so it has a say only in a result that is unproven
            best.merge(milp.best)
        raise


def direct(best: Incumbent, bounds: Bounds, solver: Solver, clock: Clock, effort: Effort) -> None:
    """The MILP alone. Pyomo takes longer to load than most auctions take to clear, so it waits until here."""
    clock.left()
    with clock.phase("build"):
        process.warm(solver.verbose)
        from auction.clearing.milp import route
    route.settle(best, bounds, solver, clock, effort)


def _core(best: Incumbent, milp: _Milp, turn: Clock, clock: Clock) -> Bounds:
    """Bounds that hold the best outcome. Where none is open, the incumbent is the best."""
    head_start = tuning.HEAD_START + tuning.HEAD_START_PER_PAIR * len(best.book.pairs)
    turn.after(min(head_start, clock.left() * tuning.HEAD_START_SHARE), milp.start)
    try:
        return Search(best, turn, best.book.bounds).core()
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

    def __init__(self, book: Book, solver: Solver, turn: Clock, effort: Effort) -> None:
        self._book, self._solver, self._turn, self._effort = book, solver, turn, effort
        self._clock = turn.part(quiet=True)
        self._thread: Thread | None = None
        self.best: Incumbent | None = None
        self.narrowed: Bounds | None = None

    def start(self) -> None:
        """The search waits while Pyomo loads. Beside a busy thread, an import takes ten times as long."""
        if self._clock.overdue() >= 0:
            return
        with suppress(ClearingError):  # the search goes on alone
            process.warm(self._solver.verbose)
            from auction.clearing.milp import route

            best = self.best = Incumbent(self._book)

            def run() -> None:
                with suppress(OutOfTime, ClearingError, InputError):
                    self.narrowed = route.narrow(best, self._solver, self._clock, self._effort)
                    self._turn.stop()

            self._thread = Thread(target=run, daemon=True)
            self._thread.start()

    def wait(self, seconds: float) -> None:
        if self._thread and self._thread.is_alive():
            self._thread.join(seconds)

    def cancel(self) -> None:
        self._clock.stop()
        self.wait(process.GRACE)
