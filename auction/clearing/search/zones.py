"""The best outcome of a branch, gates aside: a dynamic program in each zone, from the inside out.

A zone is the island, or an area whose total sits at a minimum, maximum or cap. Any other area adds a constant rate
near the relaxation, and never less than that further off. So it merges into the zone around it, and becomes a zone
only if the answer goes that far.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from auction.clearing.merit_order import Relaxation
from auction.clearing.search.allowance import Allowance, TooHard
from auction.clearing.search.convex import Convex, Finishes, Valley, cone, hull, rungs
from auction.clearing.search.frontier import Found, Frontier
from auction.clearing.search.margin import Margin, split_off
from auction.clearing.search.moves import Move, Moves
from auction.clearing.search.sums import SuffixSums
from auction.clearing.search.tie_weights import TieWeights
from auction.clearing.search.totals import Total

Choice: TypeAlias = tuple[Valley, list[Move]]

# A budget that holds no outcome is raised, and a beam that might have missed one is widened. These set only the speed.
FIRST_BUDGET, BUDGET_GROWTH = 2000, 6  # euro
FIRST_BEAM, BEAM_GROWTH = 12, 16
LARGE_BUDGET = 10**7  # euro. Past it, what is left to find is most likely a violation


class Task(NamedTuple):
    relaxation: Relaxation
    flexible: Sequence[bool]
    weights: TieWeights
    sums: SuffixSums
    allowance: Allowance
    gives_up_on_ties: bool


class Stuck(TooHard):
    """The zone whose best move was not found, and whether that was for a great many equal ones."""

    def __init__(self, zone: str | None, tied: bool) -> None:
        self.zone, self.tied = zone, tied


def at_a_limit(relaxation: Relaxation) -> set[str]:
    """The areas that are zones from the start."""
    score = relaxation.merit_order.score
    return {
        name
        for name, kw in relaxation.area_kw.items()
        if name is not None and any(0 < start == kw for start, _, _ in score.stretches(name, relaxation.caps))
    }


def best_outcome(task: Task, ceiling: int) -> list[int] | None:
    """None if every outcome scores above the ceiling."""
    relaxation, score = task.relaxation, task.relaxation.merit_order.score
    names = at_a_limit(relaxation)
    while True:
        moved: set[int] = set()
        if not (best := Zone(None, names, task, moved).least(ceiling - relaxation.score)):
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


class Zone:
    def __init__(self, name: str | None, names: set[str], task: Task, moved: set[int]) -> None:
        """`names` are the areas that are zones, and `moved` gathers every pair that a move may have changed."""
        self.name, self.task, self.relaxation, self.moved = name, task, task.relaxation, moved
        self.score = task.relaxation.merit_order.score
        book, (low, high) = self.score.book, task.relaxation.bounds
        self.inner: list[Zone] = []
        pairs, merged = [], [name]
        for area in merged:
            pairs += [i for i in book.residents[area] if low[i] < high[i]]
            for child in book.children[area]:
                if child in names:
                    self.inner.append(Zone(child, names, task, moved))
                else:
                    merged.append(child)
        self.moves = Moves(task.relaxation, pairs, task.flexible, task.weights)
        self.total = Total(task.relaxation, name, task.weights)
        self.floor = 0  # no outcome loses less, in this zone and those inside it
        self._alone, self._beam = Found([], -1), FIRST_BEAM  # its moves as if nothing lay outside, and their beam
        self._margin: Margin | None = None

    def least(self, ceiling: int) -> Move | None:
        """The best move. Each zone pays for its own lumps first, so that a large loss in one does not open every pair
        of another."""
        inside = 0
        for zone in self.inner:
            if zone.least(ceiling - inside) is None:
                return None
            inside += zone.floor
        # A lumpy zone has few moves, and they show the others what is wanted of them.
        self.inner.sort(key=lambda zone: -zone.floor)
        try:
            return self._deepen(inside, ceiling)
        except TooHard as hard:
            raise Stuck(self.name, tied=isinstance(hard, Stuck)) from None

    def _deepen(self, inside: int, ceiling: int) -> Move | None:
        """A narrow beam finds a good move, whose loss is then the budget for the proof."""
        first = extra = self.score.euros(FIRST_BUDGET)
        while True:
            budget = min(inside + extra, ceiling + first)  # what is over the ceiling serves the zone around this one
            moves, complete = self._alone = self._within(budget, self._beam, self.total.valley)
            best = min(moves, key=lambda move: (move.least_loss(), move.tie), default=None)
            if best and best.least_loss() <= min(budget, ceiling):
                self.floor = ceiling = best.least_loss()
                if ceiling <= complete:
                    return best
                if self.task.gives_up_on_ties and ceiling - complete < self.score.per_cost and self._beam > FIRST_BEAM:
                    raise Stuck(self.name, tied=True)
            elif complete >= ceiling:
                return None
            if budget >= ceiling:
                self._beam *= BEAM_GROWTH
            extra *= BUDGET_GROWTH if extra < self.score.euros(LARGE_BUDGET) else BUDGET_GROWTH**4

    def _for_outside(self, budget: int, beam: int, outside: Convex) -> Found:
        if self._alone.complete + outside.base >= budget:
            return Found(self._alone.moves, budget)
        total = outside.plus(Convex(*self.total.valley, budget))
        return self._within(budget, max(beam, self._beam), total) if total else Found([], budget)

    def _within(self, budget: int, beam: int, total: Valley) -> Found:
        """The undominated moves that, with what their total loses here and outside, stay within the budget."""
        spare = budget - total.base - sum(zone.floor for zone in self.inner)
        if spare < 0:
            return Found([], budget)
        early, margin, late = self._choices(self._worth_spending(spare, total.span(budget)))
        own = [*(valley for valley, _ in early), *([margin.valley] if margin else []), *(valley for valley, _ in late)]

        inner, valleys, complete = [], [zone._relaxed for zone in self.inner], budget
        for k, zone in enumerate(self.inner):
            self.task.allowance.spend(50 + len(own) + len(valleys))
            outside = Finishes(total, [*valleys[:k], *valleys[k + 1 :], *own], budget).after(-1)
            moves, reach = zone._for_outside(budget, beam, outside)
            complete = min(complete, reach)
            if not moves:
                return Found([], complete)
            inner.append(moves)
            valleys[k] = hull(moves)

        frontier = Frontier(
            Finishes(total, valleys + own, budget), budget, beam, self.task.weights, self.task.allowance
        )
        for moves in (*inner, *(moves for _, moves in early)):
            frontier.take(moves)
        if margin:
            margin.join(frontier, budget, beam // 2)
        for _, moves in late:
            frontier.take(moves)
        return Found(list(self.total.priced(frontier.states)), min(complete, frontier.complete))

    def _choices(self, spare: int) -> tuple[list[Choice], Margin | None, list[Choice]]:
        """The cheapest go first. What is left can then only repair a shift dearly, which drops most states."""
        offers = self.moves.offers_within(spare)
        ladder = self.moves.ladder(offers, spare)
        self.moved.update([i for offer in offers for i in offer], [move.pair for move in ladder if move.width])
        self.task.allowance.spend(20 * len(offers))
        level, choices = split_off(self.moves.of_offers(offers, ladder, spare))
        if level and (self._margin is None or self._margin.level != level):
            self._margin = Margin(level, self.task.sums, self.task.allowance)
        margin = self._margin if level else None
        early: list[Choice] = []
        late: list[Choice] = []
        for valley, moves in sorted(((cone(moves), moves) for moves in choices), key=_cheapest_rate):
            (early if margin and margin.comes_after(valley, spare) else late).append((valley, moves))
        return early, margin, [*late, (rungs(ladder), ladder)]

    def _worth_spending(self, spare: int, shifts: tuple[int, int]) -> int:
        """Where flexible pairs alone can make every one of these shifts, no best move loses more than they do."""
        if self.inner or not self.moves.can_stay:
            return spare
        ladder = Convex(*rungs(self.moves.ladder(set(), spare)), spare)
        return min(spare, max(spare if (loss := ladder.loss(shift)) is None else loss for shift in shifts))

    @cached_property
    def _relaxed(self) -> Valley:
        return self.total.relaxed().no_lower_than(self.floor)


def _cheapest_rate(choice: Choice) -> tuple[int, ...]:
    return min(choice[0].below + choice[0].above, default=(0,))
