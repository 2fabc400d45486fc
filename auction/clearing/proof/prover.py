"""Write the steps of a proof, by branch and bound on the checker's own cases. It knows nothing of the search.

The outcome is given, so each case has only to be refuted. Areas with prices of their own are nearly independent, and
one tree over them all would be the product of their trees. So such an area first gets a floor: its least score at the
price around it, from a tree of its own (Lagrangian decomposition). The outcome that reaches the floor is its witness.

As in the checker, `i` and `j` are pairs and `a` is an area.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from auction.clearing.proof import branching, check_proof
from auction.clearing.proof.branching import Split, between, total
from auction.clearing.proof.check_proof import ISLAND, Auction, Case, Goal
from auction.clearing.proof.nodes import Beaten, NodeBound, ProofNode, Steps, Witness, WorkingGoal
from auction.clearing.proof.relaxation import ProofRelaxation, Relaxed


class ProofStrategy(NamedTuple):
    """How readily the prover uses floors and sums."""

    largest: float  # an area gets a floor only if it has at most this share of the pairs in scope
    patience: int  # the splits of its total after which its floor is given up
    probes: bool  # whether an area with a floor is narrowed by splits within it, or else by splits of its total
    wide: bool  # whether tied pairs are summed over all areas at their price, or only within the area of one


# Each suits some auctions far better than the others do, so they take turns, with a doubling number of nodes.
STRATEGIES = (
    ProofStrategy(largest=1, patience=2, probes=False, wide=True),
    ProofStrategy(largest=0, patience=0, probes=False, wide=True),
    ProofStrategy(largest=1, patience=1, probes=False, wide=False),
    ProofStrategy(largest=0.5, patience=12, probes=False, wide=False),
    ProofStrategy(largest=1, patience=1, probes=True, wide=True),
)
MANY_AREAS = 12  # probing suits many areas, so its turn is as long as the others' with this many, and longer with more
FIRST_NODES = 500
TIED = 3  # inflexible pairs at the marginal price, from which their sum is split in place of each pair
DEEPEST = 200  # cases within cases, well short of what Python can read back


class _TooLong(Exception):
    """A strategy has used its turn."""


def prove(auction: Auction) -> Steps:
    """Steps for the auction's outcome, which is lawful. Raises `Beaten`, or whatever the auction's `tick` raises."""
    case = Case(auction)
    relaxation = ProofRelaxation(auction)
    guide = _twins_in_order(case, auction.cleared)
    goal = WorkingGoal(scope=ISLAND, outer=0, target=auction.score(guide) - auction.euro, best=guide)
    turns = {}  # in nodes
    for strategy in STRATEGIES:
        turns[strategy] = FIRST_NODES * len(auction.chain) // MANY_AREAS if strategy.probes else FIRST_NODES
    while True:
        for strategy in sorted(turns, key=turns.__getitem__, reverse=True):
            prover = _Prover(relaxation, guide, strategy, turns[strategy])
            turns[strategy] *= 2
            try:
                steps = prover.refute(ProofNode(case.fork(), goal))
            except _TooLong:
                continue
            _trim(case, goal.as_it_stands(), steps)
            return steps


def _trim(case: Case, goal: Goal, steps: Steps) -> None:
    """Delete the steps after the end of each case, since the checker allows none that it would not read.

    A floor falls as its tree is written, so some of its cases end sooner than they did.
    """
    for position, step in enumerate(steps):
        if case.empty:
            del steps[position:]
            return
        check_proof.follow(case, goal, step, _trim)


def _twins_in_order(case: Case, cleared: list[int]) -> list[int]:
    """The same outcome as the checker supposes it: of identical units, the earlier clears more."""
    ordered = cleared.copy()
    for first in case.twin_after.keys() - case.twin_before.keys():
        twins = [first]
        while twins[-1] in case.twin_after:
            twins.append(case.twin_after[twins[-1]])
        largest_first = sorted((cleared[i] for i in twins), reverse=True)
        for i, kw in zip(twins, largest_first, strict=True):
            ordered[i] = kw
    return ordered


class _Prover:
    """One strategy's turn. A method that gives a split gives None where it took some other step instead."""

    def __init__(self, relaxation: ProofRelaxation, guide: list[int], strategy: ProofStrategy, nodes: int) -> None:
        self.auction = relaxation.auction
        self.relaxation = relaxation
        self.guide = guide  # the outcome that is being proven
        self.strategy = strategy
        self.nodes_left = nodes

    def refute(self, node: ProofNode) -> Steps:
        """Write steps until the node's case is empty."""
        while not node.case.empty:
            self.auction.tick()
            self.nodes_left -= 1
            if self.nodes_left < 0 or node.depth > DEEPEST:
                raise _TooLong
            for a, witness in list(node.witnesses.items()):
                if not branching.fits(node.case, a, witness.cleared):
                    del node.witnesses[a]

            bound = self._bound(node)
            if bound is None:
                continue
            split = self._advance(node, bound)
            if split is None:
                continue

            # Refute the side without the best known outcome, and go on in the other, so that few cases nest.
            above = not split.is_above(self.auction, node.goal.best or self.guide)
            side = ProofNode(
                case=split.side(node.case, above),
                goal=node.goal,
                depth=node.depth + 1,
                witnesses=node.witnesses.copy(),
                strained=node.strained,
            )
            node.steps.append([split.what, split.subject, above, split.value, self.refute(side)])
            node.case.suppose(split.what, split.subject, not above, split.value)
        return node.steps

    # Bounds

    def _relax(self, node: ProofNode, case: Case) -> Relaxed:
        return self.relaxation.solve(case, node.goal.scope, node.goal.outer, node.witnesses)

    def _narrow(self, case: Case, goal: WorkingGoal, relaxed: Relaxed, fee: int = 0) -> tuple[int, list[Any]]:
        """Narrow a case by a relaxation's prices. Gives the slack up to the target, and the step."""
        prices = [relaxed.prices.get(a) for a in self.auction.inside[goal.scope]]
        slack = goal.target - case.narrow(goal.as_it_stands(), prices, fee)
        return slack, ["prices", prices, fee]

    def _bound(self, node: ProofNode) -> NodeBound | None:
        """Relax the case and narrow it by the prices. None if that has closed it, or calls for relaxing it again."""
        case = node.case
        relaxed = self._relax(node, case)
        fee = 0

        group = case.group
        kw = total(group.pairs, relaxed.cleared)
        grouped = relaxed.feasible and not group.least <= kw <= group.most and self._all_priced(group.pairs, relaxed)
        if grouped:
            too_much = kw > group.most
            chosen = branching.choice(case, group.pairs, group.most if too_much else group.least)
            if chosen is None:
                self._tighten_group(node, too_much)
                return None
            relaxed, fee = self._with_group_held(node, relaxed, chosen)

        before = (case.low.copy(), case.high.copy())
        slack, step = self._narrow(case, node.goal, relaxed, fee)
        for a, witness in node.witnesses.items():
            for i in self.auction.members[a]:
                relaxed.cleared[i] = witness.cleared[i]
        if case.empty or before != (case.low, case.high):
            node.steps.append(step)
            if case.empty or not branching.pairs_fit(case, node.goal.scope, relaxed.cleared):
                return None
        if not relaxed.feasible:
            raise _TooLong
        return NodeBound(relaxed=relaxed, slack=slack, step=step, grouped=grouped)

    def _tighten_group(self, node: ProofNode, at_top: bool) -> None:
        """Split again at one end of the group's range, which its pairs cannot make since some have been fixed."""
        group = node.case.group
        pairs = sorted(group.pairs)
        value = group.most if at_top else group.least - 1
        node.steps.append(["sum", pairs, at_top, value, []])  # that side contradicts the group's bounds
        node.case.suppose("sum", pairs, not at_top, value)

    def _with_group_held(self, node: ProofNode, relaxed: Relaxed, chosen: dict[int, int]) -> tuple[Relaxed, int]:
        """The relaxation with the group's pairs as chosen, and the fee that makes the bound reach it.

        That fee cancels the group's margin, so it takes one price for the whole group. Otherwise nothing changes.
        """
        case = node.case
        held = case.fork()
        for i, kw in chosen.items():
            held.low[i] = kw
            held.high[i] = kw
        within = self._relax(node, held)
        paid = {within.prices[self.auction.pairs[i].area] for i in case.group.pairs if case.low[i] < case.high[i]}
        if len(paid) > 1:
            return relaxed, 0
        price = max(paid, default=within.prices[node.goal.scope])
        return within, price - self.auction.cost[min(case.group.pairs)]

    def _all_priced(self, pairs: frozenset[int], relaxed: Relaxed) -> bool:
        return all(self.auction.pairs[i].area in relaxed.prices for i in pairs)

    # The next step

    def _advance(self, node: ProofNode, bound: NodeBound) -> Split | None:
        """Take the next step that needs no split, or else choose the split."""
        auction = self.auction
        scope = node.goal.scope
        relaxed = bound.relaxed
        cleared = relaxed.cleared

        groundless = branching.groundless(node.case, scope, cleared)
        if groundless and self._drop_groundless(node, groundless):
            return None
        splits = branching.on_grounds(node.case, scope, cleared, groundless)
        splits += branching.out_of_turn(auction, scope, cleared)
        for split in splits:
            if self._is_one_sided(node, split):
                return split
        in_part = branching.cleared_in_part(auction, scope, cleared)
        for i in in_part:
            if branching.is_forced(node.case, scope, relaxed.totals, i):
                return Split("pair", i, 0)

        troubled = [split.area(auction) for split in splits] + [auction.pairs[i].area for i in in_part]
        candidates = {self._area_to_floor(node, relaxed, home) for home in troubled}
        to_floor = sorted(a for a in candidates if a is not None)
        if to_floor:
            self._lay_floors(node, bound, to_floor)
            return None
        if splits:
            return splits[0]

        is_lawful = not in_part and not groundless and branching.fits(node.case, scope, cleared)
        if is_lawful and node.goal.offer(auction, cleared):
            return None

        if self.strategy.probes and node.witnesses:
            return self._probe(node)
        unfenced = [a for a, witness in node.witnesses.items() if not witness.fenced]
        if unfenced:
            for a in unfenced:
                self._fence(node, bound, a)
            return None
        if in_part:
            return self._on_part(node, bound, in_part)
        return self._on_witness(node, relaxed)

    def _drop_groundless(self, node: ProofNode, groundless: list[int]) -> bool:
        """Close the pairs that the case leaves no ground, or else drop a witness that has one. False if neither."""
        case = node.case
        if next(case.groundless(groundless), None) is not None:
            case.close_groundless(node.goal.scope)
            node.steps.append(["grounds"])
            return True
        for a, witness in node.witnesses.items():
            if branching.groundless(case, a, witness.cleared):
                del node.witnesses[a]
                return True
        return False

    def _is_one_sided(self, node: ProofNode, split: Split) -> bool:
        """Whether prices close one side at once. Such a split costs nothing, and saves its work in every floor."""
        if split.what == "pair":
            return False
        for above in (False, True):
            side = split.side(node.case, above)
            side.close_groundless(split.subject)
            if not side.empty:
                self._narrow(side, node.goal, self._relax(node, side))
            if side.empty:
                return True
        return False

    # Floors

    def _area_to_floor(self, node: ProofNode, relaxed: Relaxed, home: int) -> int | None:
        """The outermost area from here outwards, within the scope, that has a price of its own and may get a floor."""
        auction = self.auction
        scope = node.goal.scope
        chain = auction.chain[home]
        for a in reversed(chain[: chain.index(scope)]):
            if a in node.witnesses:
                break
            has_own_price = relaxed.prices[a] != relaxed.prices[auction.parent[a]]
            is_small = len(auction.members[a]) <= self.strategy.largest * len(auction.members[scope])
            if has_own_price and is_small and node.strained.count(a) < self.strategy.patience:
                return a
        return None

    def _lay_floors(self, node: ProofNode, bound: NodeBound, areas: list[int]) -> None:
        """Prove a floor for each area. None need be higher than would use up the slack, and so close the case."""
        auction = self.auction
        case = node.case
        slack = bound.slack
        for a in areas:
            price = bound.relaxed.prices[auction.parent[a]]
            unfloored = self.relaxation.solve(case, a, price, ())
            enough = auction.score(unfloored.cleared, a) - price * unfloored.totals[a] + slack
            floor = WorkingGoal(scope=a, outer=price, target=enough, can_fall=True)
            for known in (node.goal.best, self.guide):
                if known and branching.is_lawful(case, a, known):
                    floor.offer(auction, known)

            within = self.refute(ProofNode(case.fork(), floor, node.depth + 1))
            node.steps.append(["floor", a, price, floor.target, within])
            case.floors[a] = floor.as_it_stands()
            if self.strategy.probes and enough - floor.target == slack:  # it gains nothing, and is not laid again
                node.strained += (a,)
            slack = enough - floor.target

            for inner in auction.inside[a]:
                node.witnesses.pop(inner, None)
            if floor.best is None:
                self._close(node, bound.relaxed, a)
                return
            node.witnesses[a] = Witness(floor.best, total(auction.members[a], floor.best))

    def _close(self, node: ProofNode, relaxed: Relaxed, floored: int) -> None:
        """Close a case by a floor that uses up its slack. Where that falls short, the area gets no further floor."""
        prices = {a: price for a, price in relaxed.prices.items() if a != floored and a not in node.witnesses}
        _, step = self._narrow(node.case, node.goal, relaxed._replace(prices=prices))
        node.steps.append(step)
        node.strained += (floored,)

    def _probe(self, node: ProofNode) -> Split | None:
        """Split within the area whose floor is furthest above its relaxation, or drop the floors that are not above.

        The side without the witness gets a new floor. That closes it, unless it holds an outcome nearly as good.
        """
        auction = self.auction
        case = node.case
        gains = {}
        relaxed = {}
        for a in node.witnesses:
            floor = case.floors[a]
            relaxed[a] = self.relaxation.solve(case, a, floor.outer, ())
            gains[a] = floor.target - auction.score(relaxed[a].cleared, a) + floor.outer * relaxed[a].totals[a]
        if min(gains.values()) <= 0:
            node.witnesses = {a: witness for a, witness in node.witnesses.items() if gains[a] > 0}
            return None

        a = max(gains, key=gains.__getitem__)
        cleared = relaxed[a].cleared
        groundless = branching.groundless(case, a, cleared)
        if groundless and self._drop_groundless(node, groundless):
            return None
        splits = branching.on_grounds(case, a, cleared, groundless) + branching.out_of_turn(auction, a, cleared)
        if splits:
            return splits[0]
        in_part = branching.cleared_in_part(auction, a, cleared)
        if in_part:
            return Split("pair", max(in_part, key=auction.size.__getitem__), 0)
        del node.witnesses[a]
        node.strained += (a,)
        return None

    def _fence(self, node: ProofNode, bound: NodeBound, a: int) -> None:
        """Refute an area's totals that are far from its witness. Its floor, a straight line, seems to offer any."""
        price = bound.relaxed.prices[self.auction.parent[a]]
        least_score = node.case.least_by_floor(a, price)
        self._fence_side(node, bound, Goal(a, price, least_score + bound.slack), above=True)
        self._fence_side(node, bound, Goal(a, price, least_score + bound.slack), above=False)
        node.witnesses[a] = node.witnesses[a]._replace(fenced=True)

    def _fence_side(self, node: ProofNode, bound: NodeBound, floor: Goal, above: bool) -> None:
        """Drop the totals on one side of the witness, from as near it as a floor that uses up the slack holds."""
        case = node.case
        a = floor.scope
        witness_kw = node.witnesses[a].kw
        room = case.most[a] - witness_kw if above else witness_kw - case.least[a]
        reach = 0
        while reach < room:
            split = Split("total", a, witness_kw + reach if above else witness_kw - reach - 1)
            try:
                within = self.refute(ProofNode(split.side(case, above), WorkingGoal(*floor), node.depth + 2))
            except Beaten as beaten:  # guess from its loss how far off the slack is used up
                kw = total(self.auction.members[a], beaten.cleared)
                least_score = floor.target - bound.slack
                loss = self.auction.score(beaten.cleared, a) - floor.outer * kw - least_score
                times_further = bound.slack // max(1, loss) + 1
                reach = abs(kw - witness_kw) * min(1000, max(2, times_further))
            else:
                closing = [["floor", a, floor.outer, floor.target, within], bound.step]
                node.steps.append(["total", a, above, split.value, closing])
                case.suppose("total", a, not above, split.value)
                return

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

    def _on_part(self, node: ProofNode, bound: NodeBound, in_part: list[int]) -> Split | None:
        """Split on the largest inflexible pair that is cleared in part, or on the sum of those that tie with it."""
        case = node.case
        relaxed = bound.relaxed
        i = max(in_part, key=self.auction.size.__getitem__)
        tied = self._tied_with(case, relaxed, i)
        if bound.grouped or len(tied) < TIED or i not in tied or not branching.can_sum(case, tied):
            return Split("pair", i, 0)

        if case.group.pairs >= set(tied) and self._all_priced(case.group.pairs, relaxed):
            tied = list(case.group.pairs)
        tied_kw = total(tied, relaxed.cleared)
        if branching.choice(case, tied, tied_kw) is None:
            return Split("sum", tuple(sorted(tied)), tied_kw)
        if any(relaxed.totals[a] != witness.kw for a, witness in node.witnesses.items()):
            return self._on_witness(node, relaxed)
        if len(in_part) == 1 and self._offer_whole_pairs(node, relaxed.cleared, i, tied):
            return None
        return Split("pair", i, 0)

    def _tied_with(self, case: Case, relaxed: Relaxed, i: int) -> list[int]:
        """The open inflexible pairs whose cost, and whose area's price, is the price in this pair's area."""
        auction = self.auction
        home = auction.pairs[i].area
        price = relaxed.prices[home]
        tied = []
        for a in auction.inside[ISLAND if self.strategy.wide else home]:
            if relaxed.prices.get(a) == price:
                tied += [j for j in auction.residents[a] if auction.cost[j] == price]
        return [j for j in tied if case.low[j] < case.high[j] and not auction.pairs[j].flexible]

    def _offer_whole_pairs(self, node: ProofNode, cleared: list[int], i: int, tied: list[int]) -> bool:
        """Make the same total of whole tied pairs, and say whether that outcome lowers the target."""
        auction = self.auction
        for a in auction.chain[auction.pairs[i].area]:  # innermost first, to move few areas' totals
            near = [j for j in tied if a in auction.chain[auction.pairs[j].area]]
            chosen = branching.choice(node.case, near, total(near, cleared))
            if chosen:
                made = [chosen.get(j, kw) for j, kw in enumerate(cleared)]
                return branching.is_lawful(node.case, node.goal.scope, made) and node.goal.offer(auction, made)
        return False
