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
    return all(rule.name in SUPPORTED or not rule.binds(book) for rule in RULES)


class Node(NamedTuple):
    floor: int  # no outcome of the branch scores lower
    order: int
    branch: Branch
    relaxation: Relaxation
    pair_splits: int
    settle: Callable[[], list[int]] | None = None  # once the branch's least score is known, and only its tie is not


class Search:
    """Best-first branch and bound over the states of the gates, and of the largest inflexible pairs at a margin."""

    def __init__(self, best: Incumbent, clock: Clock, bounds: Bounds, patient: bool = False) -> None:
        """`bounds` hold the best outcome. A `patient` search has no solver to leave anything to."""
        self.best, self.book, self.clock = best, best.book, clock
        relaxation = best.merit_order.relax(bounds, {})
        self._queue, self._order = [Node(relaxation.score, 0, Branch(bounds), relaxation, 0)], count(1)
        self._merits: dict[Conflict, float] = {}
        steps = tuning.STEPS + tuning.STEPS_PER_PAIR * len(self.book.pairs)
        self.work = WorkBudget(maxsize if patient else steps, clock)
        self.inflexible = InflexiblePairs(best, self.work)

    def core(self) -> Bounds:
        """Bounds that hold the best outcome. Where none is open, the incumbent is the best, ties included."""
        queue, best = self._queue, self.best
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
        parts = []
        for branch in branches:
            relaxation = self.best.merit_order.relax(branch.bounds, branch.caps(self.book), node.relaxation)
            floor = max(node.floor, relaxation.score)
            parts.append(Node(floor, -next(self._order), branch, relaxation, node.pair_splits))
        return parts

    def _visit(self, node: Node) -> list[Node]:
        """Find the best outcome of a branch, gates aside, or else split it. Gives what is left to search."""
        book, best, relaxation = self.book, self.best, node.relaxation
        if not best.is_beaten_by(relaxation.score, relaxation.cleared):
            return []
        if node.settle:
            return self._judge(node, Solved(node.settle()))
        if (needed := indispensable(relaxation)) is not None:
            return self._parts(node, split_on_pair(book, node.branch, needed, 0))
        in_turn = book.first_out_of_turn(relaxation.cleared) is None
        if in_turn and (parts := self._split(node, relaxation.cleared)) is not None:
            return parts
        found = self.inflexible.best_outcome(relaxation, may_split=node.pair_splits < tuning.MOST_PAIR_SPLITS)
        if isinstance(found, SplitOn):
            deeper = node._replace(pair_splits=node.pair_splits + 1)
            return self._parts(deeper, split_on_pair(book, node.branch, found.pair, 0))
        if found is None:
            return []
        score = best.merit_order.score.of(found.cleared, relaxation.caps)
        return self._judge(node._replace(floor=max(node.floor, score)), found)

    def _judge(self, node: Node, found: Solved) -> list[Node]:
        """Keep a branch's best outcome, or else split the branch where that jumps a gate."""
        cleared, settle = found
        if node.floor > self.best.score or not (settle or self.best.is_beaten_by(node.floor, cleared)):
            return []
        if (parts := self._split(node, cleared)) is not None:
            return parts
        self.best.offer(cleared)
        # A tie waits its turn, since another branch may yet score lower.
        return [node._replace(order=next(self._order), settle=settle)] if settle else []

    def _split(self, node: Node, cleared: Cleared) -> list[Node] | None:
        """Split where the bounds rise most. None if every pair has a ground.

        This is pseudo-cost branching: a conflict is tried when it is new, or when it last did better than the others.
        """
        if not (found := conflicts(self.book, node.branch, cleared)):
            return None
        tried: dict[Conflict, list[Node]] = {}
        while (conflict := max(found, key=lambda conflict: self._merits.get(conflict, inf))) not in tried:
            tried[conflict] = self._parts(node, split_on_ground(self.book, node.branch, cleared, found[conflict]))
            self._merits[conflict] = merit(node.relaxation, [part.relaxation.score for part in tried[conflict]])
            if len(tried[conflict]) < 2:
                break
        return tried[conflict]

    def _round(self, node: Node) -> None:
        """Offer a good lawful outcome near a branch's relaxation, with no proof."""
        for cleared in fixing.rounded(node.relaxation):
            self.best.offer(fixing.made_lawful(self.book, cleared))

    def _unsettled(self, nodes: list[Node]) -> Bounds:
        """The narrowest bounds that hold the incumbent and all that might still match it."""
        best = self.best
        for node in nodes[: tuning.MOST_ROUNDED]:
            self._round(node)
        low, high = best.cleared, best.cleared
        for node in nodes:
            self.clock.left()
            if node.floor <= best.score and not (bounds := fixing.within_gap(node.relaxation, best.score)).is_empty():
                low, high = list(map(min, low, bounds.low)), list(map(max, high, bounds.high))
        return Bounds(low, high)
