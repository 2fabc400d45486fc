"""Why each pair cleared or did not. A reason describes the outcome; it plays no part in finding it."""

from __future__ import annotations

from fractions import Fraction

from auction.clearing.rules.audit import Gates, valid_grounds
from auction.clearing.rules.book import Book, Cleared
from auction.domain.awards import Award
from auction.domain.payment import paid_price


class Reasons:
    """The reason for each pair's part in a lawful outcome."""

    def __init__(self, book: Book, cleared: Cleared) -> None:
        self.book = book
        self.cleared = cleared
        self.area_kw = book.area_kw(cleared)
        self._gates = Gates(book, cleared)
        self._costs_taken = {cost for cost, kw in zip(book.costs, cleared, strict=True) if kw}

        self.grounds = {i: self._ground(i, areas) for i, areas in valid_grounds(book, cleared).items()}
        gates_in_use = {(area, book.tiers[i] or 0) for i, area in self.grounds.items()}
        self.gate_held: dict[int, str] = {}  # for each pair in such a gate, the gate's area
        for area, tier in sorted(gates_in_use):
            for j in book.gate(area, tier):
                self.gate_held[j] = area

    def awards(self) -> tuple[Award, ...]:
        """An award for each pair, cleared or not."""
        book = self.book
        nothing = Fraction(0)
        awards = []
        for i, (pair, kw) in enumerate(zip(book.pairs, self.cleared, strict=True)):
            award = Award(
                pair=pair,
                number=i - book.offer_of[i].start + 1,
                kw=kw,
                paid_price=self._paid(i) if kw else nothing,
                tier=book.tiers[i],
                ground=self.grounds.get(i),
                reason=self._why_cleared(i) if kw else self._why_not(i),
            )
            awards.append(award)
        return tuple(awards)

    def _paid(self, i: int) -> Fraction:
        """A cleared pair's price. The rule is given whole numbers, since fractions are slow to compare."""
        book = self.book
        paid = paid_price(book.whole_price, book.prices[i])
        return book.price if paid == book.whole_price else Fraction(paid, book.scale)

    def shortfalls_without(self, i: int) -> dict[str, int]:
        """The kW by which each area would fall short without this pair and those behind it."""
        lost_kw = self.cleared[i] + sum(self.cleared[j] for j in self.book.behind(i))
        shortfalls = {}
        for area in self.book.chains[self.book.homes[i]]:
            shortfall_kw = area.shortfall_kw(self.area_kw[area.name] - lost_kw)
            if shortfall_kw:
                shortfalls[area.name] = shortfall_kw
        return shortfalls

    def _ground(self, i: int, areas: list[str]) -> str:
        """Of several grounds, the innermost that needs the pair tells most."""
        for area in areas:
            if self._gates.needs(area, i):
                return area
        return areas[-1]

    def _why_cleared(self, i: int) -> str:
        """Why a pair cleared: the first of these reasons that applies."""
        if self.book.prices[i] <= self.book.whole_price:
            return "in-merit" if self.cleared[i] == self.book.sizes[i] else "marginal"
        if self.shortfalls_without(i):
            return "constraint"
        return "opens-gate" if i in self.gate_held else "welfare"

    def _why_not(self, i: int) -> str:
        """Why a pair did not clear: the first of these reasons that applies."""
        book = self.book
        tier = book.tiers[i]
        if tier is None:
            return "barred"
        if i > book.offer_of[i].start and self.cleared[i - 1] < book.sizes[i - 1]:
            return "behind-own-pair"
        if tier:
            grounds = book.grounds[book.homes[i]]
            if not grounds:
                return "no-ground"
            if not any(self._gates.is_open(area.name, tier) for area, _ in grounds):
                return "gate-closed"
        if book.prices[i] > book.whole_price:
            return "out-of-merit"
        least_kw = 1 if book.flexible[i] else book.sizes[i]
        if any(area.excess_kw(self.area_kw[area.name] + least_kw) for area in book.chains[book.homes[i]]):
            return "maximum"
        return "tie-lost" if book.costs[i] in self._costs_taken else "passed-over"
