"""The best outcome of a branch with its inflexible pairs whole, by the first of `METHODS` whose premise holds."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, TypeAlias

from auction.clearing.incumbent import Incumbent
from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.audit import valid_grounds
from auction.clearing.search import equal_price_groups, fixing, knapsack, tuning
from auction.clearing.search.dp import binding_areas
from auction.clearing.search.dp.tie_weights import TieWeights
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.subset_sums import NoSubset
from auction.clearing.search.work_budget import TooHard, WorkBudget


class SplitOn(NamedTuple):
    pair: int


# None if nothing can match the incumbent. An outcome that jumps a gate is only a bound.
Answer: TypeAlias = list[int] | SplitOn | None


def indispensable(relaxation: Relaxation) -> int | None:
    """A split pair without which some area must fall short. Splitting on it mends prices, and one side soon ends."""
    book = relaxation.merit_order.score.book
    if not (split := book.split_pairs(relaxation.cleared)):
        return None
    supply = book.area_kw(relaxation.bounds.high)
    for i in sorted(split, key=lambda i: -len(book.chains[book.homes[i]])):
        lost = book.sizes[i] + sum(relaxation.bounds.high[j] for j in book.behind(i))
        if any(supply[area.name] - lost < area.required_kw for area in book.chains[book.homes[i]]):
            return i
    return None


class InflexiblePairs:
    """What the branches of one search share. The more splits there have been, the more steps each method gets."""

    def __init__(self, best: Incumbent, work: WorkBudget) -> None:
        self.best, self.book, self.work = best, best.book, work
        self.weights, self.sums = TieWeights(self.book), SuffixSums(work)
        self.quick_steps = tuning.QUICK_STEPS + tuning.QUICK_STEPS_PER_PAIR * len(self.book.pairs)
        self.patience = tuning.PATIENCE * self.quick_steps
        self.most_patience = tuning.SOME_STEPS + tuning.SOME_STEPS_PER_PAIR * len(self.book.pairs)

    def best_outcome(self, relaxation: Relaxation, may_split: bool) -> Answer:
        attempt = Attempt(self, relaxation, may_split)
        for method in METHODS:
            with suppress(TooHard):
                return method(attempt)
        raise TooHard


class Attempt:
    """The methods for one branch. Each raises `TooHard` where its premise fails, or its steps run out."""

    def __init__(self, shared: InflexiblePairs, relaxation: Relaxation, may_split: bool) -> None:
        self.shared, self.book, self.relaxation, self.may_split = shared, shared.book, relaxation, may_split
        self.loose = equal_price_groups.loosened(self.book, relaxation.bounds)
        self.stuck = binding_areas.Stuck(None, tied=False)

    def quick_program(self) -> Answer:
        """Few pairs are near a margin."""
        shared, more = self.shared, max(0, len(binding_areas.binding(self.relaxation)) - tuning.FEW_AREAS)
        try:
            return self._program(shared.quick_steps + tuning.QUICK_STEPS_PER_AREA * more, gives_up_on_ties=True)
        except binding_areas.Stuck as stuck:
            self.stuck = stuck
            if not stuck.tied:
                shared.quick_steps = min(tuning.SOME_STEPS, shared.quick_steps + tuning.QUICK_STEPS)
            raise

    def split_out_of_turn(self) -> Answer:
        """The relaxation took a pair before the cheaper pair of its offer."""
        if (early := self.book.first_out_of_turn(self.relaxation.cleared)) is None:
            raise TooHard
        return SplitOn(early)

    def plain_knapsack(self) -> Answer:
        """The open pairs are all inflexible, in one area and free of each other."""
        if not knapsack.is_one(self.book, self.relaxation.bounds):
            raise TooHard
        return self.reduced_knapsack()

    def split_unless_tied(self) -> Answer:
        """A large pair, and not a tie, is what stopped the program."""
        if self.stuck.tied:
            raise TooHard
        return self.split_outside_groups()

    def by_groups(self) -> Answer:
        """Many inflexible pairs share a cost. A group that cannot make up its total is taken pair by pair."""
        book, shared, loose, steps = self.book, self.shared, self.loose.copy(), self._patience

        def solve(other: Relaxation, weights: TieWeights) -> list[int] | None:
            return self._solve(other, loose, weights, steps)

        with suppress(TooHard):
            while loose != book.flexible:
                cleared = solve(self.relaxation, shared.weights)
                if cleared is None or not all(valid_grounds(book, cleared).values()):
                    return cleared
                try:
                    with shared.work.part(2 * steps) as work:
                        return equal_price_groups.made_whole(self.relaxation, cleared, loose, solve, shared.sums, work)
                except NoSubset as stuck:
                    # Where the island's total is out of reach, the smallest group is the likeliest cause.
                    homes = book.residents.values() if stuck.area is None else [book.members[stuck.area]]
                    found = ([i for i in pairs if loose[i] and not book.flexible[i]] for pairs in homes)
                    if not (group := min(filter(None, found), key=len, default=[])):
                        raise
                    if self.may_split and stuck.hole_kw > tuning.WIDE_HOLE_KW:
                        return SplitOn(max(group, key=book.sizes.__getitem__))
                    for i in group:
                        loose[i] = False
        shared.patience = min(2 * shared.patience, shared.most_patience)
        raise TooHard

    def split_outside_groups(self) -> Answer:
        """The relaxation splits a large pair that is in no group."""
        return self._split([i for i in self._large if not self.loose[i]])

    def reduced_knapsack(self) -> Answer:
        """What reduced costs leave open is a knapsack."""
        best, relaxation = self.shared.best, self.relaxation
        near = [best.merit_order.score.of(cleared, relaxation.caps) for cleared in fixing.rounded(relaxation)]
        ceiling = min([best.score, *near])
        return knapsack.best_outcome(
            relaxation, fixing.within_gap(relaxation, ceiling), ceiling, self.shared.work.clock
        )

    def long_program(self) -> Answer:
        """None. It gives up early while there is a large pair to split on."""
        return self._program(self._patience // 2 if self._large else tuning.LONG_STEPS)

    def split_large(self) -> Answer:
        """The relaxation splits a large pair, so its prices are wrong on either side."""
        return self._split(self._large)

    def _split(self, pairs: list[int]) -> SplitOn:
        if not pairs:
            raise TooHard
        return SplitOn(pairs[0])

    @cached_property
    def _patience(self) -> int:
        return self.shared.patience if self._large else self.shared.most_patience

    @cached_property
    def _large(self) -> list[int]:
        """The large pairs that the relaxation splits where the program stopped, the furthest from whole first."""
        book, cleared, area = self.book, self.relaxation.cleared, self.stuck.area
        sizes = sorted(book.sizes[i] for i in self.relaxation.bounds.open())
        split = book.split_pairs(cleared) if self.may_split else []
        large = [i for i in split if book.sizes[i] > tuning.LARGE * sizes[len(sizes) // 2]]
        inside = [i for i in large if area is None or i in book.members[area]]
        return sorted(
            inside or (large * (not self.stuck.tied)), key=lambda i: -min(cleared[i], book.sizes[i] - cleared[i])
        )

    def _program(self, steps: int, gives_up_on_ties: bool = False) -> list[int] | None:
        flexible = self.book.flexible
        return self._solve(
            self.relaxation, flexible, self.shared.weights, steps, gives_up_on_ties and self.loose != flexible
        )

    def _solve(
        self, relaxation: Relaxation, flexible: list[bool], weights: TieWeights, steps: int, gives_up: bool = False
    ) -> list[int] | None:
        book, cleared = self.book, relaxation.cleared
        if all(flexible[i] for i in book.split_pairs(cleared)) and book.first_out_of_turn(cleared) is None:
            return cleared
        with self.shared.work.part(steps) as work:
            task = binding_areas.Task(relaxation, flexible, weights, self.shared.sums, work, gives_up)
            return binding_areas.best_outcome(task, self.shared.best.score)


METHODS = (
    Attempt.quick_program,
    Attempt.split_out_of_turn,
    Attempt.plain_knapsack,
    Attempt.split_unless_tied,
    Attempt.by_groups,
    Attempt.split_outside_groups,
    Attempt.reduced_knapsack,
    Attempt.long_program,
    Attempt.split_large,
)
