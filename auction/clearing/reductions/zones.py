"""The best outcome of a branch, gates aside: a dynamic program in each zone, from the inside out.

A zone is the island, or an area whose total sits at a minimum, maximum or cap. Any other area adds a constant rate
near the relaxation, and never less than that further off. So it merges into the zone around it, and becomes a zone
only if the answer goes that far.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from auction.clearing.merit_order import Relaxation
from auction.clearing.reductions.frontier import ALWAYS, Allowance, Slope, combine, slopes
from auction.clearing.reductions.moves import Move, Moves
from auction.clearing.reductions.tie_weights import TieWeights

FIRST_BUDGET = 100  # euro. A budget that holds no outcome is raised, so this affects only the speed
GROWTH = 4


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
        self._known: tuple[int, list[Move]] = (-1, [])

    def least(self, ceiling: int) -> Move | None:
        """The best move, found by raising a budget until it holds one. Each zone pays for its own lumps first, so
        that a large loss in one does not open every pair of another."""
        inside = 0
        for zone in self.inner:
            if zone.least(ceiling - inside) is None:
                return None
            inside += zone.floor
        extra = self.score.euros(FIRST_BUDGET)
        while not (found := self.frontier(min(inside + extra, ceiling))):
            if inside + extra >= ceiling:
                return None
            extra *= GROWTH
        best = min(found, key=lambda move: (_least_loss(move), move.tie))
        self.floor = _least_loss(best)
        return best

    def frontier(self, budget: int) -> list[Move]:
        """Every undominated move of the zone's total that loses no more than the budget."""
        if budget > self._known[0]:
            self._known = budget, list(self._priced(self._combined(budget)))
        return [move for move in self._known[1] if _least_loss(move) <= budget]

    def _combined(self, budget: int) -> list[Move]:
        inside = sum(zone.floor for zone in self.inner)
        budget -= inside
        offers = self.moves.offers_within(budget)
        ladder = self.moves.ladder(offers, budget)
        self.moved.update((i for offer in offers for i in offer), (move.pair for move in ladder if move.width))
        choices = [
            [move._replace(loss=move.loss - zone.floor) for move in zone.frontier(budget + zone.floor)]
            for zone in self.inner
        ]
        choices += [self.moves.of_offer(offer, budget) for offer in offers]
        self.allowance.spend(len(choices))

        # The cheapest choices go first. What is left can then only repair a shift dearly, which drops most states.
        ranked = sorted(
            ((slopes(moves, 0), moves) for moves in choices),
            key=lambda entry: min(entry[0][0] + entry[0][1], default=(0,)),
        )
        total, last = self.relaxation.area_kw[self.name], len(ranked)
        surplus: list[Slope] = [
            (rate, stop - max(start, total), ALWAYS) for start, stop, rate in self.stretches if stop > total
        ]
        deficit: list[Slope] = [
            (-rate, min(stop, total) - start, ALWAYS) for start, stop, rate in self.stretches if start < total
        ]
        for k, ((shed, added), _) in enumerate(ranked):
            surplus += [(rate, kw, k) for rate, kw, _ in shed]
            deficit += [(rate, kw, k) for rate, kw, _ in added]
        surplus += [(-move.rate, move.width, last) for move in ladder if move.shift < 0]
        deficit += [(move.rate, move.width, last) for move in ladder if move.shift >= 0]
        surplus.sort()
        deficit.sort()
        ordered = [*(moves for _, moves in ranked), ladder]
        found = combine(ordered, surplus, deficit, budget, self.weights, self.allowance)
        return [move._replace(loss=move.loss + inside) for move in found]

    def _stretches(self) -> list[tuple[int, int, int]]:
        """The loss of each further kW of the zone's total. For the island's curve, a staircase that never overstates."""
        score, premium = self.score, self.relaxation.premium(self.name)
        if self.name is not None:
            return [
                (start, stop, rate + premium) for start, stop, rate in score.stretches(self.name, self.relaxation.caps)
            ]
        total = self.relaxation.area_kw[None]
        near = [total + sign * (500 << k) for k in range(12) for sign in (-1, 1)]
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
