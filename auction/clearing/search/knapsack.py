"""A branch whose open pairs are all inflexible, in one area, and free of each other is a 0-1 knapsack.

Its outcomes then differ only in their total and their cost. A table of the least cost of each total loses none of
the best, and filling it from the last pair in priority to the first lets the first win every tie.
"""

from __future__ import annotations

from bisect import bisect_left
from math import gcd

import numpy as np

from auction.clearing.clock import Clock
from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.book import Book, Bounds
from auction.clearing.search import tuning
from auction.clearing.search.work_budget import TooHard

UNREACHED = 1 << 62


def _is_knapsack(book: Book, bounds: Bounds) -> bool:
    pairs = bounds.open()
    homes = {book.homes[i] for i in pairs}
    offers = {book.offer_of[i] for i in pairs}
    return len(homes) == 1 and len(offers) == len(pairs) and not any(book.flexible[i] for i in pairs)


def best_outcome(relaxation: Relaxation, bounds: Bounds, ceiling: int, clock: Clock) -> list[int] | None:
    """The best outcome of a branch. Raises `TooHard` if that is no knapsack, or too large a one.

    Args:
        relaxation: that of the branch.
        bounds: they hold every outcome that scores no more than the ceiling.
        ceiling: the result may be None if every outcome scores above this.
        clock: the time limit.
    """
    if bounds.is_empty():
        return None
    if not _is_knapsack(relaxation.merit_order.score.book, bounds):
        raise TooHard
    return _Knapsack(relaxation, bounds, ceiling - relaxation.score).best_outcome(clock)


