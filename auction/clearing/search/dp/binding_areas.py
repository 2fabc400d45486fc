"""The best outcome of a branch, gates aside: a dynamic program in each binding area, from the inside out.

The island binds, and so does an area whose total sits at a minimum, maximum or cap. Any other area adds a constant
rate near the relaxation, and never less than that further off. So it merges into the area around it, and binds only
if the answer goes that far.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple, TypeAlias

from auction.clearing.merit_order import Relaxation
from auction.clearing.search import tuning
from auction.clearing.search.dp.area_penalty import AreaPenalty
from auction.clearing.search.dp.convex import ConvexLoss, CostToGo, LossTable, cone, hull, of_merit_order
from auction.clearing.search.dp.deviations import Deviation, Deviations
from auction.clearing.search.dp.marginal_pairs import MarginalPairs
from auction.clearing.search.dp.states import MovesWithin, States
from auction.clearing.search.dp.tie_weights import TieWeights
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.work_budget import WorkBudget

Choice: TypeAlias = tuple[ConvexLoss, list[Deviation]]


class Task(NamedTuple):
    """What all the binding areas share in one run of the program."""

    relaxation: Relaxation
    weights: TieWeights
    sums: SuffixSums
    work: WorkBudget
    last_loss: dict[str | None, int]  # of each area in the last branch, less that of its inner areas: a first budget


def binding(relaxation: Relaxation) -> set[str]:
    """The areas that bind from the start: those whose total sits where its rate changes."""
    score = relaxation.merit_order.score
    names = set()
    for name, kw in relaxation.area_kw.items():
        if name is None or kw == 0:
            continue
        if any(start == kw for start, _, _ in score.stretches(name, relaxation.caps)):
            names.add(name)
    return names


def least_loss(task: Task, names: set[str], ceiling: int) -> list[int] | None:
    """The best outcome with only some areas binding.

    Args:
        task: the branch, and what its areas share.
        names: the areas that bind.
        ceiling: if every outcome loses more than this, the result is None.
    """
    moved: set[int] = set()
    best = BindingArea(None, names, task, moved).least(ceiling)
    if best is None:
        return None
    return task.weights.decode(task.relaxation.bounds, task.relaxation.cleared, best.tie, moved)


class BindingArea:
    """The program of one binding area, with those of the binding areas inside it.

    Args:
        name: the area, or None for the island.
        names: all the areas that bind.
        task: the branch, and what its areas share.
        moved: gathers every pair that a move may have changed.
    """

    def __init__(self, name: str | None, names: set[str], task: Task, moved: set[int]) -> None:
        self.name = name
        self.task = task
        self.relaxation = task.relaxation
        self.moved = moved
        self.score = task.relaxation.merit_order.score
        book = self.score.book
        low, high = task.relaxation.bounds

        self.inner: list[BindingArea] = []
        pairs = []
        merged = [name]
        for area in merged:  # which grows as it goes
            pairs += [i for i in book.residents[area] if low[i] < high[i]]
            for child in book.children[area]:
                if child in names:
                    self.inner.append(BindingArea(child, names, task, moved))
                else:
                    merged.append(child)

        self.moves = Deviations(task.relaxation, pairs, task.weights)
        self.total = AreaPenalty(task.relaxation, name, task.weights)
        self.floor = 0  # no outcome loses less, in this area and those inside it
        self._alone = MovesWithin([], -1)  # its moves as if nothing lay outside
        self._beam = tuning.FIRST_BEAM

    def least(self, ceiling: int) -> Deviation | None:
        """The best move. Inner areas go first, so that a large loss in one does not open every pair of another."""
        inside = 0
        for area in self.inner:
            if area.least(ceiling - inside) is None:
                return None
            inside += area.floor
        # An area of large pairs has few moves, and they show the others what is wanted of them.
        self.inner.sort(key=lambda area: -area.floor)
        return self._deepen(inside, ceiling)

    def _deepen(self, inside: int, ceiling: int) -> Deviation | None:
        """Raise the budget, and widen the beam, until the best move is proven. Inner areas lose `inside` at least.

        A narrow beam finds a good move, whose loss is then the budget for the proof.
        """
        first_budget = self.score.euros(tuning.FIRST_BUDGET)
        margin = 0 if self.name is None else first_budget  # what is over the ceiling serves the area around this one
        extra = first_budget + self.task.last_loss.get(self.name, 0)
        while True:
            budget = min(inside + extra, ceiling + margin)
            self._alone = self._within(budget, self._beam, self.total.convex)
            best = min(self._alone.moves, key=lambda move: (move.least_loss(), move.tie), default=None)
            if best is not None and best.least_loss() <= min(budget, ceiling):
                ceiling = best.least_loss()
                self.floor = ceiling
                self.task.last_loss[self.name] = ceiling - inside
                if ceiling <= self._alone.complete:
                    return best
            elif self._alone.complete >= ceiling:
                return None

            if budget >= ceiling:
                self._beam *= tuning.BEAM_GROWTH
            if extra < self.score.euros(tuning.LARGE_BUDGET):
                extra *= tuning.BUDGET_GROWTH
            else:
                extra *= tuning.LARGE_GROWTH

    def moves_given(self, budget: int, beam: int, outside: LossTable) -> MovesWithin:
        """Its moves, for the area around it to choose from.

        Args:
            budget: the most loss, here and outside together.
            beam: the least width of the beam.
            outside: a bound on what each shift of this area loses outside it.
        """
        if self._alone.complete + outside.base >= budget:
            return MovesWithin(self._alone.moves, budget)
        total = outside.plus(LossTable(*self.total.convex, budget))
        if total is None:
            return MovesWithin([], budget)
        return self._within(budget, max(beam, self._beam), total)

    def _within(self, budget: int, beam: int, total: ConvexLoss) -> MovesWithin:
        """The undominated moves that, with what their total loses here and outside, stay within the budget."""
        spare = budget - total.base - sum(area.floor for area in self.inner)
        if spare < 0:
            return MovesWithin([], budget)
        early, margin, late = self._choices(self._worth_spending(spare, total.span(budget)))
        offer_losses = [convex for convex, _ in early]
        if margin is not None:
            offer_losses.append(margin.convex)
        offer_losses += [convex for convex, _ in late]

        # Each inner area lists its moves against a bound on all the rest, and then has a tighter bound itself.
        inner_moves = []
        inner_losses = [area.relaxed_loss for area in self.inner]
        complete = budget
        for k, area in enumerate(self.inner):
            self.task.work.spend(50 + len(offer_losses) + len(inner_losses))
            others = [*inner_losses[:k], *inner_losses[k + 1 :], *offer_losses]
            listed = area.moves_given(budget, beam, CostToGo(total, others, budget).after(-1))
            complete = min(complete, listed.complete)
            if not listed.moves:
                return MovesWithin([], complete)
            inner_moves.append(listed.moves)
            inner_losses[k] = hull(listed.moves)

        cost_to_go = CostToGo(total, inner_losses + offer_losses, budget)
        states = States(cost_to_go, budget, beam, self.task.weights, self.task.work)
        for moves in inner_moves:
            states.take(moves)
        for _, moves in early:
            states.take(moves)
        if margin is not None:
            margin.join(states, budget, beam // 2)
        for _, moves in late:
            states.take(moves)
        return MovesWithin(list(self.total.priced(states.states)), min(complete, states.complete))

    def _choices(self, spare: int) -> tuple[list[Choice], MarginalPairs | None, list[Choice]]:
        """The choices to make before the marginal pairs, those pairs, and the choices to make after them.

        The cheapest go first. What is left can then only repair a shift dearly, which drops most states.
        """
        offers = self.moves.offers_within(spare)
        merit_order = self.moves.merit_order(offers, spare)
        self.moved.update(*offers)
        self.moved.update([move.pair for move in merit_order if move.width])
        self.task.work.spend(20 * len(offers))
        choices = self.moves.of_offers(offers, merit_order, spare)
        margin = self._marginal(choices)

        early: list[Choice] = []
        late: list[Choice] = []
        bounded = [(cone(moves), moves) for moves in choices.values()]
        for convex, moves in sorted(bounded, key=_cheapest_rate):
            if margin is not None and margin.comes_after(convex, spare):
                early.append((convex, moves))
            else:
                late.append((convex, moves))
        late.append((of_merit_order(merit_order), merit_order))
        return early, margin, late

    def _marginal(self, choices: dict[range, list[Deviation]]) -> MarginalPairs | None:
        """Takes from the choices the pooled pairs whose offers can do nothing else within the budget."""
        book = self.score.book
        cleared = self.relaxation.cleared
        low, high = self.relaxation.bounds
        pairs = []
        for i in self.moves.pooled:
            moves = choices.get(book.offer_of[i], ())
            if not any(move.loss or move.rate for move in moves):
                choices.pop(book.offer_of[i], None)
                pairs.append(i)
        if not pairs:
            return None
        sums = self.task.sums.of([(high[i] - low[i], book.flexible[i]) for i in pairs])[0]
        shift = sum(low[i] - cleared[i] for i in pairs)
        return MarginalPairs(sums, len(pairs), shift, pairs[0], self.task.weights(pairs[0]))

    def _worth_spending(self, spare: int, shifts: tuple[int, int]) -> int:
        """Where flexible pairs alone can make every one of these shifts, no best move loses more than they do."""
        if self.inner or not self.moves.can_stay:
            return spare
        merit_order = LossTable(*of_merit_order(self.moves.merit_order(set(), spare)), spare)
        losses = []
        for shift in shifts:
            loss = merit_order.loss(shift)
            if loss is None:
                return spare
            losses.append(loss)
        return min(spare, max(losses))

    @cached_property
    def relaxed_loss(self) -> ConvexLoss:
        """A bound on its loss, for use once its floor is known."""
        return self.total.relaxed().no_lower_than(self.floor)


def _cheapest_rate(choice: Choice) -> tuple[int, ...]:
    convex, _ = choice
    return min(convex.below + convex.above, default=(0,))
