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

    def _has(self, k: int) -> bool:
        if self.fringe is not None and (k := min(k, self.total - k)) >= self.fringe:
            return True
        return k >> 3 < len(self._bytes) and bool(self._bytes[k >> 3] >> (k & 7) & 1)

    def at_least(self, kw: int) -> int | None:
        """The least total of this many kW or more."""
        k = max(0, -(-kw // self.step))
        if k > self.total:
            return None
        return (k if self._has(k) else self._next(k, True)) * self.step

    def at_most(self, kw: int) -> int | None:
        whole = self.total * self.step
        left_out = self.at_least(whole - kw)
        return None if left_out is None else whole - left_out

    def run_from(self, kw: int, way: int) -> tuple[int, int] | None:
        """The first and last of the consecutive totals that hold this one, or come next that way."""
        if (kw_found := self.at_least(kw) if way > 0 else self.at_most(kw)) is None:
            return None
        if self.step > 1:
            return kw_found, kw_found
        return self.total + 1 - self._next(self.total - kw_found, False), self._next(kw_found, False) - 1

    def _next(self, k: int, present: bool) -> int:
        """From here up, the first total that is present, or absent."""
        fringe = self.total + 1 if self.fringe is None else self.fringe
        if k < fringe:
            if (found := self._scan(k, 1, fringe, present)) is not None:
                return found
            k = fringe
        if k <= self.total - fringe and present:
            return k
        found = self._scan(min(self.total - k, fringe - 1), -1, -1, present) if k <= self.total else None
        return self.total + 1 if found is None else self.total - found

    def _scan(self, k: int, way: int, stop: int, present: bool) -> int | None:
        """In widening slices, so that a near answer costs little however many bits there are."""
        width = 64
        while k != stop:
            width = min(16 * width, abs(stop - k))
            first = k if way > 0 else k - width + 1
            bits = int.from_bytes(self._bytes[first >> 3 : (first + width >> 3) + 1], "little") >> (first & 7)
            if bits := (bits if present else ~bits) & (1 << width) - 1:
                return first + (bits & -bits if way > 0 else bits).bit_length() - 1
            k += way * width
        return None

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
        suffixes = self._known[key] = self._known.pop(key, []) or self._made(key)
        if len(self._known) > tuning.SUMS_KEPT:
            del self._known[next(iter(self._known))]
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
    """The sums from `low` to `high` kW of some of the items and one total of each set."""
    if low > high:
        return 0
    least = [(bits & -bits).bit_length() - 1 for bits in sets]
    if (top := high - sum(least)) < 0:
        return 0
    mask = (2 << top) - 1
    bits, *others = sorted((b >> k & mask for b, k in zip(sets, least, strict=True)), key=int.bit_count)[::-1] or [1]
    last = others.pop(0) if others and low == high else None
    for other in others:
        bits = _convolved(bits, other, work) & mask
    parts = sorted(part for kw, flexible in items for part in (_parts(kw) if flexible else [kw]) if part <= top)
    for part in parts:
        work.spend(1 + (bits.bit_length() + part) // tuning.SHIFTED_BITS_PER_STEP)
        bits |= bits << part & mask
    if last is not None:  # only one total is wanted, so the last two sets meet in the middle
        return bool(bits & int(format(last, f"0{top + 1}b")[::-1], 2)) << high
    return bits << sum(least) >> low << low


def _convolved(bits: int, sparser: int, work: WorkBudget) -> int:
    """Every sum of a total from each set."""
    length, sums = bits.bit_length() + sparser.bit_length(), 0
    while sparser:
        work.spend(1 + length // tuning.SHIFTED_BITS_PER_STEP)
        total = sparser.bit_length() - 1
        sums, sparser = sums | bits << total, sparser ^ 1 << total
    return sums


def _parts(kw: int) -> Iterator[int]:
    """Sizes whose subsets sum to every whole number up to this one."""
    part = 1
    while kw > 0:
        yield min(part, kw)
        kw, part = kw - part, part * 2
