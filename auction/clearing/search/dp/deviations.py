"""The ways in which an outcome can depart from a relaxation, and what each of them loses.

Any outcome's score is the relaxation's plus a sum of losses, none below zero (`Relaxation.area_loss`). So a move that
alone loses more than a budget is in no outcome within that budget, and few moves are ever worth listing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from auction.clearing.merit_order import Relaxation
from auction.clearing.search.dp.tie_weights import TieWeights

Weight: TypeAlias = Callable[[int], int]  # of a pair's kW in ties; see `tie_weights`


class Deviation(NamedTuple):
    """A shift in kW, and then up to `width` kW more of one flexible pair. A move with no width is a single point."""

    shift: int
    width: int
    rate: int  # the loss of each of those further kW
    pair: int
    loss: int
    tie: int  # among equal losses, the lower wins

    def least_loss(self) -> int:
        return self.loss + min(0, self.rate * self.width)


NO_DEVIATION = Deviation(0, 0, 0, -1, 0, 0)


class Deviations:
    """The moves of some open pairs, which all count toward one total."""

    def __init__(self, relaxation: Relaxation, pairs: list[int], weight: TieWeights) -> None:
        self.book = book = relaxation.merit_order.score.book
        self.relaxation, self.flexible, self.weight, flexible = relaxation, book.flexible, weight, book.flexible
        cleared, (low, high), rates = relaxation.cleared, relaxation.bounds, relaxation.reduced_costs
        places = relaxation.merit_order.places
        # Where a rule set makes a dearer pair cost less, the merit order may have taken an offer out of turn.
        self._out_of_turn = {book.offer_of[i] for i in pairs if i in book.out_of_turn}
        self._inflexible = sorted([(abs(rates[i]) * book.sizes[i], i) for i in pairs if not flexible[i]])
        self.can_stay = not self._out_of_turn and all(cleared[i] in (low[i], high[i]) for _, i in self._inflexible)
        self.pooled = sorted(weight.pooled.intersection(pairs), key=places.__getitem__)
        loose = [i for i in pairs if flexible[i] and i not in weight.pooled]
        self._rising = sorted([(rates[i], places[i], i) for i in loose if cleared[i] < high[i]])
        self._falling = sorted([(-rates[i], -places[i], i) for i in loose if cleared[i] > low[i]])

    def offers_within(self, budget: int) -> set[range]:
        """The offers in which an inflexible pair might change."""
        offers = self._out_of_turn.copy()
        for loss, i in self._inflexible:
            if loss > budget:
                break
            offers.add(self.book.offer_of[i])
        return offers

    def of_offers(self, offers: set[range], merit_order: list[Deviation], budget: int) -> dict[range, list[Deviation]]:
        """A flexible pair stays at its better end if the merit order does the same for less, all through the budget."""
        adding = [move.rate for move in merit_order if move.shift >= 0 and move.loss + move.rate * move.width > budget]
        shedding = [move.rate for move in merit_order if move.shift < 0 and move.loss > budget]
        choices = {offer: self._of_offer(offer, budget) for offer in offers}
        for moves in choices.values():
            for k, (shift, width, rate, i, loss, tie) in enumerate(moves):
                if width and adding and rate > adding[0]:
                    moves[k] = Deviation(shift, 0, 0, -1, loss, tie)
                elif width and shedding and rate < shedding[0]:
                    moves[k] = Deviation(shift + width, 0, 0, -1, loss + rate * width, tie - self.weight(i) * width)
        return {offer: list(dict.fromkeys(moves)) for offer, moves in choices.items()}

    def _of_offer(self, offer: range, budget: int) -> list[Deviation]:
        """Each quantity that an offer can lawfully clear: its pairs fill in turn, and only flexible ones in part."""
        cleared, (low, high), rates = self.relaxation.cleared, self.relaxation.bounds, self.relaxation.reduced_costs
        pairs = [i for i in offer if low[i] < high[i]]
        shift = loss = tie = 0
        for i in pairs:
            if kw := low[i] - cleared[i]:
                shift, loss, tie = shift + kw, loss + rates[i] * kw, tie - self.weight(i) * kw
        moves, covered = [], False
        for i in pairs:
            kw = high[i] - low[i]
            if self.flexible[i]:
                moves.append(Deviation(shift, kw, rates[i], i, loss, tie))
            elif not covered:
                moves.append(Deviation(shift, 0, 0, -1, loss, tie))
            covered = self.flexible[i]
            shift, loss, tie = shift + kw, loss + rates[i] * kw, tie - self.weight(i) * kw
        if not covered:
            moves.append(Deviation(shift, 0, 0, -1, loss, tie))
        return [move for move in moves if move.least_loss() <= budget]

    def merit_order(self, offers: set[range], budget: int) -> list[Deviation]:
        """The flexible pairs of all other offers, as one. They are interchangeable, so only merit order can be best."""
        cleared, (low, high), rates = self.relaxation.cleared, self.relaxation.bounds, self.relaxation.reduced_costs
        moves = []
        for steps, sign in ((self._rising, 1), (self._falling, -1)):
            shift = loss = tie = 0
            for i in self._free(steps, offers, sign):
                kw = (high[i] if sign > 0 else low[i]) - cleared[i]
                before = shift, loss, tie
                shift, loss, tie = shift + kw, loss + rates[i] * kw, tie - self.weight(i) * kw
                start = before if sign > 0 else (shift, loss, tie)
                moves.append(Deviation(start[0], abs(kw), rates[i], i, start[1], start[2]))
                if loss > budget:
                    break
        return moves or [NO_DEVIATION]

    def _by_weight(self, steps: list[tuple[int, int, int]], sign: int) -> Iterator[int]:
        """Weights are long numbers, so they are worked out only for equal rates, and only as far as needed."""
        for _, level in groupby(steps, itemgetter(0)):
            pairs = [i for _, _, i in level]
            yield from sorted(pairs, key=self.weight, reverse=sign > 0) if self.weight.pools and pairs[1:] else pairs

    def _free(self, steps: list[tuple[int, int, int]], offers: set[range], sign: int) -> Iterator[int]:
        """Those of these pairs that no inflexible pair of their own offer holds back."""
        cleared, (low, high), flexible = self.relaxation.cleared, self.relaxation.bounds, self.flexible
        for i in self._by_weight(steps, sign):
            offer = self.book.offer_of[i]
            if offer in offers:
                continue
            if sign > 0 and any(not flexible[j] and cleared[j] < high[j] for j in range(offer.start, i)):
                continue
            if sign < 0 and any(not flexible[j] and cleared[j] > low[j] for j in range(i + 1, offer.stop)):
                continue
            yield i
