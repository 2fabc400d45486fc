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
from auction.clearing.search.dp.states import Found, States
from auction.clearing.search.dp.tie_weights import TieWeights
from auction.clearing.search.reachable_sums import SuffixSums
from auction.clearing.search.work_budget import WorkBudget

Choice: TypeAlias = tuple[ConvexLoss, list[Deviation]]


class Task(NamedTuple):
    relaxation: Relaxation
    weights: TieWeights
    sums: SuffixSums
    work: WorkBudget
    last_loss: dict[str | None, int]  # of each area in the last branch, less that of its inner areas: a first budget


def binding(relaxation: Relaxation) -> set[str]:
    """The areas that bind from the start."""
    score = relaxation.merit_order.score
    return {
        name
        for name, kw in relaxation.area_kw.items()
        if name is not None and any(0 < start == kw for start, _, _ in score.stretches(name, relaxation.caps))
    }


def least_loss(task: Task, names: set[str], ceiling: int) -> list[int] | None:
    """The best outcome with only these areas binding. None if every one loses more than the ceiling."""
    moved: set[int] = set()
    if not (best := BindingArea(None, names, task, moved).least(ceiling)):
        return None
    return task.weights.decode(task.relaxation.bounds, task.relaxation.cleared, best.tie, moved)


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
        self.moves = Deviations(task.relaxation, pairs, task.weights)
        self.total = AreaPenalty(task.relaxation, name, task.weights)
        self.floor = 0  # no outcome loses less, in this area and those inside it
        self._alone = Found([], -1)  # its moves as if nothing lay outside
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
        """A narrow beam finds a good move, whose loss is then the budget for the proof."""
        first = self.score.euros(tuning.FIRST_BUDGET)
        extra = first + self.task.last_loss.get(self.name, 0)
        while True:
            # What is over the ceiling serves the area around this one.
            budget = min(inside + extra, ceiling + (0 if self.name is None else first))
            moves, complete = self._alone = self._within(budget, self._beam, self.total.convex)
            best = min(moves, key=lambda move: (move.least_loss(), move.tie), default=None)
            if best and best.least_loss() <= min(budget, ceiling):
                self.floor = ceiling = best.least_loss()
                self.task.last_loss[self.name] = ceiling - inside
                if ceiling <= complete:
                    return best
            elif complete >= ceiling:
                return None
            if budget >= ceiling:
                self._beam *= tuning.BEAM_GROWTH
            extra *= tuning.BUDGET_GROWTH if extra < self.score.euros(tuning.LARGE_BUDGET) else tuning.LARGE_GROWTH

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
        choices = self.moves.of_offers(offers, merit_order, spare)
        margin = self._marginal(choices)
        early: list[Choice] = []
        late: list[Choice] = []
        for convex, moves in sorted(((cone(moves), moves) for moves in choices.values()), key=_cheapest_rate):
            (early if margin and margin.comes_after(convex, spare) else late).append((convex, moves))
        return early, margin, [*late, (of_merit_order(merit_order), merit_order)]

    def _marginal(self, choices: dict[range, list[Deviation]]) -> MarginalPairs | None:
        """Takes from the choices the pooled pairs whose offers can do nothing else within the budget."""
        book, cleared, (low, high), pairs = self.score.book, self.relaxation.cleared, self.relaxation.bounds, []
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
        return min(spare, max(spare if (loss := merit_order.loss(shift)) is None else loss for shift in shifts))

    @cached_property
    def _relaxed(self) -> ConvexLoss:
        return self.total.relaxed().no_lower_than(self.floor)


def _cheapest_rate(choice: Choice) -> tuple[int, ...]:
    return min(choice[0].below + choice[0].above, default=(0,))
