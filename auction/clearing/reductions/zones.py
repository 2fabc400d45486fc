"""The best outcome of a branch, gates aside: a dynamic program in each zone, from the inside out.

A zone is the island, or an area whose total sits at a minimum, maximum or cap. Any other area adds a constant rate
near the relaxation, and never less than that further off. So it merges into the zone around it, and becomes a zone
only if the answer goes that far.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from auction.clearing.merit_order import Relaxation
from auction.clearing.reductions.allowance import Allowance
from auction.clearing.reductions.frontier import ALWAYS, Finish, Found, Slopes, combine, cones
from auction.clearing.reductions.margin import Margin, split_off
from auction.clearing.reductions.moves import STAY, Move, Moves
from auction.clearing.reductions.tie_weights import TieWeights

# A budget that holds no outcome is raised, and a beam that might have missed one is widened. These set only the speed.
FIRST_BUDGET, BUDGET_GROWTH = 2000, 6  # euro
FIRST_BEAM, BEAM_GROWTH = 12, 5


def best_outcome(
    relaxation: Relaxation, flexible: Sequence[bool], weights: TieWeights, ceiling: int, allowance: Allowance
) -> list[int] | None:
    """None if every outcome scores above the ceiling."""
    score = relaxation.merit_order.score
    names = {
        area.name
        for area in score.book.areas
        if any(
            0 < start == relaxation.area_kw[area.name] for start, _, _ in score.stretches(area.name, relaxation.caps)
        )
    }
    while True:
        moved: set[int] = set()
        island = Zone(None, names, relaxation, flexible, weights, allowance, moved)
        if not (best := island.least(ceiling - relaxation.score)):
            return None
        cleared = weights.decode(relaxation.cleared, best.tie, moved)
        crossed = {
            name
            for name, kw in score.book.area_kw(cleared).items()
            if name is not None and name not in names and relaxation.area_loss(name, kw - relaxation.area_kw[name])
        }
        if not crossed:
            return cleared
        names |= crossed


class Zone:
    def __init__(
        self,
        name: str | None,
        names: set[str],
        relaxation: Relaxation,
        flexible: Sequence[bool],
        weights: TieWeights,
        allowance: Allowance,
        moved: set[int],
    ) -> None:
        self.name, self.relaxation, self.weights, self.allowance, self.moved = (
            name,
            relaxation,
            weights,
            allowance,
            moved,
        )
        self.score = relaxation.merit_order.score
        book, (low, high) = self.score.book, relaxation.bounds
        self.inner: list[Zone] = []
        pairs, merged = [], [name]
        for area in merged:
            pairs += [i for i in book.residents[area] if low[i] < high[i]]
            for child in book.children[area]:
                if child in names:
                    self.inner.append(Zone(child, names, relaxation, flexible, weights, allowance, moved))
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
        extra, beam = self.score.euros(FIRST_BUDGET), FIRST_BEAM
        while True:
            budget = min(inside + extra, ceiling)
            moves, complete = self.frontier(budget, beam)
            if moves:
                best = min(moves, key=lambda move: (_least_loss(move), move.tie))
                ceiling = _least_loss(best)
                if ceiling <= complete:
                    self.floor = ceiling
                    return best
            elif complete >= ceiling:
                return None
            extra *= BUDGET_GROWTH
            beam *= BEAM_GROWTH if complete < budget else 1

    def frontier(self, budget: int, beam: int) -> Found:
        """The undominated moves of the zone's total that lose no more than the budget."""
        known_budget, known_beam, found = self._known
        if budget > found.complete and (budget > known_budget or beam > known_beam):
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
        for zone in self.inner:
            moves, reach = zone.frontier(budget + zone.floor, beam)
            choices.append([move._replace(loss=move.loss - zone.floor) for move in moves])
            complete = min(complete, reach - zone.floor)

        choices, slopes = self._in_order(choices, ladder)
        margin = Found([STAY], budget)
        if level:
            if self._margin is None or self._margin.level != level:
                self._margin = Margin(level, self.allowance)
            margin = self._margin.moves(Finish(slopes, 0, budget), budget, beam // 4)
        moves, reach = combine([margin.moves, *choices, ladder], slopes, budget, beam, self.weights, self.allowance)
        moves = [move._replace(loss=move.loss + inside) for move in moves]
        return Found(moves, min(complete, margin.complete, reach) + inside)

    def _in_order(self, choices: list[list[Move]], ladder: list[Move]) -> tuple[list[list[Move]], Slopes]:
        """The cheapest choices go first. What is left can then only repair a shift dearly, which drops most states."""
        ranked = [(*cones(moves), moves) for moves in choices]
        ranked.sort(key=lambda entry: min(entry[0] + entry[1], default=(0,)))
        total, last = self.relaxation.area_kw[self.name], len(ranked) + 1
        surplus = [(rate, stop - max(start, total), ALWAYS) for start, stop, rate in self.stretches if stop > total]
        deficit = [(-rate, min(stop, total) - start, ALWAYS) for start, stop, rate in self.stretches if start < total]
        for k, (shed, added, _) in enumerate(ranked, 1):
            surplus += [(rate, kw, k) for rate, kw in shed]
            deficit += [(rate, kw, k) for rate, kw in added]
        surplus += [(-move.rate, move.width, last) for move in ladder if move.shift < 0]
        deficit += [(move.rate, move.width, last) for move in ladder if move.shift >= 0]
        return [moves for _, _, moves in ranked], Slopes(sorted(surplus), sorted(deficit))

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
