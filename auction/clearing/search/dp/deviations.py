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
    """A shift in kW, and then up to `width` kW more of one flexible pair. A move with no width is a single point.

    Inner loops build it without keywords, which would take a good deal longer.
    """

    shift: int
    width: int
    rate: int  # the loss of each of those further kW
    pair: int
    loss: int
    tie: int  # among equal losses, the lower wins

    def least_loss(self) -> int:
        """Its loss at its better end."""
        return self.loss + min(0, self.rate * self.width)


NO_PAIR = -1  # that of a single point
NO_DEVIATION = Deviation(shift=0, width=0, rate=0, pair=NO_PAIR, loss=0, tie=0)


class Deviations:
    """The moves of some open pairs, which all count toward one total.

    Args:
        relaxation: what they depart from.
        pairs: the open pairs.
        weight: of each pair in ties.
    """

    def __init__(self, relaxation: Relaxation, pairs: list[int], weight: TieWeights) -> None:
        book = relaxation.merit_order.score.book
        flexible = book.flexible
        self.book = book
        self.relaxation = relaxation
        self.flexible = flexible
        self.weight = weight

        cleared = relaxation.cleared
        low, high = relaxation.bounds
        rates = relaxation.reduced_costs
        places = relaxation.merit_order.places
        # Where a rule set makes a dearer pair cost less, the merit order may have taken an offer out of turn.
        self._out_of_turn = {book.offer_of[i] for i in pairs if i in book.out_of_turn}
        self._inflexible = sorted([(abs(rates[i]) * book.sizes[i], i) for i in pairs if not flexible[i]])
        # Whether to move nothing is lawful.
        self.can_stay = not self._out_of_turn and all(cleared[i] in (low[i], high[i]) for _, i in self._inflexible)
        self.pooled = sorted(weight.pooled.intersection(pairs), key=places.__getitem__)

        # The flexible pairs that can move each way, in merit order.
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
        """The moves of each of some offers.

        A flexible pair stays at its better end if the merit order does the same for less, all through the budget.

        Args:
            offers: those in which an inflexible pair might change.
            merit_order: the moves of all the others.
            budget: the most loss.
        """
        last_adding_rates = [
            move.rate for move in merit_order if move.shift >= 0 and move.loss + move.rate * move.width > budget
        ]
        last_shedding_rates = [move.rate for move in merit_order if move.shift < 0 and move.loss > budget]
        choices = {offer: self._of_offer(offer, budget) for offer in offers}
        for moves in choices.values():
            for k, (shift, width, rate, i, loss, tie) in enumerate(moves):
                if width and last_adding_rates and rate > last_adding_rates[0]:
                    moves[k] = Deviation(shift, 0, 0, NO_PAIR, loss, tie)
                elif width and last_shedding_rates and rate < last_shedding_rates[0]:
                    moves[k] = Deviation(
                        shift + width, 0, 0, NO_PAIR, loss + rate * width, tie - self.weight(i) * width
                    )
        return {offer: list(dict.fromkeys(moves)) for offer, moves in choices.items()}

    def _of_offer(self, offer: range, budget: int) -> list[Deviation]:
        """Each quantity that an offer can lawfully clear: its pairs fill in turn, and only flexible ones in part."""
        cleared = self.relaxation.cleared
        low, high = self.relaxation.bounds
        rates = self.relaxation.reduced_costs
        pairs = [i for i in offer if low[i] < high[i]]
        shift = 0
        loss = 0
        tie = 0
        for i in pairs:
            kw = low[i] - cleared[i]
            if kw:
                shift += kw
                loss += rates[i] * kw
                tie -= self.weight(i) * kw

        moves = []
        covered = False  # whether the last move's width ends at this point
        for i in pairs:
            kw = high[i] - low[i]
            if self.flexible[i]:
                moves.append(Deviation(shift, kw, rates[i], i, loss, tie))
            elif not covered:
                moves.append(Deviation(shift, 0, 0, NO_PAIR, loss, tie))
            covered = self.flexible[i]
            shift += kw
            loss += rates[i] * kw
            tie -= self.weight(i) * kw
        if not covered:
            moves.append(Deviation(shift, 0, 0, NO_PAIR, loss, tie))
        return [move for move in moves if move.least_loss() <= budget]

    def merit_order(self, offers: set[range], budget: int) -> list[Deviation]:
        """The flexible pairs of all other offers, as one. They are interchangeable, so only merit order can be best."""
        cleared = self.relaxation.cleared
        low, high = self.relaxation.bounds
        rates = self.relaxation.reduced_costs
        moves = []
        for steps, sign in ((self._rising, 1), (self._falling, -1)):
            limits = high if sign > 0 else low
            shift = 0
            loss = 0
            tie = 0
            for i in self._free(steps, offers, sign):
                kw = limits[i] - cleared[i]
                # A move is stated from its lower end: before a rise, and after a fall.
                if sign > 0:
                    moves.append(Deviation(shift, kw, rates[i], i, loss, tie))
                shift += kw
                loss += rates[i] * kw
                tie -= self.weight(i) * kw
                if sign < 0:
                    moves.append(Deviation(shift, -kw, rates[i], i, loss, tie))
                if loss > budget:
                    break
        return moves or [NO_DEVIATION]

    def _by_weight(self, steps: list[tuple[int, int, int]], sign: int) -> Iterator[int]:
        """The pairs of some steps, with equal rates in tie order. Weights are long, so they are made only as needed."""
        for _, level in groupby(steps, itemgetter(0)):
            pairs = [i for _, _, i in level]
            if self.weight.pools and len(pairs) > 1:
                pairs.sort(key=self.weight, reverse=sign > 0)
            yield from pairs

    def _free(self, steps: list[tuple[int, int, int]], offers: set[range], sign: int) -> Iterator[int]:
        """Those of these pairs that no inflexible pair of their own offer holds back."""
        cleared = self.relaxation.cleared
        low, high = self.relaxation.bounds
        flexible = self.flexible
        for i in self._by_weight(steps, sign):
            offer = self.book.offer_of[i]
            if offer in offers:
                continue
            if sign > 0 and any(not flexible[j] and cleared[j] < high[j] for j in range(offer.start, i)):
                continue
            if sign < 0 and any(not flexible[j] and cleared[j] > low[j] for j in range(i + 1, offer.stop)):
                continue
            yield i
