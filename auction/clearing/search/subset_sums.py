"""The first subset, in order of priority, whose total lies within a window in each of some nested areas.

A greedy pass takes each item unless a quick test shows that those after it could not then finish. If it gets stuck,
an exact test finds its first wrong step, and it goes on from there.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from auction.clearing.search.reachable_sums import SuffixSums, sums_within
from auction.clearing.search.work_budget import WorkBudget
from auction.domain.areas import Area

Item: TypeAlias = tuple[int, bool, str | None]  # kW, whether any part may be taken, and the innermost area


class NoSubset(Exception):
    """The windows of these areas cannot all be met."""

    def __init__(self, areas: set[str]) -> None:
        self.areas = areas


class Window(NamedTuple):
    """The least and the most kW that an area may take."""

    low: int
    high: int


def first_subset(
    items: Sequence[Item],
    windows: Mapping[str | None, Window],
    chains: Mapping[str | None, Sequence[Area]],
    sums: SuffixSums,
    work: WorkBudget,
) -> list[int]:
    """The kW of each item in the first subset that meets every window. Raises `NoSubset`.

    Args:
        items: in order of priority.
        windows: by area. The one under None is for all the items together.
        chains: each area with those around it, from the inside out.
        sums: the bitsets that are known.
        work: the budget.
    """
    nest = _Nest(items, windows, chains, sums, work)
    taken: list[int] = []
    while True:
        sure = len(taken)
        while len(taken) < len(items):
            kw = nest.most(taken)
            if kw is None:
                break
            taken.append(kw)
        if len(taken) == len(items) and nest.unmet(taken) is None:
            return taken

        position = _first_wrong_step(nest, taken, sure)
        size, flexible, _ = items[position]
        too_much = taken[position] if position < len(taken) else size + 1
        del taken[position:]
        if flexible:
            taken.append(bisect_left(range(1, too_much), True, key=lambda kw: nest.unmet(taken, kw) is not None))
        else:
            taken.append(0)


def _first_wrong_step(nest: _Nest, taken: list[int], sure: int) -> int:
    """The length of the longest start of `taken` that can still be finished. The first `sure` steps were tested.

    It backs off in growing steps, since the later the step, the smaller the sums that are left to test.
    """
    wrong = len(taken)
    step = 1
    while True:
        right = max(sure, wrong - step)
        unmet_area = nest.unmet(taken[:right])
        if unmet_area is None:
            break
        if right == 0:
            raise NoSubset(nest.blamed(unmet_area))
        wrong = right
        step *= 2
    return right + bisect_left(range(right + 1, wrong), True, key=lambda count: nest.unmet(taken[:count]) is not None)


def _binding_areas(
    items: Sequence[Item], windows: Mapping[str | None, Window], chains: Mapping[str | None, Sequence[Area]]
) -> list[str]:
    """The areas whose window some subset would miss, from the inside out."""
    supply = dict.fromkeys(chains, 0)
    for kw, _, home in items:
        for area in chains[home]:
            supply[area.name] += kw
    binding = []
    for name, window in windows.items():
        if name is not None and (window.low > 0 or window.high < supply[name]):
            binding.append(name)
    return sorted(binding, key=lambda name: (-len(chains[name]), name))


def _with_more(totals: list[int], path: list[int], kw: int) -> list[int]:
    """Each area's total, once an item adds some kW to the areas on its path."""
    totals = totals.copy()
    for k in path:
        totals[k] += kw
    return totals