class _Knapsack:
    """Quantities are in steps: the greatest common divisor of the pairs' sizes.

    The table counts from whichever end is nearer. So a *count* is of the steps taken or, if `sign` is -1, those left.
    """

    def __init__(self, relaxation: Relaxation, bounds: Bounds, gap: int) -> None:
        book = relaxation.merit_order.score.book
        self.book = book
        self.relaxation = relaxation
        self.gap = gap
        self.pairs = [i for i in reversed(book.priority) if bounds.low[i] < bounds.high[i]]
        self.step = gcd(*(book.sizes[i] for i in self.pairs))
        self.sizes = [book.sizes[i] // self.step for i in self.pairs]
        self.supply = sum(self.sizes)
        self.areas = [*(area.name for area in book.chains[book.homes[self.pairs[0]]]), None]
        self.least_kw = book.area_kw(bounds.low)

        least, most = self._taken_within_gap()
        if most <= self.supply - least:
            self.sign = 1
            self.start = bounds.low
            self.counts = range(least, most + 1)
        else:
            self.sign = -1
            self.start = bounds.high
            self.counts = range(self.supply - most, self.supply - least + 1)

    def best_outcome(self, clock: Clock) -> list[int] | None:
        length = self.counts.stop
        rates = [self.book.costs[i] for i in self.pairs]
        if length > tuning.MOST_TOTALS or length * len(self.pairs) > tuning.MOST_CELLS:
            raise TooHard
        if 4 * _dearest(self.sizes, rates, length) > UNREACHED:  # the costs might overflow
            raise TooHard
        costs, uses = _table(self.sizes, [self.sign * rate for rate in rates], length, self.sign > 0, clock)
        count = self._best_count(costs)
        return None if count is None else self._outcome(count, uses)

    def _area_loss(self, taken: int) -> int:
        """What the areas around the pairs, and the island, lose when so many steps are taken."""
        loss = 0
        for name in self.areas:
            shift = self.least_kw[name] + taken * self.step - self.relaxation.area_kw[name]
            loss += self.relaxation.area_loss(name, shift)
        return loss

    def _taken_within_gap(self) -> tuple[int, int]:
        """The fewest and the most steps that can be taken. The loss is convex, so they are one range."""
        loss = self._area_loss
        lowest = bisect_left(range(self.supply), True, key=lambda taken: loss(taken + 1) >= loss(taken))
        least = bisect_left(range(lowest), True, key=lambda taken: loss(taken) <= self.gap)
        further = bisect_left(range(lowest + 1, self.supply + 1), True, key=lambda taken: loss(taken) > self.gap)
        return least, lowest + further

    def _best_count(self, costs: np.ndarray) -> int | None:
        """The count that loses least. Floats only discard what is far from the gap, and whole numbers choose."""
        relaxation = self.relaxation
        score = relaxation.merit_order.score
        counts = np.flatnonzero(costs < UNREACHED // 2)
        counts = counts[counts >= self.counts.start]
        if len(counts) == 0:
            return None

        worth = self.sign * (score.rates[self.pairs[0]] - relaxation.reduced_costs[self.pairs[0]])  # of each kW
        moves = zip(self.start, relaxation.cleared, relaxation.reduced_costs, strict=True)
        start_loss = sum((start_kw - relaxed_kw) * rate for start_kw, relaxed_kw, rate in moves)
        per_cell = score.per_cost * self.step  # the score of one unit of the table's costs
        rough_worth = worth / score.per_cost
        rough_losses = costs[counts] - counts * rough_worth
        noise = 1e-12 * (np.abs(costs[counts]).max() + abs(rough_worth) * len(costs) + abs(start_loss / per_cell))

        best: tuple[int, int] | None = None  # a loss and its count
        to_beat = self.gap
        for k in np.argsort(rough_losses):
            if rough_losses[k] - noise > (to_beat - start_loss) / per_cell:
                break
            count = int(counts[k])
            taken = count if self.sign > 0 else self.supply - count
            loss = start_loss + int(costs[count]) * per_cell - worth * self.step * count + self._area_loss(taken)
            if best is None or (loss, count) < best:
                best = (loss, count)
                to_beat = loss
        return None if best is None else best[1]

    def _outcome(self, count: int, uses: list[bytes]) -> list[int]:
        """Walk back through the table, from the first pair in priority to the last."""
        cleared = self.start.copy()
        for i, size, bits in zip(reversed(self.pairs), reversed(self.sizes), reversed(uses), strict=True):
            if count >= size and _is_set(bits, count - size):
                cleared[i] += self.sign * self.book.sizes[i]
                count -= size
        return cleared


def _is_set(bits: bytes, k: int) -> bool:
    """Bit `k`, in the order of `np.packbits`."""
    byte, place = divmod(k, 8)
    return bool((bits[byte] >> (7 - place)) & 1)


def _dearest(sizes: list[int], rates: list[int], length: int) -> int:
    """A cost that no total in a table of this length passes, given rates that fall."""
    cost = 0
    for size, rate in zip(sizes, rates, strict=True):
        cost += rate * min(size, length)
        length = max(0, length - size)
    return cost


def _table(
    sizes: list[int], rates: list[int], length: int, prefer: bool, clock: Clock
) -> tuple[np.ndarray, list[bytes]]:
    """The least cost of each total, and for each item the totals that use it. With `prefer`, a tie uses it."""
    costs = np.full(length, UNREACHED, dtype=np.int64)
    costs[0] = 0
    reach = 0  # the greatest total so far
    chosen = []
    is_better = np.less_equal if prefer else np.less
    trial = np.empty(length, dtype=np.int64)
    better = np.empty(length, dtype=np.bool_)
    for size, rate in zip(sizes, rates, strict=True):
        clock.left()
        reach = min(reach + size, length - 1)
        span = max(0, reach + 1 - size)
        if span:
            np.add(costs[:span], rate * size, out=trial[:span])
            is_better(trial[:span], costs[size : reach + 1], out=better[:span])
            np.minimum(costs[size : reach + 1], trial[:span], out=costs[size : reach + 1])
        chosen.append(np.packbits(better[:span]).tobytes())
    return costs, chosen
