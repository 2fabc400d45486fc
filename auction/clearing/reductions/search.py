"""Settle as much of an auction as bounds and dynamic programs can, and leave a core of open pairs for the MILP."""

from __future__ import annotations

from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from auction.clearing.book import Bounds
from auction.clearing.clock import Clock
from auction.clearing.incumbent import Incumbent
from auction.clearing.merit_order import Relaxation
from auction.clearing.reductions import crowds, fixing, knapsack, zones
from auction.clearing.reductions.allowance import Allowance, TooHard
from auction.clearing.reductions.gates import Branch, split_on_ground, split_on_pair
from auction.clearing.reductions.subset_sums import NoSubset
from auction.clearing.reductions.tie_weights import TieWeights

# Steps of work. They decide the route to a result, and never the result.
QUICK_STEPS = 30_000  # for one dynamic program, before another way is tried
LONG_STEPS = 1_500_000  # for one when there is no other way
ALL_STEPS = 12_000_000  # for the whole search, before the MILP takes what is left


class Core(NamedTuple):
    bounds: Bounds
    settled: bool  # the incumbent is the best outcome, ties included. Otherwise the best lies within the bounds


class Node(NamedTuple):
    floor: int  # no outcome of the branch scores lower
    order: int
    branch: Branch
    relaxation: Relaxation


class Search:
    """Best-first branch and bound over the states of the gates."""

    def __init__(self, best: Incumbent, clock: Clock) -> None:
        self.best, self.book, self.clock = best, best.book, clock
        self.weights = TieWeights(self.book)
        self.allowance = Allowance(ALL_STEPS + 100 * len(self.book.pairs), clock)
        self._queue: list[Node] = []
        self._order = count()
        self._home = self._push(Branch(self.book.bounds), None)  # the relaxation that led to the incumbent

    def core(self) -> Core:
        queue, best = self._queue, self.best
        while queue and queue[0].floor <= best.score:
            best.raise_floor(queue[0].floor)
            node = heappop(queue)
            try:
                self.allowance.spend(len(self.book.pairs))
                self._visit(node)
            except TooHard:
                return self._unsettled([node, *queue])
        best.raise_floor(best.score)
        return Core(fixing.around_margin(self._home, best.cleared, best.score), settled=True)

    def _push(self, branch: Branch, floor: int | None) -> Relaxation:
        relaxation = self.best.merit_order.relax(branch.bounds, branch.caps(self.book))
        floor = relaxation.score if floor is None else max(floor, relaxation.score)
        if floor <= self.best.score:
            heappush(self._queue, Node(floor, -next(self._order), branch, relaxation))
        return relaxation

    def _visit(self, node: Node) -> None:
        """Find the best outcome of a branch, gates aside. If it jumps a gate, split the branch there."""
        book, relaxation = self.book, node.relaxation
        if not self.best.is_beaten_by(relaxation.score, relaxation.cleared):
            return
        parts = split_on_ground(book, node.branch, relaxation.cleared) if book.is_in_turn(relaxation.cleared) else None
        floor = node.floor
        if parts is None:
            cleared = self._best_outcome(node)
            if cleared is None:
                return
            floor = max(floor, self.best.merit_order.score.of(cleared, relaxation.caps))
            if not self.best.is_beaten_by(floor, cleared):
                return
            parts = split_on_ground(book, node.branch, cleared)
            if parts is None and (split := book.split_pairs(cleared)):
                parts = split_on_pair(book, node.branch, max(split, key=book.sizes.__getitem__), 0)
            if parts is None:
                self._offer(cleared, relaxation)
        for part in parts or ():
            self._push(part, floor)

    def _offer(self, cleared: list[int], relaxation: Relaxation) -> None:
        if self.best.offer(cleared):
            self._home = relaxation

    def _best_outcome(self, node: Node) -> list[int] | None:
        """None if nothing can match the incumbent. An answer with a split pair is only a bound."""
        relaxation = node.relaxation
        with suppress(TooHard):
            return self._solve(relaxation, self.book.flexible, self.weights, QUICK_STEPS)
        with suppress(TooHard):
            return self._by_crowds(node)
        return self._hard(relaxation)

    def _by_crowds(self, node: Node) -> list[int] | None:
        book, relaxation = self.book, node.relaxation
        loose = crowds.loosened(book, relaxation.bounds)

        def solve(other: Relaxation, weights: TieWeights) -> list[int] | None:
            return self._solve(other, loose, weights, LONG_STEPS)

        while loose != book.flexible:
            cleared = solve(relaxation, self.weights)
            if cleared is None or split_on_ground(book, node.branch, cleared) is not None:
                return cleared
            try:
                with self.allowance.part(LONG_STEPS) as allowance:
                    return crowds.made_whole(relaxation, cleared, solve, allowance)
            except NoSubset as stuck:
                lumps = [i for i in book.members.get(stuck.area or "", ()) if loose[i] and not book.flexible[i]]
                if not lumps:
                    raise
                for i in lumps:
                    loose[i] = False
        raise TooHard

    def _hard(self, relaxation: Relaxation) -> list[int] | None:
        ceiling = self.best.score
        for cleared in fixing.rounded(relaxation):
            self._offer(cleared, relaxation)
            ceiling = min(ceiling, self.best.merit_order.score.of(cleared, relaxation.caps))
        try:
            return knapsack.best_outcome(relaxation, fixing.within_gap(relaxation, ceiling), ceiling, self.clock)
        except TooHard:
            return self._solve(relaxation, self.book.flexible, self.weights, LONG_STEPS)

    def _solve(self, relaxation: Relaxation, flexible: list[bool], weights: TieWeights, steps: int) -> list[int] | None:
        book, cleared = self.book, relaxation.cleared
        if all(flexible[i] for i in book.split_pairs(cleared)) and book.is_in_turn(cleared):
            return cleared
        with self.allowance.part(steps) as allowance:
            return zones.best_outcome(relaxation, flexible, weights, self.best.score, allowance)

    def _unsettled(self, nodes: list[Node]) -> Core:
        """The narrowest bounds that hold the incumbent and all that might still match it."""
        best = self.best
        for node in nodes[:20]:
            for cleared in fixing.rounded(node.relaxation):
                best.offer(cleared)
        low, high = best.cleared, best.cleared
        for node in nodes:
            self.clock.left()
            if node.floor <= best.score and not (bounds := fixing.within_gap(node.relaxation, best.score)).is_empty():
                low, high = list(map(min, low, bounds.low)), list(map(max, high, bounds.high))
        return Core(Bounds(low, high), settled=False)
