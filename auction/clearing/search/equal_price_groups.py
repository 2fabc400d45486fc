"""Many inflexible pairs at one cost, as at a price cap. Their fate is a subset sum, settled with integer bitsets.

A group is first cleared as if it were flexible, which bounds the branch. If whole pairs can make up the same MW, with
every area as well off, that bound is met; and taking pairs in order of priority then wins every tie.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

from auction.clearing.merit_order import MeritOrder, Relaxation
from auction.clearing.rules.book import Book, Bounds, Cleared
from auction.clearing.search import tuning
from auction.clearing.search.dp.tie_weights import TieWeights
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.subset_sums import Window, first_subset
from auction.clearing.search.work_budget import TooHard, WorkBudget

Solve: TypeAlias = Callable[[Relaxation, TieWeights], list[int] | None]


def loosened(book: Book, bounds: Bounds) -> list[bool]:
    """Which pairs are flexible, once those in a group count as such."""
    inflexible = [i for i in bounds.open() if not book.flexible[i]]
    grouped = {cost for cost, count in Counter(book.costs[i] for i in inflexible).items() if count >= tuning.GROUP}
    flexible = book.flexible.copy()
    for i in inflexible:
        flexible[i] = book.costs[i] in grouped
    return flexible


def made_whole(
    relaxation: Relaxation, cleared: list[int], loose: list[bool], solve: Solve, sums: SuffixSums, work: WorkBudget
) -> list[int]:
    """The best outcome of a branch, given the best with the `loose` pairs flexible. `solve` finds such a one."""
    merit_order, caps = relaxation.merit_order, relaxation.caps
    book = merit_order.score.book
    while split := book.split_pairs(cleared):
        cost = min(book.costs[i] for i in split)
        # The loosened outcome wins every tie, so one that matches it at all lower costs cannot be bettered there.
        bounds = _held(book, relaxation.bounds, cleared, [i for i in relaxation.bounds.open() if book.costs[i] < cost])
        settled = [i for i in bounds.open() if book.costs[i] > cost]
        level = merit_order.relax(_held(book, bounds, cleared, settled), caps)
        if level.score < merit_order.score.of(cleared, caps):  # by splitting pairs that were kept whole
            settled += [i for i in level.bounds.open() if not loose[i]]
            level = merit_order.relax(_held(book, bounds, cleared, settled), caps)
        _require_rigid(relaxation, bounds, cost, settled, solve)
        cleared = _whole_level(level, sums, work)
    return cleared


def _held(book: Book, bounds: Bounds, cleared: Cleared, pairs: list[int]) -> Bounds:
    held = bounds.copy()
    for i in pairs:
        held.low[i] = held.high[i] = cleared[i]
        offer = book.offer_of[i]
        for j in range(offer.start, i) if cleared[i] else ():
            held.low[j] = book.sizes[j]
        for j in book.behind(i) if cleared[i] < book.sizes[i] else ():
            held.high[j] = 0
    return held


def _require_rigid(relaxation: Relaxation, bounds: Bounds, cost: int, settled: list[int], solve: Solve) -> None:
    """Step aside unless all the best outcomes clear the same of the settled pairs, at each cost in each area.

    Otherwise a change among those might make room for a better subset. The first and the last of the best
    outcomes, in any one order, are alike only if all of them are.
    """
    score = relaxation.merit_order.score
    book = score.book
    if any(book.costs[j] == cost for i in book.out_of_turn.intersection(bounds.open()) for j in book.offer_of[i]):
        raise TooHard
    groups: dict[object, list[int]] = defaultdict(list)
    for i in settled:
        follows_group = i > book.offer_of[i].start and book.costs[i - 1] == cost
        groups[i if follows_group else (book.costs[i], book.homes[i])].append(i)
    totals = []
    for sign in (1, -1):
        weights = TieWeights(book, list(groups.values()), sign)
        extreme = solve(MeritOrder(score, weights.priority()).relax(bounds, relaxation.caps), weights)
        totals.append(extreme and [sum(extreme[i] for i in group) for group in groups.values()])
    if totals[0] != totals[1]:
        raise TooHard


def _whole_level(relaxation: Relaxation, sums: SuffixSums, work: WorkBudget) -> list[int]:
    """With one cost level open: an outcome is as good as the relaxation just when none of its moves loses anything."""
    book, (low, high) = relaxation.merit_order.score.book, relaxation.bounds
    free = [i for i in book.priority if low[i] < high[i] and relaxation.reduced_costs[i] == 0]
    cleared = relaxation.cleared.copy()
    for i in free:
        cleared[i] = low[i]
    floors = book.area_kw(cleared)
    windows = {name: Window(*(kw - floors[name] for kw in span)) for name, span in _lossless(relaxation)}
    items = [(high[i] - low[i], book.flexible[i], book.homes[i]) for i in free]
    for i, kw in zip(free, first_subset(items, windows, book.chains, sums, work), strict=True):
        cleared[i] += kw
    return cleared


def _lossless(relaxation: Relaxation) -> Iterator[tuple[str | None, tuple[int, int]]]:
    """The range of each area's total over which it loses nothing."""
    score = relaxation.merit_order.score
    for name, kw in relaxation.area_kw.items():
        span = kw, kw
        for start, stop, rate in score.stretches(name, relaxation.caps) if name is not None else ():
            if rate + relaxation.premium(name) == 0:
                span = start, stop
        yield name, span
