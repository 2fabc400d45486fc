"""Best-first branch and bound, for the whole auction or for one area of it.

One tree over many areas would be the product of their trees. So where an answer breaks F.8.4.4(f) in several sibling
areas, each gets a tree of its own, at the price around it (Lagrangian decomposition). Those trees list their leaves in
rising score, and the branch is split into combinations of one leaf from each, in the order of their sums.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from functools import partial
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from auction.clearing.merit_order import MeritOrder, Relaxation
from auction.clearing.search import sibling_areas, tuning
from auction.clearing.search.area_book import AreaBook
from auction.clearing.search.branching import (
    Branch,
    Conflict,
    conflicts,
    merit,
    split_on_ground,
    split_on_pair,
    with_forced,
)
from auction.clearing.search.inflexible_pairs import InflexiblePairs, SplitOn
from auction.clearing.search.probing import Forced, forced_pairs
from auction.clearing.search.program import Solved
from auction.clearing.search.work_budget import TooHard, WorkBudget


class Combination(NamedTuple):
    """One leaf of each of some areas' trees. It stands too for all that have later leaves in the trees not yet held."""

    trees: list[AreaTree]
    ranks: list[int]  # of each tree's leaf
    held: int  # how many of the first trees keep their leaf
    rest: int  # the least that all outside these areas adds to the score

    def floor(self) -> int | None:
        """No outcome that it stands for scores lower. None if it stands for none."""
        total = self.rest
        for tree, rank in zip(self.trees, self.ranks, strict=True):
            if rank < len(tree.leaves):
                total += tree.leaves[rank].floor
            elif tree.queue:
                total += tree.queue[0].floor
            else:
                return None
        return total

    def successors(self) -> list[Combination]:
        """Combinations that stand for each of the others once."""
        successors = []
        for k in range(self.held, len(self.trees)):
            ranks = self.ranks.copy()
            ranks[k] += 1
            successors.append(self._replace(ranks=ranks, held=k))
        return successors


class Node(NamedTuple):
    """A branch that waits to be searched. The queue gives the lowest floor first, and among equals the lowest order."""

    floor: int  # no outcome of the branch scores lower
    order: int
    branch: Branch
    relaxation: Relaxation
    pair_splits: int = 0  # on the way to it
    forces_singly: bool = False  # its forced pairs have been tried all at once
    is_joined: bool = False  # from areas' leaves. To take it apart again at once might make no progress
    resume: Callable[[Node, int], list[Node]] | None = None  # the rest of a visit, put off until its floor is lowest


class AreaTrees:
    """What all the trees of one search share."""

    def __init__(self, merit_order: MeritOrder, work: WorkBudget) -> None:
        self.merit_order = merit_order
        self.work = work
        self._books: dict[str, AreaBook] = {}
        self._trees: dict[Hashable, AreaTree] = {}

    def tree(self, name: str, price: int, branch: Branch) -> AreaTree:
        """An area's tree, which goes on from where it was if another branch has asked for the same.

        Args:
            name: the area's.
            price: what each of its kW is worth outside it.
            branch: in the area's own book.
        """
        key = (name, price, branch.key())
        if key not in self._trees:
            score = self.merit_order.score
            if name not in self._books:
                self._books[name] = AreaBook(score.book, name, self.merit_order.places)
            book = self._books[name]
            self._trees[key] = AreaTree(name, MeritOrder(score.at_price(book, price), book.priority), branch, self)
        return self._trees[key]


