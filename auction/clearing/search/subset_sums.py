"""The first subset, in order of priority, whose total lies within a window in each of some nested areas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from auction.clearing.search import tuning
from auction.clearing.search.reachable_sums import SuffixSums, sums_within
from auction.clearing.search.work_budget import TooHard, WorkBudget
from auction.domain.areas import Area

Item: TypeAlias = tuple[int, bool, str | None]  # kW, whether any part may be taken, and the innermost area


class NoSubset(TooHard):
    """The items of this area cannot meet its window, whatever the others do."""

    def __init__(self, area: str | None, hole_kw: int) -> None:
        self.area, self.hole_kw = area, hole_kw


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
    """The kW of each item. The search is depth first and takes the most it can, so its first answer is the one.

    A step is refused only when the items after it provably cannot finish: bitsets hold the sums that they can reach.
    """
    search = _Search(items, windows, chains, sums)
    if (k := search.stuck(0)) is not None:
        raise NoSubset(search.areas[k], search.hole(k))
    try:
        with work.part(work.steps // 2) as half:
            return _depth_first(search, half, thorough=True)
    except NoSubset:
        raise
    except TooHard:
        return _depth_first(search, work, thorough=False)


def _depth_first(search: _Search, work: WorkBudget, *, thorough: bool) -> list[int]:
    """From its first dead end, a thorough search adds a slow test to each step. That mostly saves finding more."""
    search.totals = [0] * len(search.areas)
    taken: list[int] = []
    trials = [search.trials(0)]
    dead_ends: set[tuple[int, ...]] = set()

    def can_finish(position: int) -> bool:
        if (position, *search.totals) in dead_ends or search.stuck(position) is not None:
            return False
        return not (thorough and dead_ends) or search.stuck_in_nest(position, work) is None

    while len(taken) < len(search.items):
        work.spend(20 * len(search.areas))
        if (kw := next(trials[-1], None)) is None:
            dead_ends.add((len(taken), *search.totals))
            while taken and not can_finish(len(taken)):
                trials.pop()
                search.take(len(taken) - 1, -taken.pop())
            if not taken and not can_finish(0):
                k = search.stuck_in_nest(0, work) if thorough else None
                raise TooHard if k is None else NoSubset(search.areas[k], search.hole(k))
            continue
        search.take(len(taken), kw)
        if can_finish(len(taken) + 1):
            taken.append(kw)
            trials.append(search.trials(len(taken)))
        else:
            search.take(len(taken), -kw)
    return taken


class _Search:
    """Areas are numbered from the inside out, and only those whose window can bind are kept. The island is last."""

    def __init__(
        self,
        items: Sequence[Item],
        windows: Mapping[str | None, Window],
        chains: Mapping[str | None, Sequence[Area]],
        sums: SuffixSums,
    ) -> None:
        self.items = items
        supply = dict.fromkeys(windows, 0)
        for kw, _, home in items:
            for area in chains[home]:
                supply[area.name] += kw
        binding = [
            name for name, (low, high) in windows.items() if name is not None and (low > 0 or high < supply[name])
        ]
        self.areas: list[str | None] = [*sorted(binding, key=lambda name: -len(chains[name])), None]
        number = {name: k for k, name in enumerate(self.areas)}
        paths = {
            name: [*(number[area.name] for area in chain if area.name in number), number[None]]
            for name, chain in chains.items()
        }
        self.paths = [paths[home] for _, _, home in items]
        self.parents = [paths[name][1] for name in self.areas[:-1]]
        self.windows = [windows[name] for name in self.areas]
        self.totals = [0] * len(self.areas)

        self.children = [[j for j, parent in enumerate(self.parents) if parent == k] for k in range(len(self.areas))]

        # For each area and position: the sums that later items can reach, and the kW of those that are its own.
        placed = list(zip(items, self.paths, strict=True))
        self.sums = [
            sums.of([(kw if k in path else 0, flexible) for (kw, flexible, _), path in placed])
            for k in range(len(self.areas))
        ]
        self.own = [[0] * len(self.areas)]
        for (kw, _, _), path in reversed(placed):
            self.own.append(self.own[-1].copy())
            self.own[-1][path[0]] += kw
        self.own.reverse()

    def take(self, position: int, kw: int) -> None:
        for k in self.paths[position]:
            self.totals[k] += kw

    def trials(self, position: int) -> Iterator[int]:
        """The quantities to try for an item, greatest first."""
        kw, flexible, _ = self.items[position]
        if not flexible:
            yield from (kw, 0)
            return
        lows, highs = self._narrowed(position)
        owed, _ = self._ranges(position + 1)
        path = self.paths[position]
        others = 0
        for inner, k in zip([None, *path], path, strict=False):  # leave what other areas are still owed
            others = sum(owed[j] for j in self.children[k] if j != inner) + (others if inner is not None else 0)
            kw = min(kw, highs[k] - others)
        while kw >= 0:
            # Skip to where the later items of every area around it can reach the remainder.
            reached = [self.sums[k][position + 1].at_least(lows[k] - kw) for k in path]
            if None in reached:
                return
            most = min(highs[k] - (rest or 0) for k, rest in zip(path, reached, strict=True))
            if kw <= most:
                yield kw
            kw = min(kw - 1, most)

    def stuck(self, position: int) -> int | None:
        """An area, the innermost, whose window the items from here on cannot meet."""
        lows, highs = self._ranges(position)
        for k, (low, high) in enumerate(zip(lows, highs, strict=True)):
            if low > high:  # found before narrowing passes the blame to a neighbour
                return k
        self._narrow(lows, highs, position)
        for k, (low, high) in enumerate(zip(lows, highs, strict=True)):
            sums = self.sums[k][position]
            if low > high or (low not in sums and (low == high or (sums.at_least(low) or high + 1) > high)):
                return k
        return None

    def stuck_in_nest(self, position: int, work: WorkBudget) -> int | None:
        """The same, from the totals that meet the windows of an area and of those inside it.

        Of two inner areas that both have many such totals, the second counts as if it had no window.
        """
        lows, highs = self._narrowed(position)
        later = list(zip(self.items[position:], self.paths[position:], strict=True))
        reach: list[int] = []
        for k, children in enumerate(self.children):
            by_count = sorted(children, key=lambda j: -reach[j].bit_count())
            inner = [j for j in by_count if j == by_count[0] or reach[j].bit_count() <= tuning.FEW_TOTALS]
            own = [(kw, flexible) for (kw, flexible, _), path in later if k in path and set(inner).isdisjoint(path)]
            reach.append(sums_within([reach[j] for j in inner], own, lows[k], highs[k], work))
            if not reach[k]:
                return k
        return None

    def hole(self, k: int) -> int:
        """How far apart an area's totals lie around its window."""
        low, sums = self.windows[k].low, self.sums[k][0]
        return (sums.at_least(low) or low) - (sums.at_most(low) or 0)

    def _narrowed(self, position: int) -> tuple[list[int], list[int]]:
        lows, highs = self._ranges(position)
        self._narrow(lows, highs, position)
        return lows, highs

    def _narrow(self, lows: list[int], highs: list[int], position: int) -> None:
        """An area gives what its parent needs, less what the parent's others can, and no more than it has room for."""
        for k, parent in reversed(list(enumerate(self.parents))):
            others = [j for j in self.children[parent] if j != k]
            lows[k] = max(lows[k], lows[parent] - self.own[position][parent] - sum(highs[j] for j in others))
            highs[k] = min(highs[k], highs[parent] - sum(lows[j] for j in others))

    def _ranges(self, position: int) -> tuple[list[int], list[int]]:
        """The least that each area must still take, and the most that it can, from this item on."""
        lows, highs = [0] * len(self.areas), self.own[position].copy()
        for k, window in enumerate(self.windows):
            lows[k], highs[k] = max(lows[k], window.low - self.totals[k]), min(highs[k], window.high - self.totals[k])
            if k < len(self.parents):
                if lows[k] not in self.sums[k][position]:
                    lows[k] = self.sums[k][position].at_least(lows[k]) or lows[k]
                lows[self.parents[k]] += lows[k]
                highs[self.parents[k]] += highs[k]
        return lows, highs
