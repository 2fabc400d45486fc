"""The best outcome of a branch, gates aside: the dynamic program, with subset sums for its equal-price groups.

The program first leaves out the limits of most areas, which is a relaxation. A limit that its answer breaks is put
in, and it runs again. `equal_price_groups.py` defines a zone, a pool and a pinned area. An area's window is the range
in which its total can move at no loss.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import NamedTuple

from auction.clearing.merit_order import MeritOrder, Relaxation
from auction.clearing.rules.book import Bounds
from auction.clearing.search import fixing, tuning
from auction.clearing.search.dp.binding_areas import EarlierRuns, Task, binding, least_loss
from auction.clearing.search.dp.tie_weights import TieWeights
from auction.clearing.search.equal_price_groups import Groups
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.subset_sums import NoSubset
from auction.clearing.search.work_budget import WorkBudget


class Solved(NamedTuple):
    """An outcome of the least score. Where another might win the tie, `settle` gives the one that does."""

    cleared: list[int]
    settle: Callable[[], list[int]] | None = None


class _Pooled(NamedTuple):
    """The groups that a run of the program pooled, and the areas that bound it."""

    groups: Groups
    binding_areas: set[str]


class Program:
    """The dynamic program of one search. It keeps what later branches can use again.

    Args:
        merit_order: relaxes the branches.
        work: the budget of steps.
        settles_ties: if not, any outcome of the least score will do.
    """

    def __init__(self, merit_order: MeritOrder, work: WorkBudget, settles_ties: bool = True) -> None:
        self.merit_order = merit_order
        self.book = merit_order.score.book
        self.work = work
        self.settles_ties = settles_ties
        self.sums = SuffixSums(work)
        self._weights: dict[Hashable, TieWeights] = {}
        self._memory = EarlierRuns()

    @cached_property
    def weights(self) -> TieWeights:
        """Those of ties, where nothing is pooled."""
        return TieWeights(self.book)

    def best_outcome(self, relaxation: Relaxation, ceiling: int, steps: int) -> Solved | None:
        """The best outcome of a branch. Raises `TooHard`.

        Args:
            relaxation: that of the branch.
            ceiling: if every outcome scores above this, the result is None.
            steps: the most work for each run of the program.
        """
        solution = self._solve(relaxation, ceiling, steps)
        if solution is None:
            return None
        cleared, pooled = solution
        if pooled is None:
            return Solved(cleared)

        def settle() -> list[int]:
            return cleared if self._is_rigid(pooled, cleared) else self._greedy(pooled, cleared)

        return Solved(cleared, settle)

    def _solve(self, relaxation: Relaxation, ceiling: int, steps: int) -> tuple[list[int], _Pooled | None] | None:
        """An outcome of the least score, and what was pooled to find it. Areas are put in until it breaks no limit."""
        book = self.book
        if relaxation.score > ceiling:
            return None
        if not book.split_pairs(relaxation.cleared) and book.first_out_of_turn(relaxation.cleared) is None:
            return relaxation.cleared, None

        pinned: set[str] = set()
        groups = Groups(relaxation, pinned)
        binding_areas = binding(relaxation) - set(groups.windows)
        while True:
            binding_areas |= {zone for zone in groups.zones.values() if zone is not None}
            weights = self._pooled_weights(groups, binding_areas, 1) if groups.groups else self.weights
            spread = self._run(relaxation, binding_areas, weights, ceiling, steps)
            if spread is None:
                return None

            losing = self._losing_areas(relaxation, spread)
            windowed = set(groups.windows)
            crossed = losing - binding_areas - windowed
            out_of_window = losing & binding_areas & windowed
            if crossed:
                binding_areas |= crossed
            elif out_of_window:
                pinned = pinned | out_of_window
                groups = Groups(relaxation, pinned)
                binding_areas |= binding(relaxation) - set(groups.windows)
            elif not groups.groups:
                return spread, None
            else:
                try:
                    return groups.made_whole(spread, self.sums, self.work), _Pooled(groups, binding_areas)
                except NoSubset as failed:
                    assert not windowed <= binding_areas  # so each failure adds an area, and the loop ends
                    blamed = failed.areas - binding_areas
                    binding_areas |= blamed or windowed

    def _pooled_weights(self, groups: Groups, binding_areas: set[str], sign: int) -> TieWeights:
        """Tie weights that favour the greatest totals of the groups' premises, or with a `sign` of -1 the least."""
        pools = groups.pools(binding_areas)
        premises = groups.premises()
        key = (tuple(map(tuple, pools)), tuple(map(tuple, premises)), sign)
        if key not in self._weights:
            if len(self._weights) > tuning.WEIGHTS_KEPT:
                self._weights.clear()
                self._memory.solved.clear()
            self._weights[key] = TieWeights(self.book, pools, premises, sign)
        return self._weights[key]

    def _losing_areas(self, relaxation: Relaxation, cleared: list[int]) -> set[str]:
        """The areas whose total in an outcome loses something against the relaxation's."""
        totals = self.book.area_kw(cleared)
        losing = set()
        for area in self.book.areas:
            shift = totals[area.name] - relaxation.area_kw[area.name]
            if relaxation.area_loss(area.name, shift):
                losing.add(area.name)
        return losing

    def _run(
        self, relaxation: Relaxation, binding_areas: set[str], weights: TieWeights, ceiling: int, steps: int
    ) -> list[int] | None:
        with self.work.part(steps) as work:
            task = Task(
                relaxation=relaxation,
                weights=weights,
                sums=self.sums,
                work=work,
                memory=self._memory,
                settles_ties=self.settles_ties,
            )
            return least_loss(task, binding_areas, ceiling - relaxation.score)

    def _is_rigid(self, pooled: _Pooled, cleared: list[int]) -> bool:
        """Whether all the best outcomes ask the same of the groups. Otherwise another might allow a better subset.

        The first and the last of them, in any one order, are alike only if all of them are.
        """
        groups, binding_areas = pooled
        relaxation = groups.relaxation
        score = self.merit_order.score.of(cleared, relaxation.caps)
        rates = relaxation.reduced_costs
        if score == relaxation.score and all(rates[i] for i in self.book.out_of_turn):
            return True  # only the groups can move at no loss, and their totals cannot
        last = self._run(
            relaxation, binding_areas, self._pooled_weights(groups, binding_areas, -1), score, tuning.LONG_STEPS
        )
        if last is None:
            return False
        return all(sum(cleared[i] - last[i] for i in pairs) == 0 for pairs in groups.premises())

    def _greedy(self, first: _Pooled, cleared: list[int]) -> list[int]:
        """Give each pair in turn the most that any outcome of this score allows, until the program can do the rest."""
        book = self.book
        relaxation = first.groups.relaxation
        score = self.merit_order.score.of(cleared, relaxation.caps)
        bounds = fixing.within_gap(relaxation, score)
        cheapest_group = min(book.costs[group[0]] for group in first.groups.groups.values())
        most_kw: dict[Hashable, int] = {}  # what one pair cannot have, nor can another that could swap with it

        for i in book.priority:
            likeness = self._likeness(i, bounds)
            is_ranked = book.costs[i] < cheapest_group  # the program settled the ties of these
            limit = cleared[i] if is_ranked else most_kw.get(likeness, book.sizes[i])
            if limit < bounds.high[i]:
                book.at_most(bounds, i, limit)

            # Ask for all of the pair, then for one kW more than it has, and then bisect.
            step = book.sizes[i]
            while cleared[i] < bounds.high[i]:
                kw = min(cleared[i] + step, bounds.high[i])
                solution = self._solve_with_at_least(relaxation, bounds, i, kw, score)
                if solution is None:
                    book.at_most(bounds, i, kw - 1)
                    step = 1 if step == book.sizes[i] else (kw - cleared[i] + 1) // 2
                else:
                    cleared, pooled = solution
                    if pooled is None or self._is_rigid(pooled, cleared):
                        return cleared
                    step = (bounds.high[i] - cleared[i] + 1) // 2

            most_kw[likeness] = cleared[i]
            if cleared[i]:
                book.at_least(bounds, i, cleared[i])
        return cleared

    def _likeness(self, i: int, bounds: Bounds) -> Hashable:
        """What two pairs share if their offers could swap within the bounds."""
        book = self.book
        offer = book.offer_of[i]
        shape = [(book.sizes[j], book.flexible[j], book.costs[j], bounds.low[j], bounds.high[j]) for j in offer]
        return (book.homes[i], i - offer.start, *shape)

    def _solve_with_at_least(
        self, relaxation: Relaxation, bounds: Bounds, i: int, kw: int, ceiling: int
    ) -> tuple[list[int], _Pooled | None] | None:
        narrower = bounds.copy()
        self.book.at_least(narrower, i, kw)
        if narrower.is_empty():
            return None
        return self._solve(self.merit_order.relax(narrower, relaxation.caps, relaxation), ceiling, tuning.LONG_STEPS)
