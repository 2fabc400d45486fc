"""What one pair clears at every bid, found in few clearings.

Within a regime the lawful outcomes are fixed and only the pair's cost moves, so what it clears never rises with its
bid. One clearing at an end settles most regimes. In the others, each outcome's objective is a line in the bid, and the
bid at which two outcomes change places is where their lines cross. That only chooses where to look: every edge that is
reported was cleared on both sides.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby, pairwise
from math import floor
from typing import NamedTuple

from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario
from auction.study.bidding.market import Clearings
from auction.study.explain.regimes import Regimes

_GUESSES = 8  # after this many, every other step halves the range, so that a poor guess cannot crawl
_REFINEMENTS = 6  # further clearings that give shape to a flexible pair's curve
_ANY_LONG_DURATION = 0  # in place of the years, in the key of a probe that serves all durations over a year


def is_sibling(other: Unit, unit: Unit) -> bool:
    """Whether `other` is another unit of the same participant as `unit`."""
    return bool(unit.participant) and other.participant == unit.participant and other.name != unit.name


class _BidProbe(NamedTuple):
    """The auction, cleared with the pair at one bid."""

    bid: int
    kw: int
    objective: Money
    total_kw: int
    siblings_kw: tuple[int, ...]  # for each pair of its owner's other units


@dataclass
class Rivals:
    """An auction less one pair, with what is known of that pair's bids at any duration."""

    scenario: Scenario
    clear: Clearings
    probes: dict[tuple[int, int], _BidProbe] = field(default_factory=dict)  # by bid and years


