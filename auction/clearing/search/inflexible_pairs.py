"""The best outcome of a branch with its inflexible pairs whole, by the first of `METHODS` whose premise holds."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple, TypeAlias

from auction.clearing.incumbent import Incumbent
from auction.clearing.merit_order import Relaxation
from auction.clearing.search import fixing, knapsack, tuning
from auction.clearing.search.branching import Branch, merit, split_on_pair
from auction.clearing.search.dp.binding_areas import binding
from auction.clearing.search.program import Program, Solved
from auction.clearing.search.work_budget import TooHard, WorkBudget


class SplitOn(NamedTuple):
    """A method's advice to split the branch on this pair."""

    pair: int


# None if nothing can match the incumbent. An outcome that jumps a gate is only a bound.
MethodResult: TypeAlias = Solved | SplitOn | None


def indispensable(relaxation: Relaxation) -> int | None:
    """A split pair without which some area must fall shorter. Splitting on it mends prices, and one side soon ends."""
    book = relaxation.merit_order.score.book
    split = book.split_pairs(relaxation.cleared)
    if not split:
        return None
    supply = book.area_kw(relaxation.bounds.high)
    for i in sorted(split, key=lambda i: -len(book.chains[book.homes[i]])):
        lost = book.sizes[i] + sum(relaxation.bounds.high[j] for j in book.behind(i))
        for area in book.chains[book.homes[i]]:
            if supply[area.name] - lost < min(area.required_kw, relaxation.area_kw[area.name]):
                return i
    return None


class InflexiblePairs:
    """What the branches of one search share. The more splits there have been, the more steps each method gets."""

    def __init__(self, best: Incumbent, work: WorkBudget) -> None:
        self.best = best
        self.book = best.book
        self.work = work
        self.program = Program(best.merit_order, work)
        self.quick_steps = tuning.QUICK_STEPS + tuning.QUICK_STEPS_PER_PAIR * len(self.book.pairs)

    def best_outcome(self, relaxation: Relaxation, may_split: bool) -> MethodResult:
        """Try each method on a relaxed branch, but a split only if `may_split`. Raises `TooHard` if none applies."""
        attempt = Attempt(self, relaxation, may_split)
        for method in METHODS:
            with suppress(TooHard):
                return method(attempt)
        raise TooHard


class Attempt:
    """The methods for one branch. Each raises `TooHard` where its premise fails, or its steps run out."""

    def __init__(self, shared: InflexiblePairs, relaxation: Relaxation, may_split: bool) -> None:
        self.shared = shared
        self.book = shared.book
        self.relaxation = relaxation
        self.may_split = may_split

    def quick_program(self) -> MethodResult:
        """A short run of the dynamic program. It will do if few pairs are near a margin, but for those at its price."""
        shared = self.shared
        further_areas = max(0, len(binding(self.relaxation)) - tuning.FEW_AREAS)
        steps = shared.quick_steps + tuning.QUICK_STEPS_PER_AREA * further_areas
        try:
            return shared.program.best_outcome(self.relaxation, shared.best.score, steps)
        except TooHard:
            shared.quick_steps = min(tuning.SOME_STEPS, shared.quick_steps + tuning.QUICK_STEPS)
            raise

    def reduced_knapsack(self) -> MethodResult:
        """A knapsack's table, if what reduced costs leave open is a knapsack."""
        best = self.shared.best
        relaxation = self.relaxation
        clock = self.shared.work.clock
        rounded_scores = [best.merit_order.score.of(cleared, relaxation.caps) for cleared in fixing.rounded(relaxation)]
        ceiling = min([best.score, *rounded_scores])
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
        return self.shared.program.best_outcome(self.relaxation, self.shared.best.score, tuning.LONG_STEPS)


METHODS = (Attempt.quick_program, Attempt.reduced_knapsack, Attempt.split_large, Attempt.long_program)
