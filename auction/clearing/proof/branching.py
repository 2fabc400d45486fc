"""Where a relaxed outcome breaks a rule, and how to split its case so that neither side has that outcome.

As in the checker, `i` and `j` are pairs and `a` is an area.
"""

from __future__ import annotations

from collections.abc import Collection
from math import gcd
from typing import Any, Literal, NamedTuple

from auction.clearing.proof.check_proof import MOST_SUMS, Auction, Case

MOST_BITS = 2**32  # in all the tables of `choice`: 512 MB


class Split(NamedTuple):
    """An either-or that divides a case: the arguments of `Case.suppose`, for either side."""

    what: Literal["pair", "total", "sum", "gate"]
    subject: Any  # a pair, an area, or a tuple of pairs
    value: int  # kW, or for a gate its tier

    def area(self, auction: Auction) -> int:
        """The area that it concerns. A sum has none."""
        if self.what == "pair":
            return auction.pairs[int(self.subject)].area
        return int(self.subject)

    def is_above(self, auction: Auction, cleared: list[int]) -> bool:
        """The side on which an outcome lies."""
        if self.what == "gate":
            return all(cleared[j] == auction.size[j] for j in auction.gate(self.subject, self.value))
        if self.what == "pair":
            pairs = [self.subject]
        elif self.what == "sum":
            pairs = self.subject
        else:
            pairs = auction.members[self.subject]
        return total(pairs, cleared) > self.value

    def side(self, case: Case, above: bool) -> Case:
        """One side of a case, as a new case."""
        side = case.fork()
        side.suppose(self.what, self.subject, above, self.value)
        return side


