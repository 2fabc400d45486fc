"""Settle as much of an auction as bounds and dynamic programs can, and leave a core of open pairs for the MILP."""

from __future__ import annotations

from sys import maxsize

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.rules.absolute import RULES
from auction.clearing.rules.book import Book, Bounds
from auction.clearing.search import fixing, tuning
from auction.clearing.search.branching import first_branch
from auction.clearing.search.program import Solved
from auction.clearing.search.tree import AreaTrees, Node, Tree
from auction.clearing.search.work_budget import TooHard, WorkBudget

SUPPORTED = frozenset({"quantity", "inflexible", "offer-order", "clearance-ratio", "barred", "ground"})


def supports(book: Book) -> bool:
    """Whether the search knows every absolute rule that binds in this auction."""
    return all(rule.name in SUPPORTED or not rule.binds(book) for rule in RULES)


class Search(Tree):
    """The tree of the whole auction, which keeps the best outcome and settles its ties.

    Args:
        best: the incumbent, which the search improves.
        clock: the time limit.
        bounds: they hold the best outcome.
        patient: whether to go on however long it takes, since there is no solver to leave anything to.
    """

    def __init__(self, best: Incumbent, clock: Clock, bounds: Bounds, patient: bool = False) -> None:
        self.best = best
        self.clock = clock
        steps = tuning.STEPS + tuning.STEPS_PER_PAIR * len(best.book.pairs)
        shared = AreaTrees(best.merit_order, WorkBudget(maxsize if patient else steps, clock))
        super().__init__(best.merit_order, first_branch(best.book, bounds), shared)

    def core(self) -> Bounds:
        """Bounds that hold the best outcome. Where none is open, the incumbent is the best, ties included."""
        queue = self.queue
        best = self.best
        while queue and queue[0].floor <= best.score:
            try:
                self.step(best.score)
            except TooHard:
                best.raise_floor(queue[0].floor)
                return self._unsettled(queue)
            except OutOfTime:
                best.raise_floor(queue[0].floor)
                self._round(queue[0])
                raise
        best.raise_floor(best.score)
        return Bounds(best.cleared, best.cleared)

    def limit(self) -> int:
        return self.best.score

    def may_win(self, score: int, cleared: list[int]) -> bool:
        return self.best.is_beaten_by(score, cleared)

    def accept(self, solved: Solved) -> bool:
        self.best.offer(solved.cleared)
        return solved.settle is not None

    def finish(self, node: Node, solved: Solved) -> list[Node]:
        assert solved.settle is not None
        return self.judge(node, Solved(solved.settle()))

    def _round(self, node: Node) -> None:
        """Offer a good lawful outcome near a branch's relaxation, with no proof."""
        for cleared in fixing.rounded(node.relaxation):
            self.best.offer(fixing.made_lawful(self.book, cleared))

    def _unsettled(self, nodes: list[Node]) -> Bounds:
        """The narrowest bounds that hold the incumbent and all that might still match it."""
        best = self.best
        for node in nodes[: tuning.MOST_ROUNDED]:
            self._round(node)
        low = best.cleared
        high = best.cleared
        for node in nodes:
            self.clock.left()
            if node.floor > best.score:
                continue
            bounds = fixing.within_gap(node.relaxation, best.score)
            if not bounds.is_empty():
                low = list(map(min, low, bounds.low))
                high = list(map(max, high, bounds.high))
        return Bounds(low, high)
