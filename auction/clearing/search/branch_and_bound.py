"""Settle as much of an auction as bounds and dynamic programs can, and leave a core of open pairs for the MILP."""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count
from sys import maxsize
from typing import NamedTuple

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.absolute import RULES
from auction.clearing.rules.book import Book, Bounds
from auction.clearing.search import fixing, tuning
from auction.clearing.search.branching import Branch, split_on_ground, split_on_pair
from auction.clearing.search.inflexible_pairs import InflexiblePairs, SplitOn, indispensable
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


class Search:
    """Best-first branch and bound over the states of the gates, and of the largest inflexible pairs at a margin."""

    def __init__(self, best: Incumbent, clock: Clock, bounds: Bounds, patient: bool = False) -> None:
        """`bounds` hold the best outcome. A `patient` search has no solver to leave anything to."""
        self.best, self.book, self.clock = best, best.book, clock
        self._queue: list[Node] = []
        self._order = count()
        self._push(Branch(bounds), None, 0)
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
                self._visit(node)
            except TooHard:
                best.raise_floor(node.floor)
                return self._unsettled([node, *queue])
            except OutOfTime:
                best.raise_floor(node.floor)
                self._round(node)
                raise
        best.raise_floor(best.score)
        return Bounds(best.cleared, best.cleared)

    def _push(self, branch: Branch, floor: int | None, pair_splits: int) -> None:
        relaxation = self.best.merit_order.relax(branch.bounds, branch.caps(self.book))
        floor = relaxation.score if floor is None else max(floor, relaxation.score)
        if floor <= self.best.score:
            heappush(self._queue, Node(floor, -next(self._order), branch, relaxation, pair_splits))

    def _visit(self, node: Node) -> None:
        """Find the best outcome of a branch, gates aside. If it jumps a gate, split the branch there."""
        book, best, (floor, _, branch, relaxation, pair_splits) = self.book, self.best, node
        if not best.is_beaten_by(relaxation.score, relaxation.cleared):
            return
        in_turn = book.first_out_of_turn(relaxation.cleared) is None
        if (needed := indispensable(relaxation)) is not None:
            parts: list[Branch] | None = split_on_pair(book, branch, needed, 0)
        else:
            parts = split_on_ground(book, branch, relaxation.cleared) if in_turn else None
        if parts is None:
            cleared = self.inflexible.best_outcome(relaxation, may_split=pair_splits < tuning.MOST_PAIR_SPLITS)
            if isinstance(cleared, SplitOn):
                parts, pair_splits = split_on_pair(book, branch, cleared.pair, 0), pair_splits + 1
            elif cleared is not None:
                floor = max(floor, best.merit_order.score.of(cleared, relaxation.caps))
                if best.is_beaten_by(floor, cleared):
                    parts = split_on_ground(book, branch, cleared)
                    if parts is None:
                        best.offer(cleared)
        for part in parts or ():
            self._push(part, floor, pair_splits)

    def _round(self, node: Node) -> None:
        """Offer a good lawful outcome near a branch's relaxation, with no proof."""
        for cleared in fixing.rounded(node.relaxation):
            self.best.offer(fixing.made_lawful(self.book, cleared))

    def _unsettled(self, nodes: list[Node]) -> Bounds:
        """The narrowest bounds that hold the incumbent and all that might still match it."""
        best = self.best
        for node in nodes[:20]:
            self._round(node)
        low, high = best.cleared, best.cleared
        for node in nodes:
            self.clock.left()
            if node.floor <= best.score and not (bounds := fixing.within_gap(node.relaxation, best.score)).is_empty():
                low, high = list(map(min, low, bounds.low)), list(map(max, high, bounds.high))
        return Bounds(low, high)
