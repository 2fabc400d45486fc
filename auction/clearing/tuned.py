"""The default route: the search, and the MILP beside it once the search has taken long.

The solver has a process of its own, so neither waits for the other. If the MILP proves the welfare first, the search
starts again on the few pairs that it leaves open. Either way the search has the last word in exact arithmetic, so a
proven result does not depend on which was quicker.
"""

from __future__ import annotations

from contextlib import suppress
from threading import Event, Thread

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp import process
from auction.clearing.milp.solver import Effort, Solver
from auction.clearing.rules.book import Book, Bounds
from auction.clearing.search import tuning
from auction.clearing.search.branch_and_bound import Search
from auction.domain.problems import ClearingError, InputError


def core(best: Incumbent, solver: Solver, clock: Clock, effort: Effort) -> Bounds:
    """Bounds that hold the best outcome. Where none is open, the incumbent is the best, ties included."""
    turn = clock.part()
    milp = _Milp(best.book, solver, turn, effort)
    try:
        milp.start()
        return Search(best, turn, best.book.bounds).core()
    except OutOfTime:
        milp.join(2 * process.GRACE)
        if milp.best:
            best.merge(milp.best)
        if milp.narrowed is None:
            raise
    finally:
        milp.cancel()
    return Search(best, clock, milp.narrowed).core()


class _Milp(Thread):
    """The direct formulation, as far as the ties."""

    def __init__(self, book: Book, solver: Solver, turn: Clock, effort: Effort) -> None:
        super().__init__(daemon=True)
        self._book, self._solver, self._turn, self._effort = book, solver, turn, effort
        self._clock, self._cancelled = turn.part(quiet=True), Event()
        self.best: Incumbent | None = None
        self.narrowed: Bounds | None = None

    def run(self) -> None:
        head_start = tuning.HEAD_START + tuning.HEAD_START_PER_PAIR * len(self._book.pairs)
        with suppress(OutOfTime, ClearingError, InputError):  # the search goes on alone
            if self._cancelled.wait(min(head_start, self._clock.left() * tuning.HEAD_START_SHARE)):
                return
            process.warm(self._solver.verbose)
            from auction.clearing.milp import route

            self.best = Incumbent(self._book)
            self.narrowed = route.narrow(self.best, self._solver, self._clock, self._effort)
            self._turn.stop()

    def cancel(self) -> None:
        self._cancelled.set()
        self._clock.stop()
        self.join(process.GRACE)
