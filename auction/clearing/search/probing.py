"""Inflexible pairs that an area cannot do without, or has no room for. They are all decided in one split."""

from __future__ import annotations

from typing import NamedTuple

from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.book import Book, Bounds


class Forced(NamedTuple):
    """A pair that can go only one way without more violation."""

    loss: int  # the least, if it goes the other way
    pair: int
    clears: bool

    def impose(self, book: Book, bounds: Bounds) -> None:
        """Narrow bounds, in place, so that the pair goes its way."""
        if self.clears:
            book.at_least(bounds, self.pair, 1)
        else:
            book.at_most(bounds, self.pair, 0)


class _Room(NamedTuple):
    """How many kW an area can lose, or gain, before that is a violation."""

    kw: int
    area: str


def forced_pairs(relaxation: Relaxation) -> list[Forced]:
    """The forced pairs, in rising loss. None are given unless the relaxation splits one, and so has wrong prices."""
    book = relaxation.merit_order.score.book
    split = book.split_pairs(relaxation.cleared)
    if not split:
        return []
    probe = _Probe(relaxation)
    homes = {book.homes[i] for i in split if probe.forced(i)}

    low, high = relaxation.bounds
    inside = {i for home in homes for i in probe.pairs_near(home)}
    forced = [probe.forced(i) for i in inside if low[i] < high[i] and not book.flexible[i]]
    return sorted(filter(None, forced))


class _Probe:
    """Tries pairs one at a time, against the least and the most that each area can hold."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.score = relaxation.merit_order.score
        self.book = self.score.book
        self._rooms: dict[str, tuple[_Room, _Room]] = {}

    def pairs_near(self, home: str | None) -> list[int]:
        """The pairs of the areas that leave least room to those of this one."""
        if home is None:
            return []
        to_lose, to_gain = self._room(home)
        return self.book.members[min(to_lose, to_gain).area]

    def forced(self, i: int) -> Forced | None:
        """The way that an open inflexible pair must go, if the other way is a violation."""
        book = self.book
        relaxation = self.relaxation
        home = book.homes[i]
        if home is None:
            return None
        to_lose, to_gain = self._room(home)
        low, high = relaxation.bounds
        offer = book.offer_of[i]

        lost_kw = sum(high[i : offer.stop])
        if lost_kw > to_lose.kw and relaxation.cleared[i]:
            most_kw = relaxation.stacks[to_lose.area].edges[-1] - lost_kw
            loss = self._loss(to_lose.area, most_kw) - relaxation.reduced_costs[i] * relaxation.cleared[i]
            if 2 * loss > self.score.per_violation:
                return Forced(loss, i, clears=True)

        gained_kw = sum(book.sizes[offer.start : i + 1]) - sum(low[offer.start : i + 1])
        if gained_kw > to_gain.kw and relaxation.cleared[i] < book.sizes[i]:
            least_kw = relaxation.stacks[to_gain.area].edges[0] + gained_kw
            loss = self._loss(to_gain.area, least_kw)
            if 2 * loss > self.score.per_violation:
                return Forced(loss, i, clears=False)
        return None

    def _loss(self, name: str, kw: int) -> int:
        """The least that an area loses at this total, or further from the relaxation's, since its loss is convex."""
        return self.relaxation.area_loss(name, kw - self.relaxation.area_kw[name])

    def _room(self, name: str) -> tuple[_Room, _Room]:
        """The least room to lose kW, and to gain them, in an area and those around it."""
        if name not in self._rooms:
            relaxation = self.relaxation
            area = self.book.area_named(name)
            kw = relaxation.area_kw[name]
            edges = relaxation.stacks[name].edges
            least, most = self.score.without_violation(name, relaxation.caps)
            to_lose = _Room(edges[-1] - min(least, kw), name)
            to_gain = _Room(max(most, kw) - edges[0], name)
            if area.parent is not None:
                outer_to_lose, outer_to_gain = self._room(area.parent)
                to_lose = min(to_lose, outer_to_lose)
                to_gain = min(to_gain, outer_to_gain)
            self._rooms[name] = (to_lose, to_gain)
        return self._rooms[name]
