"""Many pairs at exactly their area's price, as at a price cap. Which of them clear is a subset sum.

An area whose total can move at no loss shares the price of the area around it, and such areas make up a price zone.
Where a zone has many pairs at its price, they are pooled: the dynamic program finds only their total, and a bitset
then finds the first subset, in order of priority, that makes it up and leaves each area as well off.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from auction.clearing.merit_order import Relaxation
from auction.clearing.search import tuning
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.subset_sums import NoSubset, Window, first_subset
from auction.clearing.search.work_budget import WorkBudget


class Groups:
    """The equal-price groups of a relaxation.

    Args:
        relaxation: that of a branch.
        pinned: areas that are each a zone of their own, though their totals could move at no loss.
    """

    def __init__(self, relaxation: Relaxation, pinned: set[str]) -> None:
        book = relaxation.merit_order.score.book
        self.book = book
        self.relaxation = relaxation
        self.groups: dict[str | None, list[int]] = {}  # by the outermost area of the zone, in order of priority
        self.windows: dict[str, Window] = {}  # of the other areas of a zone that hold some of its group
        self.zones: dict[str | None, str | None] = {None: None}  # the outermost area of each area's zone

        rates = relaxation.reduced_costs
        low, high = relaxation.bounds
        marginal = [i for i in book.priority if not rates[i] and low[i] < high[i] and i not in book.out_of_turn]
        if len(marginal) >= tuning.GROUP:
            self._find_groups(marginal, pinned)

    def _find_groups(self, marginal: list[int], pinned: set[str]) -> None:
        book = self.book
        lossless = {name: window for name, window in self._lossless() if name not in pinned}
        for area in reversed(book.areas):
            self.zones[area.name] = self.zones[area.parent] if area.name in lossless else area.name

        by_zone = defaultdict(list)
        for i in marginal:
            by_zone[self.zones[book.homes[i]]].append(i)
        self.groups = {zone: group for zone, group in by_zone.items() if len(group) >= tuning.GROUP}

        homes = {book.homes[i] for group in self.groups.values() for i in group}
        for home in homes:
            for area in book.chains[home]:
                if area.name == self.zones[home]:
                    break
                self.windows[area.name] = lossless[area.name]

    def _lossless(self) -> Iterator[tuple[str, Window]]:
        """The range over which an area's total loses nothing, where it has one."""
        relaxation = self.relaxation
        for area in self.book.areas:
            for start, stop, rate in relaxation.merit_order.score.stretches(area.name, relaxation.caps):
                if rate + relaxation.premium(area.name) == 0:
                    yield area.name, Window(start, stop)

    def pools(self, binding: set[str]) -> list[list[int]]:
        """Each group, cut into a pool for each of the binding areas, which the dynamic program takes apart."""
        book = self.book
        pools = defaultdict(list)
        for zone, group in self.groups.items():
            for i in group:
                binding_around = (area.name for area in book.chains[book.homes[i]] if area.name in binding)
                pools[next(binding_around, None), zone].append(i)
        return list(pools.values())

    def premises(self) -> list[list[int]]:
        """The sets of pairs whose totals decide which subsets will do: each group, what else counts toward each
        window, and the pairs that wait on one of the group."""
        book = self.book
        pooled = {i for group in self.groups.values() for i in group}
        waiting = [[i + 1] for i in sorted(pooled) if i + 1 in book.offer_of[i]]
        beside = []
        for name in sorted(self.windows):
            group = set(self.groups[self.zones[name]])
            beside.append([i for i in book.members[name] if i not in group])
        return [*self.groups.values(), *waiting, *beside]

    def made_whole(self, spread: list[int], sums: SuffixSums, work: WorkBudget) -> list[int]:
        """The first outcome that differs only within groups, and keeps their totals. Raises `NoSubset`.

        Args:
            spread: an outcome in which each group's total is spread as if its pairs were flexible.
            sums: the bitsets that are known.
            work: the budget.
        """
        book = self.book
        low, high = self.relaxation.bounds
        cleared = spread.copy()
        for zone, group in self.groups.items():
            free = self._take_out(group, cleared)
            wanted_kw = sum(spread[i] - cleared[i] for i in group)
            area_kw = book.area_kw(cleared)
            windows: dict[str | None, Window] = {}
            for name, window in self.windows.items():
                if self.zones[name] == zone:
                    windows[name] = Window(window.low - area_kw[name], window.high - area_kw[name])
            windows[None] = Window(wanted_kw, wanted_kw)

            items = [(high[i] - low[i], book.flexible[i], book.homes[i]) for i in free]
            try:
                taken = first_subset(items, windows, book.chains, sums, work)
            except NoSubset as failed:
                raise NoSubset(failed.areas or {name for name in windows if name is not None}) from None
            for i, kw in zip(free, taken, strict=True):
                cleared[i] += kw
        return cleared

    def _take_out(self, group: list[int], cleared: list[int]) -> list[int]:
        """Lower each pair of a group as far as its offer allows. Gives those that are then free to rise."""
        book = self.book
        low, high = self.relaxation.bounds
        free = []
        for i in group:
            offer = book.offer_of[i]
            next_pair_clears = i + 1 in offer and cleared[i + 1] > 0
            cleared[i] = high[i] if next_pair_clears else low[i]
            has_its_turn = i == offer.start or cleared[i - 1] == book.sizes[i - 1]
            if cleared[i] < high[i] and has_its_turn:
                free.append(i)
        return free
