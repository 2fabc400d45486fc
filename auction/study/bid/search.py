"""Coordinate ascent on the mean margin: a turn for each unit, and one for all units at one level.

A *screen* values every turn's moves from the same bids, since one pass over the draws shares its clearings among
them. The turn that gains most is taken. The others that gained are valued again, one by one, from the bids as they
then stand. A bid that does no better than the unit's offer is taken back, so that only changes that matter are advised.
The search ends with a screen in which nothing moves, so no single change beats its answer.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from auction.domain.problems import ClearingError
from auction.study.bid import trials
from auction.study.bid.portfolio import Portfolio
from auction.study.bidding.bids import LEAST_GAIN, Bids
from auction.study.draws.plan import Study
from auction.study.running.runner import Record, Runner, Work

_MOST_SCREENS = 100  # exact margins rise with every move, but those of clearings that ran out of time need not


class _TurnsBest(NamedTuple):
    """The move that a turn would make."""

    gain: int  # in cents, over all the draws
    turn: str
    move: Bids


class BidSearch:
    """The search for one participant's bids.

    Args:
        study: with one case, and the participant's offers fixed.
        portfolio: its units, and what they may bid.
        runner: does the work of each draw, and saves it.
    """

    def __init__(self, study: Study, portfolio: Portfolio, runner: Runner) -> None:
        self._study = study
        self._portfolio = portfolio
        self._runner = runner
        self.counts = {"clearings": 0, "tried": 0, "time_limit": 0}  # sums of what each draw's record has
        # The study's own draws are kept for the report, so that its figures for the offers are those of `sweep`.
        self._draws = range(study.draws, 2 * study.draws) if study.is_random else range(1)

    def best_bids(self) -> Bids:
        """The bids at which the search ends."""
        bids: Bids = {}
        for _ in range(_MOST_SCREENS):
            gaining = self._screen(bids, self._portfolio.turns)
            if not gaining:
                break
            greatest, *lesser = gaining
            bids = {**bids, **greatest.move}
            for screened in lesser:
                for still_gaining in self._screen(bids, [screened.turn]):
                    bids = {**bids, **still_gaining.move}
        return bids

    def fresh_draws(self, bids: Bids) -> Iterator[Record]:
        """What these bids earn in each of the draws that did not choose them."""
        return self._records(partial(trials.outcomes, self._portfolio, bids), range(self._study.draws))

    def _screen(self, bids: Bids, turns: Sequence[str]) -> list[_TurnsBest]:
        """The move of each turn that has one to make, the greatest gain first."""
        moves_by_turn = [self._portfolio.moves(self._study.central, turn, bids) for turn in turns]
        total_now = 0
        totals_by_turn = [[0] * len(moves) for moves in moves_by_turn]
        for record in self._records(partial(trials.margins, self._portfolio, bids, turns), self._draws):
            total_now += record["now"]
            for totals, margins in zip(totals_by_turn, record["turns"], strict=True):
                for place, margin in enumerate(margins):
                    totals[place] += margin

        least_gain = LEAST_GAIN * 100 * len(self._draws)
        gaining = []
        for turn, moves, totals in zip(turns, moves_by_turn, totals_by_turn, strict=True):
            gains = [total - total_now for total in totals]
            most = max(gains)
            if most > least_gain:
                gaining.append(_TurnsBest(most, turn, moves[gains.index(most)]))
            elif bids.get(turn) and gains[-1] >= 0:  # a unit's last move takes its bid back
                gaining.append(_TurnsBest(gains[-1], turn, moves[-1]))
        return sorted(gaining, key=lambda best: -best.gain)

    def _records(self, work: Work, draws: range) -> Iterator[Record]:
        """Each draw's record. A mean that left out a failed draw would mislead, so one ends the search."""
        for record in self._runner.run(work, draws):
            [run] = record["runs"]
            if run["status"] == "failed":
                raise ClearingError(f"a draw could not be cleared ({run['error']})")
            for name in self.counts:
                self.counts[name] += run[name]
            yield record
