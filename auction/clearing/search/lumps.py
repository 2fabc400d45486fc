"""The best outcome of a branch with its inflexible pairs whole, by whichever exact method suits them."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from auction.clearing.incumbent import Incumbent
from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.audit import valid_grounds
from auction.clearing.search import crowds, fixing, knapsack, zones
from auction.clearing.search.allowance import Allowance, TooHard
from auction.clearing.search.subset_sums import NoSubset
from auction.clearing.search.sums import SuffixSums
from auction.clearing.search.tie_weights import TieWeights

# The work that a method may do before the next is tried. It decides the route, and never the result.
QUICK_STEPS, QUICK_STEPS_PER_PAIR, SOME_STEPS, LONG_STEPS = 1500, 4, 100_000, 2_000_000
PATIENCE = 4  # times the quick steps
LARGE = 3  # times the median pair
WIDE_HOLE_KW = 3000
FEW_ZONES, QUICK_STEPS_PER_ZONE = 3, 1500


class SplitOn(NamedTuple):
    """A pair so large that the relaxation's prices are wrong on either side of it."""

    pair: int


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


class Lumps:
    def __init__(self, best: Incumbent, allowance: Allowance) -> None:
        self.best, self.book, self.allowance = best, best.book, allowance
        self.weights, self.sums = TieWeights(self.book), SuffixSums(allowance)
        self._quick_steps = QUICK_STEPS + QUICK_STEPS_PER_PAIR * len(self.book.pairs)
        self._patience = PATIENCE * self._quick_steps

    def best_outcome(self, relaxation: Relaxation, may_split: bool) -> list[int] | SplitOn | None:
        """None if nothing can match the incumbent. An answer that jumps a gate is only a bound. Raises `TooHard`."""
        flexible, loose = self.book.flexible, crowds.loosened(self.book, relaxation.bounds)
        steps = self._quick_steps + QUICK_STEPS_PER_ZONE * max(0, len(zones.at_a_limit(relaxation)) - FEW_ZONES)
        try:
            return self._by_zones(relaxation, flexible, self.weights, steps, loose != flexible)
        except zones.Stuck as stuck:
            zone, tied = stuck.zone, stuck.tied
        if not tied:  # the more splits there have been, the less another is worth
            self._quick_steps = min(SOME_STEPS, self._quick_steps + QUICK_STEPS)
        if (early := self.book.first_out_of_turn(relaxation.cleared)) is not None:
            return SplitOn(early)
        if knapsack.is_one(self.book, relaxation.bounds):
            with suppress(TooHard):
                return self._as_knapsack(relaxation)
        large = (self._large(relaxation, zone) or self._large(relaxation, zone if tied else None)) if may_split else []
        alone = [i for i in large if not loose[i]]
        if alone and not tied:
            return SplitOn(alone[0])
        # While there is a large pair to split on, each method gives up early, and later each time.
        steps = self._patience if large else SOME_STEPS + 300 * len(self.book.pairs)
        with suppress(TooHard):
            return self._by_crowds(relaxation, loose, may_split, steps)
        self._patience = min(2 * self._patience, SOME_STEPS + 300 * len(self.book.pairs))
        if alone:
            return SplitOn(alone[0])
        with suppress(TooHard):
            return self._as_knapsack(relaxation)
        if large:
            with suppress(TooHard):
                return self._by_zones(relaxation, flexible, self.weights, steps // 2)
            return SplitOn(large[0])
        return self._by_zones(relaxation, flexible, self.weights, LONG_STEPS)

    def _large(self, relaxation: Relaxation, zone: str | None) -> list[int]:
        """The large pairs that the relaxation splits within a zone, the furthest from whole first."""
        book, cleared = self.book, relaxation.cleared
        sizes = sorted(book.sizes[i] for i in relaxation.bounds.open())
        large = [
            i
            for i in book.split_pairs(cleared)
            if book.sizes[i] > LARGE * sizes[len(sizes) // 2]
            and (zone is None or any(area.name == zone for area in book.chains[book.homes[i]]))
        ]
        return sorted(large, key=lambda i: -min(cleared[i], book.sizes[i] - cleared[i]))

    def _by_zones(
        self, relaxation: Relaxation, flexible: list[bool], weights: TieWeights, steps: int, has_crowds: bool = False
    ) -> list[int] | None:
        book, cleared = self.book, relaxation.cleared
        if all(flexible[i] for i in book.split_pairs(cleared)) and book.first_out_of_turn(cleared) is None:
            return cleared
        with self.allowance.part(steps) as allowance:
            return zones.best_outcome(
                zones.Task(relaxation, flexible, weights, self.sums, allowance, has_crowds), self.best.score
            )

    def _by_crowds(
        self, relaxation: Relaxation, loose: list[bool], may_split: bool, steps: int
    ) -> list[int] | SplitOn | None:
        """An area whose crowd cannot make up its total has its pairs taken one by one instead."""
        book, loose = self.book, loose.copy()

        def solve(other: Relaxation, weights: TieWeights) -> list[int] | None:
            return self._by_zones(other, loose, weights, steps)

        while loose != book.flexible:
            cleared = solve(relaxation, self.weights)
            if cleared is None or not all(valid_grounds(book, cleared).values()):
                return cleared
            try:
                with self.allowance.part(2 * steps) as allowance:
                    return crowds.made_whole(relaxation, cleared, loose, solve, self.sums, allowance)
            except NoSubset as stuck:
                # Where the island's total is out of reach, the smallest crowd is the likeliest cause.
                groups = book.residents.values() if stuck.area is None else [book.members[stuck.area]]
                found = ([i for i in group if loose[i] and not book.flexible[i]] for group in groups)
                if not (lumps := min(filter(None, found), key=len, default=[])):
                    raise
                if may_split and stuck.hole_kw > WIDE_HOLE_KW:
                    return SplitOn(max(lumps, key=book.sizes.__getitem__))
                for i in lumps:
                    loose[i] = False
        raise TooHard

    def _as_knapsack(self, relaxation: Relaxation) -> list[int] | None:
        score = self.best.merit_order.score
        ceiling = min([self.best.score, *(score.of(near, relaxation.caps) for near in fixing.rounded(relaxation))])
        return knapsack.best_outcome(relaxation, fixing.within_gap(relaxation, ceiling), ceiling, self.allowance.clock)
