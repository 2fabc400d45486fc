"""The outcome under any bids: from an earlier clearing if one holds, and otherwise from one that will serve again."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from auction.domain.money import Price
from auction.study.bidding.asks import AskTable, Cutoffs, Scaled, UnitAsks, scaled
from auction.study.bidding.blocks import ClearAt, UnitAwards, block_prices, clear_in_blocks
from auction.study.bidding.dominance import PastClearing, PastClearings
from auction.study.bidding.positions import BidPosition, Candidate
from auction.study.bidding.roles import IN_A_GATE
from auction.study.bidding.widening import Widening

_SINGLE_STEPS = 5  # before a search among bids lengthens its stride. It changes no result


class Outcomes:
    """Finds one auction's outcomes.

    Args:
        table: the auction's asks.
        clearing_price: as written.
        clear: what clears and counts.
    """

    def __init__(self, table: AskTable, clearing_price: Price, clear: ClearAt) -> None:
        self._table = table
        self._clear = clear
        self._past: dict[Scaled, PastClearings] = {}  # by block price, falling
        for block_price in block_prices(table.scenario, clearing_price):
            self._past[scaled(block_price, table.price_scale)] = PastClearings(len(table.scenario.units))

        self._position: BidPosition | None = None  # the latest from which moves were made
        self._awards: UnitAwards | None = None  # and its outcome
        self._widening = Widening(table)

    def start_from(self, position: BidPosition) -> UnitAwards:
        """The outcome of a position from which moves are about to be made."""
        if position is not self._position or self._awards is None:
            self._awards = self.of(position.unchanged)
            self._position = position
        return self._awards

    def of_many(
        self, candidates: Sequence[Candidate], is_wanted: Callable[[int], bool]
    ) -> Iterator[tuple[int, UnitAwards]]:
        """The place and outcome of each candidate, in an order that needs few clearings.

        Args:
            candidates: moves from the position last started from.
            is_wanted: whether the outcome at a place is still needed. It is asked when that place's turn comes.
        """
        rises = {}  # by place, for those that no earlier clearing settles
        for place in filter(is_wanted, range(len(candidates))):
            awards = self._known(candidates[place])
            if awards is None:
                rises[place] = candidates[place].price_rise()
            else:
                yield place, awards

        rising = sorted(rises, key=rises.__getitem__)
        higher = [place for place in rising if rises[place] > 0]
        lower = [place for place in rising if rises[place] <= 0 and is_wanted(place)]
        if lower:
            # If the nearest changes the outcome, a unit has begun to win, and that settles the bids below it.
            nearest = lower.pop()
            awards = self.of(candidates[nearest])
            yield nearest, awards
            if self._awards is not None and awards.kw != self._awards.kw:
                lower.reverse()

        for place in filter(is_wanted, chain(_galloping(lower), _galloping(higher))):
            yield place, self.of(candidates[place])

    def _known(self, candidate: Candidate) -> UnitAwards | None:
        """A candidate's outcome, if it needs no clearing."""
        for cutoffs in self._cutoffs(candidate):
            awards = self._past[cutoffs.block_price].find(candidate.term_set(cutoffs))
            if awards is None or awards.fills_blocks:
                return awards
        return None

    def of(self, candidate: Candidate) -> UnitAwards:
        """A candidate's outcome, from the highest block price at which the blocks all clear."""
        for cutoffs in self._cutoffs(candidate):
            awards = self._past[cutoffs.block_price].find(candidate.term_set(cutoffs))
            if awards is None:
                awards = self._cleared(candidate, cutoffs)
            if awards.fills_blocks:
                return awards
        raise AssertionError("the last block price makes no block")

    def _cutoffs(self, candidate: Candidate) -> list[Cutoffs]:
        price, must_clear_below, _ = candidate.cutoffs
        return [Cutoffs(price, must_clear_below, block_price) for block_price in self._past if block_price <= price]

    def _cleared(self, candidate: Candidate, cutoffs: Cutoffs) -> UnitAwards:
        """Clear at widened prices, and again at narrower ones for as long as the outcome does not hold."""
        true_asks = candidate.all_asks()
        true_terms = candidate.terms(cutoffs)
        while True:
            widened = self._widened(candidate, cutoffs)
            asks = list(true_asks)
            terms = true_terms.copy()
            for place, unit_asks in widened.items():
                asks[place] = unit_asks
                terms[place] = unit_asks.terms(cutoffs)

            awards = clear_in_blocks(self._table, asks, terms, cutoffs, self._clear)
            clearing = PastClearing(candidate.position.place_of, terms, awards)
            if awards.is_proven:
                self._past[cutoffs.block_price].add(clearing)

            spoilers = [place for place in widened if not clearing.allows(true_terms[place])]
            if not spoilers:
                return awards
            for place in spoilers:
                self._widening.restrain(terms[place].unit, changed_roles=terms[place].roles != true_terms[place].roles)

    def _widened(self, candidate: Candidate, cutoffs: Cutoffs) -> dict[int, UnitAsks]:
        """By place, the asks that are moved, in the expectation that units fare as they did before the move."""
        if candidate.position is not self._position or self._awards is None:
            return {}
        widened = {}
        for unit in self._table.units_with_other_prices:
            place = candidate.position.place_of.get(unit)
            if place is None:
                continue
            asks = candidate.asks_at(place)
            if not asks.pairs or asks.prices[-1] < cutoffs.block_price:
                continue
            in_open_gate = (asks.pairs[0].unit.area, IN_A_GATE) not in self._awards.harmless_roles
            moved = self._widening.widened(
                asks, self._awards.kw[place], candidate.position.asks[place], in_open_gate, cutoffs
            )
            if moved is not asks:
                widened[place] = moved
        return widened


def _galloping(places: list[int]) -> Iterator[int]:
    """Some places in the order of an exponential search: one by one, then in doubling strides, then by halves.

    The lowest bid that loses settles all those above it, and it is seldom far from the bid that stands.
    """
    parts: deque[list[int]] = deque()
    done = 0
    while done < len(places):
        index = min(max(done, 2 * done - _SINGLE_STEPS), len(places) - 1)
        yield places[index]
        parts.append(places[done:index])
        done = index + 1

    while parts:
        part = parts.popleft()
        if part:
            middle = len(part) // 2
            yield part[middle]
            parts.append(part[:middle])
            parts.append(part[middle + 1 :])
