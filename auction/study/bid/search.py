"""Coordinate ascent on the mean margin: a turn for each unit, and one for all units at one level.

A *screen* values every turn's moves from the same bids, since one pass over the draws shares its clearings among
them. The turn that gains most is taken. The others that gained are valued again, one by one, from the bids as they
then stand. A bid that does no better than the unit's offer is taken back, so that only changes that matter are advised.
The search ends with a screen in which nothing moves, so no single change beats its answer.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from operator import add
from typing import NamedTuple

from auction.domain.problems import ClearingError
from auction.study.bid import trials
from auction.study.bid.portfolio import Portfolio
from auction.study.bidding.bids import LEAST_GAIN, Bids
from auction.study.draws.plan import Study
from auction.study.running.runner import Record, Runner, Work

_MOST_SCREENS = 100  # exact margins rise with every move, but those of clearings that ran out of time need not


class _Best(NamedTuple):
    gain: int  # in cents, over all the draws
    turn: str
    move: Bids


class BidSearch:
    def __init__(self, study: Study, portfolio: Portfolio, runner: Runner) -> None:
        self._study, self._portfolio, self._runner = study, portfolio, runner
        self.counts = Counter[str](clearings=0, tried=0, time_limit=0)
        # The study's own draws are kept for the report, so that its figures for the offers are those of `sweep`.
        self._draws = range(study.draws, 2 * study.draws) if study.is_random else range(1)

    def best_bids(self) -> Bids:
        bids: Bids = {}
        for _ in range(_MOST_SCREENS):
            if not (gaining := self._gaining(bids, self._portfolio.turns)):
                break
            bids = {**bids, **gaining[0].move}
            for later in gaining[1:]:
                for best in self._gaining(bids, [later.turn]):
                    bids = {**bids, **best.move}
        return bids

    def fresh(self, bids: Bids) -> Iterator[Record]:
        return self._records(partial(trials.outcomes, self._portfolio, bids), range(self._study.draws))

    def _gaining(self, bids: Bids, turns: Sequence[str]) -> list[_Best]:
        """Each turn's first best move if it gains enough, or else one that takes back a needless bid. Best first."""
        moves = [self._portfolio.moves(self._study.central, turn, bids) for turn in turns]
        now, totals = 0, [[0] * len(some) for some in moves]
        for record in self._records(partial(trials.margins, self._portfolio, bids, turns), self._draws):
            now += record["now"]
            totals = [list(map(add, *both)) for both in zip(totals, record["turns"], strict=True)]
        bests = []
        for turn, some, found in zip(turns, moves, totals, strict=True):
            if (gain := max(found) - now) > LEAST_GAIN * 100 * len(self._draws):
                bests.append(_Best(gain, turn, some[found.index(max(found))]))
            elif bids.get(turn) and found[-1] >= now:  # a unit's last move is its offer as it stands
                bests.append(_Best(found[-1] - now, turn, some[-1]))
        return sorted(bests, key=lambda best: -best.gain)

    def _records(self, work: Work, draws: range) -> Iterator[Record]:
        """A mean that left out a failed draw would mislead, so one ends the search. Saved draws are kept."""
        for record in self._runner.run(work, draws):
            [run] = record["runs"]
            if run["status"] == "failed":
                raise ClearingError(f"a draw could not be cleared ({run['error']})")
            self.counts.update({name: run[name] for name in self.counts})
            yield record