class _Nest:
    """The areas whose windows can bind, numbered from the inside out. The last number is the whole: all the items."""

    def __init__(
        self,
        items: Sequence[Item],
        windows: Mapping[str | None, Window],
        chains: Mapping[str | None, Sequence[Area]],
        sums: SuffixSums,
        work: WorkBudget,
    ) -> None:
        self.items = items
        self.work = work
        self.names = _binding_areas(items, windows, chains)
        number = {name: k for k, name in enumerate(self.names)}
        whole = len(self.names)
        self.whole = whole

        paths = {}  # the numbers of an area and of those around it
        for name in {*self.names, *(home for _, _, home in items)}:
            around = [number[area.name] for area in chains[name] if area.name in number]
            paths[name] = [*around, whole]
        self.paths = [paths[home] for _, _, home in items]
        self.parents = [paths[name][1] for name in self.names]
        self.windows = [windows[name] for name in (*self.names, None)]
        self.children: list[list[int]] = [[] for _ in self.windows]
        for k, parent in enumerate(self.parents):
            self.children[parent].append(k)

        # For each area and position: the sums that later items can reach, and the kW of those that are its own.
        placed = list(zip(items, self.paths, strict=True))
        self.sums = []
        for k in range(whole + 1):
            inside = [(kw if k in path else 0, flexible) for (kw, flexible, _), path in placed]
            self.sums.append(sums.of(inside))
        self.resident_kw = [[0] * (whole + 1)]
        for (kw, _, _), path in reversed(placed):
            self.resident_kw.append(self.resident_kw[-1].copy())
            self.resident_kw[-1][path[0]] += kw
        self.resident_kw.reverse()

        self._taken: list[int] = []  # the last that was asked about, whose totals are kept
        self._totals = [0] * (whole + 1)

    def blamed(self, k: int) -> set[str]:
        """The names of area `k` and of those inside it."""
        return {name for j, name in enumerate(self.names) if j == k or k in self._around(j)}

    def _around(self, j: int) -> list[int]:
        around = []
        while j != self.whole:
            j = self.parents[j]
            around.append(j)
        return around

    def most(self, taken: list[int]) -> int | None:
        """The most of the next item that a quick test allows. None if the items that are left cannot finish."""
        self.work.spend(20 * len(self.windows))
        position = len(taken)
        totals = self._totals_of(taken)
        kw, flexible, _ = self.items[position]
        if flexible:
            return self._most_of_flexible(position, totals, kw)
        for amount in (kw, 0):
            if self._ranges(position + 1, _with_more(totals, self.paths[position], amount)) is not None:
                return amount
        return None

    def _most_of_flexible(self, position: int, totals: list[int], kw: int) -> int | None:
        ranges = self._ranges(position, totals)
        if ranges is None:
            return None
        lows, highs = ranges
        path = self.paths[position]

        # Leave what other areas are still owed.
        owed, _ = self._owed(position + 1, totals)
        owed_to_others = 0
        inner = None
        for k in path:
            owed_to_others += sum(owed[j] for j in self.children[k] if j != inner)
            kw = min(kw, highs[k] - owed_to_others)
            inner = k

        # Skip to where the later items of every area around it can reach the remainder.
        while kw >= 0:
            fitting = kw
            for k in path:
                remainder = self.sums[k][position + 1].at_least(lows[k] - kw)
                if remainder is None:
                    return None
                fitting = min(fitting, highs[k] - remainder)
            if fitting == kw:
                return kw
            kw = fitting
        return None

    def unmet(self, taken: list[int], at_least: int = 0) -> int | None:
        """An exact test: the innermost area whose window cannot be met, with `at_least` kW of the next item."""
        position = len(taken)
        totals = self._totals_of(taken)
        residents: list[list[tuple[int, bool]]] = [[] for _ in self.windows]  # the later items, by innermost area
        for later in range(position, len(self.items)):
            kw, flexible, _ = self.items[later]
            if later == position:
                kw -= at_least
                totals = _with_more(totals, self.paths[later], at_least)
            residents[self.paths[later][0]].append((kw, flexible))
        self.work.spend(20 * len(self.windows) + len(self.items) - position)

        lows, highs = self._owed(position, totals)
        for k, (low, high) in enumerate(zip(lows, highs, strict=True)):
            if low > high:  # seen before narrowing passes the blame to a neighbour
                return k
        ranges = self._ranges(position, totals)
        if ranges is None:
            return self.whole
        return self._unmet_by_sums(residents, totals, *ranges)

    def _unmet_by_sums(
        self, items: list[list[tuple[int, bool]]], totals: list[int], lows: list[int], highs: list[int]
    ) -> int | None:
        """From the inside out, each area hands to its parent the set of totals that meet its window."""
        sets: list[list[int]] = [[] for _ in self.windows]
        for k, window in enumerate(self.windows):
            low = window.low - totals[k]
            high = window.high - totals[k]
            supply = sum(kw for kw, _ in items[k]) + sum(bits.bit_length() - 1 for bits in sets[k])
            if k != self.whole and low <= 0 and min(supply, highs[self.parents[k]]) <= high:
                items[self.parents[k]] += items[k]  # its window cannot bind any more
                sets[self.parents[k]] += sets[k]
                continue

            bits = sums_within(sets[k], items[k], lows[k], highs[k], self.work)
            if not bits:
                was_narrowed = lows[k] != max(0, low) or highs[k] != min(high, supply)
                return self.whole if was_narrowed else k
            if k != self.whole:
                sets[self.parents[k]].append(bits)
        return None

    def _totals_of(self, taken: list[int]) -> list[int]:
        """What each area has taken so far. The list is shared, so callers do not change it."""
        if taken[: len(self._taken)] != self._taken:
            self._taken = []
            self._totals = [0] * len(self.windows)
        for position in range(len(self._taken), len(taken)):
            self._taken.append(taken[position])
            for k in self.paths[position]:
                self._totals[k] += taken[position]
        return self._totals

    def _ranges(self, position: int, totals: list[int]) -> tuple[list[int], list[int]] | None:
        """The least and the most that each area can still take. None if some area has no total that will do.

        An area gives what its parent needs, less what the parent's others can, and no more than it has room for.
        """
        lows, highs = self._owed(position, totals)
        for k, parent in reversed(list(enumerate(self.parents))):
            others = [j for j in self.children[parent] if j != k]
            lows[k] = max(lows[k], lows[parent] - self.resident_kw[position][parent] - sum(highs[j] for j in others))
            highs[k] = min(highs[k], highs[parent] - sum(lows[j] for j in others))
        for low, high, sums in zip(lows, highs, self.sums, strict=True):
            if low > high:
                return None
            nearest = sums[position].at_least(low)
            if nearest is None or nearest > high:
                return None
        return lows, highs

    def _owed(self, position: int, totals: list[int]) -> tuple[list[int], list[int]]:
        """The least that each area must still take, and the most that it can, from this item on."""
        lows = [0] * len(totals)
        highs = self.resident_kw[position].copy()
        for k, (window, total, sums) in enumerate(zip(self.windows, totals, self.sums, strict=True)):
            lows[k] = max(lows[k], window.low - total)
            highs[k] = min(highs[k], window.high - total)
            if k != self.whole:
                # Round each to a total that its items reach, where there is one.
                lows[k] = sums[position].at_least(lows[k]) or lows[k]
                highs[k] = sums[position].at_most(highs[k]) or min(0, highs[k])
                lows[self.parents[k]] += lows[k]
                highs[self.parents[k]] += highs[k]
        return lows, highs