class PairBids:
    """One pair's bid, moved in whole euro while its rivals stay as they are."""

    def __init__(self, rivals: Rivals, pair: Pair) -> None:
        rest = rivals.scenario
        self._rivals = rivals
        self._pair = pair
        self.regimes = Regimes(rest, pair)
        self._rival_costs = {rival.price for rival in rest.pairs}
        self._rival_costs.update(rest.rules.cost(rival) for rival in rest.pairs if rival.exempt)

    def winning(self, low: int, high: int) -> list[tuple[int, int]]:
        """The ranges of bid, from `low` to `high`, in which the pair clears something."""
        kw_by_bid = self._trace(low, high, enough_kw=1)
        ranges = []
        for wins, run in groupby(sorted(kw_by_bid), key=lambda bid: kw_by_bid[bid] > 0):
            if wins:
                bids = list(run)
                ranges.append((bids[0], bids[-1]))
        return ranges

    def curve(self, low: int, high: int) -> dict[int, int]:
        """The kW at some rising bids from `low` to `high`. Between two of them, it clears between their kW."""
        kw_by_bid = self._trace(low, high, enough_kw=self._pair.kw)
        self._refine(kw_by_bid)
        self._add_bends(kw_by_bid)
        return dict(sorted(kw_by_bid.items()))

    def kw_at(self, bid: int, curve: dict[int, int]) -> int:
        """The kW at a bid that lies between two of its curve."""
        below = curve[max(known for known in curve if known <= bid)]
        above = curve[min(known for known in curve if known >= bid)]
        return below if below == above else self._probe(bid).kw

    def siblings_kw(self, curve: dict[int, int]) -> dict[int, tuple[int, ...]]:
        """What its owner's other pairs clear at each bid of its curve.

        Within a regime, an outcome in which the pair clears in full holds at every lower bid, and one in which it
        clears nothing at every higher bid.
        """
        siblings_by_bid = {}
        for first, last in self.regimes.between(min(curve), max(curve)):
            bids = [bid for bid in curve if first <= bid <= last]
            in_full = [bid for bid in bids if curve[bid] == self._pair.kw]
            losing = [bid for bid in bids if not curve[bid]]
            for bid in bids:
                if curve[bid] == self._pair.kw:
                    same_outcome_at = in_full[-1]
                elif not curve[bid]:
                    same_outcome_at = losing[0]
                else:
                    same_outcome_at = bid
                siblings_by_bid[bid] = self._probe(same_outcome_at).siblings_kw
        return siblings_by_bid

    # Where it stops winning

    def _trace(self, low: int, high: int, enough_kw: int) -> dict[int, int]:
        """The kW at the ends of each regime, and on either side of each last win."""
        kw_by_bid: dict[int, int] = {}
        was_winning = True
        for first, last in self.regimes.between(low, high):
            kw_by_bid.update(self._trace_regime(first, last, enough_kw, was_winning))
            was_winning = kw_by_bid[last] > 0
        return kw_by_bid

    def _trace_regime(self, first: int, last: int, enough_kw: int, was_winning: bool) -> dict[int, int]:
        """A regime is settled by `enough_kw` at its top, or by nothing at its foot. The likelier is tried first."""
        is_barred = self.regimes.is_long_and_dear(first) and not self._pair.exempt
        if is_barred:
            return {first: 0, last: 0}
        if was_winning:
            kw = self._probe(last).kw
            if kw >= enough_kw:
                return {first: kw, last: kw}
        if not self._probe(first).kw:
            return {first: 0, last: 0}
        return self._narrow(self._probe(first), self._probe(last))

    def _narrow(self, wins: _BidProbe, top: _BidProbe) -> dict[int, int]:
        """Close in on the last win, if the pair loses at the top. Gives the kW at every bid that was cleared."""
        kw_by_bid = {wins.bid: wins.kw, top.bid: top.kw}
        while not top.kw and top.bid - wins.bid > 1:
            should_halve = len(kw_by_bid) > _GUESSES and len(kw_by_bid) % 2 == 1
            guess = (wins.bid + top.bid) // 2 if should_halve else self._guess_last_win(wins, top)
            probe = self._probe(_strictly_between(guess, wins.bid, top.bid))
            kw_by_bid[probe.bid] = probe.kw
            if probe.kw:
                wins = probe
            else:
                top = probe
        return kw_by_bid

    def _guess_last_win(self, wins: _BidProbe, loses: _BidProbe) -> int:
        demand = self._rivals.scenario.curve
        cost = self._cost(wins.bid)
        is_on_demand_curve = demand.price_at(wins.total_kw + 1) <= cost <= demand.price_at(wins.total_kw - 1)
        if wins.kw < self._pair.kw and is_on_demand_curve:
            # The pair is sliding down the demand curve, where crossing lines would only halve the distance each time.
            worth_of_first_kw = demand.price_at(wins.total_kw - wins.kw + Fraction(1, 2))
            bid = wins.bid + floor((worth_of_first_kw - cost) / self._slope(wins.bid))
            if wins.bid < bid <= loses.bid:
                return bid
        return self._crossing(wins, loses)

    # The shape of its curve

    def _refine(self, kw_by_bid: dict[int, int]) -> None:
        """Add a few points, each where most is unknown: in the gap whose width times its fall is the greatest."""
        for _ in range(_REFINEMENTS):
            gaps = []
            for left, right in pairwise(sorted(kw_by_bid)):
                unknown = (right - left - 1) * (kw_by_bid[left] - kw_by_bid[right])
                if unknown > 0:
                    gaps.append((unknown, left, right))
            if not gaps:
                return
            _, left, right = max(gaps)
            bid = _strictly_between(self._crossing(self._probe(left), self._probe(right)), left, right)
            kw_by_bid[bid] = self._probe(bid).kw

    def _add_bends(self, kw_by_bid: dict[int, int]) -> None:
        """Add the bids at which its pay bends, so that straight lines between the points show it truly."""
        for left, right in pairwise(sorted(kw_by_bid)):
            is_level = kw_by_bid[left] == kw_by_bid[right]
            for bid in self.regimes.bends(left, right):
                kw_by_bid[bid] = kw_by_bid[left] if is_level else self._probe(bid).kw

    # Outcomes, and their lines

    def _crossing(self, more: _BidProbe, less: _BidProbe) -> int:
        """The last bid at which the outcome with more of the pair is as good as the one with less."""
        if more.kw == less.kw:
            return (more.bid + less.bid) // 2
        lead = (more.objective - less.objective) * KW_PER_MW / self._slope(more.bid)
        return floor((lead + more.kw * more.bid - less.kw * less.bid) / (more.kw - less.kw))

    def _cost(self, bid: int, extra: int = 0) -> Price:
        """The pair's cost in the objective if it asked `extra` more than this bid, and stayed in this bid's regime."""
        pair = replace(self._pair, price=Fraction(bid + extra))
        if self.regimes.is_long_and_dear(bid):
            return self._rivals.scenario.rules.cost(pair)
        return pair.price

    def _slope(self, bid: int) -> Fraction:
        """What one euro more adds to its cost."""
        return self._cost(bid, extra=1) - self._cost(bid)

    def _probe(self, bid: int) -> _BidProbe:
        # Up to the clearing price all durations over a year pose one problem, unless there is a tie to break.
        duration_matters = self._pair.years == 1 or self.regimes.is_long_and_dear(bid) or bid in self._rival_costs
        key = (bid, self._pair.years if duration_matters else _ANY_LONG_DURATION)
        if key not in self._rivals.probes:
            self._rivals.probes[key] = self._clear_at(bid)
        return self._rivals.probes[key]

    def _clear_at(self, bid: int) -> _BidProbe:
        rest = self._rivals.scenario
        pair = replace(self._pair, price=Fraction(bid))
        result = self._rivals.clear(replace(rest, pairs=(*rest.pairs, pair)))
        return _BidProbe(
            bid=bid,
            kw=next(award.kw for award in result.outcome if award.pair is pair),
            objective=result.totals.objective,
            total_kw=result.totals.cleared_kw,
            siblings_kw=tuple(award.kw for award in result.outcome if is_sibling(award.pair.unit, pair.unit)),
        )


def _strictly_between(bid: int, low: int, high: int) -> int:
    """The nearest bid to this one that is above `low` and below `high`."""
    return min(max(bid, low + 1), high - 1)
