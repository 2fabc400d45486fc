"""Split the outcomes by the state of their gates, until F.8.4.4(f) is only bounds on pairs and caps on areas.

A split never loses the best outcome: if that lies in a branch, it lies in one of the parts. Only the gates that a
relaxed answer actually jumps are split, so many areas and tiers cost nothing until they matter.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from operator import le
from typing import NamedTuple, TypeAlias

from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.audit import Gates
from auction.clearing.rules.book import Book, Bounds, Cleared
from auction.clearing.score import Cap, Caps
from auction.clearing.search import tuning
from auction.clearing.search.probing import Forced
from auction.clearing.search.symmetry import alike

AreaTier: TypeAlias = tuple[str, int]


@dataclass(frozen=True)
class Branch:
    """A set of outcomes. The quantities here are an area's kW in a tier and those below it."""

    bounds: Bounds
    shut: Mapping[str, int] = field(default_factory=dict)  # the area is no ground for this tier or a later one
    at_most: Mapping[AreaTier, int] = field(default_factory=dict)
    above: Mapping[AreaTier, int] = field(default_factory=dict)
    grounded_outside: frozenset[int] = frozenset()  # in one area's book: pairs that an area around it may call on

    def key(self) -> tuple[object, ...]:
        """What equal branches share."""
        limits = [frozenset(limit.items()) for limit in (self.shut, self.at_most, self.above)]
        return (tuple(self.bounds.low), tuple(self.bounds.high), *limits, self.grounded_outside)

    def caps(self, book: Book) -> Caps:
        """The cap on each area. A limit on some tiers is one, once later tiers are allowed all that they may clear."""
        most: dict[str, int] = {}
        least: dict[str, int] = {}
        for (area, tier), kw in self.at_most.items():
            cap = kw + sum(self.bounds.high[j] for j in book.after_tier(area, tier))
            most[area] = min(cap, most.get(area, cap))
        for (area, _), kw in self.above.items():
            least[area] = max(kw + 1, least.get(area, 0))
        return {area: Cap(most.get(area), least.get(area, 0)) for area in most | least}

    def admits(self, book: Book, cleared: Cleared) -> bool:
        """Whether an answer keeps to the bounds and caps."""
        if not all(map(le, self.bounds.low, cleared)) or not all(map(le, cleared, self.bounds.high)):
            return False
        for area, cap in self.caps(book).items():
            area_kw = sum(map(cleared.__getitem__, book.members[area]))
            if cap.breach_kw(area_kw):
                return False
        return True


def first_branch(book: Book, bounds: Bounds) -> Branch:
    """All the outcomes within some bounds. An area that its gate alone would meet needs no pair that waits on it."""
    shut: dict[str, int] = {}
    tried = set()
    for home, tier in {(book.homes[i], book.tiers[i] or 0) for i in book.tiered}:
        for area, only_if_needed in book.grounds[home]:
            if only_if_needed and (area.name, tier) not in tried:
                tried.add((area.name, tier))
                if sum(map(book.sizes.__getitem__, book.gate(area.name, tier))) >= area.required_kw:
                    shut[area.name] = min(tier, shut.get(area.name, tier))
    return Branch(bounds, shut)


def merit(relaxation: Relaxation, scores: list[int]) -> float:
    """How good a split is, given the bounds of its parts. The weakest counts most, and a sole part costs nothing."""
    least = relaxation.merit_order.score.euros(tuning.LEAST_GAIN)
    gains = [least + score - relaxation.score for score in scores]
    return min(gains) ** 3 * max(gains) if len(gains) > 1 else inf


class Conflict(NamedTuple):
    """The groundless pairs of one area and tier."""

    area: str | None
    tier: int
    jumps: bool  # even the innermost gate that is left to them. If not, an outer gate or a need is at issue
    grounds: int  # how many are left to them


