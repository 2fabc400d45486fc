"""The best outcome of a branch, gates aside: a dynamic program in each binding area, from the inside out.

The island binds, and so does an area whose total sits at a minimum, maximum or cap. Any other area adds a constant
rate near the relaxation, and never less than that further off. So it merges into the area around it, and binds only
if the answer goes that far.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

from auction.clearing.merit_order import Relaxation
from auction.clearing.search import tuning
from auction.clearing.search.dp.area_penalty import AreaPenalty
from auction.clearing.search.dp.choices import BoundedMoves, OwnChoices
from auction.clearing.search.dp.convex import ConvexLoss, CostToGo, LossTable, hull, of_merit_order
from auction.clearing.search.dp.deviations import NO_DEVIATION, Deviation, Deviations
from auction.clearing.search.dp.dominance import undominated
from auction.clearing.search.dp.marginal_pairs import MarginalPairs
from auction.clearing.search.dp.states import MovesWithin, States
from auction.clearing.search.dp.tie_weights import TieWeights
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.work_budget import WorkBudget


class EarlierRuns:
    """What one run of the program leaves for the next, since most areas are the same from branch to branch."""

    def __init__(self) -> None:
        self.last_loss: dict[str | None, int] = {}  # of each area, less that of its inner areas: a first budget
        self.solved: dict[Hashable, BindingArea] = {}  # inner areas, by all that their moves depend on


class Task(NamedTuple):
    """What all the binding areas share in one run of the program."""

    relaxation: Relaxation
    weights: TieWeights
    sums: SuffixSums
    work: WorkBudget
    memory: EarlierRuns
    settles_ties: bool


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
    if len(task.memory.solved) > tuning.AREAS_KEPT:
        task.memory.solved.clear()
    island = _binding_area(None, names, task)
    best = island.least(ceiling)
    if best is None:
        return None
    return task.weights.decode(task.relaxation.bounds, task.relaxation.cleared, best.tie, island.moved())


def _binding_area(name: str | None, names: set[str], task: Task) -> BindingArea:
    """The program of an area: one from an earlier run, if nothing that it depends on has changed."""
    relaxation = task.relaxation
    book = relaxation.merit_order.score.book
    low, high = relaxation.bounds

    inner = []
    pairs = []
    merged = [name]
    for area in merged:  # which grows as it goes
        pairs += [i for i in book.residents[area] if low[i] < high[i]]
        for child in book.children[area]:
            if child in names:
                inner.append(_binding_area(child, names, task))
            else:
                merged.append(child)
    if name is None:
        return BindingArea(name, pairs, inner, task)

    of_pairs = [(i, low[i], high[i], relaxation.cleared[i]) for i in pairs]
    of_areas = [(relaxation.prices[area], relaxation.area_kw[area], relaxation.caps.get(area or "")) for area in merged]
    key = (name, task.weights, relaxation.premium(name), *inner, *of_areas, *of_pairs)
    known = task.memory.solved.get(key)
    if known is None:
        known = BindingArea(name, pairs, inner, task)
        task.memory.solved[key] = known
    known.work = task.work
    return known


class BindingArea:
    """The program of one binding area, with those of the binding areas inside it.

    Args:
        name: the area, or None for the island.
        pairs: its open pairs that are in no inner binding area.
        inner: the programs of those.
        task: the branch, and what its areas share.
    """

    def __init__(self, name: str | None, pairs: list[int], inner: list[BindingArea], task: Task) -> None:
        self.name = name
        self.inner = inner
        self.task = task
        self.work = task.work
        self.relaxation = task.relaxation
        self.score = task.relaxation.merit_order.score
        self._moved: set[int] = set()

        self.moves = Deviations(task.relaxation, pairs, task.weights)
        self.total = AreaPenalty(task.relaxation, name, task.weights)
        self.floor = 0  # no outcome loses less, in this area and those inside it
        self._alone = MovesWithin([], -1)  # its moves as if nothing lay outside
        self._best = NO_DEVIATION
        self._is_proven = False
        self._beam = tuning.FIRST_BEAM

    def least(self, ceiling: int) -> Deviation | None:
        """The best move. Inner areas go first, so that a large loss in one does not open every pair of another."""
        if self._is_proven:
            return self._best if self.floor <= ceiling else None
        inside = 0
        for area in self.inner:
            if area.least(ceiling - inside) is None:
                return None
            inside += area.floor
        # An area of large pairs has few moves, and they show the others what is wanted of them.
        self.inner.sort(key=lambda area: -area.floor)
        return self._deepen(inside, ceiling)

    def moved(self) -> set[int]:
        """Every pair that one of its moves may have changed."""
        return self._moved.union(*[area.moved() for area in self.inner])

    def _deepen(self, inside: int, ceiling: int) -> Deviation | None:
        """Raise the budget, and widen the beam, until the best move is proven. Inner areas lose `inside` at least.

        A narrow beam finds a good move, whose loss is then the budget for the proof.
        """
        settles_ties = self.name is None and self.task.settles_ties  # otherwise only the least loss is wanted
        first_budget = self.score.euros(tuning.FIRST_BUDGET)
        margin = 0 if self.name is None else first_budget  # what is over the ceiling serves the area around this one
        extra = first_budget + self.task.memory.last_loss.get(self.name, 0)
        while True:
            budget = min(inside + extra, ceiling + margin)
            self._alone = self._within(budget, self._beam, self.total.convex(budget - inside))
            best = min(self._alone.moves, key=lambda move: (move.least_loss(), move.tie), default=None)
            if best is not None and best.least_loss() <= min(budget, ceiling):
                ceiling = best.least_loss()
                self.floor = ceiling
                self._best = best
                self.task.memory.last_loss[self.name] = ceiling - inside
                if self._alone.complete >= (ceiling if settles_ties else ceiling - 1):
                    self._is_proven = True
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
        total = outside.plus(LossTable(*self.total.convex(budget), budget))
        if total is None:
            return MovesWithin([], budget)
        listed = self._within(budget, beam, total)
        if listed.complete < budget:  # the beam may have lost the best move that is known
            return MovesWithin([*listed.moves, self._best], listed.complete)
        return listed

    def _within(self, budget: int, beam: int, total: ConvexLoss) -> MovesWithin:
        """The undominated moves that, with what their total loses here and outside, stay within the budget."""
        spare = budget - total.base - sum(area.floor for area in self.inner)
        if spare < 0:
            return MovesWithin([], budget)
        own = self._choices(self._worth_spending(spare, total.span(budget)))
        own_losses = [choice.convex for choice in (*own.unsettled, *own.early, *own.late, own.merit_order)]
        if own.margin is not None:
            own_losses.append(own.margin.convex)

        # Each inner area lists its moves against a bound on all the rest, and then has a tighter bound itself.
        inner = []
        inner_losses = [area.relaxed_loss for area in self.inner]
        complete = budget
        for k, area in enumerate(self.inner):
            self.work.spend(50 + len(own_losses) + len(inner_losses))
            others = [*inner_losses[:k], *inner_losses[k + 1 :], *own_losses]
            listed = area.moves_given(budget, beam, CostToGo(total, others, budget).table())
            complete = min(complete, listed.complete)
            if not listed.moves:
                return MovesWithin([], complete)
            inner_losses[k] = hull(listed.moves)
            inner.append(BoundedMoves(inner_losses[k], listed.moves))

        choices = own.in_order(inner)
        cost_to_go = CostToGo(total, [choice.convex for choice in choices], budget)
        states = States(cost_to_go, budget, beam, self.task.weights, self.work)
        for choice in choices:
            if isinstance(choice, MarginalPairs):
                choice.join(states, budget, beam // 2)
            else:
                states.take(choice.moves)
        moves = list(self.total.priced(states.states))
        if self.name is not None:
            moves = undominated(moves, total.span(budget), self.task.weights)
        return MovesWithin(moves, min(complete, states.complete))

    def _choices(self, spare: int) -> OwnChoices:
        """The choices among its own pairs that may be within a loss."""
        offers = self.moves.offers_within(spare)
        merit_order = self.moves.merit_order(offers, spare)
        self._moved.update(*offers)
        self._moved.update([move.pair for move in merit_order if move.width])
        self.work.spend(20 * len(offers))
        by_offer = self.moves.of_offers(offers, merit_order, spare)
        margin = self._marginal(by_offer)
        return OwnChoices(by_offer.values(), margin, merit_order, spare)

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