class Tree(ABC):
    """A queue of branches, and the ways to bound and split them.

    Args:
        merit_order: relaxes its branches.
        root: the first branch.
        shared: with the other trees of the search.
    """

    def __init__(self, merit_order: MeritOrder, root: Branch, shared: AreaTrees) -> None:
        self.merit_order = merit_order
        self.book = merit_order.score.book
        self.shared = shared
        self.inflexible = InflexiblePairs(merit_order, shared.work, is_whole=merit_order is shared.merit_order)
        relaxation = merit_order.relax(root.bounds, root.caps(self.book))
        self.queue = [Node(floor=relaxation.score, order=0, branch=root, relaxation=relaxation)]
        self._visits = 0
        self._order = count(1)
        self._merits: dict[Conflict, float] = {}

    @abstractmethod
    def limit(self) -> int:
        """The score above which no outcome will ever be of use."""

    @abstractmethod
    def may_win(self, score: int, cleared: list[int]) -> bool:
        """Whether a branch is still of use, if none of its outcomes is better than this one."""

    @abstractmethod
    def accept(self, solved: Solved) -> bool:
        """Take the lawful best outcome of a branch, and say whether the branch has yet to be finished."""

    @abstractmethod
    def finish(self, node: Node, solved: Solved) -> list[Node]:
        """End a branch whose outcome was accepted, now that no floor is lower. Gives what is left to search."""

    def step(self, ceiling: int) -> None:
        """Visit the lowest node, and look no higher than a ceiling. If that raises an error, the node stays."""
        parts = self._visit(self.queue[0], ceiling)
        heappop(self.queue)
        for part in parts:
            if part.floor <= self.limit():
                heappush(self.queue, part)

    def _visit(self, node: Node, ceiling: int) -> list[Node]:
        """Find the best outcome of a branch, gates aside, or else split it. Gives what is left to search."""
        book = self.book
        relaxation = node.relaxation
        if not self.may_win(relaxation.score, relaxation.cleared):
            return []
        if node.resume:
            return node.resume(node, ceiling)

        self.shared.work.spend(200 + 3 * len(book.pairs))
        self._visits += 1
        pair_of = {}
        if book.first_out_of_turn(relaxation.cleared) is None:
            pair_of = conflicts(book, node.branch, relaxation.cleared)
        parts = self._apart(node, relaxation.cleared, pair_of)
        if parts is not None:
            return parts
        forced = forced_pairs(relaxation)
        if forced:
            return self._split_on_forced(node, forced)
        if pair_of:
            parts = self._split(node, relaxation.cleared, pair_of)
            if self._is_worthwhile(node, parts):
                return parts

        answer = self.inflexible.best_outcome(relaxation, ceiling, node.pair_splits < tuning.MOST_PAIR_SPLITS)
        if isinstance(answer, SplitOn):
            deeper = node._replace(pair_splits=node.pair_splits + 1)
            return self._parts(deeper, split_on_pair(book, node.branch, answer.pair, 0))
        if answer is None:
            return [node._replace(floor=ceiling + 1)]
        return self.judge(node, answer)

    def judge(self, node: Node, solved: Solved) -> list[Node]:
        """Accept a branch's best outcome, or else split the branch where that jumps a gate."""
        score = self.merit_order.score.of(solved.cleared, node.relaxation.caps)
        if solved.settle is None and not self.may_win(score, solved.cleared):
            return []
        node = node._replace(floor=max(node.floor, score))
        pair_of = conflicts(self.book, node.branch, solved.cleared)
        if pair_of:
            parts = self._apart(node, solved.cleared, pair_of)
            return self._split(node, solved.cleared, pair_of) if parts is None else parts
        if self.accept(solved):  # it waits its turn, since another branch may yet score lower
            return [node._replace(order=next(self._order), resume=lambda node, _: self.finish(node, solved))]
        return []

    def _parts(self, node: Node, branches: list[Branch]) -> list[Node]:
        """A node for each branch that a node was split into."""
        parts = []
        for branch in branches:
            relaxation = self.merit_order.relax(branch.bounds, branch.caps(self.book), node.relaxation)
            floor = max(node.floor, relaxation.score)
            order = -next(self._order)  # among equal floors, the newest goes first
            part = Node(
                floor=floor,
                order=order,
                branch=branch,
                relaxation=relaxation,
                pair_splits=node.pair_splits,
                forces_singly=node.forces_singly,
            )
            parts.append(part)
        return parts

    def _split_on_forced(self, node: Node, forced: list[Forced]) -> list[Node]:
        """Decide all the forced pairs at once. The node itself waits, for the outcomes in which one goes the other way.

        If its turn comes, a greater violation lies elsewhere. Each subset of small pairs would then be a branch, so
        from there on only a pair that the relaxation splits is decided, and the rest are left to the dynamic program.
        """
        book = self.book
        if node.forces_singly:
            split = book.split_pairs(node.relaxation.cleared)
            dearest = max(pair for pair in forced if pair.pair in split)
            return self._parts(node, split_on_pair(book, node.branch, dearest.pair, 0))

        floor = max(node.floor, node.relaxation.score + forced[0].loss)
        others = node._replace(floor=floor, order=next(self._order), forces_singly=True)
        return [*self._parts(node, with_forced(book, node.branch, forced)), others]

    def _is_worthwhile(self, node: Node, parts: list[Node]) -> bool:
        """Whether to split on a relaxation's conflict. If that gains little, whole pairs may well avoid it."""
        enough = node.relaxation.score + self.merit_order.score.euros(tuning.WORTHWHILE_GAIN)
        return len(parts) < 2 or any(part.relaxation.score > enough for part in parts)

    def _split(self, node: Node, cleared: list[int], pair_of: dict[Conflict, int]) -> list[Node]:
        """Split on the conflict where the bounds rise most.

        This is pseudo-cost branching: a conflict is tried when it is new, or when it last did better than the others.
        """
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

    # Sibling areas

    def _apart(self, node: Node, cleared: list[int], pair_of: dict[Conflict, int]) -> list[Node] | None:
        """Give sibling areas trees of their own, once what joins them is decided. None if too few would gain."""
        book = self.book
        relaxation = node.relaxation
        innermost_grounds = {book.grounds[conflict.area][0].area.name for conflict in pair_of}
        if node.is_joined or len(innermost_grounds) < tuning.CONFLICTING_AREAS:
            return None
        if len(book.areas) < tuning.MANY_AREAS and self._visits < tuning.MANY_VISITS:
            return None
        groundless = list(pair_of.values())
        areas = sibling_areas.siblings(node.branch, relaxation, groundless)
        if not areas.names:
            return None
        branches = sibling_areas.split_on_outer_grounds(book, node.branch, areas, cleared, groundless)
        if branches is not None:
            return self._parts(node, branches)

        trees = []
        rest = relaxation.score
        for name in areas.names:
            price = relaxation.prices[book.area_named(name).parent]
            trees.append(self.shared.tree(name, price, sibling_areas.within(book, node.branch, name, areas)))
            rest -= relaxation.score_within(name) - price * relaxation.area_kw[name]
        first = Combination(trees=trees, ranks=[0] * len(trees), held=0, rest=rest)
        return [node._replace(resume=partial(self._combine, first))]

    def _combine(self, combination: Combination, node: Node, ceiling: int) -> list[Node]:
        """Look for a combination's leaves. Once it has them all, part their joined branch from the later ones."""
        self.shared.work.spend(10 + len(combination.trees))
        floor = combination.floor()
        if floor is None:
            return []
        if floor > node.floor:
            return [node._replace(floor=floor)]

        leaves = {}
        for tree, rank in zip(combination.trees, combination.ranks, strict=True):
            if rank == len(tree.leaves):
                tree.step(tree.queue[0].floor + ceiling - floor)
                return [node]
            leaves[tree.name] = tree.leaves[rank].branch

        parts = []
        for later in combination.successors():
            parts.append(node._replace(order=next(self._order), resume=partial(self._combine, later)))
        for part in self._parts(node, sibling_areas.joined(self.book, node.branch, leaves)):
            parts.append(part._replace(is_joined=True))
        return parts


class AreaTree(Tree):
    """The tree of one area, whose kW are worth a fixed price. It lists the branches whose best outcome is lawful.

    Its leaves and its queue together always hold every outcome of its root.
    """

    def __init__(self, name: str, merit_order: MeritOrder, root: Branch, shared: AreaTrees) -> None:
        super().__init__(merit_order, root, shared)
        self.name = name
        self.leaves: list[Node] = []  # in rising floor

    def limit(self) -> int:
        return self.merit_order.score.most_within_caps

    def may_win(self, score: int, cleared: list[int]) -> bool:
        return True

    def accept(self, solved: Solved) -> bool:
        return True

    def finish(self, node: Node, solved: Solved) -> list[Node]:
        self.leaves.append(node)
        return []

    def step(self, ceiling: int) -> None:
        try:
            super().step(min(ceiling, self.limit()))
        except TooHard:  # its floor still holds, and the tree around it may do better
            self.leaves.append(heappop(self.queue))
