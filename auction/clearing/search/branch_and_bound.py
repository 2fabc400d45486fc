"""Settle as much of an auction as bounds and dynamic programs can, and leave a core of open pairs for the MILP."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from math import inf
from sys import maxsize
from typing import NamedTuple

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.absolute import RULES
from auction.clearing.rules.book import Book, Bounds, Cleared
from auction.clearing.search import fixing, tuning
from auction.clearing.search.branching import Branch, Conflict, conflicts, merit, split_on_ground, split_on_pair
from auction.clearing.search.inflexible_pairs import InflexiblePairs, SplitOn, indispensable
from auction.clearing.search.program import Solved
from auction.clearing.search.work_budget import TooHard, WorkBudget

SUPPORTED = frozenset({"quantity", "inflexible", "offer-order", "clearance-ratio", "barred", "ground"})


def supports(book: Book) -> bool:
    """Whether the search knows every absolute rule that binds in this auction."""
    return all(rule.name in SUPPORTED or not rule.binds(book) for rule in RULES)


class Node(NamedTuple):
    """A branch that waits to be searched. The queue gives the lowest floor first, and among equals the lowest order."""

    floor: int  # no outcome of the branch scores lower
    order: int
    branch: Branch
    relaxation: Relaxation
    pair_splits: int  # on the way to it
    settle: Callable[[], list[int]] | None = None  # once the branch's least score is known, and only its tie is not


class Search:
    """Best-first branch and bound over the states of the gates, and of the largest inflexible pairs at a margin.

    Args:
        best: the incumbent, which the search improves.
        clock: the time limit.
        bounds: they hold the best outcome.
        patient: whether to go on however long it takes, since there is no solver to leave anything to.
    """

    def __init__(self, best: Incumbent, clock: Clock, bounds: Bounds, patient: bool = False) -> None:
        self.best = best
        self.book = best.book
        self.clock = clock
        relaxation = best.merit_order.relax(bounds, {})
        self._queue = [
            Node(floor=relaxation.score, order=0, branch=Branch(bounds), relaxation=relaxation, pair_splits=0)
        ]
        self._order = count(1)
        self._merits: dict[Conflict, float] = {}
        steps = tuning.STEPS + tuning.STEPS_PER_PAIR * len(self.book.pairs)
        self.work = WorkBudget(maxsize if patient else steps, clock)
        self.inflexible = InflexiblePairs(best, self.work)

    def core(self) -> Bounds:
        """Bounds that hold the best outcome. Where none is open, the incumbent is the best, ties included."""
        queue = self._queue
        best = self.best
        while queue and queue[0].floor <= best.score:
            node = heappop(queue)
            try:
                self.work.spend(200 + 3 * len(self.book.pairs))
                for part in self._visit(node):
                    if part.floor <= best.score:
                        heappush(queue, part)
            except TooHard:
                best.raise_floor(node.floor)
                return self._unsettled([node, *queue])
            except OutOfTime:
                best.raise_floor(node.floor)
                self._round(node)
                raise
        best.raise_floor(best.score)
        return Bounds(best.cleared, best.cleared)

    def _parts(self, node: Node, branches: list[Branch]) -> list[Node]:
        """A node for each branch that a node was split into."""
        parts = []
        for branch in branches:
            relaxation = self.best.merit_order.relax(branch.bounds, branch.caps(self.book), node.relaxation)
            floor = max(node.floor, relaxation.score)
            order = -next(self._order)  # among equal floors, the newest goes first
            parts.append(
                Node(floor=floor, order=order, branch=branch, relaxation=relaxation, pair_splits=node.pair_splits)
            )
        return parts

    def _visit(self, node: Node) -> list[Node]:
        """Find the best outcome of a branch, gates aside, or else split it. Gives what is left to search."""
        book = self.book
        best = self.best
        relaxation = node.relaxation
        if not best.is_beaten_by(relaxation.score, relaxation.cleared):
            return []
        if node.settle:
            return self._judge(node, Solved(node.settle()))

        needed = indispensable(relaxation)
        if needed is not None:
            return self._parts(node, split_on_pair(book, node.branch, needed, 0))
        if book.first_out_of_turn(relaxation.cleared) is None:
            parts = self._split(node, relaxation.cleared)
            if parts is not None:
                return parts

        answer = self.inflexible.best_outcome(relaxation, may_split=node.pair_splits < tuning.MOST_PAIR_SPLITS)
        if isinstance(answer, SplitOn):
            deeper = node._replace(pair_splits=node.pair_splits + 1)
            return self._parts(deeper, split_on_pair(book, node.branch, answer.pair, 0))
        if answer is None:
            return []
        score = best.merit_order.score.of(answer.cleared, relaxation.caps)
        return self._judge(node._replace(floor=max(node.floor, score)), answer)

    def _judge(self, node: Node, solved: Solved) -> list[Node]:
        """Keep a branch's best outcome, or else split the branch where that jumps a gate."""
        if node.floor > self.best.score:
            return []
        if solved.settle is None and not self.best.is_beaten_by(node.floor, solved.cleared):
            return []
        parts = self._split(node, solved.cleared)
        if parts is not None:
            return parts

        self.best.offer(solved.cleared)
        if solved.settle is None:
            return []
        # A tie waits its turn, since another branch may yet score lower.
        return [node._replace(order=next(self._order), settle=solved.settle)]

    def _split(self, node: Node, cleared: Cleared) -> list[Node] | None:
        """Split where the bounds rise most. None if every pair has a ground.

        This is pseudo-cost branching: a conflict is tried when it is new, or when it last did better than the others.
        """
        pair_of = conflicts(self.book, node.branch, cleared)
        if not pair_of:
            return None
        tried: dict[Conflict, list[Node]] = {}
        while True:
            conflict = max(pair_of, key=lambda conflict: self._merits.get(conflict, inf))
            if conflict in tried:
                return tried[conflict]
            parts = self._parts(node, split_on_ground(self.book, node.branch, cleared, pair_of[conflict]))
            self._merits[conflict] = merit(node.relaxation, [part.relaxation.score for part in parts])
            if len(parts) < 2:
                return parts
            tried[conflict] = parts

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
