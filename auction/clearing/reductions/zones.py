"""The best outcome of a branch, gates aside: a dynamic program in each zone, from the inside out.

A zone is the island, or an area whose total sits at a minimum, maximum or cap. Any other area adds a constant rate
near the relaxation, and never less than that further off. So it merges into the zone around it, and becomes a zone
only if the answer goes that far.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from auction.clearing.merit_order import Relaxation
from auction.clearing.reductions.allowance import Allowance, TooHard
from auction.clearing.reductions.frontier import ALWAYS, Cones, Found, Frontier, Slopes, cones
from auction.clearing.reductions.margin import Margin, split_off
from auction.clearing.reductions.moves import Move, Moves
from auction.clearing.reductions.sums import SuffixSums
from auction.clearing.reductions.tie_weights import TieWeights

# A budget that holds no outcome is raised, and a beam that might have missed one is widened. These set only the speed.
FIRST_BUDGET, BUDGET_GROWTH = 2000, 6  # euro
FIRST_BEAM, BEAM_GROWTH = 12, 5


class Stuck(TooHard):
    """The zone whose best move was not found, and whether that was for a great many equal ones."""

    def __init__(self, zone: str | None, tied: bool) -> None:
        self.zone, self.tied = zone, tied


class Task(NamedTuple):
    relaxation: Relaxation
    flexible: Sequence[bool]
    weights: TieWeights
    sums: SuffixSums
    allowance: Allowance


def best_outcome(task: Task, ceiling: int) -> list[int] | None:
    """None if every outcome scores above the ceiling."""
    relaxation, score = task.relaxation, task.relaxation.merit_order.score
    names = {
        area.name
        for area in score.book.areas
        if any(
            0 < start == relaxation.area_kw[area.name] for start, _, _ in score.stretches(area.name, relaxation.caps)
        )
    }
    while True:
        moved: set[int] = set()
        island = Zone(None, names, task, moved)
        if not (best := island.least(ceiling - relaxation.score)):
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
        relaxation, flexible, weights, self.sums, self.allowance = task
        self.name, self.relaxation, self.weights, self.moved = name, relaxation, weights, moved
        self.score = relaxation.merit_order.score
        book, (low, high) = self.score.book, relaxation.bounds
        self.inner: list[Zone] = []
        pairs, merged = [], [name]
        for area in merged:
            pairs += [i for i in book.residents[area] if low[i] < high[i]]
            for child in book.children[area]:
                if child in names:
                    self.inner.append(Zone(child, names, task, moved))
                else:
                    merged.append(child)
        self.moves = Moves(relaxation, pairs, flexible, weights)
        self.stretches = self._stretches()
        self.floor = 0  # no outcome loses less, in this zone and those inside it
        self._known = -1, 0, Found([], -1)  # the last budget and beam, and what they found
        self._margin: Margin | None = None

    def least(self, ceiling: int) -> Move | None:
        """The best move. Each zone pays for its own lumps first, so that a large loss in one does not open every pair
        of another. A narrow beam finds a good move, whose loss is then the budget for the proof."""
        inside = 0
        for zone in self.inner:
            if zone.least(ceiling - inside) is None:
                return None
            inside += zone.floor
        try:
            return self._deepen(inside, ceiling)
        except TooHard as hard:
            raise Stuck(self.name, tied=isinstance(hard, Stuck)) from None

    def _deepen(self, inside: int, ceiling: int) -> Move | None:
        first = extra = self.score.euros(FIRST_BUDGET)
        beam = FIRST_BEAM
        while True:
            budget = min(inside + extra, ceiling + first)  # what is over the ceiling serves the zone around this one
            moves, complete = self.frontier(budget, beam)
            best = min(moves, key=lambda move: (_least_loss(move), move.tie), default=None)
            if best and _least_loss(best) <= ceiling:
                self.floor = ceiling = _least_loss(best)
                if ceiling <= complete:
                    return best
                if ceiling - complete < self.score.per_cost and beam > FIRST_BEAM:
                    raise Stuck(self.name, tied=True)
            elif complete >= ceiling:
                return None
            extra *= BUDGET_GROWTH
            if complete < budget and (budget >= ceiling or extra > first * BUDGET_GROWTH**6):
                beam *= BEAM_GROWTH

    def frontier(self, budget: int, beam: int) -> Found:
        """The undominated moves of the zone's total that lose no more than the budget."""
        known_budget, known_beam, found = self._known
        if budget > found.complete and (budget > known_budget or beam > known_beam):
            beam = max(beam, known_beam)
            moves, complete = self._combined(budget, beam)
            self._known = budget, beam, (found := Found(list(self._priced(moves)), complete))
        return Found([move for move in found.moves if _least_loss(move) <= budget], min(budget, found.complete))

    def _combined(self, budget: int, beam: int) -> Found:
        inside = sum(zone.floor for zone in self.inner)
        complete = budget = budget - inside
        offers = self.moves.offers_within(budget)
        ladder = self.moves.ladder(offers, budget)
        self.moved.update([i for offer in offers for i in offer], [move.pair for move in ladder if move.width])
        self.allowance.spend(20 * len(offers))
        level, choices = split_off(self.moves.of_offers(offers, ladder, budget))
        if level and (self._margin is None or self._margin.level != level):
            self._margin = Margin(level, self.sums, self.allowance)
        margin = self._margin if level else None

        # The cheapest choices go first. What is left can then only repair a shift dearly, which drops most states.
        ranked = sorted(((cones(moves), moves) for moves in choices), key=lambda own: min(chain(*own[0]), default=(0,)))
        inner = []
        for zone in self.inner:
            moves, reach = zone.frontier(budget + zone.floor, beam)
            inner.append([move._replace(loss=move.loss - zone.floor) for move in moves])
            complete = min(complete, reach - zone.floor)
        early, late = [(cones(moves), moves) for moves in inner], []
        for own in ranked:
            (early if margin and margin.comes_after(own[0], budget) else late).append(own)
        in_order = [*(own for own, _ in early), *([margin.cones] if margin else []), *(own for own, _ in late)]

        frontier = Frontier(self._slopes(in_order, ladder), budget, beam, self.weights, self.allowance)
        for _, moves in early:
            frontier.take(moves)
        if margin:
            margin.join(frontier, budget, beam // 2)
        for moves in [*(moves for _, moves in late), ladder]:
            frontier.take(moves)
        moves = [
            Move(shift, width, rate, pair, loss + inside, tie)
            for shift, width, rate, pair, loss, tie in frontier.states
        ]
        return Found(moves, min(complete, frontier.complete) + inside)

    def _slopes(self, choices: list[Cones], ladder: list[Move]) -> Slopes:
        total, last = self.relaxation.area_kw[self.name], len(choices)
        surplus = [(rate, stop - max(start, total), ALWAYS) for start, stop, rate in self.stretches if stop > total]
        deficit = [(-rate, min(stop, total) - start, ALWAYS) for start, stop, rate in self.stretches if start < total]
        for k, (shed, added) in enumerate(choices):
            surplus += [(rate, kw, k) for rate, kw in shed]
            deficit += [(rate, kw, k) for rate, kw in added]
        surplus += [(-move.rate, move.width, last) for move in ladder if move.shift < 0]
        deficit += [(move.rate, move.width, last) for move in ladder if move.shift >= 0]
        return Slopes(sorted(surplus), sorted(deficit))

    def _stretches(self) -> list[tuple[int, int, int]]:
        """The loss of each further kW of the zone's total. For the island's curve, a staircase that never overstates."""
        score, premium = self.score, self.relaxation.premium(self.name)
        if self.name is not None:
            return [
                (start, stop, rate + premium) for start, stop, rate in score.stretches(self.name, self.relaxation.caps)
            ]
        total = self.relaxation.area_kw[None]
        near = [total + sign * 3**k for k in range(14) for sign in (-1, 1)]
        edges = sorted({0, total, score.most_kw, *(kw for kw in near if 0 < kw < score.most_kw), *score.corners_kw})
        return [
            (start, stop, premium - score.worth_of_next(start if start >= total else stop - 1))
            for start, stop in pairwise(edges)
        ]

    def _priced(self, moves: list[Move]) -> Iterator[Move]:
        """Add the loss of the zone's own total. Nothing lies outside the island, so there each move takes its best."""
        relaxation, total = self.relaxation, self.relaxation.area_kw[self.name]
        for move in moves:
            start = total + move.shift
            if not move.width:
                spans = [(0, 0, 0)]
            elif self.name is None:
                best = self.score.kw_worth(move.rate + relaxation.premium(None))
                spans = [(min(max(best - start, 0), move.width), 0, 0)]
            else:
                spans = [
                    (begin - start, end - begin, move.rate + rate)
                    for left, right, rate in self.stretches
                    if (begin := max(left, start)) < (end := min(right, start + move.width))
                ]
            for kw, width, rate in spans:
                loss = move.loss + move.rate * kw + relaxation.area_loss(self.name, move.shift + kw)
                tie = move.tie - self.weights(move.pair) * kw if kw else move.tie
                yield Move(move.shift + kw, width, rate, move.pair if width else -1, loss, tie)


def _least_loss(move: Move) -> int:
    return move.loss + min(0, move.rate * move.width)