def conflicts(book: Book, branch: Branch, cleared: Cleared) -> dict[Conflict, int]:
    """Where an answer breaks F.8.4.4(f), each with a pair to split on.

    Args:
        book: the auction.
        branch: the branch that the answer lies in.
        cleared: the answer.
    """
    gates = Gates(book, cleared)
    exempt = [i for i in book.tiered if cleared[i] and i not in branch.grounded_outside]
    groundless = [i for i in exempt if not _has_ground(book, gates, i)]
    if not groundless:
        return {}
    # A pair is needed whenever the one behind it is, so only the last that an offer clears in a tier matters.
    candidates = [i for i in groundless if not any(cleared[j] for j in book.behind_in_tier(i))]
    if not candidates:
        candidates = [groundless[-1]]
    candidates.sort(key=lambda i: (book.tiers[i], 0 if book.flexible[i] else book.sizes[i]))
    largest = {(book.homes[i], book.tiers[i] or 0): i for i in candidates}

    pair_of = {}
    for (home, tier), i in reversed(largest.items()):
        grounds = list(grounds_left(book, branch, i))
        jumps = bool(grounds) and not gates.is_open(grounds[-1], tier)
        pair_of[Conflict(area=home, tier=tier, jumps=jumps, grounds=len(grounds))] = i
    return pair_of


def _has_ground(book: Book, gates: Gates, i: int) -> bool:
    for area, only_if_needed in book.grounds[book.homes[i]]:
        if not gates.is_open(area.name, book.tiers[i] or 0):
            return False  # no gate opens before those inside it
        if not only_if_needed or gates.needs(area.name, i):
            return True
    return False


def split_on_ground(book: Book, branch: Branch, cleared: Cleared, i: int) -> list[Branch]:
    """Parts of a branch, none of which admits an answer in which a pair has no ground.

    Args:
        book: the auction.
        branch: the branch to split.
        cleared: the answer.
        i: the pair.
    """
    parts: list[Branch] = []
    admitting = [branch]
    while admitting:
        for part in _split_on_a_ground(book, admitting.pop(), cleared, i):
            if part.admits(book, cleared):
                admitting.append(part)
            else:
                parts.append(part)
    return parts


def _split_on_a_ground(book: Book, branch: Branch, cleared: Cleared, i: int) -> list[Branch]:
    """One step toward parts in which the pair has a ground, or does not clear."""
    if any(cleared[j] for j in book.behind_in_tier(i)):  # only a part of the next pair can be needed when this is not
        return split_on_pair(book, branch, i + 1, 0)
    parts = _split_on_innermost_gate(book, branch, i, cleared)
    if parts:
        return tidied(book, parts)
    return split_on_outermost_ground(book, branch, cleared, i)


def split_on_outermost_ground(book: Book, branch: Branch, cleared: Cleared, i: int) -> list[Branch]:
    """Decide the outermost ground that is left to a pair: by its gate if an answer jumps that, else by its need.

    Args:
        book: the auction.
        branch: the branch to split.
        cleared: the answer.
        i: the pair, which has no ground in the answer.
    """
    area = next(grounds_left(book, branch, i))
    tier = book.tiers[i] or 0
    if not Gates(book, cleared).is_open(area, tier):
        return tidied(book, split_on_gate(book, branch, i, area))
    for j in book.behind_in_tier(i):
        if branch.bounds.high[j]:
            return split_on_pair(book, branch, j, 0)
    room = book.need_limit(area, i)
    if branch.at_most.get((area, tier), room + 1) > room:
        needed = replace(branch, bounds=branch.bounds.copy(), at_most={**branch.at_most, (area, tier): room})
        needless = replace(branch, bounds=branch.bounds.copy(), above={**branch.above, (area, tier): room})
        return tidied(book, [needed, needless])

    return _split_on_later_tier(book, branch, cleared, area, tier)


