"""The totals that some pairs can add up to, as a set of bits. One shift adds a pair, however many subsets there are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import TypeAlias

from auction.clearing.search import tuning
from auction.clearing.search.work_budget import WorkBudget

Item: TypeAlias = tuple[int, bool]  # kW, and whether any part may be taken


@dataclass
class ReachableSums:
    """A set of totals, counted in multiples of `step`. It is symmetric, since what one subset leaves out is another.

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
        if self.fringe is not None:
            k = min(k, self.total - k)
            if k >= self.fringe:
                return True
        byte = k >> 3
        return byte < len(self._bytes) and bool((self._bytes[byte] >> (k & 7)) & 1)

    def at_least(self, kw: int) -> int | None:
        """The least total of this many kW or more."""
        k = max(0, -(-kw // self.step))  # rounded up
        if k > self.total:
            return None
        if not self._has(k):
            k = self._next(k, present=True)
        return k * self.step

    def at_most(self, kw: int) -> int | None:
        """The greatest total of this many kW or fewer."""
        whole = self.total * self.step
        left_out = self.at_least(whole - kw)
        return None if left_out is None else whole - left_out

    def run_from(self, kw: int, way: int) -> tuple[int, int] | None:
        """The first and last of the consecutive totals that hold `kw`, or come next up (`way` 1) or down (-1)."""
        nearest = self.at_least(kw) if way > 0 else self.at_most(kw)
        if nearest is None:
            return None
        if self.step > 1:
            return nearest, nearest
        first = self.total + 1 - self._next(self.total - nearest, present=False)  # by symmetry
        last = self._next(nearest, present=False) - 1
        return first, last

    def _next(self, k: int, present: bool) -> int:
        """From `k` up, the first total that is present, or absent. One past the last if there is none."""
        fringe = self.total + 1 if self.fringe is None else self.fringe
        if k < fringe:
            in_lower_fringe = self._scan(k, 1, fringe, present)
            if in_lower_fringe is not None:
                return in_lower_fringe
            k = fringe
        if present and k <= self.total - fringe:  # in the solid middle
            return k
        if k <= self.total:  # the upper fringe mirrors the lower
            mirrored = self._scan(min(self.total - k, fringe - 1), -1, -1, present)
            if mirrored is not None:
                return self.total - mirrored
        return self.total + 1

    def _scan(self, k: int, way: int, stop: int, present: bool) -> int | None:
        """The first bit from `k` toward `stop` that is set, or clear. Slices widen, so a near answer costs little."""
        width = 64
        while k != stop:
            width = min(16 * width, abs(stop - k))
            first = k if way > 0 else k - width + 1
            chunk = self._bytes[first >> 3 : ((first + width) >> 3) + 1]
            bits = int.from_bytes(chunk, "little") >> (first & 7)
            if not present:
                bits = ~bits
            bits &= (1 << width) - 1
            if bits:
                if way > 0:
                    bits &= -bits  # leaves only the lowest
                return first + bits.bit_length() - 1
            k += way * width
        return None

    def plus(self, size: int, largest: int) -> ReachableSums:
        """With one more pair of `size` steps. A solid middle as long as the `largest` pair stays solid."""
        total = self.total + size
        bits = self.bits | (self.bits << size)
        if self.fringe is not None:
            fringe = _past_last_gap(bits, self.fringe)
        else:
            middle_may_be_solid = total > largest and (bits >> (total // 2)) & 0xFF == 0xFF
            if not middle_may_be_solid:
                return ReachableSums(self.step, total, bits)
            fringe = _past_last_gap(bits, total // 2 + 1)
            if total - 2 * fringe + 1 < largest:
                return ReachableSums(self.step, total, bits)
        return ReachableSums(step=self.step, total=total, bits=bits & ((1 << fringe) - 1), fringe=fringe)


def _past_last_gap(bits: int, width: int) -> int:
    """One more than the highest clear bit among the lowest `width`."""
    mask = (1 << width) - 1
    return ((bits & mask) ^ mask).bit_length()


class SuffixSums:
    """The sums of every tail of a list. The same pairs come up in branch after branch, so the last few are kept."""

    def __init__(self, work: WorkBudget) -> None:
        self._work = work
        self._known: dict[tuple[Item, ...], list[ReachableSums]] = {}

    def of(self, items: Sequence[Item]) -> list[ReachableSums]:
        """For each position, and for the end, the sums of the items from there on. Raises `TooHard`."""
        key = tuple((kw, flexible) for kw, flexible in items if kw)
        suffixes = self._known.pop(key, None)
        if suffixes is None:
            suffixes = self._made(key)
        self._known[key] = suffixes  # as the newest
        if len(self._known) > tuning.SUMS_KEPT:
            del self._known[next(iter(self._known))]

        position = 0  # an item of no kW was left out of the key
        by_item = [suffixes[0]]
        for kw, _ in items:
            if kw:
                position += 1
            by_item.append(suffixes[position])
        return by_item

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
    """The sums within a range of some of the items and one total of each set, as bits.

    Args:
        sets: each of totals in kW, as bits.
        items: any of them may be taken.
        low: the least sum that is wanted.
        high: the greatest.
        work: the budget.
    """
    if low > high:
        return 0
    # Each set is counted from its least total, which keeps the bits few.
    least_totals = [(bits & -bits).bit_length() - 1 for bits in sets]
    top = high - sum(least_totals)
    if top < 0:
        return 0
    mask = (2 << top) - 1
    waiting = [(bits >> least) & mask for bits, least in zip(sets, least_totals, strict=True)]
    waiting.sort(key=int.bit_count)

    sums = waiting.pop() if waiting else 1
    kept_back = waiting.pop() if waiting and low == high else None
    for sparser in reversed(waiting):
        sums = _convolved(sums, sparser, work) & mask
    for part in _fitting_parts(items, top):
        work.spend(1 + (sums.bit_length() + part) // tuning.SHIFTED_BITS_PER_STEP)
        sums |= (sums << part) & mask

    if kept_back is not None:  # only one total is wanted, so the last two sets meet in the middle
        mirrored = int(format(kept_back, f"0{top + 1}b")[::-1], 2)
        return 1 << high if sums & mirrored else 0
    sums <<= sum(least_totals)
    return (sums >> low) << low


def _fitting_parts(items: Sequence[Item], most: int) -> list[int]:
    """The items as whole parts of no more than `most` kW, the smallest first."""
    parts: list[int] = []
    for kw, flexible in items:
        if flexible:
            parts += _parts(kw)
        else:
            parts.append(kw)
    return sorted(part for part in parts if part <= most)


def _convolved(bits: int, sparser: int, work: WorkBudget) -> int:
    """Every sum of a total from each set."""
    length = bits.bit_length() + sparser.bit_length()
    sums = 0
    while sparser:
        work.spend(1 + length // tuning.SHIFTED_BITS_PER_STEP)
        total = sparser.bit_length() - 1
        sums = sums | (bits << total)
        sparser = sparser ^ (1 << total)
    return sums


def _parts(kw: int) -> Iterator[int]:
    """Sizes whose subsets sum to every whole number up to this one."""
    part = 1
    while kw > 0:
        yield min(part, kw)
        kw -= part
        part *= 2
