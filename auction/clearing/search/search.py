"""Settle as much of an auction as bounds and dynamic programs can, and leave a core of open pairs for the MILP."""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.book import Bounds
from auction.clearing.search import crowds, fixing
from auction.clearing.search.allowance import Allowance, TooHard
from auction.clearing.search.gates import Branch, split_on_ground, split_on_pair
from auction.clearing.search.lumps import Lumps, SplitOn, indispensable

# The work that the search may do before the MILP takes what is left. It decides the route, and never the result.
STEPS, STEPS_PER_PAIR = 500_000, 2000
CROWDED = 10  # times that, where the MILP would stall
MOST_BRANCHES = 200  # the gates of many areas multiply in a search, where a solver's cuts deal with each apart
MOST_LUMP_SPLITS = 16  # on the way to any one branch


class Core(NamedTuple):
    bounds: Bounds
    settled: bool  # the incumbent is the best outcome, ties included. Otherwise the best lies within the bounds


class Node(NamedTuple):
    floor: int  # no outcome of the branch scores lower
    order: int
    branch: Branch
    relaxation: Relaxation
    lump_splits: int


class Search:
    """Best-first branch and bound over the states of the gates, and of the largest lumps at a margin."""

    def __init__(self, best: Incumbent, clock: Clock) -> None:
        self.best, self.book, self.clock = best, best.book, clock
        self._queue: list[Node] = []
        self._order = count()
        self._home = self._push(Branch(self.book.bounds), None, 0)  # the relaxation that led to the incumbent
        crowded = crowds.loosened(self.book, self.book.bounds) != self.book.flexible
        steps = (STEPS + STEPS_PER_PAIR * len(self.book.pairs)) * (CROWDED if crowded else 1)
        self.allowance = Allowance(int(steps), clock)
        self.lumps = Lumps(best, self.allowance)

    def core(self) -> Core:
        queue, best, visits = self._queue, self.best, count()
        best.raise_floor(self._home.score)
        while queue and queue[0].floor <= best.score:
            node = heappop(queue)
            try:
                self.allowance.spend(200 + 3 * len(self.book.pairs))
                if next(visits) > MOST_BRANCHES and not crowds.at_a_margin(node.relaxation):
                    raise TooHard
                self._visit(node)
            except TooHard:
                best.raise_floor(node.floor)
                return self._unsettled([node, *queue])
            except OutOfTime:
                best.raise_floor(node.floor)
                self._round(node)
                raise
        best.raise_floor(best.score)
        return Core(fixing.around_margin(self._home, best.cleared, best.score), settled=True)

    def _push(self, branch: Branch, floor: int | None, lump_splits: int) -> Relaxation:
        relaxation = self.best.merit_order.relax(branch.bounds, branch.caps(self.book))
        floor = relaxation.score if floor is None else max(floor, relaxation.score)
        if floor <= self.best.score:
            heappush(self._queue, Node(floor, -next(self._order), branch, relaxation, lump_splits))
        return relaxation

    def _visit(self, node: Node) -> None:
        """Find the best outcome of a branch, gates aside. If it jumps a gate, split the branch there."""
        book, best, (floor, _, branch, relaxation, lump_splits) = self.book, self.best, node
        if not best.is_beaten_by(relaxation.score, relaxation.cleared):
            return
        in_turn = book.first_out_of_turn(relaxation.cleared) is None
        if (needed := indispensable(relaxation)) is not None:
            parts: list[Branch] | None = split_on_pair(book, branch, needed, 0)
        else:
            parts = split_on_ground(book, branch, relaxation.cleared) if in_turn else None
        if parts is None:
            cleared = self.lumps.best_outcome(relaxation, may_split=lump_splits < MOST_LUMP_SPLITS)
            if isinstance(cleared, SplitOn):
                parts, lump_splits = split_on_pair(book, branch, cleared.pair, 0), lump_splits + 1
            elif cleared is not None:
                floor = max(floor, best.merit_order.score.of(cleared, relaxation.caps))
                if best.is_beaten_by(floor, cleared):
                    parts = split_on_ground(book, branch, cleared)
                    if parts is None and best.offer(cleared):
                        self._home = relaxation
        for part in parts or ():
            self._push(part, floor, lump_splits)

    def _round(self, node: Node) -> None:
        """Offer a good lawful outcome near a branch's relaxation, with no proof."""
        for cleared in fixing.rounded(node.relaxation):
            self.best.offer(fixing.made_lawful(self.book, cleared))

    def _unsettled(self, nodes: list[Node]) -> Core:
        """The narrowest bounds that hold the incumbent and all that might still match it."""
        best = self.best
        for node in nodes[:20]:
            self._round(node)
        low, high = best.cleared, best.cleared
        for node in nodes:
            self.clock.left()
            if node.floor <= best.score and not (bounds := fixing.within_gap(node.relaxation, best.score)).is_empty():
                low, high = list(map(min, low, bounds.low)), list(map(max, high, bounds.high))
        return Core(Bounds(low, high), settled=False)
