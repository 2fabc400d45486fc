"""The best outcome of a branch, gates aside: a dynamic program in each binding area, from the inside out.

The island binds, and so does an area whose total sits at a minimum, maximum or cap. Any other area adds a constant
rate near the relaxation, and never less than that further off. So it merges into the area around it, and binds only
if the answer goes that far.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from auction.clearing.merit_order import Relaxation
from auction.clearing.search import tuning
from auction.clearing.search.dp.area_penalty import AreaPenalty
from auction.clearing.search.dp.convex import ConvexLoss, CostToGo, LossTable, cone, hull, of_merit_order
from auction.clearing.search.dp.deviations import Deviation, Deviations
from auction.clearing.search.dp.marginal_pairs import MarginalPairs, split_off
from auction.clearing.search.dp.states import Found, States
from auction.clearing.search.dp.tie_weights import TieWeights
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.work_budget import TooHard, WorkBudget

Choice: TypeAlias = tuple[ConvexLoss, list[Deviation]]


class Task(NamedTuple):
    relaxation: Relaxation
    flexible: Sequence[bool]
    weights: TieWeights
    sums: SuffixSums
    work: WorkBudget
    gives_up_on_ties: bool


class Stuck(TooHard):
    """The area whose best move was not found, and whether that was for a great many equal ones."""

    def __init__(self, area: str | None, tied: bool) -> None:
        self.area, self.tied = area, tied


def binding(relaxation: Relaxation) -> set[str]:
    """The areas that bind from the start."""
    score = relaxation.merit_order.score
    return {
        name
        for name, kw in relaxation.area_kw.items()
        if name is not None and any(0 < start == kw for start, _, _ in score.stretches(name, relaxation.caps))
    }


def best_outcome(task: Task, ceiling: int) -> list[int] | None:
    """None if every outcome scores above the ceiling."""
    relaxation, score = task.relaxation, task.relaxation.merit_order.score
    names = binding(relaxation)
    while True:
        moved: set[int] = set()
        if not (best := BindingArea(None, names, task, moved).least(ceiling - relaxation.score)):
            return None
        cleared = task.weights.decode(relaxation.cleared, best.tie, moved)
        crossed = {
            name
            for name, kw in score.book.area_kw(cleared).items()
            if name is not None and name not in names and relaxation.area_loss(name, kw - relaxation.area_kw[name])
        }
        if not crossed:
            return cleared
        names |= crossed


class BindingArea:
    def __init__(self, name: str | None, names: set[str], task: Task, moved: set[int]) -> None:
        """`names` are the areas that bind, and `moved` gathers every pair that a move may have changed."""
        self.name, self.task, self.relaxation, self.moved = name, task, task.relaxation, moved
        self.score = task.relaxation.merit_order.score
        book, (low, high) = self.score.book, task.relaxation.bounds
        self.inner: list[BindingArea] = []
        pairs, merged = [], [name]
        for area in merged:
            pairs += [i for i in book.residents[area] if low[i] < high[i]]
            for child in book.children[area]:
                if child in names:
                    self.inner.append(BindingArea(child, names, task, moved))
                else:
                    merged.append(child)
        self.moves = Deviations(task.relaxation, pairs, task.flexible, task.weights)
        self.total = AreaPenalty(task.relaxation, name, task.weights)
        self.floor = 0  # no outcome loses less, in this area and those inside it
        self._alone, self._beam = (
            Found([], -1),
            tuning.FIRST_BEAM,
        )  # its moves as if nothing lay outside
        self._margin: MarginalPairs | None = None

    def least(self, ceiling: int) -> Deviation | None:
        """The best move. Inner areas go first, so that a large loss in one does not open every pair of another."""
        inside = 0
        for area in self.inner:
            if area.least(ceiling - inside) is None:
                return None
            inside += area.floor
        # An area of large pairs has few moves, and they show the others what is wanted of them.
        self.inner.sort(key=lambda area: -area.floor)
        try:
            return self._deepen(inside, ceiling)
        except TooHard as hard:
            raise Stuck(self.name, tied=isinstance(hard, Stuck)) from None

    def _deepen(self, inside: int, ceiling: int) -> Deviation | None:
        """A narrow beam finds a good move, whose loss is then the budget for the proof."""
        first = extra = self.score.euros(tuning.FIRST_BUDGET)
        while True:
            budget = min(inside + extra, ceiling + first)  # what is over the ceiling serves the area around this one
            moves, complete = self._alone = self._within(budget, self._beam, self.total.convex)
            best = min(moves, key=lambda move: (move.least_loss(), move.tie), default=None)
            if best and best.least_loss() <= min(budget, ceiling):
                self.floor = ceiling = best.least_loss()
                if ceiling <= complete:
                    return best
                if (
                    self.task.gives_up_on_ties
                    and ceiling - complete < self.score.per_cost
                    and self._beam > tuning.FIRST_BEAM
                ):
                    raise Stuck(self.name, tied=True)
            elif complete >= ceiling:
                return None
            if budget >= ceiling:
                self._beam *= tuning.BEAM_GROWTH
            extra *= tuning.BUDGET_GROWTH if extra < self.score.euros(tuning.LARGE_BUDGET) else tuning.BUDGET_GROWTH**4

    def _for_outside(self, budget: int, beam: int, outside: LossTable) -> Found:
        if self._alone.complete + outside.base >= budget:
            return Found(self._alone.moves, budget)
        total = outside.plus(LossTable(*self.total.convex, budget))
        return self._within(budget, max(beam, self._beam), total) if total else Found([], budget)

    def _within(self, budget: int, beam: int, total: ConvexLoss) -> Found:
        """The undominated moves that, with what their total loses here and outside, stay within the budget."""
        spare = budget - total.base - sum(area.floor for area in self.inner)
        if spare < 0:
            return Found([], budget)
        early, margin, late = self._choices(self._worth_spending(spare, total.span(budget)))
        own = [*(convex for convex, _ in early), *([margin.convex] if margin else []), *(convex for convex, _ in late)]

        inner, convex, complete = [], [area._relaxed for area in self.inner], budget
        for k, area in enumerate(self.inner):
            self.task.work.spend(50 + len(own) + len(convex))
            outside = CostToGo(total, [*convex[:k], *convex[k + 1 :], *own], budget).after(-1)
            moves, reach = area._for_outside(budget, beam, outside)
            complete = min(complete, reach)
            if not moves:
                return Found([], complete)
            inner.append(moves)
            convex[k] = hull(moves)

        states = States(CostToGo(total, convex + own, budget), budget, beam, self.task.weights, self.task.work)
        for moves in (*inner, *(moves for _, moves in early)):
            states.take(moves)
        if margin:
            margin.join(states, budget, beam // 2)
        for _, moves in late:
            states.take(moves)
        return Found(list(self.total.priced(states.states)), min(complete, states.complete))

    def _choices(self, spare: int) -> tuple[list[Choice], MarginalPairs | None, list[Choice]]:
        """The cheapest go first. What is left can then only repair a shift dearly, which drops most states."""
        offers = self.moves.offers_within(spare)
        merit_order = self.moves.merit_order(offers, spare)
        self.moved.update([i for offer in offers for i in offer], [move.pair for move in merit_order if move.width])
        self.task.work.spend(20 * len(offers))
        level, choices = split_off(self.moves.of_offers(offers, merit_order, spare))
        if level and (self._margin is None or self._margin.level != level):
            self._margin = MarginalPairs(level, self.task.sums, self.task.work)
        margin = self._margin if level else None
        early: list[Choice] = []
        late: list[Choice] = []
        for convex, moves in sorted(((cone(moves), moves) for moves in choices), key=_cheapest_rate):
            (early if margin and margin.comes_after(convex, spare) else late).append((convex, moves))
        return early, margin, [*late, (of_merit_order(merit_order), merit_order)]

    def _worth_spending(self, spare: int, shifts: tuple[int, int]) -> int:
        """Where flexible pairs alone can make every one of these shifts, no best move loses more than they do."""
        if self.inner or not self.moves.can_stay:
            return spare
        merit_order = LossTable(*of_merit_order(self.moves.merit_order(set(), spare)), spare)
        return min(spare, max(spare if (loss := merit_order.loss(shift)) is None else loss for shift in shifts))

    @cached_property
    def _relaxed(self) -> ConvexLoss:
        return self.total.relaxed().no_lower_than(self.floor)


def _cheapest_rate(choice: Choice) -> tuple[int, ...]:
    return min(choice[0].below + choice[0].above, default=(0,))
