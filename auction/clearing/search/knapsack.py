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


def _is_one(book: Book, bounds: Bounds) -> bool:
    pairs = bounds.open()
    homes, offers = {book.homes[i] for i in pairs}, {book.offer_of[i] for i in pairs}
    return len(homes) == 1 and len(offers) == len(pairs) and not any(book.flexible[i] for i in pairs)


def best_outcome(relaxation: Relaxation, bounds: Bounds, ceiling: int, clock: Clock) -> list[int] | None:
    """`bounds` hold every outcome that scores no more than the ceiling. None if there is no such outcome."""
    score = relaxation.merit_order.score
    book = score.book
    pairs = [i for i in reversed(book.priority) if bounds.low[i] < bounds.high[i]]
    if bounds.is_empty():
        return None
    if not _is_one(book, bounds):
        raise TooHard
    names = [*(area.name for area in book.chains[book.homes[pairs[0]]]), None]
    step = gcd(*(book.sizes[i] for i in pairs))
    supply = sum(book.sizes[i] for i in pairs) // step
    floors = book.area_kw(bounds.low)

    def loss(taken: int) -> int:
        return sum(relaxation.area_loss(name, floors[name] + taken * step - relaxation.area_kw[name]) for name in names)

    # The loss is convex, so the totals within the gap are one range.
    gap = ceiling - relaxation.score
    lowest = bisect_left(range(supply), True, key=lambda taken: loss(taken + 1) >= loss(taken))
    least = bisect_left(range(lowest), True, key=lambda taken: loss(taken) <= gap)
    most = lowest + bisect_left(range(lowest + 1, supply + 1), True, key=lambda taken: loss(taken) > gap)

    # Count from whichever end is nearer: the pairs taken, or the pairs left.
    sign, length = (1, most + 1) if most <= supply - least else (-1, supply - least + 1)
    sizes, rates = [book.sizes[i] // step for i in pairs], [book.costs[i] for i in pairs]
    if (
        length > tuning.MOST_TOTALS
        or length * len(pairs) > tuning.MOST_CELLS
        or 4 * _dearest(sizes, rates, length) > UNREACHED
    ):
        raise TooHard
    costs, chosen = _table(sizes, [sign * rate for rate in rates], length, sign > 0, clock)

    start = bounds.low if sign > 0 else bounds.high
    counts = np.flatnonzero(costs < UNREACHED // 2)
    counts = counts[counts >= (least if sign > 0 else supply - most)]
    if not len(counts):
        return None
    # Floats only discard what is far from the gap. Whole numbers choose among the rest.
    worth = sign * (score.rates[pairs[0]] - relaxation.reduced_costs[pairs[0]])
    base = sum(
        (start[i] - kw) * rate
        for i, (kw, rate) in enumerate(zip(relaxation.cleared, relaxation.reduced_costs, strict=True))
    )
    per_cell = score.per_cost * step
    rough = costs[counts] - counts * (worth / score.per_cost)
    noise = 1e-12 * (np.abs(costs[counts]).max() + abs(worth / score.per_cost) * length + abs(base / per_cell))
    best: tuple[int, int] | None = None
    for k in np.argsort(rough):
        if rough[k] - noise > ((best[0] if best else gap) - base) / per_cell:
            break
        count = int(counts[k])
        exact = base + int(costs[count]) * per_cell - worth * step * count + loss(count if sign > 0 else supply - count)
        best = min(best or (exact, count), (exact, count))
    if best is None:
        return None

    cleared, count = start.copy(), best[1]
    for i, size, bits in zip(reversed(pairs), reversed(sizes), reversed(chosen), strict=True):
        if count >= size and bits[(count - size) >> 3] >> (7 - (count - size) % 8) & 1:
            cleared[i] += sign * book.sizes[i]
            count -= size
    return cleared


def _dearest(sizes: list[int], rates: list[int], length: int) -> int:
    """No total in the table costs more. The rates fall."""
    cost = 0
    for size, rate in zip(sizes, rates, strict=True):
        cost, length = cost + rate * min(size, length), max(0, length - size)
    return cost


def _table(
    sizes: list[int], rates: list[int], length: int, prefer: bool, clock: Clock
) -> tuple[np.ndarray, list[bytes]]:
    """The least cost of each total, and for each item the totals that use it. With `prefer`, a tie uses it."""
    costs = np.full(length, UNREACHED, dtype=np.int64)
    costs[0], reach, chosen = 0, 0, []
    trial, better = np.empty(length, dtype=np.int64), np.empty(length, dtype=np.bool_)
    for size, rate in zip(sizes, rates, strict=True):
        clock.left()
        reach = min(reach + size, length - 1)
        span = max(0, reach + 1 - size)
        if span:
            np.add(costs[:span], rate * size, out=trial[:span])
            (np.less_equal if prefer else np.less)(trial[:span], costs[size : reach + 1], out=better[:span])
            np.minimum(costs[size : reach + 1], trial[:span], out=costs[size : reach + 1])
        chosen.append(np.packbits(better[:span]).tobytes())
    return costs, chosen
