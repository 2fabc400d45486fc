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
    low: int
    high: int


def first_subset(
    items: Sequence[Item],
    windows: Mapping[str | None, Window],
    chains: Mapping[str | None, Sequence[Area]],
    sums: SuffixSums,
    work: WorkBudget,
) -> list[int]:
    """The kW of each item. `windows` has one for all the items together, under None."""
    nest = _Nest(items, windows, chains, sums, work)
    taken: list[int] = []
    while True:
        sure = len(taken)
        while len(taken) < len(items) and (kw := nest.most(taken)) is not None:
            taken.append(kw)
        if len(taken) == len(items) and nest.unmet(taken) is None:
            return taken
        # Back off in growing steps, since the later the step, the smaller the sums that are left to test.
        wrong, step = len(taken), 1
        while (k := nest.unmet(taken[: (right := max(sure, wrong - step))])) is not None:
            if not right:
                raise NoSubset(nest.blamed(k))
            wrong, step = right, 2 * step
        right += bisect_left(range(right + 1, wrong), True, key=lambda n: nest.unmet(taken[:n]) is not None)
        too_much, taken = (taken[right] if right < len(taken) else items[right][0] + 1), taken[:right]
        amounts = range(1, too_much) if items[right][1] else ()
        taken.append(bisect_left(amounts, True, key=lambda kw: nest.unmet(taken, kw) is not None))