def _split_on_later_tier(book: Book, branch: Branch, cleared: Cleared, area: str, tier: int) -> list[Branch]:
    """Tighten an area's cap, which was loose by what a later tier might have cleared and did not."""
    for j in sorted(book.after_tier(area, tier), key=book.flexible.__getitem__):
        if cleared[j] < branch.bounds.high[j]:
            for ground in grounds_left(book, branch, j):
                if not Gates(book, branch.bounds.low).is_open(ground, book.tiers[j] or 0):
                    return tidied(book, split_on_gate(book, branch, j, ground))
            if cleared[j] == 0:
                return split_on_pair(book, branch, j, 0)
            return split_on_pair(book, branch, j, (cleared[j] + branch.bounds.high[j]) // 2)
    return []  # the best answer here breaks the cap, so every one does


def with_forced(book: Book, branch: Branch, forced: Iterable[Forced]) -> list[Branch]:
    """The outcomes of a branch in which some pairs go a given way: one branch, or none if it is empty.

    Args:
        book: the auction.
        branch: the branch.
        forced: the pairs and their ways.
    """
    bounds = branch.bounds.copy()
    for pair in forced:
        pair.impose(book, bounds)
    return tidied(book, [replace(branch, bounds=bounds)])


def split_on_pair(book: Book, branch: Branch, i: int, kw: int) -> list[Branch]:
    """The outcomes in which a pair clears more than some kW, and those in which it does not.

    Args:
        book: the auction.
        branch: the branch to split.
        i: the pair. Its twins that come before it clear no less, and those after it no more.
        kw: where to split.
    """
    more = branch.bounds.copy()
    less = branch.bounds.copy()
    twins = alike(book, i)
    for j in twins[: twins.index(i) + 1]:
        book.at_least(more, j, kw + 1)
    for j in twins[twins.index(i) :]:
        book.at_most(less, j, kw)
    return tidied(book, [replace(branch, bounds=more), replace(branch, bounds=less)])


def _split_on_innermost_gate(book: Book, branch: Branch, i: int, cleared: Cleared) -> list[Branch]:
    """No gate opens before those inside it. So a pair that jumps its innermost one opens it, or has no ground."""
    tier = book.tiers[i] or 0
    grounds = list(grounds_left(book, branch, i))
    if not grounds or all(cleared[j] == book.sizes[j] for j in book.gate(grounds[-1], tier)):
        return []
    shut = replace(branch, bounds=branch.bounds.copy(), shut={**branch.shut, **dict.fromkeys(grounds, tier)})
    return [replace(branch, bounds=_opened(book, branch, grounds[-1], tier)), shut]


def _opened(book: Book, branch: Branch, area: str, tier: int) -> Bounds:
    opened = branch.bounds.copy()
    book.open_gate(opened, area, tier)
    return opened


def split_on_gate(book: Book, branch: Branch, i: int, area: str) -> list[Branch]:
    """One of a pair's grounds opens its gate, or is no ground at this tier.

    Args:
        book: the auction.
        branch: the branch to split.
        i: the pair.
        area: that ground.
    """
    tier = book.tiers[i] or 0
    opened = _opened(book, branch, area, tier)
    shut = replace(branch, bounds=branch.bounds.copy(), shut={**branch.shut, area: tier})
    is_met = sum(opened.low[j] for j in book.up_to_tier(area, tier - 1)) >= book.chains[area][0].required_kw
    if is_met and any(ground.area.name == area and ground.only_if_needed for ground in book.grounds[book.homes[i]]):
        return [shut]  # the open gate alone would meet the area, which then needs nothing more
    return [replace(branch, bounds=opened), shut]


def grounds_left(book: Book, branch: Branch, i: int) -> Iterator[str]:
    """The areas that can still be a pair's ground, outermost first.

    Args:
        book: the auction.
        branch: the outcomes in question.
        i: the pair.
    """
    tier = book.tiers[i] or 0
    for area, only_if_needed in reversed(book.grounds[book.homes[i]]):
        if branch.shut.get(area.name, tier + 1) <= tier:
            continue
        past_need = branch.above.get((area.name, tier), -1) >= book.need_limit(area.name, i)
        if only_if_needed and past_need and not any(branch.bounds.high[j] for j in book.behind_in_tier(i)):
            continue
        yield area.name


def tidied(book: Book, parts: list[Branch]) -> list[Branch]:
    """Close the pairs that have no room or no ground left, and drop the parts that then hold no outcome."""
    for part in parts:
        low, high = part.bounds
        for (area, tier), kw in part.at_most.items():
            pairs = book.up_to_tier(area, tier)
            room = kw - sum(map(low.__getitem__, pairs))
            for i in pairs:
                if high[i] - low[i] > room >= 0:
                    book.at_most(part.bounds, i, low[i] + room)
        if part.shut or part.above:
            for i in reversed(book.tiered):
                if high[i] and i not in part.grounded_outside and next(grounds_left(book, part, i), None) is None:
                    book.at_most(part.bounds, i, 0)
    return [part for part in parts if not part.bounds.is_empty()]
