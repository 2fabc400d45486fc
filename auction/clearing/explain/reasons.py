"""Why each pair cleared or did not. A reason describes the outcome; it plays no part in finding it."""

from __future__ import annotations

from fractions import Fraction

from auction.clearing.rules.audit import Gates, valid_grounds
from auction.clearing.rules.book import Book, Cleared
from auction.domain.awards import Award


class Reasons:
    def __init__(self, book: Book, cleared: Cleared) -> None:
        self.book, self.cleared = book, cleared
        self.area_kw = book.area_kw(cleared)
        self._gates = Gates(book, cleared)
        self.grounds = {i: self._ground(i, areas) for i, areas in valid_grounds(book, cleared).items()}
        in_use = sorted({(area, book.tiers[i] or 0) for i, area in self.grounds.items()})
        self.gate_held = {j: area for area, tier in in_use for j in book.gate(area, tier)}
        self._costs_taken = {cost for cost, kw in zip(book.costs, cleared, strict=True) if kw}

    def awards(self) -> tuple[Award, ...]:
        book, nothing, awards = self.book, Fraction(0), []
        for i, (pair, kw) in enumerate(zip(book.pairs, self.cleared, strict=True)):
            if not kw:
                paid, reason = nothing, self._why_not(i)
            elif book.prices[i] > book.whole_price:
                paid, reason = pair.price, self._why_out_of_merit(i)
            else:
                paid, reason = book.price, "in-merit" if kw == pair.kw else "marginal"
            number = i - book.offer_of[i].start + 1
            awards.append(Award(pair, number, kw, paid, book.tiers[i], self.grounds.get(i), reason))
        return tuple(awards)

    def shortfalls_without(self, i: int) -> dict[str, int]:
        """The kW by which each area would fall short without this pair and those behind it."""
        lost = self.cleared[i] + sum(self.cleared[j] for j in self.book.behind(i))
        return {
            area.name: short
            for area in self.book.chains[self.book.homes[i]]
            if (short := area.shortfall_kw(self.area_kw[area.name] - lost))
        }

    def _ground(self, i: int, areas: list[str]) -> str:
        """Of several grounds, the innermost that needs the pair tells most."""
        return next((area for area in areas if self._gates.needs(area, i)), areas[-1])

    def _why_out_of_merit(self, i: int) -> str:
        if self.shortfalls_without(i):
            return "constraint"
        return "opens-gate" if i in self.gate_held else "welfare"

    def _why_not(self, i: int) -> str:
        book, tier = self.book, self.book.tiers[i]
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
        least = 1 if book.flexible[i] else book.sizes[i]
        if any(area.excess_kw(self.area_kw[area.name] + least) for area in book.chains[book.homes[i]]):
            return "maximum"
        return "tie-lost" if book.costs[i] in self._costs_taken else "passed-over"
