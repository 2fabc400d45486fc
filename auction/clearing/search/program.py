"""The best outcome of a branch, gates aside: the dynamic program, with subset sums for its equal-price groups.

The program first leaves out the limits of most areas, which is a relaxation. A limit that its answer breaks is put
in, and it runs again.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from auction.clearing.merit_order import MeritOrder, Relaxation
from auction.clearing.search import fixing, tuning
from auction.clearing.search.dp.binding_areas import Task, binding, least_loss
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
    groups: Groups
    names: set[str]  # of the areas that bound the program


class Program:
    def __init__(self, merit_order: MeritOrder, work: WorkBudget) -> None:
        self.merit_order, self.book, self.work = merit_order, merit_order.score.book, work
        self.weights, self.sums = TieWeights(self.book), SuffixSums(work)
        self._last_loss: dict[str | None, int] = {}

    def best_outcome(self, relaxation: Relaxation, ceiling: int, steps: int) -> Solved | None:
        """None if every outcome scores above the ceiling. Raises `TooHard`."""
        found = self._solve(relaxation, ceiling, steps)
        if found is None:
            return None
        cleared, pooled = found
        if pooled is None:
            return Solved(cleared)
        return Solved(cleared, lambda: cleared if self._is_rigid(pooled, cleared) else self._greedy(pooled, cleared))

    def _solve(self, relaxation: Relaxation, ceiling: int, steps: int) -> tuple[list[int], _Pooled | None] | None:
        book = self.book
        if relaxation.score > ceiling:
            return None
        if not book.split_pairs(relaxation.cleared) and book.first_out_of_turn(relaxation.cleared) is None:
            return relaxation.cleared, None
        pinned: set[str] = set()
        groups = Groups(relaxation, pinned)
        names = binding(relaxation) - set(groups.windows)
        while True:
            names |= {zone for zone in groups.zones.values() if zone is not None}
            weights = groups.weights(names, 1) if groups.groups else self.weights
            if (spread := self._run(relaxation, names, weights, ceiling, steps)) is None:
                return None
            totals = book.area_kw(spread)
            losing = {
                a.name for a in book.areas if relaxation.area_loss(a.name, totals[a.name] - relaxation.area_kw[a.name])
            }
            if crossed := losing - names - set(groups.windows):
                names |= crossed
            elif outside := losing & names & set(groups.windows):
                groups = Groups(relaxation, pinned := pinned | outside)
                names |= binding(relaxation) - set(groups.windows)
            elif not groups.groups:
                return spread, None
            else:
                try:
                    cleared = groups.made_whole(spread, self.sums, self.work)
                    return cleared, _Pooled(groups, names)
                except NoSubset as failed:
                    assert not set(groups.windows) <= names
                    names |= (failed.areas - names) or set(groups.windows)

    def _run(
        self, relaxation: Relaxation, names: set[str], weights: TieWeights, ceiling: int, steps: int
    ) -> list[int] | None:
        with self.work.part(steps) as work:
            return least_loss(
                Task(relaxation, weights, self.sums, work, self._last_loss), names, ceiling - relaxation.score
            )

    def _is_rigid(self, pooled: _Pooled, cleared: list[int]) -> bool:
        """Whether all the best outcomes ask the same of the groups. Otherwise another might allow a better subset.

        The first and the last of them, in any one order, are alike only if all of them are.
        """
        (groups, names), relaxation = pooled, pooled.groups.relaxation
        score, rates = self.merit_order.score.of(cleared, relaxation.caps), relaxation.reduced_costs
        if score == relaxation.score and all(rates[i] for i in self.book.out_of_turn):
            return True  # only the groups can move at no loss, and their totals cannot
        last = self._run(relaxation, names, groups.weights(names, -1), score, tuning.LONG_STEPS)
        return last is not None and all(sum(cleared[i] - last[i] for i in pairs) == 0 for pairs in groups.premises())

    def _greedy(self, first: _Pooled, cleared: list[int]) -> list[int]:
        """Give each pair in turn the most that any outcome of this score allows, until the program can do the rest."""
        groups, relaxation = first.groups, first.groups.relaxation
        book, caps = self.book, relaxation.caps
        score = self.merit_order.score.of(cleared, caps)
        bounds = fixing.within_gap(relaxation, score)
        exact_below = min(book.costs[group[0]] for group in groups.groups.values())  # the program ranked these first
        most: dict[Hashable, int] = {}  # what one pair cannot have, nor can another that could swap with it
        for i in book.priority:
            step, offer = book.sizes[i], book.offer_of[i]
            shape = [(book.sizes[j], book.flexible[j], book.costs[j], bounds.low[j], bounds.high[j]) for j in offer]
            key = (book.homes[i], i - offer.start, *shape)
            if (kw := cleared[i] if book.costs[i] < exact_below else most.get(key, step)) < bounds.high[i]:
                book.at_most(bounds, i, kw)
            while cleared[i] < bounds.high[i]:
                kw, more = min(cleared[i] + step, bounds.high[i]), bounds.copy()
                book.at_least(more, i, kw)
                found = (
                    None
                    if more.is_empty()
                    else self._solve(self.merit_order.relax(more, caps, relaxation), score, tuning.LONG_STEPS)
                )
                if found is None:
                    book.at_most(bounds, i, kw - 1)
                    step = 1 if step == book.sizes[i] else (kw - cleared[i] + 1) // 2
                else:
                    cleared, pooled = found
                    if pooled is None or self._is_rigid(pooled, cleared):
                        return cleared
                    step = (bounds.high[i] - cleared[i] + 1) // 2
            most[key] = cleared[i]
            if cleared[i]:
                book.at_least(bounds, i, cleared[i])
        return cleared