def between(what: Literal["pair", "total"], subject: int, kw: int, other_kw: int) -> Split:
    """The split halfway between two quantities.

    Args:
        what: whether they are a pair's or an area's.
        subject: that pair or area.
        kw: one quantity.
        other_kw: the other, above or below it.
    """
    return Split(what, subject, (kw + other_kw - 1) // 2)


def total(pairs: Collection[int], cleared: list[int]) -> int:
    """The kW of some pairs in an outcome."""
    return sum(map(cleared.__getitem__, pairs))


def pairs_fit(case: Case, scope: int, cleared: list[int]) -> bool:
    """Whether each pair of an area keeps to its bounds.

    Args:
        case: has the bounds.
        scope: the area.
        cleared: each pair's kW.
    """
    low = case.low
    high = case.high
    strays = [i for i in case.auction.members[scope] if not low[i] <= cleared[i] <= high[i]]
    return not strays


def fits(case: Case, scope: int, cleared: list[int]) -> bool:
    """Whether an area's pairs, and the totals within it, keep to their bounds.

    Args:
        case: has the bounds.
        scope: the area.
        cleared: each pair's kW.
    """
    if not pairs_fit(case, scope, cleared):
        return False
    auction = case.auction
    return all(case.least[a] <= total(auction.members[a], cleared) <= case.most[a] for a in auction.inside[scope])


def is_lawful(case: Case, scope: int, cleared: list[int]) -> bool:
    """Whether an area's part of an outcome keeps the rules, and lies in a case.

    Args:
        case: has the bounds.
        scope: the area.
        cleared: each pair's kW, with no inflexible pair in part.
    """
    if out_of_turn(case.auction, scope, cleared) or groundless(case, scope, cleared):
        return False
    return fits(case, scope, cleared)


def out_of_turn(auction: Auction, scope: int, cleared: list[int]) -> list[Split]:
    """A split for each pair that clears before the cheaper pair of its offer is full.

    Args:
        auction: the checker's.
        scope: the area to look in.
        cleared: each pair's kW.
    """
    size = auction.size
    after_a_gap = [i for i in auction.members[scope] if cleared[i] and cleared[i - 1] < size[i - 1]]
    return [Split("pair", i, 0) for i in after_a_gap if i > auction.offer[i].start]


def cleared_in_part(auction: Auction, scope: int, cleared: list[int]) -> list[int]:
    """The inflexible pairs that clear in part.

    Args:
        auction: the checker's.
        scope: the area to look in.
        cleared: each pair's kW.
    """
    size = auction.size
    return [i for i in auction.members[scope] if 0 < cleared[i] < size[i] and not auction.pairs[i].flexible]


def is_forced(case: Case, scope: int, totals: dict[int, int], i: int) -> bool:
    """Whether an area cannot do without a pair, or has no room for it. One side of a split on it then soon ends.

    Args:
        case: has the bounds.
        scope: the outermost area to look at.
        totals: each area's kW in a relaxed outcome, which may already be past a limit.
        i: an inflexible pair.
    """
    auction = case.auction
    chain = auction.chain[auction.pairs[i].area]
    lost_kw = sum(case.high[i : auction.offer[i].stop])
    for a in chain[: chain.index(scope) + 1]:
        least = min(totals[a], max(auction.required[a], case.least[a]))
        most = max(totals[a], min(auction.maximum[a], case.most[a]))
        if total(auction.members[a], case.high) - lost_kw < least:
            return True
        if total(auction.members[a], case.low) + auction.size[i] > most:
            return True
    return False


def groundless(case: Case, scope: int, cleared: list[int]) -> list[int]:
    """The pairs that clear in an area with no ground.

    Args:
        case: bounds the pairs outside the area, which may be anywhere within those bounds.
        scope: the area.
        cleared: each pair's kW.
    """
    members = case.auction.members[scope]
    tier = case.auction.tier
    exempt = [i for i in members if tier[i] > 0 and cleared[i]]
    if not exempt:
        return []
    held = case.fork()
    for i in members:
        held.low[i] = cleared[i]
        held.high[i] = cleared[i]
    return list(held.groundless(exempt))


def on_grounds(case: Case, scope: int, cleared: list[int], pairs: list[int]) -> list[Split]:
    """Splits that settle whether some pairs have a ground: gates before needs, and outer areas first.

    Args:
        case: still leaves each of them a ground.
        scope: the area that is being refuted.
        cleared: a relaxed outcome.
        pairs: those that clear in it with no ground.
    """
    auction = case.auction
    smallest: dict[tuple[int, int], int] = {}  # one pair stands for all of its area and tier
    for i in sorted(pairs, key=lambda i: -auction.size[i]):
        smallest[auction.pairs[i].area, auction.tier[i]] = i

    splits = set()
    for i in smallest.values():
        split = _on_ground(case, scope, cleared, i)
        if split is not None:
            splits.add(split)
    return sorted(splits, key=lambda split: (split.what != "gate", len(auction.chain[split.area(auction)]), split))


def _on_ground(case: Case, scope: int, cleared: list[int], i: int) -> Split | None:
    """The split for one pair. None where a floor's witness, and not the relaxation, takes an area past its need."""
    auction = case.auction
    tier = auction.tier[i]
    for a, only_if_needed in reversed(auction.grounds(i)):
        uncounted = [j for j in auction.members[a] if auction.tier[j] > tier or i < j < auction.offer[i].stop]
        limit = auction.room(a, i) + total(uncounted, case.high)
        if not case.can_open(a, tier) or (only_if_needed and case.least[a] > limit):
            continue

        is_in_scope = scope in auction.chain[a]
        gate = Split("gate", a if is_in_scope else scope, tier)
        if not gate.is_above(auction, cleared):
            return gate
        if not is_in_scope:
            continue

        behind = i + 1
        if behind in auction.offer[i] and not case.low[behind] and case.high[behind]:
            return Split("pair", behind, 0)  # which leaves either nothing behind the pair, or the pair full
        if total(auction.members[a], cleared) > limit:
            return Split("total", a, limit) if limit < case.most[a] else None
        if case.low[i]:
            counted = set(auction.members[a]).difference(uncounted)
            split = _toward_room(case, counted, cleared, auction.room(a, i))
            if split is not None:
                return split
        loosest = max(uncounted, key=lambda j: case.high[j] - cleared[j], default=i)
        if case.low[i] and loosest != i and case.high[loosest] > cleared[loosest]:
            return between("pair", loosest, cleared[loosest], case.high[loosest])

    if not case.low[i]:
        return Split("pair", i, 0)
    furthest = max(auction.members[scope], key=lambda j: cleared[j] - case.low[j])
    return between("pair", furthest, case.low[furthest], cleared[furthest])


def _toward_room(case: Case, counted: set[int], cleared: list[int], room: int) -> Split | None:
    """A split that lifts the lower bounds of the pairs that count toward a need, until they are past its room.

    None where several flexible pairs share what is left of the room, which splits on each would part kW by kW.
    """
    pairs = case.auction.pairs
    above_low = [j for j in sorted(counted) if cleared[j] > case.low[j]]
    inflexible = [j for j in above_low if not pairs[j].flexible]
    if inflexible:
        return Split("pair", max(inflexible, key=cleared.__getitem__), 0)
    left_kw = room - total(counted, case.low)
    if len(above_low) == 1 and left_kw >= 0:
        j = above_low[0]
        return Split("pair", j, case.low[j] + left_kw)
    return None


def can_sum(case: Case, pairs: Collection[int]) -> bool:
    """Whether the totals that some inflexible pairs can make are few enough to list."""
    sizes = [case.auction.size[i] for i in pairs if case.low[i] < case.high[i]]
    most_totals = min(MOST_SUMS, MOST_BITS // max(1, len(sizes)))
    return sum(sizes) < gcd(*sizes) * most_totals


def choice(case: Case, pairs: Collection[int], kw: int) -> dict[int, int] | None:
    """The kW of each of some inflexible pairs that together make a total, if any choice does (subset sum).

    Args:
        case: may have fixed some of them.
        pairs: the pairs.
        kw: the total.
    """
    size = case.auction.size
    chosen = {i: case.low[i] for i in pairs}
    free = [i for i in sorted(pairs) if case.low[i] < case.high[i]]
    missing_kw = kw - sum(chosen.values())
    step = gcd(*(size[i] for i in free)) or 1
    if missing_kw % step or not 0 <= missing_kw <= total(free, size):
        return None

    wanted = missing_kw // step
    up_to_wanted = (2 << wanted) - 1
    sums = [1]  # bit k of sums[n] is set where a choice of the first n pairs adds k steps
    while not sums[-1] >> wanted:
        if len(sums) > len(free):
            return None
        case.auction.tick()
        steps = size[free[len(sums) - 1]] // step
        sums.append((sums[-1] | (sums[-1] << steps)) & up_to_wanted)

    for n in reversed(range(len(sums) - 1)):
        if not (sums[n] >> wanted) & 1:  # the pairs before this one cannot make it
            chosen[free[n]] = size[free[n]]
            wanted -= size[free[n]] // step
    return chosen
