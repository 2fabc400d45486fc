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
from auction.clearing.search.dp.tie_weights import TieWeights
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.subset_sums import NoSubset, Window, first_subset
from auction.clearing.search.work_budget import WorkBudget


class Groups:
    def __init__(self, relaxation: Relaxation, pinned: set[str]) -> None:
        """A `pinned` area is a zone of its own, though its total could move at no loss."""
        self.relaxation, self.book = relaxation, relaxation.merit_order.score.book
        book, rates, (low, high) = self.book, relaxation.reduced_costs, relaxation.bounds
        self.groups: dict[str | None, list[int]] = {}  # by the outermost area of the zone, in order of priority
        self.windows: dict[str, Window] = {}  # of the other areas of a zone that hold some of its group
        self.zones: dict[str | None, str | None] = {None: None}
        marginal = [i for i in book.priority if not rates[i] and low[i] < high[i] and i not in book.out_of_turn]
        if len(marginal) < tuning.GROUP:
            return
        lossless = {name: window for name, window in self._lossless() if name not in pinned}
        for area in reversed(book.areas):
            self.zones[area.name] = self.zones[area.parent] if area.name in lossless else area.name
        for i in marginal:
            self.groups.setdefault(self.zones[book.homes[i]], []).append(i)
        self.groups = {zone: group for zone, group in self.groups.items() if len(group) >= tuning.GROUP}
        for home in {book.homes[i] for group in self.groups.values() for i in group}:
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

    def weights(self, binding: set[str], sign: int) -> TieWeights:
        """With a pool for each part of a group that the dynamic program takes apart."""
        book, pools = self.book, defaultdict(list)
        for zone, group in self.groups.items():
            for i in group:
                pools[next((a.name for a in book.chains[book.homes[i]] if a.name in binding), None), zone].append(i)
        return TieWeights(book, list(pools.values()), self.premises(), sign)

    def premises(self) -> list[list[int]]:
        """The sets of pairs whose totals decide which subsets will do: each group, what else counts toward each
        window, and the pairs that wait on one of the group."""
        book, pooled = self.book, {i for group in self.groups.values() for i in group}
        waiting = [[i + 1] for i in sorted(pooled) if i + 1 in book.offer_of[i]]
        own = {name: set(self.groups[self.zones[name]]) for name in self.windows}
        beside = [[i for i in book.members[name] if i not in own[name]] for name in sorted(self.windows)]
        return [*self.groups.values(), *waiting, *beside]

    def made_whole(self, spread: list[int], sums: SuffixSums, work: WorkBudget) -> list[int]:
        """The first outcome that differs only within groups, and keeps their totals. Raises `NoSubset`."""
        book, (low, high), cleared = self.book, self.relaxation.bounds, spread.copy()
        for zone, group in self.groups.items():
            total, free = sum(spread[i] for i in group), []
            for i in group:
                offer = book.offer_of[i]
                cleared[i] = high[i] if i + 1 in offer and cleared[i + 1] else low[i]
                if cleared[i] < high[i] and (i == offer.start or cleared[i - 1] == book.sizes[i - 1]):
                    free.append(i)
            floors, total = book.area_kw(cleared), total - sum(cleared[i] for i in group)
            windows: dict[str | None, Window] = {
                name: Window(start - floors[name], stop - floors[name])
                for name, (start, stop) in self.windows.items()
                if self.zones[name] == zone
            }
            items = [(high[i] - low[i], book.flexible[i], book.homes[i]) for i in free]
            try:
                taken = first_subset(items, {**windows, None: Window(total, total)}, book.chains, sums, work)
            except NoSubset as failed:
                raise NoSubset(failed.areas or {name for name in windows if name is not None}) from None
            for i, kw in zip(free, taken, strict=True):
                cleared[i] += kw
        return cleared
