"""Where a relaxed outcome breaks a rule, and how to split its case so that neither side has that outcome."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from math import gcd
from typing import Any, Literal, NamedTuple

from auction.clearing.proof.check_proof import MOST_SUMS, Auction, Case


class Split(NamedTuple):
    """The arguments of `Case.suppose`, for either side."""

    what: Literal["pair", "total", "sum", "gate"]
    k: Any  # a pair, an area, or a tuple of pairs
    value: int

    def area(self, auction: Auction) -> int:
        return auction.pairs[self.k].area if self.what == "pair" else int(self.k)

    def is_above(self, auction: Auction, cleared: list[int]) -> bool:
        """The side on which an outcome lies."""
        if self.what == "gate":
            return all(cleared[j] == auction.size[j] for j in auction.gate(self.k, self.value))
        pairs = [self.k] if self.what == "pair" else self.k if self.what == "sum" else auction.members[self.k]
        return total(pairs, cleared) > self.value

    def side(self, case: Case, above: bool) -> Case:
        side = case.fork()
        side.suppose(self.what, self.k, above, self.value)
        return side


def between(what: Literal["pair", "total"], k: int, one: int, other: int) -> Split:
    return Split(what, k, (one + other - 1) // 2)


def total(pairs: Collection[int], cleared: list[int]) -> int:
    return sum(map(cleared.__getitem__, pairs))


def pairs_fit(case: Case, scope: int, cleared: list[int]) -> bool:
    low, high = case.low, case.high
    return not [i for i in case.auction.members[scope] if not low[i] <= cleared[i] <= high[i]]


def fits(case: Case, scope: int, cleared: list[int]) -> bool:
    """Whether an area's part of an outcome keeps to the bounds of a case."""
    members, areas = case.auction.members, case.auction.inside[scope]
    return pairs_fit(case, scope, cleared) and all(
        case.least[a] <= total(members[a], cleared) <= case.most[a] for a in areas
    )


def is_lawful(case: Case, scope: int, cleared: list[int]) -> bool:
    """For an outcome with no inflexible pair in part."""
    broken = out_of_turn(case.auction, scope, cleared) or groundless(case, scope, cleared)
    return not broken and fits(case, scope, cleared)


def out_of_turn(auction: Auction, scope: int, cleared: list[int]) -> list[Split]:
    size, offer = auction.size, auction.offer
    later = [i for i in auction.members[scope] if cleared[i] and cleared[i - 1] < size[i - 1]]
    return [Split("pair", i, 0) for i in later if i > offer[i].start]


def groundless(case: Case, scope: int, cleared: list[int]) -> list[int]:
    """The pairs that clear in an area with no ground, whatever the case allows outside it."""
    members, tier = case.auction.members[scope], case.auction.tier
    exempt = [i for i in members if tier[i] > 0 and cleared[i]]
    if not exempt:
        return []
    only = case.fork()
    for i in members:
        only.low[i] = only.high[i] = cleared[i]
    return list(only.groundless(exempt))


def close_groundless(case: Case, scope: int) -> None:
    """The step `grounds`."""
    for i in list(case.groundless([i for i in case.auction.members[scope] if case.high[i]])):
        case.at_most(i, 0)


def on_grounds(case: Case, scope: int, cleared: list[int], pairs: list[int]) -> list[Split]:
    """For pairs that cleared with no ground, though the case leaves them one: gates before needs, outermost first."""
    auction = case.auction
    kinds = {(auction.pairs[i].area, auction.tier[i]): i for i in sorted(pairs, key=lambda i: -auction.size[i])}
    splits = {split for i in kinds.values() for split in _on_ground(case, scope, cleared, i)}
    return sorted(splits, key=lambda split: (split.what != "gate", len(auction.chain[split.area(auction)]), split))


def _on_ground(case: Case, scope: int, cleared: list[int], i: int) -> Iterator[Split]:
    """At most one. None where a floor's witness, and not the relaxation, takes an area past what it needs."""
    auction, tier = case.auction, case.auction.tier[i]
    for a, only_if_needed in reversed(auction.grounds(i)):
        uncounted = [j for j in auction.members[a] if auction.tier[j] > tier or i < j < auction.offer[i].stop]
        limit = auction.room(a, i) + total(uncounted, case.high)
        if case.rivals(a, tier) is None or (only_if_needed and case.least[a] > limit):
            continue
        inside = scope in auction.chain[a]
        if not (gate := Split("gate", a if inside else scope, tier)).is_above(auction, cleared):
            yield gate
            return
        if inside and (behind := i + 1) in auction.offer[i] and not case.low[behind] and case.high[behind]:
            yield Split("pair", behind, 0)  # which leaves either nothing behind the pair, or the pair full
            return
        if inside and total(auction.members[a], cleared) > limit:
            yield from [Split("total", a, limit)] if limit < case.most[a] else []
            return
        j = max(uncounted, key=lambda j: case.high[j] - cleared[j], default=i)
        if inside and case.low[i] and case.high[j] > cleared[j] and j != i:
            yield between("pair", j, cleared[j], case.high[j])
            return
    j = max(auction.members[scope], key=lambda j: cleared[j] - case.low[j])
    yield between("pair", j, case.low[j], cleared[j]) if case.low[i] else Split("pair", i, 0)


def can_sum(case: Case, pairs: Collection[int]) -> bool:
    sizes = [case.auction.size[i] for i in pairs if case.low[i] < case.high[i]]
    return sum(sizes) < gcd(*sizes) * min(MOST_SUMS, 2**32 // max(1, len(sizes)))  # and at most 512 MB in `choice`


def choice(case: Case, pairs: Collection[int], kw: int) -> dict[int, int] | None:
    """The kW of each of some inflexible pairs that together make a total, if any choice does."""
    size, chosen = case.auction.size, {i: case.low[i] for i in pairs}
    free, kw = [i for i in sorted(pairs) if case.low[i] < case.high[i]], kw - sum(chosen.values())
    step = gcd(*(size[i] for i in free)) or 1
    if kw % step or not 0 <= kw <= total(free, size):
        return None
    wanted, sums = kw // step, [1]  # bit k of sums[n] is set where a choice of the first n pairs adds k steps
    mask = (2 << wanted) - 1
    while not sums[-1] >> wanted:
        if len(sums) > len(free):
            return None
        case.auction.tick()
        sums.append((sums[-1] | sums[-1] << (size[free[len(sums) - 1]] // step)) & mask)
    for n in reversed(range(len(sums) - 1)):
        if not sums[n] >> wanted & 1:
            chosen[free[n]] = size[free[n]]
            wanted -= size[free[n]] // step
    return chosen
