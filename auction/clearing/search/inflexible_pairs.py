"""The best outcome of a branch with its inflexible pairs whole, by the first of `METHODS` whose premise holds."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple, TypeAlias

from auction.clearing.merit_order import MeritOrder, Relaxation
from auction.clearing.search import fixing, knapsack, tuning
from auction.clearing.search.branching import Branch, merit, split_on_pair
from auction.clearing.search.dp.binding_areas import binding
from auction.clearing.search.program import Program, Solved
from auction.clearing.search.work_budget import TooHard, WorkBudget


class SplitOn(NamedTuple):
    """A method's advice to split the branch on this pair."""

    pair: int


# None if every outcome scores above the ceiling. An outcome that jumps a gate is only a bound.
MethodResult: TypeAlias = Solved | SplitOn | None


class InflexiblePairs:
    """What the branches of one tree share. The more splits there have been, the more steps each method gets.

    Args:
        merit_order: relaxes the branches.
        work: the budget of steps.
        is_whole: whether the tree is the whole auction's. An area's needs no tie settled, and may give up early.
    """

    def __init__(self, merit_order: MeritOrder, work: WorkBudget, is_whole: bool) -> None:
        self.book = merit_order.score.book
        self.work = work
        self.program = Program(merit_order, work, settles_ties=is_whole)
        self.long_steps = tuning.LONG_STEPS if is_whole else tuning.SOME_STEPS
        self.quick_steps = tuning.QUICK_STEPS + tuning.QUICK_STEPS_PER_PAIR * len(self.book.pairs)

    def best_outcome(self, relaxation: Relaxation, ceiling: int, may_split: bool) -> MethodResult:
        """Try each method on a relaxed branch, but a split only if `may_split`. Raises `TooHard` if none applies."""
        attempt = Attempt(self, relaxation, ceiling, may_split)
        for method in METHODS:
            with suppress(TooHard):
                return method(attempt)
        raise TooHard


class Attempt:
    """The methods for one branch. Each raises `TooHard` where its premise fails, or its steps run out."""

    def __init__(self, shared: InflexiblePairs, relaxation: Relaxation, ceiling: int, may_split: bool) -> None:
        self.shared = shared
        self.book = shared.book
        self.relaxation = relaxation
        self.ceiling = ceiling
        self.may_split = may_split

    def quick_program(self) -> MethodResult:
        """A short run of the dynamic program. It will do if few pairs are near a margin, but for those at its price."""
        shared = self.shared
        further_areas = max(0, len(binding(self.relaxation)) - tuning.FEW_AREAS)
        steps = shared.quick_steps + tuning.QUICK_STEPS_PER_AREA * further_areas
        try:
            return shared.program.best_outcome(self.relaxation, self.ceiling, steps)
        except TooHard:
            shared.quick_steps = min(tuning.SOME_STEPS, shared.quick_steps + tuning.QUICK_STEPS)
            raise

    def reduced_knapsack(self) -> MethodResult:
        """A knapsack's table, if what reduced costs leave open is a knapsack."""
        relaxation = self.relaxation
        clock = self.shared.work.clock
        score = relaxation.merit_order.score
        rounded_scores = [score.of(cleared, relaxation.caps) for cleared in fixing.rounded(relaxation)]
        ceiling = min([self.ceiling, *rounded_scores])
        cleared = knapsack.best_outcome(relaxation, fixing.within_gap(relaxation, ceiling), ceiling, clock)
        return None if cleared is None else Solved(cleared)

    def split_large(self) -> MethodResult:
        """Strong branching, if the relaxation splits a large pair and its prices are wrong on one side at least."""
        if not self.may_split:
            raise TooHard
        book = self.book
        relaxation = self.relaxation
        merit_order = relaxation.merit_order
        sizes = sorted(book.sizes[i] for i in relaxation.bounds.open())

        merits = {}
        for i in book.split_pairs(relaxation.cleared):
            if book.sizes[i] > tuning.LARGE * sizes[len(sizes) // 2]:
                parts = split_on_pair(book, Branch(relaxation.bounds), i, 0)
                scores = [merit_order.relax(part.bounds, relaxation.caps, relaxation).score for part in parts]
                if len(scores) < 2 or max(scores) > relaxation.score + merit_order.score.euros(tuning.LEAST_GAIN):
                    merits[i] = merit(relaxation, scores)
        if not merits:
            raise TooHard
        return SplitOn(max(merits, key=merits.__getitem__))

    def long_program(self) -> MethodResult:
        """A long run of the dynamic program, when nothing quicker applies."""
        return self.shared.program.best_outcome(self.relaxation, self.ceiling, self.shared.long_steps)


METHODS = (Attempt.quick_program, Attempt.reduced_knapsack, Attempt.split_large, Attempt.long_program)
