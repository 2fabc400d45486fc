"""Write the steps of a proof, by branch and bound on the checker's own cases. It knows nothing of the search.

The outcome is given, so each case has only to be refuted. Areas with prices of their own are nearly independent, and
one tree over them all would be the product of their trees. So such an area first gets a floor: its least score at the
price around it, from a tree of its own (Lagrangian decomposition). The outcome that reaches the floor is its witness.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple, TypeAlias

from auction.clearing.proof import branching, check_proof
from auction.clearing.proof.branching import Split, between, total
from auction.clearing.proof.check_proof import Auction, Case
from auction.clearing.proof.relaxation import ProofRelaxation, Relaxed

Steps: TypeAlias = list[list[Any]]


class Strategy(NamedTuple):
    largest: float  # an area gets a floor only if it has at most this share of the pairs in scope
    patience: int  # the splits of its total after which its floor is given up
    wide: bool  # whether tied pairs are summed over all areas at their price, or only within the area of one


# Each suits some auctions far better than the others do, so they take turns, with a doubling number of nodes.
STRATEGIES = (Strategy(1, 2, True), Strategy(0, 0, True), Strategy(1, 1, False), Strategy(0.5, 12, False))
FIRST_NODES = 500
TIED = 3  # inflexible pairs at the marginal price, from which their sum is split in place of each pair
DEEPEST = 200  # cases within cases, well short of what Python can read back


class Beaten(Exception):
    """An outcome scores below the target."""

    def __init__(self, cleared: list[int]) -> None:
        self.cleared = cleared


class _TooLong(Exception):
    """A strategy has used its turn."""


def prove(auction: Auction) -> Steps:
    """Steps for the auction's outcome, which is lawful. Raises `Beaten`, or whatever the auction's `tick` raises."""
    case, relaxation = Case(auction), ProofRelaxation(auction)
    guide = _twins_in_order(case, auction.cleared)
    goal = Goal(0, 0, auction.score(guide) - auction.euro, guide)
    for turn in count():
        rounds, k = divmod(turn, len(STRATEGIES))
        with suppress(_TooLong):
            steps = _Prover(relaxation, guide, STRATEGIES[k], FIRST_NODES << rounds).refute(
                ProofNode(case.fork(), goal)
            )
            _trim(case, (0, 0, goal.target), steps)
            return steps
    raise AssertionError


def _trim(case: Case, goal: check_proof.Goal, steps: Steps) -> None:
    """A floor falls as its tree is written, so some of its cases end sooner than they did. The checker allows no
    step that it would not read."""
    for n, step in enumerate(steps):
        if case.empty:
            del steps[n:]
            return
        check_proof.follow(case, goal, step, _trim)


def _twins_in_order(case: Case, cleared: list[int]) -> list[int]:
    """The same outcome as the checker supposes it: of identical units, the earlier clears more."""
    ordered = cleared.copy()
    for first in case.twin_after.keys() - case.twin_before.keys():
        twins = [first]
        while twins[-1] in case.twin_after:
            twins.append(case.twin_after[twins[-1]])
        for i, kw in zip(twins, sorted((cleared[i] for i in twins), reverse=True), strict=True):
            ordered[i] = kw
    return ordered


@dataclass
class Goal:
    """To show that nothing gives an area a score, less `outer` for each kW, below the target."""

    scope: int
    outer: int
    target: int
    best: list[int] | None = None
    yields: bool = False  # whether an outcome below the target lowers it, or else raises `Beaten`

    def offer(self, auction: Auction, cleared: list[int]) -> bool:
        score = auction.score(cleared, self.scope) - self.outer * total(auction.members[self.scope], cleared)
        if score >= self.target:
            return False
        if not self.yields:
            raise Beaten(cleared)
        self.target, self.best = score, cleared
        return True


class Witness(NamedTuple):
    cleared: list[int]
    kw: int
    fenced: bool = False  # whether the area's total has been narrowed around it


@dataclass
class ProofNode:
    """A case, and the steps that have been taken in it."""

    case: Case
    goal: Goal
    depth: int = 0
    witnesses: dict[int, Witness] = field(default_factory=dict)  # of the areas that a floor stands for
    strained: tuple[int, ...] = ()  # those areas, once for each split of their total
    steps: Steps = field(default_factory=list)


class Bound(NamedTuple):
    relaxed: Relaxed  # with each witness in its area
    slack: int  # from the bound up to the target
    step: list[Any]
    grouped: bool  # whether the bounds of the case's group were in the way


class _Prover:
    def __init__(self, relaxation: ProofRelaxation, guide: list[int], strategy: Strategy, nodes: int) -> None:
        self.auction, self.relaxation, self.guide = relaxation.auction, relaxation, guide
        self.strategy, self.nodes = strategy, nodes

    def refute(self, node: ProofNode) -> Steps:
        """Each split refutes the side without the best known outcome, and goes on in the other. So few cases nest."""
        auction, case, goal = self.auction, node.case, node.goal
        while not case.empty:
            auction.tick()
            self.nodes -= 1
            if self.nodes < 0 or node.depth > DEEPEST:
                raise _TooLong
            node.witnesses = {a: each for a, each in node.witnesses.items() if branching.fits(case, a, each.cleared)}
            if (bound := self._bound(node)) and (split := self._advance(node, bound)):
                above = not split.is_above(auction, goal.best or self.guide)
                side = ProofNode(split.side(case, above), goal, node.depth + 1, node.witnesses.copy(), node.strained)
                node.steps.append([split.what, split.k, above, split.value, self.refute(side)])
                case.suppose(split.what, split.k, not above, split.value)
        return node.steps

    def _priced(self, case: Case, goal: Goal, relaxed: Relaxed, fee: int = 0) -> tuple[int, list[Any]]:
        prices = [relaxed.prices.get(a) for a in self.auction.inside[goal.scope]]
        return goal.target - case.narrow(goal.scope, goal.outer, goal.target, prices, fee), ["prices", prices, fee]

    def _bound(self, node: ProofNode) -> Bound | None:
        """Relax the case and narrow it by the prices. None if that has closed it, or calls for relaxing it again."""
        auction, case, goal = self.auction, node.case, node.goal
        relaxed, fee = self.relaxation.solve(case, goal.scope, goal.outer, node.witnesses), 0
        group, least, most = case.group
        kw = total(group, relaxed.cleared)
        grouped = relaxed.feasible and not least <= kw <= most and self._all_priced(group, relaxed)
        if grouped:
            chosen = branching.choice(case, group, min(max(kw, least), most))
            if chosen is None:  # pairs have been fixed since, so the nearest sum is further off
                pairs, value = sorted(group), most if kw > most else least - 1
                node.steps.append(["sum", pairs, kw > most, value, []])  # that side contradicts the group's bounds
                case.suppose("sum", pairs, kw < least, value)
                return None
            held = case.fork()
            for i, own in chosen.items():
                held.low[i] = held.high[i] = own
            within = self.relaxation.solve(held, goal.scope, goal.outer, node.witnesses)
            # With one price for the whole group, a fee that cancels its margin makes the bound that of `within`.
            paid = {within.prices[auction.pairs[i].area] for i in group if case.low[i] < case.high[i]}
            if len(paid) <= 1:
                relaxed, fee = within, max(paid, default=within.prices[goal.scope]) - auction.cost[min(group)]
        before = case.low.copy(), case.high.copy()
        slack, step = self._priced(case, goal, relaxed, fee)
        for a, witness in node.witnesses.items():
            for i in auction.members[a]:
                relaxed.cleared[i] = witness.cleared[i]
        if case.empty or before != (case.low, case.high):
            node.steps.append(step)
            if case.empty or not branching.pairs_fit(case, goal.scope, relaxed.cleared):
                return None
        if not relaxed.feasible:
            raise _TooLong
        return Bound(relaxed, slack, step, grouped)

    def _all_priced(self, pairs: frozenset[int], relaxed: Relaxed) -> bool:
        return all(self.auction.pairs[i].area in relaxed.prices for i in pairs)

    def _advance(self, node: ProofNode, bound: Bound) -> Split | None:
        """Take the next step that needs no split, or else choose the split."""
        auction, case, scope, relaxed = self.auction, node.case, node.goal.scope, bound.relaxed
        cleared = relaxed.cleared
        if lawless := branching.groundless(case, scope, cleared):
            if any(True for _ in case.groundless(lawless)):
                branching.close_groundless(case, scope)
                node.steps.append(["grounds"])
                return None
            if stale := [a for a, each in node.witnesses.items() if branching.groundless(case, a, each.cleared)]:
                del node.witnesses[stale[0]]
                return None
        splits = branching.on_grounds(case, scope, cleared, lawless) + branching.out_of_turn(auction, scope, cleared)
        for split in splits:
            if self._apart(node, relaxed, split.area(auction)) is None or self._is_one_sided(node, split):
                return split
        size, pairs = auction.size, auction.pairs
        parts = [i for i in auction.members[scope] if 0 < cleared[i] < size[i] and not pairs[i].flexible]
        troubled = [*(split.area(auction) for split in splits), *(pairs[i].area for i in parts)]
        if areas := sorted({a for home in troubled if (a := self._apart(node, relaxed, home)) is not None}):
            self._lay_floors(node, bound, areas)
            return None
        if not (parts or lawless) and branching.fits(case, scope, cleared) and node.goal.offer(auction, cleared):
            return None
        if loose := [a for a, witness in node.witnesses.items() if not witness.fenced]:
            for a in loose:
                self._fence(node, bound, a)
            return None
        return self._on_part(node, bound, parts) if parts else self._on_witness(node, relaxed)

    # Floors

    def _apart(self, node: ProofNode, relaxed: Relaxed, home: int) -> int | None:
        """The outermost area from here outwards, within the scope, that has a price of its own and may get a floor."""
        auction, scope = self.auction, node.goal.scope
        chain = auction.chain[home]
        for a in reversed(chain[: chain.index(scope)]):
            if a in node.witnesses:
                break
            if (
                relaxed.prices[a] != relaxed.prices[auction.parent[a]]
                and len(auction.members[a]) <= self.strategy.largest * len(auction.members[scope])
                and node.strained.count(a) < self.strategy.patience
            ):
                return a
        return None

    def _is_one_sided(self, node: ProofNode, split: Split) -> bool:
        """Whether prices close one side at once. Such a split costs nothing, and saves its work in every floor."""
        goal = node.goal
        for above in (False, True) if split.what != "pair" else ():
            side = split.side(node.case, above)
            branching.close_groundless(side, split.k)
            if not side.empty:
                self._priced(side, goal, self.relaxation.solve(side, goal.scope, goal.outer, node.witnesses))
            if side.empty:
                return True
        return False

    def _lay_floors(self, node: ProofNode, bound: Bound, areas: list[int]) -> None:
        auction, case, relaxed, slack = self.auction, node.case, bound.relaxed, bound.slack
        for a in areas:
            price = relaxed.prices[auction.parent[a]]
            inner = Goal(a, price, 0, yields=True)
            unfloored = self.relaxation.solve(case, a, price, ())
            inner.target = enough = auction.score(unfloored.cleared, a) - price * unfloored.totals[a] + slack
            for known in (node.goal.best, self.guide):
                if known and branching.is_lawful(case, a, known):
                    inner.offer(auction, known)
            within = self.refute(ProofNode(case.fork(), inner, node.depth + 1))
            node.steps.append(["floor", a, price, inner.target, within])
            case.floors[a], slack = (price, inner.target), enough - inner.target
            node.witnesses = {b: each for b, each in node.witnesses.items() if a not in auction.chain[b]}
            if inner.best is None:
                self._close(node, relaxed, a)
                return
            node.witnesses[a] = Witness(inner.best, total(auction.members[a], inner.best))

    def _close(self, node: ProofNode, relaxed: Relaxed, floored: int) -> None:
        """With an area's floor at the target. Where that falls short after all, the area gets no further floor."""
        prices = {a: price for a, price in relaxed.prices.items() if a != floored and a not in node.witnesses}
        node.steps.append(self._priced(node.case, node.goal, relaxed._replace(prices=prices))[1])
        node.strained += (floored,)

    def _fence(self, node: ProofNode, bound: Bound, a: int) -> None:
        """A floor is a straight line, so the area now seems to offer any total. Refute those far from its witness."""
        auction, case, witness = self.auction, node.case, node.witnesses[a]
        price, (at, floor) = bound.relaxed.prices[auction.parent[a]], case.floors[a]
        least = floor + min((at - price) * kw for kw in (case.least[a], case.most[a]))
        for above in (True, False):
            reach = 0
            while reach < (case.most[a] - witness.kw if above else witness.kw - case.least[a]):
                split = Split("total", a, witness.kw + reach if above else witness.kw - reach - 1)
                try:
                    goal = Goal(a, price, least + bound.slack)
                    within = self.refute(ProofNode(split.side(case, above), goal, node.depth + 2))
                except Beaten as beaten:  # guess from its loss how far off the slack is used up
                    kw = total(auction.members[a], beaten.cleared)
                    loss = auction.score(beaten.cleared, a) - price * kw - least
                    reach = abs(kw - witness.kw) * min(1000, max(2, bound.slack // max(1, loss) + 1))
                else:
                    closing = [["floor", a, price, goal.target, within], bound.step]
                    node.steps.append(["total", a, above, split.value, closing])
                    case.suppose("total", a, not above, split.value)
        node.witnesses[a] = witness._replace(fenced=True)

    def _on_witness(self, node: ProofNode, relaxed: Relaxed) -> Split | None:
        """Part the total that the relaxation takes from a floor from that of its witness."""
        a = max(node.witnesses, key=lambda a: abs(relaxed.totals[a] - node.witnesses[a].kw), default=None)
        if a is None or relaxed.totals[a] == node.witnesses[a].kw:
            raise _TooLong
        node.strained += (a,)
        if node.strained.count(a) < self.strategy.patience:
            return between("total", a, relaxed.totals[a], node.witnesses[a].kw)
        del node.witnesses[a]
        return None

    # Inflexible pairs

    def _on_part(self, node: ProofNode, bound: Bound, parts: list[int]) -> Split | None:
        """An inflexible pair is cleared in part. Where others tie with it, either they make its total or none do."""
        auction, case, relaxed, cleared = self.auction, node.case, bound.relaxed, bound.relaxed.cleared
        i = max(parts, key=auction.size.__getitem__)
        price = relaxed.prices[auction.pairs[i].area]
        reach = auction.inside[0 if self.strategy.wide else auction.pairs[i].area]
        alike = [j for a in reach if relaxed.prices.get(a) == price for j in auction.residents[a]]
        tied = [j for j in alike if auction.cost[j] == price and case.low[j] < case.high[j]]
        tied = [j for j in tied if not auction.pairs[j].flexible]
        if bound.grouped or len(tied) < TIED or i not in tied or not branching.can_sum(case, tied):
            return Split("pair", i, 0)
        if case.group[0] >= set(tied) and self._all_priced(case.group[0], relaxed):
            tied = list(case.group[0])
        if branching.choice(case, tied, total(tied, cleared)) is None:
            return Split("sum", tuple(sorted(tied)), total(tied, cleared))
        if any(relaxed.totals[a] != witness.kw for a, witness in node.witnesses.items()):
            return self._on_witness(node, relaxed)
        for a in auction.chain[auction.pairs[i].area] if len(parts) == 1 else ():
            near = [j for j in tied if a in auction.chain[auction.pairs[j].area]]  # to move few areas' totals
            if chosen := branching.choice(case, near, total(near, cleared)):
                made = [chosen.get(j, kw) for j, kw in enumerate(cleared)]
                if branching.is_lawful(case, node.goal.scope, made) and node.goal.offer(auction, made):
                    return None
                break
        return Split("pair", i, 0)
