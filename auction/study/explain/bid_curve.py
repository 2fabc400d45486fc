"""What one pair clears at every bid, found in few clearings.

Within a regime the lawful outcomes are fixed and only the pair's cost moves, so what it clears never rises with its
bid. One clearing at an end settles most regimes. In the others, each outcome's objective is a line in the bid, and the
bid at which two outcomes change places is where their lines cross. That only chooses where to look: every edge that is
reported was cleared on both sides.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from math import floor
from typing import NamedTuple

from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario
from auction.study.bidding.market import Clearings
from auction.study.explain.regimes import Regimes

_GUESSES = 8  # after this many, every other step halves the range, so that a poor guess cannot crawl
_REFINEMENTS = 6  # further clearings that give shape to a flexible pair's curve


def is_sibling(other: Unit, unit: Unit) -> bool:
    """Whether it is another unit of the same participant."""
    return bool(unit.participant) and other.participant == unit.participant and other.name != unit.name


class _Probe(NamedTuple):
    bid: int
    kw: int
    objective: Money
    total_kw: int
    siblings: tuple[int, ...]  # the kW of each pair of its owner's other units


@dataclass
class Rivals:
    """An auction less one pair, with what is known of that pair's bids at any duration."""

    scenario: Scenario
    clear: Clearings
    known: dict[tuple[int, int], _Probe] = field(default_factory=dict)


class Bids:
    """One pair's bid, moved in whole euro while all else stays."""

    def __init__(self, rivals: Rivals, pair: Pair) -> None:
        self._rivals, self._pair, rest = rivals, pair, rivals.scenario
        self.regimes = Regimes(rest, pair)
        self._rival_costs = {p.price for p in rest.pairs} | {rest.rules.cost(p) for p in rest.pairs if p.exempt}

    def winning(self, low: int, high: int) -> list[tuple[int, int]]:
        """The ranges of bid in which the pair clears something."""
        ranges: list[tuple[int, int]] = []
        won = False
        for bid, kw in sorted(self._trace(low, high, enough=1).items()):
            if kw:
                ranges.append((ranges.pop()[0] if won else bid, bid))
            won = kw > 0
        return ranges

    def curve(self, low: int, high: int) -> list[tuple[int, int]]:
        """Points of (bid, kW). What clears between two neighbours lies between what clears at each."""
        points = self._trace(low, high, enough=self._pair.kw)
        for _ in range(_REFINEMENTS):
            gaps = [((b - a - 1) * (points[a] - points[b]), a, b) for a, b in pairwise(sorted(points))]
            doubt, a, b = max(gaps, default=(0, 0, 0))
            if doubt <= 0:
                break
            bid = min(max(self._crossing(self._probe(a), self._probe(b)), a + 1), b - 1)
            points[bid] = self._probe(bid).kw
        for a, b in pairwise(sorted(points)):
            for bid in self.regimes.bends:
                if a < bid < b:
                    points[bid] = points[a] if points[a] == points[b] else self._probe(bid).kw
        return sorted(points.items())

    def siblings(self, points: list[tuple[int, int]]) -> Iterator[tuple[int, ...]]:
        """What its owner's other pairs clear at each point of its curve.

        Within a regime, an outcome in which the pair clears in full holds at every lower bid, and one in which it
        clears nothing at every higher bid.
        """
        for first, last in self.regimes.between(points[0][0], points[-1][0]):
            inside = [(bid, kw) for bid, kw in points if first <= bid <= last]
            full = max((bid for bid, kw in inside if kw == self._pair.kw), default=first)
            empty = min((bid for bid, kw in inside if not kw), default=last)
            for bid, kw in inside:
                yield self._probe(full if kw == self._pair.kw else bid if kw else empty).siblings

    def _trace(self, low: int, high: int, enough: int) -> dict[int, int]:
        """kW at the ends of each regime and either side of each last win. `enough` kW at its top settles a regime."""
        points: dict[int, int] = {}
        winning = True
        for first, last in self.regimes.between(low, high):
            if self.regimes.is_long_and_dear(first) and not self._pair.exempt:
                points |= {first: 0, last: 0}  # barred
            elif winning and (kw := self._probe(last).kw) >= enough:
                points |= {first: kw, last: kw}
            elif not self._probe(first).kw:
                points |= {first: 0, last: 0}
            else:
                points |= self._narrow(self._probe(first), self._probe(last))
            winning = points[last] > 0
        return points

    def _narrow(self, wins: _Probe, top: _Probe) -> dict[int, int]:
        points = {wins.bid: wins.kw, top.bid: top.kw}
        while not top.kw and top.bid - wins.bid > 1:
            halve = len(points) > _GUESSES and len(points) % 2
            guess = (wins.bid + top.bid) // 2 if halve else self._last_win(wins, top)
            probe = self._probe(min(max(guess, wins.bid + 1), top.bid - 1))
            points[probe.bid] = probe.kw
            wins, top = (probe, top) if probe.kw else (wins, probe)
        return points

    def _last_win(self, wins: _Probe, loses: _Probe) -> int:
        """A guess at the highest winning bid."""
        curve, cost = self._rivals.scenario.curve, self._cost(wins.bid)
        if wins.kw < self._pair.kw and curve.price_at(wins.total_kw + 1) <= cost <= curve.price_at(wins.total_kw - 1):
            # The pair is sliding down the demand curve, where crossing lines would only halve the distance each time.
            first_kw = curve.price_at(wins.total_kw - wins.kw + Fraction(1, 2))
            if wins.bid < (bid := wins.bid + floor((first_kw - cost) / self._slope(wins.bid))) <= loses.bid:
                return bid
        return self._crossing(wins, loses)

    def _crossing(self, more: _Probe, less: _Probe) -> int:
        """The last bid at which the outcome with more of the pair is as good as the one with less."""
        if more.kw == less.kw:
            return (more.bid + less.bid) // 2
        lead = (more.objective - less.objective) * KW_PER_MW / self._slope(more.bid)
        return floor((lead + more.kw * more.bid - less.kw * less.bid) / (more.kw - less.kw))

    def _cost(self, bid: int, extra: int = 0) -> Price:
        pair = replace(self._pair, price=Fraction(bid + extra))
        return self._rivals.scenario.rules.cost(pair) if self.regimes.is_long_and_dear(bid) else pair.price

    def _slope(self, bid: int) -> Fraction:
        return self._cost(bid, 1) - self._cost(bid)

    def _probe(self, bid: int) -> _Probe:
        # Up to the clearing price all durations over a year pose one problem, unless there is a tie to break.
        distinct = self.regimes.is_long_and_dear(bid) or bid in self._rival_costs or self._pair.years == 1
        key = (bid, self._pair.years if distinct else 0)
        if key not in self._rivals.known:
            rest, pair = self._rivals.scenario, replace(self._pair, price=Fraction(bid))
            result = self._rivals.clear(replace(rest, pairs=(*rest.pairs, pair)))
            kw = next(award.kw for award in result.outcome if award.pair is pair)
            siblings = tuple(award.kw for award in result.outcome if is_sibling(award.pair.unit, pair.unit))
            self._rivals.known[key] = _Probe(bid, kw, result.totals.objective, result.totals.cleared_kw, siblings)
        return self._rivals.known[key]