class _Nest:
    """Areas are numbered from the inside out, and only those whose window can bind are kept. The whole is last."""

    def __init__(
        self,
        items: Sequence[Item],
        windows: Mapping[str | None, Window],
        chains: Mapping[str | None, Sequence[Area]],
        sums: SuffixSums,
        work: WorkBudget,
    ) -> None:
        self.items, self.work = items, work
        supply = dict.fromkeys(chains, 0)
        for kw, _, home in items:
            for area in chains[home]:
                supply[area.name] += kw
        binding = [
            name for name, (low, high) in windows.items() if name is not None and (low > 0 or high < supply[name])
        ]
        self.names = sorted(binding, key=lambda name: (-len(chains[name]), name))
        number, whole = {name: k for k, name in enumerate(self.names)}, len(binding)
        paths = {
            name: [*(number[area.name] for area in chains[name] if area.name in number), whole]
            for name in {*binding, *(home for _, _, home in items)}
        }
        self.paths = [paths[home] for _, _, home in items]
        self.parents = [paths[name][1] for name in self.names]
        self.windows = [windows[name] for name in (*self.names, None)]
        self.children = [[j for j, parent in enumerate(self.parents) if parent == k] for k in range(whole + 1)]

        # For each area and position: the sums that later items can reach, and the kW of those that are its own.
        placed = list(zip(items, self.paths, strict=True))
        self.sums = [
            sums.of([(kw if k in path else 0, flexible) for (kw, flexible, _), path in placed])
            for k in range(whole + 1)
        ]
        self.own = [[0] * (whole + 1)]
        for (kw, _, _), path in reversed(placed):
            self.own.append(self.own[-1].copy())
            self.own[-1][path[0]] += kw
        self.own.reverse()
        self._taken: list[int] = []
        self._totals = [0] * (whole + 1)

    def blamed(self, k: int) -> set[str]:
        return {name for j, name in enumerate(self.names) if j == k or k in self._around(j)}

    def _around(self, j: int) -> list[int]:
        return [self.parents[j], *self._around(self.parents[j])] if j < len(self.parents) else []

    def most(self, taken: list[int]) -> int | None:
        """No more of the next item can be taken. None if the items that are left cannot finish."""
        self.work.spend(20 * len(self.windows))
        position, totals = len(taken), self._totals_of(taken)
        (kw, flexible, _), path = self.items[position], self.paths[position]
        if flexible:
            if (ranges := self._ranges(position, totals)) is None:
                return None
            (lows, highs), owed = ranges, self._owed(position + 1, totals)[0]
            others = 0
            for inner, k in zip([None, *path], path, strict=False):  # leave what other areas are still owed
                others += sum(owed[j] for j in self.children[k] if j != inner)
                kw = min(kw, highs[k] - others)
            while kw >= 0:  # skip to where the later items of every area around it can reach the remainder
                reached = [self.sums[k][position + 1].at_least(lows[k] - kw) for k in path]
                if None in reached:
                    return None
                if kw <= (most := min(highs[k] - (rest or 0) for k, rest in zip(path, reached, strict=True))):
                    return kw
                kw = most
            return None
        for amount in (kw, 0):
            if self._ranges(position + 1, [total + amount * (k in path) for k, total in enumerate(totals)]):
                return amount
        return None

    def unmet(self, taken: list[int], at_least: int = 0) -> int | None:
        """Exactly: the innermost area whose window cannot be met, with at least this much of the next item."""
        position, totals = len(taken), self._totals_of(taken).copy()
        later = [(kw, flexible, path) for (kw, flexible, _), path in zip(self.items, self.paths, strict=True)][
            position:
        ]
        if at_least:
            later[0] = (later[0][0] - at_least, *later[0][1:])
            totals = [total + at_least * (k in later[0][2]) for k, total in enumerate(totals)]
        self.work.spend(20 * len(self.windows) + len(later))
        lows, highs = self._owed(position, totals)
        for k, (low, high) in enumerate(zip(lows, highs, strict=True)):
            if low > high:  # found before narrowing passes the blame to a neighbour
                return k
        if (ranges := self._ranges(position, totals)) is None:
            return len(self.parents)
        lows, highs = ranges
        items: list[list[tuple[int, bool]]] = [[] for _ in self.windows]
        sets: list[list[int]] = [[] for _ in self.windows]
        for kw, flexible, path in later:
            items[path[0]].append((kw, flexible))
        for k, window in enumerate(self.windows):
            low, high = window.low - totals[k], window.high - totals[k]
            most = sum(kw for kw, _ in items[k]) + sum(bits.bit_length() - 1 for bits in sets[k])
            if k < len(self.parents) and low <= 0 and min(most, highs[self.parents[k]]) <= high:
                items[self.parents[k]] += items[k]  # its window no longer binds
                sets[self.parents[k]] += sets[k]
            elif not (bits := sums_within(sets[k], items[k], lows[k], highs[k], self.work)):
                return k if (lows[k], highs[k]) == (max(0, low), min(high, most)) else len(self.parents)
            elif k < len(self.parents):
                sets[self.parents[k]].append(bits)
        return None

    def _totals_of(self, taken: list[int]) -> list[int]:
        if taken[: len(self._taken)] != self._taken:
            self._taken, self._totals = [], [0] * len(self.windows)
        for position in range(len(self._taken), len(taken)):
            self._taken.append(taken[position])
            for k in self.paths[position]:
                self._totals[k] += taken[position]
        return self._totals

    def _ranges(self, position: int, totals: list[int]) -> tuple[list[int], list[int]] | None:
        """An area gives what its parent needs, less what the parent's others can, and no more than it has room for.
        None if that, or the sums of its items, rule out every total."""
        lows, highs = self._owed(position, totals)
        for k, parent in reversed(list(enumerate(self.parents))):
            others = [j for j in self.children[parent] if j != k]
            lows[k] = max(lows[k], lows[parent] - self.own[position][parent] - sum(highs[j] for j in others))
            highs[k] = min(highs[k], highs[parent] - sum(lows[j] for j in others))
        for low, high, sums in zip(lows, highs, self.sums, strict=True):
            if low > high or (nearest := sums[position].at_least(low)) is None or nearest > high:
                return None
        return lows, highs

    def _owed(self, position: int, totals: list[int]) -> tuple[list[int], list[int]]:
        """The least that each area must still take, and the most that it can, from this item on."""
        lows, highs = [0] * len(totals), self.own[position].copy()
        for k, (window, total, sums) in enumerate(zip(self.windows, totals, self.sums, strict=True)):
            lows[k], highs[k] = max(lows[k], window.low - total), min(highs[k], window.high - total)
            if k < len(self.parents):
                lows[k] = sums[position].at_least(lows[k]) or lows[k]
                highs[k] = sums[position].at_most(highs[k]) or min(0, highs[k])
                lows[self.parents[k]] += lows[k]
                highs[self.parents[k]] += highs[k]
        return lows, highs
