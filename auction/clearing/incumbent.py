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
    """The best lawful outcome so far, with the bounds that have been proven on any other."""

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
        """Whether an outcome with this score is better, or is as good and wins the tie."""
        if score != self.score:
            return score < self.score
        priority = self.book.priority
        return [cleared[i] for i in priority] > [self.cleared[i] for i in priority]

    def offer(self, cleared: Cleared) -> bool:
        """Keep this outcome if it is lawful and better, and say whether it was kept."""
        score = self.merit_order.score.of(cleared, {})
        if not self.is_beaten_by(score, cleared) or not is_lawful(self.book, cleared):
            return False
        self.cleared = list(cleared)
        self.score = score
        return True

    def offer_rebuilt(self, cleared: Cleared) -> bool:
        """Offer an outcome whose flexible quantities are only near the best, and the same with them exact."""
        kept = self.offer(cleared)
        if is_lawful(self.book, cleared) and self.offer(self._rebuilt(cleared)):
            kept = True
        return kept

    def _rebuilt(self, cleared: Cleared) -> Cleared:
        """The best outcome with the inflexible pairs, gates and grounds of a lawful one. That is a merit order."""
        book = self.book
        bounds = book.bounds.copy()
        for i, kw in enumerate(cleared):
            if kw and not book.flexible[i]:
                book.at_least(bounds, i, kw)
            elif not kw and (book.tiers[i] or not book.flexible[i]):  # an exempt pair may have no ground to clear on
                book.at_most(bounds, i, 0)
        caps = self._hold_grounds(bounds, cleared)
        return self.merit_order.relax(bounds, caps).cleared

    def _hold_grounds(self, bounds: Bounds, cleared: Cleared) -> dict[str, Cap]:
        """Narrow bounds so that each cleared exempt pair keeps its outermost ground. Gives the caps that keep needs."""
        book = self.book
        most_kw: dict[str, int] = {}
        for i, areas in valid_grounds(book, cleared).items():
            name = areas[-1]
            tier = book.tiers[i] or 0
            book.open_gate(bounds, name, tier)
            if not any(ground.area.name == name and ground.only_if_needed for ground in book.grounds[book.homes[i]]):
                continue

            # These count in the area's total but not toward its need, so they are fixed and allowed for.
            uncounted = [j for j in book.after_tier(name, tier) if cleared[j]]
            uncounted += book.behind_in_tier(i)
            for j in uncounted:
                bounds.low[j] = cleared[j]
                bounds.high[j] = cleared[j]
            limit = book.need_limit(name, i) + sum(cleared[j] for j in uncounted)
            most_kw[name] = min(limit, most_kw.get(name, limit))
        return {name: Cap(most=kw) for name, kw in most_kw.items()}

    def raise_floor(self, score: int) -> None:
        """Record a proof that no outcome scores lower."""
        self._raise(self.merit_order.score.least_violation_cost(score), self.merit_order.score.least_net_cost(score))

    def merge(self, other: Incumbent) -> None:
        """Take what another route has found and proven."""
        self.offer(other.cleared)
        self._raise(other.least_violation_cost, other.least_net_cost)
        if not self.proven_at:
            self.proven_at = other.proven_at

    def _raise(self, violation_cost: Money, net_cost: Money | None) -> None:
        """Take these proven bounds, where they say more than those that are held."""
        if violation_cost == self.least_violation_cost:
            known = [cost for cost in (net_cost, self.least_net_cost) if cost is not None]
            self.least_net_cost = max(known, default=None)
        elif violation_cost > self.least_violation_cost:
            self.least_violation_cost = violation_cost
            self.least_net_cost = net_cost

    def gaps(self) -> tuple[Money, Money]:
        """The most violation cost that may be needless, and the most welfare that may be missing."""
        rank = self.book.rank(self.cleared)
        least = self.least_net_cost
        needless = max(Fraction(0), rank.violation_cost - self.least_violation_cost)
        if least is None or needless:
            least = self._net_cost_with_no_constraints()
        return needless, max(Fraction(0), rank.net_cost - least)

    def _net_cost_with_no_constraints(self) -> Money:
        """A lower bound on any outcome's net cost: the best with no area's limits, and every pair flexible."""
        scenario = self.book.scenario
        unconstrained = tuple(replace(area, required_kw=0, maximum_kw=None) for area in scenario.areas)
        free = Book(replace(scenario, areas=unconstrained))
        relaxation = MeritOrder(Score(free), self.book.priority).relax(self.book.bounds, {})
        return free.rank(relaxation.cleared).net_cost
