"""The first subset, in order of priority, whose total lies within a window in each of some nested areas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from auction.clearing.reductions.frontier import Allowance, TooHard
from auction.domain.areas import Area

Item: TypeAlias = tuple[int, bool, str | None]  # kW, whether any part may be taken, and the innermost area

MOST_BITS = 1 << 29  # in all bitsets of one area together


class Window(NamedTuple):
    low: int
    high: int


def first_subset(
    items: Sequence[Item],
    windows: Mapping[str | None, Window],
    chains: Mapping[str | None, Sequence[Area]],
    allowance: Allowance,
) -> list[int]:
    """The kW of each item. The search is depth first and takes the most it can, so its first answer is the one.

    A step is refused only when the items after it provably cannot finish: bitsets hold the sums that they can reach.
    """
    search = _Search(items, windows, chains)
    taken: list[int] = []
    trials, dead_ends = [search.trials(0)], set()
    while len(taken) < len(items):
        allowance.spend(len(search.areas))
        kw = next(trials[-1], None)
        if kw is None:
            if not taken:
                raise TooHard
            trials.pop()
            dead_ends.add((len(taken), *search.totals))
            search.take(len(taken) - 1, -taken.pop())
            continue
        search.take(len(taken), kw)
        if (len(taken) + 1, *search.totals) not in dead_ends and search.can_finish(len(taken) + 1):
            taken.append(kw)
            trials.append(search.trials(len(taken)))
        else:
            search.take(len(taken), -kw)
    return taken


class _Search:
    """Areas are numbered from the inside out, and only those whose window can bind are kept. The island is last."""

    def __init__(
        self, items: Sequence[Item], windows: Mapping[str | None, Window], chains: Mapping[str | None, Sequence[Area]]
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

        # For each position: the sums that later items can reach within each area, and the kW of each area's own.
        self.width = min(windows[None].high + 1, 1 << 18, MOST_BITS // (len(items) + 1))
        self.sums, self.own = [[1] * len(self.areas)], [[0] * len(self.areas)]
        mask = (1 << self.width) - 1
        for (kw, flexible, _), path in zip(reversed(items), reversed(self.paths), strict=True):
            sums, own = self.sums[-1].copy(), self.own[-1].copy()
            own[path[0]] += kw
            for k in path:
                for part in _parts(min(kw, self.width)) if flexible else (min(kw, self.width),):
                    sums[k] = (sums[k] | sums[k] << part) & mask
            self.sums.append(sums)
            self.own.append(own)
        self.sums.reverse()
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
        owed, _ = self._ranges(position + 1)
        room = None
        for k in reversed(self.paths[position]):  # from the island inward, leaving what other areas are still owed
            inner = sum(owed[j] for j, parent in enumerate(self.parents) if parent == k)
            own = self.windows[k].high - self.totals[k] - inner
            room = own if room is None else min(own, room + owed[k] - inner)
        kw, left = min(kw, room or 0), self.windows[-1].high - self.totals[-1]
        while kw >= 0:
            if left - kw < self.width:  # skip to the next remainder that later items can reach
                later = self.sums[position + 1][-1] >> (left - kw)
                kw -= (later & -later).bit_length() - 1 if later else self.width - (left - kw)
            if kw >= 0:
                yield kw
            kw -= 1

    def can_finish(self, position: int) -> bool:
        lows, highs = self._ranges(position)
        if any(low > high for low, high in zip(lows, highs, strict=True)):
            return False
        for k in reversed(range(len(self.areas))):
            if k < len(self.parents):  # an area gives what its parent needs, less what the parent's others can
                parent = self.parents[k]
                others = [j for j, own in enumerate(self.parents) if own == parent and j != k]
                lows[k] = max(lows[k], lows[parent] - self.own[position][parent] - sum(highs[j] for j in others))
                highs[k] = min(highs[k], highs[parent] - sum(lows[j] for j in others))
            if highs[k] < self.width:
                later = self.sums[position][k] >> lows[k]
                if not later or (later & -later).bit_length() - 1 > highs[k] - lows[k]:
                    return False
        return True

    def _ranges(self, position: int) -> tuple[list[int], list[int]]:
        """The least that each area must still take, and the most that it can, from this item on."""
        lows, highs = [0] * len(self.areas), self.own[position].copy()
        for k, window in enumerate(self.windows):
            lows[k], highs[k] = max(lows[k], window.low - self.totals[k]), min(highs[k], window.high - self.totals[k])
            if k < len(self.parents):
                lows[self.parents[k]] += lows[k]
                highs[self.parents[k]] += highs[k]
        return lows, highs


def _parts(kw: int) -> Iterator[int]:
    """Sizes whose subsets sum to every whole number up to this one."""
    part = 1
    while kw > 0:
        yield min(part, kw)
        kw, part = kw - part, part * 2
