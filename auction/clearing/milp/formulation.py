"""The constraints of F.8.4.4, written once. `models/README.md` is generated from the `@constraint` lines."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from math import gcd
from typing import Any, NamedTuple, TypeAlias, TypeVar

from pyomo.core import Integers, NonNegativeIntegers, quicksum

from auction.clearing.milp.model import MONEY_UNIT, Index, Model, Term
from auction.clearing.rules.book import Book, Bounds, Cleared
from auction.domain.areas import Area
from auction.domain.money import KW_PER_MW, Money, mw

Rows: TypeAlias = Iterator[tuple[Index, Term]]
Rule = TypeVar("Rule", bound=Callable[..., Rows])


class Described(NamedTuple):
    """A constraint, as the generated page states it."""

    name: str
    paragraph: str
    standing: str
    maths: str
    meaning: str


CONSTRAINTS: list[Described] = []


def constraint(paragraph: str, standing: str, maths: str) -> Callable[[Rule], Rule]:
    """Mark a method as a constraint. Its docstring gives its meaning.

    Args:
        paragraph: the one that it comes from.
        standing: text, reading or assumed.
        maths: its formula, in LaTeX.
    """

    def describe(rule: Rule) -> Rule:
        meaning = " ".join((rule.__doc__ or "").split())
        CONSTRAINTS.append(
            Described(name=rule.__name__, paragraph=paragraph, standing=standing, maths=maths, meaning=meaning)
        )
        return rule

    return describe


class _ViolationTerm(NamedTuple):
    """The variable for one shortfall or excess, with its price."""

    price: Fraction
    change: Term  # in kW, from that of the centre


class Formulation(Model):
    """The MILP of an auction.

    Args:
        book: the auction.
        bounds: the outcomes to model.
        centre: one of them. Violations count from its own, since their whole cost can be too large for a float to
            hold to the kW, and HiGHS then gives wrong optima, or crashes.
    """

    def __init__(self, book: Book, bounds: Bounds, centre: Cleared) -> None:
        super().__init__(book, bounds)
        self._centre_kw = book.area_kw(centre)
        self.gates: dict[tuple[str, int], Term] = {}
        self.needs: dict[tuple[str, int], Term] = {}
        self.violations: list[_ViolationTerm] = []
        self.cuts: set[int] = set()
        self._tier_kw: dict[tuple[str, int], tuple[int, int]] = {}

        self.extra: dict[
            str | None, Term
        ] = {}  # the MW above their least, of the island and of each area that can move
        for name, least in self.least_kw.items():
            if name is None or self.most_kw[name] > least:
                self.extra[name] = self.variable("Q", self._number(name), 0, mw(self.most_kw[name] - least))
        self.worth = self.variable("W", 0, None, None)  # of the island's extra MW, under the demand curve
        for rule in self.always():
            self.impose(rule)

    def _number(self, area: str | None) -> int:
        return 0 if area is None else self.numbers[area]

    def always(self) -> list[Callable[[], Rows]]:
        """The constraints of every stage."""
        return [self.offer_order, self.ground, self.gate, self.need, self.area_total, self.minimum, self.maximum]

    def impose(self, rule: Callable[..., Rows], *arguments: Any) -> list[Term]:
        """Add a constraint's rows, and give them back."""
        first = len(self.rows)
        for index, relation in rule(*arguments):
            self.add(rule.__name__, index, relation)
        return self.rows[first:]

    @constraint("F.8.4.4", "assumed", r"x_{i+1} \le f_i \le x_i")
    def offer_order(self) -> Rows:
        """A pair clears only when the cheaper pair before it has cleared in full. Where either of them is
        inflexible, its own binary serves as f."""
        book = self.book
        low, high = self.bounds
        before_an_open_pair = {i - 1 for i in self.shares if i > 0}
        for i in sorted(before_an_open_pair.union(self.shares)):
            if i + 1 in book.offer_of[i] and high[i + 1] and low[i] < book.sizes[i]:
                if book.flexible[i] and book.flexible[i + 1]:
                    full = self.binary("f", i + 1)
                    yield (i + 1, 0), self.share(i + 1) <= full
                    yield (i + 1, 1), full <= self.share(i)
                else:
                    yield (i + 1, 0), self.share(i + 1) <= self.share(i)

    @constraint("F.8.4.4(f)", "text", r"x_i \le \sum_{a \in F_i} g_{a,t_i} + \sum_{a \in N_i} n_{a,i}")
    def ground(self) -> Rows:
        """A pair of tier 1 or above clears only on some ground: an area whose gate is open to its tier, and which,
        where the reading asks it, needs the pair."""
        book = self.book
        for i in book.tiered:
            if self.bounds.high[i]:
                grounds = []
                for area, only_if_needed in book.grounds[book.homes[i]]:
                    if only_if_needed:
                        grounds.append(self._needed(area, i))
                    else:
                        grounds.append(self._open(area.name, book.tiers[i] or 0))
                if not any(_is(ground, 1) for ground in grounds):
                    yield i + 1, self.share(i) <= quicksum(grounds)

    @constraint("F.8.4.4(f)(i) and (ii)", "text", r"g_{a,t} \le x_j \quad \forall j \in G_{a,t}")
    def gate(self) -> Rows:
        """An area's gate opens to a tier only when its one-year and exempt pairs of lower tiers all clear in full.
        Under a gate cap, which is our own remedy and in no proposal, a pair that asks more is in no gate."""
        for (area, tier), opened in self.gates.items():
            if not isinstance(opened, int):
                for j in self.book.gate(area, tier):
                    if j in self.shares:
                        yield (self.numbers[area], tier, j + 1), opened <= self.shares[j]

    @constraint(
        "F.8.4.4(f)",
        "reading",
        r"n_{a,i} \le g_{a,t_i} \qquad \sum_{j \in P_{a,i}} q_j x_j \le R_a + o_i + M_{a,i} (1 - n_{a,i})",
    )
    def need(self) -> Rows:
        """An area needs a pair when its own and lower tiers there would fall short once the pair is cut back."""
        ungated: dict[tuple[str, int], Term] = {}
        # A needed flexible pair sits exactly on both this row and the minimum. A hair of slack, worth under a cent,
        # stops rounding from making that look infeasible.
        slack = min(1e-7, 0.01 * self.book.scale / max([1, *self.book.costs]))
        for (area, i), needed in self.needs.items():
            number = self.numbers[area]
            tier = self.book.tiers[i] or 0
            room, reach = self._room(self.book.chains[area][0], i)
            if (area, tier) not in ungated:
                ungated[area, tier] = self.variable("U", (number, tier), 0, None)
                yield (number, 0, tier), ungated[area, tier] == self.extra_mw(self._ungated(area, tier))
            rivals = ungated[area, tier] - self.extra_mw(self.book.behind_in_tier(i))
            yield (number, i + 1, 0), needed <= self._open(area, tier)
            yield (number, i + 1, 1), rivals <= mw(room) + slack + mw(reach - room) * (1 - needed)

    @constraint("F.8.4.4(e)", "text", r"Q_a = \sum_{i \in a} q_i x_i")
    def area_total(self) -> Rows:
        """A pair counts toward its own area, every area around it, and the island."""
        inside: dict[str | None, list[Term]] = {name: [] for name in self.extra}
        for area in self.book.areas:
            if area.name in self.extra:
                inside[area.parent].append(self.extra[area.name])
        for name, total in self.extra.items():
            residents = self.extra_mw(self.book.residents[name])
            yield self._number(name), total == residents + quicksum(inside[name])

    @constraint("F.8.4.4(e)(i)", "text", r"Q_a + s_a \ge R_a")
    def minimum(self) -> Rows:
        """An area clears its Net Required Quantity, or the rest is a shortfall under F.8.2.3."""
        for area in self.book.areas:
            missing = area.required_kw - self.least_kw[area.name]
            if missing > 0 and area.name in self.extra:
                shortfall = self._violation("s", area, area.shortfall_price, area.shortfall_kw)
                yield self.numbers[area.name], self.extra[area.name] + shortfall / KW_PER_MW >= mw(missing)

    @constraint("F.8.4.4(e)(ii)", "text", r"Q_a - e_a \le X_a")
    def maximum(self) -> Rows:
        """An area clears no more than its Net Maximum Quantity, or the rest is an excess under F.8.2.3."""
        for area in self.book.areas:
            if area.maximum_kw is not None and area.maximum_kw < self.most_kw[area.name] and area.name in self.extra:
                excess = self._violation("e", area, area.excess_price, area.excess_kw)
                room = area.maximum_kw - self.least_kw[area.name]
                yield self.numbers[area.name], self.extra[area.name] - excess / KW_PER_MW <= mw(room)

    @constraint("F.8.2.3(iii)", "text", r"\sum_a (\sigma_a s_a + \epsilon_a e_a) \le V^* + \delta / 2")
    def least_violation(self) -> Rows:
        """Once the least violation cost is known, later stages keep to it. Violations are whole kW, so their cost
        moves in steps of δ, and half a step of slack admits every best outcome and no other."""
        priced = [violation for violation in self.violations if violation.price]
        if not priced:
            return
        savings = sum(price * -change.lb for price, change in priced)
        for price, change in priced:
            change.domain = Integers  # left free, they have led HiGHS to a wrong optimum
            change.setub(min(change.ub, change.lb + savings // price))
        cheapest = min(price for price, _ in priced)
        slack = float(self.violation_step * KW_PER_MW / cheapest) / 2
        yield 0, quicksum(float(price / cheapest) * change for price, change in priced) <= slack

    @constraint("F.8.4.4(f), Net Social Welfare", "assumed", r"W \le D(k) + (D(k + 1\,\text{kW}) - D(k)) (Q - k)")
    def demand_cut(self, totals_kw: Iterable[int]) -> Rows:
        """The area under the demand curve is concave, so each line through two neighbouring kW lies above it at
        every whole kW. Lines are added where the solver lands, until it lands on one."""
        least = self.least_kw[None]
        most = self.most_kw[None]
        curve = self.book.curve
        base = curve.area_to(least)
        for kw in sorted({min(max(kw, least), most) for kw in totals_kw} - self.cuts):
            self.cuts.add(kw)
            slope = curve.price_at(kw + Fraction(1, 2))
            height = curve.area_to(kw) - base - slope * (kw - least) / KW_PER_MW
            yield kw, self.worth <= float(height / MONEY_UNIT) + float(slope / MONEY_UNIT) * self.extra[None]

    @constraint("ties", "assumed", r"\sum_{x^*_i = 0} q_i x_i + \sum_{x^*_i = 1} q_i (1 - x_i) \ge 1\,\text{kW}")
    def rival(self, at_bound: list[int], cleared: Cleared) -> Rows:
        """Some pair leaves the bound at which the best outcome has it. If that always loses welfare, those pairs are
        in no tie."""
        sizes = self.book.sizes
        low = self.bounds.low
        moves_kw = []
        for i in at_bound:
            direction = 1 if cleared[i] == low[i] else -1
            moves_kw.append(direction * (sizes[i] * self.shares[i] - cleared[i]))
        yield len(at_bound), quicksum(moves_kw) >= 1

    @constraint("ties", "assumed", r"W - \sum_i c_i q_i x_i \ge N^* - \eta")
    def best_welfare(self, welfare: float, slack: float) -> Rows:
        """Once the greatest welfare is known, later stages keep to it. A solver needs a slack η, so exact arithmetic
        judges whatever it proposes."""
        yield 0, self.welfare() >= (welfare - slack) / MONEY_UNIT

    @constraint("ties", "assumed", r"\sum_{i \in L} q_i x_i = \sum_{i \in L} q_i x^*_i")
    def held_total(self, groups: Iterable[list[int]], cleared: Cleared) -> Rows:
        """A tie is among outcomes with the same total: of all pairs, or of each cost level L."""
        for k, group in enumerate(groups):
            yield k, self.extra_mw(group) == mw(sum(cleared[i] - self.bounds.low[i] for i in group))

    @constraint("ties", "assumed", r"1000\, q_i x_i = k_i")
    def whole_kw(self) -> Rows:
        """Flexible pairs clear whole kW. Until welfare or a total is held, they do so of their own accord."""
        for i, share in self.shares.items():
            if self.book.flexible[i]:
                kw = self.variable("k", i + 1, self.bounds.low[i], self.bounds.high[i])
                kw.domain = NonNegativeIntegers
                yield i + 1, mw(self.book.sizes[i]) * share == kw / KW_PER_MW

    # Objectives

    @property
    def violation_step(self) -> Money:
        """The least by which two violation costs can differ."""
        return self.book.money(gcd(*(self.book.whole(violation.price) for violation in self.violations)))

    def violation_steps(self) -> Term:
        """F.8.2.3(i): the cost of violations over that of the centre, in whole steps."""
        step = self.violation_step * KW_PER_MW
        return quicksum(int(price / step) * change for price, change in self.violations if price)

    def welfare(self) -> Term:
        """Net Social Welfare over that of the lower bounds, in `MONEY_UNIT`."""
        per_mw = self.book.scale * MONEY_UNIT
        return self.worth - quicksum(self.book.costs[i] / per_mw * self.extra_mw([i]) for i in self.shares)

    # The variables of F.8.4.4(f), as plain 0 or 1 where the bounds settle them

    def _open(self, area: str, tier: int) -> Term:
        """Whether an area's gate is open to a tier."""
        if (area, tier) not in self.gates:
            gate = self.book.gate(area, tier)
            sizes = self.book.sizes
            low, high = self.bounds
            if any(high[j] < sizes[j] for j in gate):
                self.gates[area, tier] = 0
            elif all(low[j] == sizes[j] for j in gate):
                self.gates[area, tier] = 1
            else:
                self.gates[area, tier] = self.binary("g", (self.numbers[area], tier))
        return self.gates[area, tier]

    def _needed(self, area: Area, i: int) -> Term:
        """Whether an area needs a pair, with its gate open."""
        opened = self._open(area.name, self.book.tiers[i] or 0)
        room, reach = self._room(area, i)
        least_room = 0 if self.bounds.low[i] else 1  # for the pair to clear at all
        if _is(opened, 0) or room < least_room:
            return 0
        if reach <= room:
            return opened
        self.needs[area.name, i] = self.binary("n", (self.numbers[area.name], i + 1))
        return self.needs[area.name, i]

    def _ungated(self, area: str, tier: int) -> list[int]:
        """The pairs of an area, up to a tier, that its gate does not hold."""
        gate = set(self.book.gate(area, tier))
        return [j for j in self.book.up_to_tier(area, tier) if j not in gate]

    def _room(self, area: Area, i: int) -> tuple[int, int]:
        """With the gate open: the extra kW that leave the area needing a pair, and the extra kW that could clear."""
        book = self.book
        low, high = self.bounds
        tier = self.book.tiers[i] or 0
        if (area.name, tier) not in self._tier_kw:
            ungated = self._ungated(area.name, tier)
            gated = sum(book.sizes[j] for j in book.gate(area.name, tier))
            self._tier_kw[area.name, tier] = gated + sum(low[j] for j in ungated), gated + sum(high[j] for j in ungated)
        least, most = self._tier_kw[area.name, tier]
        for j in book.behind_in_tier(i):
            least -= low[j]
            most -= high[j]
        return book.need_limit(area.name, i) - least, most - least

    def _violation(self, name: str, area: Area, price: Fraction, kw_at: Callable[[int], int]) -> Term:
        """Add the variable for a shortfall or an excess, which `kw_at` gives for each total. Gives it in kW."""
        least, most = sorted((kw_at(self.least_kw[area.name]), kw_at(self.most_kw[area.name])))
        centre = kw_at(self._centre_kw[area.name])
        change = self.variable(name, self.numbers[area.name], least - centre, most - centre)
        self.violations.append(_ViolationTerm(price, change))
        return centre + change


def _is(term: Term, number: int) -> bool:
    """Whether a term is this plain number, and no variable."""
    return isinstance(term, int) and term == number
