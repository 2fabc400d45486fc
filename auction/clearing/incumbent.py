"""The best lawful outcome so far, and how much better any other could be."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from auction.clearing.merit_order import MeritOrder
from auction.clearing.rules.audit import is_lawful, valid_grounds
from auction.clearing.rules.book import Book, Bounds, Cleared
from auction.clearing.score import Cap, Score
from auction.domain.money import Money


class Incumbent:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.merit_order = MeritOrder(Score(book), book.priority)
        # Clearing only what must clear is always lawful, so there is an outcome to report from the start.
        self.cleared = book.bounds.low.copy()
        self.score = self.merit_order.score.of(self.cleared, {})
        # What is proven: no outcome has a lower violation cost, and none that equals it has a lower net cost.
        self.least_violation_cost: Money = Fraction(0)
        self.least_net_cost: Money | None = None
        self.proven_at: float | None = None  # the seconds at which violations and welfare were proven, ties aside

    def is_beaten_by(self, score: int, cleared: Cleared) -> bool:
        if score != self.score:
            return score < self.score
        priority = self.book.priority
        return [cleared[i] for i in priority] > [self.cleared[i] for i in priority]

    def offer(self, cleared: Cleared) -> bool:
        """Keep this outcome if it is lawful and better."""
        score = self.merit_order.score.of(cleared, {})
        better = self.is_beaten_by(score, cleared) and is_lawful(self.book, cleared)
        if better:
            self.cleared, self.score = list(cleared), score
        return better

    def offer_rebuilt(self, cleared: Cleared) -> bool:
        """Offer an outcome whose flexible quantities are only near the best, and the same with them exact."""
        kept = self.offer(cleared)
        return (is_lawful(self.book, cleared) and self.offer(self._rebuilt(cleared))) or kept

    def _rebuilt(self, cleared: Cleared) -> Cleared:
        """Hold the inflexible pairs, gates and grounds of a lawful outcome. What is left is a merit order."""
        book, bounds = self.book, self.book.bounds.copy()
        for i, kw in enumerate(cleared):
            if book.flexible[i] and (kw or not book.tiers[i]):
                continue
            if kw:
                book.at_least(bounds, i, kw)
            else:
                book.at_most(bounds, i, 0)
        caps: dict[str, int] = {}
        for i, areas in valid_grounds(book, cleared).items():
            name, tier = areas[-1], book.tiers[i] or 0
            book.open_gate(bounds, name, tier)
            if any(area.name == name and only_if_needed for area, only_if_needed in book.grounds[book.homes[i]]):
                uncounted = [j for j in book.after_tier(name, tier) if cleared[j]]
                uncounted += book.behind_in_tier(i)
                for j in uncounted:
                    bounds.low[j] = bounds.high[j] = cleared[j]
                cap = book.need_limit(name, i) + sum(cleared[j] for j in uncounted)
                caps[name] = min(cap, caps.get(name, cap))
        return self.merit_order.relax(bounds, {name: Cap(kw) for name, kw in caps.items()}).cleared

    def raise_floor(self, score: int) -> None:
        """Record a proof that no outcome scores lower."""
        self._raise(self.merit_order.score.least_violation_cost(score), self.merit_order.score.least_net_cost(score))

    def merge(self, other: Incumbent) -> None:
        """Take what another route has found and proven."""
        self.offer(other.cleared)
        self._raise(other.least_violation_cost, other.least_net_cost)
        self.proven_at = self.proven_at or other.proven_at

    def _raise(self, violation_cost: Money, net_cost: Money | None) -> None:
        if violation_cost == self.least_violation_cost:
            known = [cost for cost in (net_cost, self.least_net_cost) if cost is not None]
            self.least_net_cost = max(known, default=None)
        elif violation_cost > self.least_violation_cost:
            self.least_violation_cost, self.least_net_cost = violation_cost, net_cost

    def gaps(self) -> tuple[Money, Money]:
        """The most violation cost that may be needless, and the most welfare that may be missing."""
        rank, least = self.book.rank(self.cleared), self.least_net_cost
        needless = max(Fraction(0), rank.violation_cost - self.least_violation_cost)
        if least is None or needless:
            least = self._net_cost_with_no_constraints()
        return needless, max(Fraction(0), rank.net_cost - least)

    def _net_cost_with_no_constraints(self) -> Money:
        scenario = self.book.scenario
        free = Book(replace(scenario, areas=tuple(replace(a, required_kw=0, maximum_kw=None) for a in scenario.areas)))
        relaxation = MeritOrder(Score(free), self.book.priority).relax(Bounds(*self.book.bounds), {})
        return free.rank(relaxation.cleared).net_cost
