"""Split the outcomes by the state of their gates, until F.8.4.4(f) is only bounds on pairs and caps on areas.

A split never loses an outcome: each lawful one of a branch lies in at least one of its parts. Only the gates that a
relaxed answer actually jumps are split, so many areas and tiers cost nothing until they matter.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from auction.clearing.rules.audit import valid_grounds
from auction.clearing.rules.book import Book, Bounds, Cleared
from auction.clearing.score import Caps

AreaTier: TypeAlias = tuple[str, int]


@dataclass(frozen=True)
class Branch:
    """A set of outcomes. The quantities here are an area's kW in a tier and those below it."""

    bounds: Bounds
    shut: Mapping[str, int] = field(default_factory=dict)  # the area is no ground for this tier or a later one
    at_most: Mapping[AreaTier, int] = field(default_factory=dict)
    above: Mapping[AreaTier, int] = field(default_factory=dict)

    def caps(self, book: Book) -> Caps:
        """A limit on some tiers is a cap on the area, once later tiers are allowed all that they may clear."""
        caps: dict[str, int] = {}
        for (area, tier), kw in self.at_most.items():
            cap = kw + sum(self.bounds.high[j] for j in book.after_tier(area, tier))
            caps[area] = min(cap, caps.get(area, cap))
        return caps


def split_on_ground(book: Book, branch: Branch, cleared: Cleared) -> list[Branch] | None:
    """Parts of a branch that between them rule out an answer's groundless pair. None if it has no such pair."""
    groundless = [i for i, areas in valid_grounds(book, cleared).items() if not areas]
    # A pair is needed whenever the one behind it is, so only the last that an offer clears in a tier matters.
    last = [i for i in groundless if not any(cleared[j] for j in book.behind_in_tier(i))]
    if not last:
        return None if not groundless else split_on_pair(book, branch, groundless[-1] + 1, 0)
    last.sort(key=lambda i: (book.tiers[i], 0 if book.flexible[i] else book.sizes[i]), reverse=True)
    for i in last:
        if parts := _split_on_innermost_gate(book, branch, i, cleared):
            return _tidied(book, parts)
    i = last[0]
    if parts := _split_on_gate(book, branch, i):
        return _tidied(book, parts)

    # Every gate left to this pair is open, so each of these areas must also need it, and does not.
    for j in book.behind_in_tier(i):
        if branch.bounds.high[j]:
            return split_on_pair(book, branch, j, 0)
    area, tier = next(_grounds_left(book, branch, i)), book.tiers[i] or 0
    room = book.need_limit(area, i)
    if branch.at_most.get((area, tier), room + 1) > room:
        needed = replace(branch, at_most={**branch.at_most, (area, tier): room})
        needless = replace(branch, bounds=branch.bounds.copy(), above={**branch.above, (area, tier): room})
        return [needed, *_tidied(book, [needless])]

    # The cap was loose, by what a later tier might have cleared and did not.
    for j in book.after_tier(area, tier):
        if cleared[j] < branch.bounds.high[j]:
            if parts := _split_on_gate(book, branch, j):
                return _tidied(book, parts)
            return split_on_pair(book, branch, j, cleared[j] and (cleared[j] + branch.bounds.high[j]) // 2)
    return []  # the best answer here breaks the cap, so every one does


def split_on_pair(book: Book, branch: Branch, i: int, kw: int) -> list[Branch]:
    """The outcomes in which a pair clears more than this, and those in which it does not."""
    more, less = branch.bounds.copy(), branch.bounds.copy()
    book.at_least(more, i, kw + 1)
    book.at_most(less, i, kw)
    return _tidied(book, [replace(branch, bounds=more), replace(branch, bounds=less)])


def _split_on_innermost_gate(book: Book, branch: Branch, i: int, cleared: Cleared) -> list[Branch]:
    """No gate opens before those inside it. So a pair that jumps its innermost one opens it, or has no ground."""
    tier, grounds = book.tiers[i] or 0, list(_grounds_left(book, branch, i))
    if not grounds or all(cleared[j] == book.sizes[j] for j in book.gate(grounds[-1], tier)):
        return []
    shut = replace(branch, bounds=branch.bounds.copy(), shut={**branch.shut, **dict.fromkeys(grounds, tier)})
    return [replace(branch, bounds=_opened(book, branch, grounds[-1], tier)), shut]


def _opened(book: Book, branch: Branch, area: str, tier: int) -> Bounds:
    opened = branch.bounds.copy()
    book.open_gate(opened, area, tier)
    return opened


def _split_on_gate(book: Book, branch: Branch, i: int) -> list[Branch]:
    """Take the outermost of a pair's grounds whose gate is undecided: it opens, or it is no ground at this tier."""
    tier = book.tiers[i] or 0
    for area in _grounds_left(book, branch, i):
        if any(branch.bounds.low[j] < book.sizes[j] for j in book.gate(area, tier)):
            opened = _opened(book, branch, area, tier)
            shut = replace(branch, bounds=branch.bounds.copy(), shut={**branch.shut, area: tier})
            if any(ground.area.name == area and ground.only_if_needed for ground in book.grounds[book.homes[i]]):
                gated = sum(opened.low[j] for j in book.up_to_tier(area, tier - 1))
                if gated >= book.chains[area][0].required_kw:
                    return [shut]  # the open gate alone would meet the area, which then needs nothing more
            return [replace(branch, bounds=opened), shut]
    return []


def _grounds_left(book: Book, branch: Branch, i: int) -> Iterator[str]:
    """The areas that can still be a pair's ground, outermost first."""
    tier = book.tiers[i] or 0
    for area, only_if_needed in reversed(book.grounds[book.homes[i]]):
        if branch.shut.get(area.name, tier + 1) <= tier:
            continue
        past_need = branch.above.get((area.name, tier), -1) >= book.need_limit(area.name, i)
        if not (only_if_needed and past_need and not any(branch.bounds.high[j] for j in book.behind_in_tier(i))):
            yield area.name


def _tidied(book: Book, parts: list[Branch]) -> list[Branch]:
    """Close the pairs that have no ground left, and drop the parts that then hold no outcome."""
    for part in parts:
        if part.shut or part.above:
            for i in reversed(book.tiered):
                if part.bounds.high[i] and next(_grounds_left(book, part, i), None) is None:
                    book.at_most(part.bounds, i, 0)
    return [part for part in parts if not part.bounds.is_empty()]
