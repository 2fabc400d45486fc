"""The totals that some pairs can add up to, as a set of bits. One shift adds a pair, however many subsets there are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import gcd
from typing import TypeAlias

from auction.clearing.search import tuning
from auction.clearing.search.work_budget import WorkBudget

Item: TypeAlias = tuple[int, bool]  # kW, and whether any part may be taken


@dataclass
class ReachableSums:
    """Counted in multiples of `step`. The set is symmetric, since what one subset leaves out is another.

    Many pairs reach every total but those near either end. Only the lower `fringe` then needs bits.
    """

    step: int
    total: int
    bits: int
    fringe: int | None = None

    @cached_property
    def _bytes(self) -> bytes:
        return self.bits.to_bytes(self.bits.bit_length() // 8 + 1, "little")

    def __contains__(self, kw: int) -> bool:
        k, rest = divmod(kw, self.step)
        if rest or not 0 <= k <= self.total:
            return False
        if self.fringe is not None and (k := min(k, self.total - k)) >= self.fringe:
            return True
        return k >> 3 < len(self._bytes) and bool(self._bytes[k >> 3] >> (k & 7) & 1)

    def at_least(self, kw: int) -> int | None:
        """The least total of this many kW or more."""
        k = max(0, -(-kw // self.step))
        if k > self.total:
            return None
        if self.fringe is None or k < self.fringe:
            later = self.bits >> k
            k = k + (later & -later).bit_length() - 1 if later else self.fringe or 0
        elif k > self.total - self.fringe:
            k = self.total + 1 - (self.bits & ((2 << self.total - k) - 1)).bit_length()
        return k * self.step

    def at_most(self, kw: int) -> int | None:
        whole = self.total * self.step
        left_out = self.at_least(whole - kw)
        return None if left_out is None else whole - left_out

    def plus(self, size: int, largest: int) -> ReachableSums:
        """With one more pair. A solid middle as long as the largest pair stays solid."""
        total, bits = self.total + size, self.bits | self.bits << size
        if self.fringe is None and not (total > largest and (bits >> total // 2) & 0xFF == 0xFF):
            return ReachableSums(self.step, total, bits)
        width = total // 2 + 1 if self.fringe is None else self.fringe
        mask = (1 << width) - 1
        fringe = (bits & mask ^ mask).bit_length()
        if self.fringe is None and total - 2 * fringe + 1 < largest:
            return ReachableSums(self.step, total, bits)
        return ReachableSums(self.step, total, bits & ((1 << fringe) - 1), fringe)


class SuffixSums:
    """The same pairs come up in branch after branch, so the last few answers are kept."""

    def __init__(self, work: WorkBudget) -> None:
        self._work = work
        self._known: dict[tuple[Item, ...], list[ReachableSums]] = {}

    def of(self, items: Sequence[Item]) -> list[ReachableSums]:
        """For each position, and for the end, the sums of the items from there on. Raises `TooHard`."""
        key = tuple(item for item in items if item[0])
        suffixes = self._known.pop(key, None) or self._made(key)
        self._known = {**dict(list(self._known.items())[-tuning.SUMS_KEPT :]), key: suffixes}
        return [suffixes[k] for k in accumulate((kw > 0 for kw, _ in items), initial=0)]

    def _made(self, items: Sequence[Item]) -> list[ReachableSums]:
        step = gcd(*(1 if flexible else kw for kw, flexible in items)) or 1
        largest = max((kw // step for kw, _ in items), default=0)
        suffixes = [ReachableSums(step, 0, 1)]
        with self._work.part(tuning.MOST_SUM_BITS // tuning.BITS_PER_STEP) as work:
            for kw, flexible in reversed(items):
                sums = suffixes[-1]
                for part in _parts(kw) if flexible else [kw // step]:
                    work.spend(1 + (sums.bits.bit_length() + part) // tuning.BITS_PER_STEP)
                    sums = sums.plus(part, largest)
                suffixes.append(sums)
        return suffixes[::-1]


def sums_within(sets: Sequence[int], items: Sequence[Item], low: int, high: int, work: WorkBudget) -> int:
    """The sums from `low` to `high` kW of some of the items and one total of each set. The densest set goes first."""
    if low > high:
        return 0
    bits, *others = sets or [1]
    parts = sorted(part for kw, flexible in items for part in (_parts(kw) if flexible else [kw]) if part <= high)
    shifts = 1 + len(parts) + sum(other.bit_count() for other in others)
    work.spend(shifts + shifts * high // (5 * tuning.BITS_PER_STEP))
    mask = (2 << high) - 1
    for other in others:
        before, bits = bits, 0
        while other:
            total = other.bit_length() - 1
            bits, other = (bits | before << total) & mask, other ^ 1 << total
    for part in parts:
        bits = (bits | bits << part) & mask
    return (bits & mask) >> low << low


def _parts(kw: int) -> Iterator[int]:
    """Sizes whose subsets sum to every whole number up to this one."""
    part = 1
    while kw > 0:
        yield min(part, kw)
        kw, part = kw - part, part * 2
