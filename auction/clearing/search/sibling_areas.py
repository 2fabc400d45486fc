"""Cut a branch into areas that meet only through their totals, and join one branch of each into a branch again."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.audit import Gates
from auction.clearing.rules.book import Book
from auction.clearing.search.area_book import of_members
from auction.clearing.search.branching import Branch, grounds_left, split_on_gate, split_on_outermost_ground, tidied


class Siblings(NamedTuple):
    """Areas of a branch, none of which lies in another."""

    names: list[str]
    outer_grounds: dict[int, list[str]]  # by exempt pair in them: its grounds outside them, outermost first


def siblings(branch: Branch, relaxation: Relaxation, groundless: Iterable[int]) -> Siblings:
    """The areas to search apart: the outermost that are a ground or have a price of their own, if there are several.

    Args:
        branch: the branch.
        relaxation: its relaxation.
        groundless: pairs that an answer clears with no ground.
    """
    book = relaxation.merit_order.score.book
    may_clear = [i for i in book.tiered if branch.bounds.high[i] and i not in branch.grounded_outside]
    grounds = {i: list(grounds_left(book, branch, i)) for i in may_clear}
    priced = {area.name for area in book.areas if relaxation.premium(area.name)}
    undivided = priced.union(*grounds.values())
    troubled = {area.name for home in priced | {book.homes[i] for i in groundless} for area in book.chains[home]}

    def outermost_within(name: str | None) -> list[str]:
        names = []
        for child in book.children[name]:
            if child in troubled:
                names += [child] if child in undivided else outermost_within(child)
        return names

    names = outermost_within(None)
    while len(names) == 1:
        names = outermost_within(names[0])

    around = {area.name for name in names for area in book.chains[name][1:]}
    inside = {i for name in names for i in book.members[name]}
    outer_grounds = {i: [name for name in grounds[i] if name in around] for i in may_clear if i in inside}
    return Siblings(names, {i: outer for i, outer in outer_grounds.items() if outer})


def split_on_outer_grounds(
    book: Book, branch: Branch, areas: Siblings, cleared: list[int], groundless: Iterable[int]
) -> list[Branch] | None:
    """Decide a gate or a need that lies around some siblings, since it joins them. None if none is at issue.

    Args:
        book: the auction.
        branch: the branch to split.
        areas: the siblings.
        cleared: an answer in the branch.
        groundless: pairs that the answer clears with no ground.
    """
    certain = Gates(book, branch.bounds.low)
    for i, names in areas.outer_grounds.items():
        for name in names:
            if not certain.is_open(name, book.tiers[i] or 0):
                return tidied(book, split_on_gate(book, branch, i, name))
    for i in groundless:
        if i in areas.outer_grounds:
            return split_on_outermost_ground(book, branch, cleared, i)
    return None


def within(book: Book, branch: Branch, name: str, areas: Siblings) -> Branch:
    """What a branch says of one area, as a branch of that area's book.

    Args:
        book: the auction.
        branch: the branch.
        name: the area.
        areas: it and its siblings.
    """
    members = book.members[name]
    inside = {area for area, chain in book.chains.items() if any(around.name == name for around in chain)}
    grounded = branch.grounded_outside.union(areas.outer_grounds)
    return Branch(
        bounds=of_members(branch.bounds, members),
        shut={area: tier for area, tier in branch.shut.items() if area in inside},
        at_most={(area, tier): kw for (area, tier), kw in branch.at_most.items() if area in inside},
        above={(area, tier): kw for (area, tier), kw in branch.above.items() if area in inside},
        grounded_outside=frozenset([k for k, i in enumerate(members) if i in grounded]),
    )


def joined(book: Book, branch: Branch, parts: Mapping[str, Branch]) -> list[Branch]:
    """The outcomes of a branch that lie in a given branch of each of some areas: one branch, or none if it is empty.

    Args:
        book: the auction.
        branch: the branch.
        parts: by area, a part of what the branch says of it.
    """
    bounds = branch.bounds.copy()
    shut = dict(branch.shut)
    at_most = dict(branch.at_most)
    above = dict(branch.above)
    for name, part in parts.items():
        for i, low, high in zip(book.members[name], *part.bounds, strict=True):
            bounds.low[i] = low
            bounds.high[i] = high
        shut.update(part.shut)
        at_most.update(part.at_most)
        above.update(part.above)
    whole = Branch(bounds=bounds, shut=shut, at_most=at_most, above=above, grounded_outside=branch.grounded_outside)
    return tidied(book, [whole])
